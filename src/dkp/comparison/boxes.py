"""Box plots of all algorithms."""

from collections.abc import Mapping, Sequence
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import highlighted
from dkp.render import axes, style
from dkp.render.facets import Grid
from dkp.study.plan import Plan


def draw_boxes(
    panel: Axes,
    samples: Sequence[Sequence[float]],
    colours: Sequence[str],
    orientation: Literal["horizontal", "vertical"],
) -> None:
    """Draw a box at 0, 1, 2 and so on. A sample of one number shows as a line of its colour."""
    # Not seaborn's boxplot, which passes an argument that Matplotlib 3.13 drops.
    for place, (sample, colour) in enumerate(zip(samples, colours, strict=True)):
        panel.boxplot(
            sample,
            positions=[place],
            orientation=orientation,
            whis=(0, 100),
            widths=0.6,
            showfliers=False,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": to_rgba(colour, 0.35), "edgecolor": colour},
            whiskerprops={"color": colour},
            capprops={"color": colour},
            medianprops={"color": colour, "linewidth": 1.6, "solid_capstyle": "butt"},
        )
    if orientation == "vertical":
        panel.set_xlim(-0.5, len(samples) - 0.5)
    else:
        panel.set_ylim(len(samples) - 0.5, -0.5)


def side_by_side(runs: Runs, looks: Mapping[str, style.Look], column: str) -> Figure:
    """Draw boxes of the column "gap" or "value", with a panel an instance."""
    labels = [style.wrap(label, 0.4 * style.width()) for label in marked_labels(runs).values()]
    grid = Grid(runs.names, 1.4, margin=max(map(style.text_width, labels)) + 0.15)
    row_height = max(map(style.text_height, labels)) + 0.05
    figure = style.figure(grid.height(len(labels) * row_height + 2 * style.em()) + 0.2)
    panels = grid.draw(figure, "Gap (%)" if column == "gap" else "Final value", "")
    scaled = []
    for place, (panel, name) in enumerate(zip(panels, runs.names, strict=True)):
        own = runs.frame[runs.frame["instance"] == name]
        as_gaps = column == "gap" and name in runs.optima
        shown = own["gap" if as_gaps else "value"].astype(float)
        samples = [shown[own["algorithm"] == key].tolist() for key in runs.keys]
        draw_boxes(panel, samples, [looks[key].color for key in runs.keys], "horizontal")
        panel.set_yticks(range(len(labels)), labels if place % grid.columns == 0 else [])
        panel.grid(axis="y", color="0.93")
        panel.set_axisbelow(True)
        if as_gaps:
            scaled.append((panel, shown))
        else:
            panel.set_xlabel("Final value")
            room = style.text_width(f"{shown.max():.0f}") + 2 * style.em()
            intervals = max(1, int(grid.panel_width / room) - 1)
            panel.xaxis.set_major_locator(MaxNLocator(intervals, min_n_ticks=1))
    ticks_that_fit = int(grid.panel_width / 5 / style.em())
    axes.gap_axes(scaled, "x", max(3, min(6, ticks_that_fit)))
    return figure


def gaps(plan: Plan, runs: Runs) -> Figure:
    """Draw the final gaps, or the final values where an instance has no optimum."""
    return side_by_side(runs, highlighted(plan, runs), "gap")
