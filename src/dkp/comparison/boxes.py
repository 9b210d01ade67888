"""Box plots of all algorithms."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Literal, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared
from dkp.render import axes, style
from dkp.render.facets import Grid
from dkp.render.leaving_out import Parts, fit
from dkp.study.plan import Plan

# The labels' greatest share of the width, and a panel's least inches. The first that fits is used.
_SHAPES = ((0.4, 1.4), (0.4, 0.9), (0.6, 0.9))


def draw_boxes(
    panel: Axes,
    samples: Sequence[Sequence[float]],
    colours: Sequence[str],
    orientation: Literal["horizontal", "vertical"],
) -> None:
    """Draw a box at 0, 1, 2 and so on. A sample of one number shows as a line of its colour."""
    # Not seaborn's boxplot, which passes an argument that Matplotlib 3.13 drops.
    drawn = panel.boxplot(
        samples,
        positions=range(len(samples)),
        orientation=orientation,
        whis=(0, 100),
        widths=0.6,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        medianprops={"linewidth": 1.6, "solid_capstyle": "butt"},
    )
    for place, colour in enumerate(colours):
        drawn["boxes"][place].set_facecolor(to_rgba(colour, 0.35))
        drawn["boxes"][place].set_edgecolor(colour)
        ends = slice(2 * place, 2 * place + 2)
        for line in (*drawn["whiskers"][ends], *drawn["caps"][ends], drawn["medians"][place]):
            line.set_color(colour)
    for artist in chain(*drawn.values()):
        artist.set_in_layout(False)  # they lie inside the panel, and measuring them is slow
    if orientation == "vertical":
        panel.set_xlim(-0.5, len(samples) - 0.5)
    else:
        panel.set_ylim(len(samples) - 0.5, -0.5)


class _Layout(NamedTuple):
    """The panels, and the wrapped label of each row of boxes."""

    grid: Grid
    labels: list[str]

    @property
    def least_height(self) -> float:
        return self.grid.height(len(self.labels) * max(map(style.text_height, self.labels))) + 0.15

    @property
    def usual_height(self) -> float:
        return self.least_height + self.grid.rows * (0.05 * len(self.labels) + 2 * style.em())


def _lay_out(names: list[str], labels: list[str], least_width: float) -> _Layout:
    """Return the first layout that fits a page, or else the last. `least_width` is a panel's."""
    for share, panel_width in _SHAPES:
        wrapped = [style.wrap(label, share * style.width()) for label in labels]
        margin = max(map(style.text_width, wrapped)) + 0.15
        layout = _Layout(Grid(names, max(panel_width, least_width), margin), wrapped)
        if layout.least_height <= style.most_height():
            break
    return layout


def _tick_values(panel: Axes, values: pd.Series, width: float) -> None:
    """Give an axis of values round ticks or, if it is too narrow, ticks at the two extremes."""
    intervals = int(width / (style.text_width(f"{values.max():.0f}") + 2 * style.em())) - 1
    if intervals > 2:
        panel.xaxis.set_major_locator(MaxNLocator(intervals))
        return
    extremes = sorted({values.min(), values.max()})
    panel.set_xticks(extremes, [f"{value:.0f}" for value in extremes])
    for label, side in zip(panel.get_xticklabels(), ("left", "right"), strict=False):
        label.set(horizontalalignment=side)


def side_by_side(
    runs: Runs, looks: Mapping[str, style.Look], column: str, algorithms: Parts | None = None
) -> Figure:
    """Draw boxes of the column "gap" or "value", with a panel an instance.

    Among gaps, the reference, which is the `first` of the algorithms, gets a bold label.
    """
    algorithms = algorithms or Parts("algorithms", runs.labels)
    reference = algorithms.first if column == "gap" else None
    labels = marked_labels(runs)
    shows_values = column == "value" or not runs.optima.keys() >= set(runs.names)
    two_values = 2 * style.text_width(f"{runs.frame['value'].max():.0f}") + 3 * style.em()

    def layout_of(names: list[str], keys: list[str]) -> _Layout:
        return _lay_out(names, [labels[key] for key in keys], two_values if shows_values else 0)

    names, keys, left_out = fit(
        Parts.named("instances", runs.names),
        algorithms,
        lambda names, keys: layout_of(names, keys).least_height,
    )
    layout = layout_of(names, keys)
    grid = layout.grid
    figure = style.figure(layout.usual_height, left_out)
    panels = grid.draw(figure, axes.GAP if column == "gap" else "Final value", "")
    scaled = []
    for place, (panel, name) in enumerate(zip(panels, names, strict=True)):
        own = runs.frame[(runs.frame["instance"] == name) & runs.frame["algorithm"].isin(keys)]
        as_gaps = column == "gap" and name in runs.optima
        shown = own["gap" if as_gaps else "value"].astype(float)
        by_key = shown.groupby(own["algorithm"]).agg(list)
        samples = [by_key[key] for key in keys]
        draw_boxes(panel, samples, [looks[key].color for key in keys], "horizontal")
        is_leftmost = place % grid.columns == 0
        panel.set_yticks(range(len(keys)), layout.labels if is_leftmost else [])
        if is_leftmost and reference in keys:
            panel.get_yticklabels()[keys.index(reference)].set_fontweight("bold")
        panel.grid(axis="y", color="0.93")
        panel.set_axisbelow(True)
        if as_gaps:
            scaled.append((panel, shown))
        else:
            _tick_values(panel, shown, grid.panel_width)
        if column == "gap" and not as_gaps:
            panel.set_xlabel("Final value")
    ticks_that_fit = int(grid.panel_width / 5 / style.em())
    axes.gap_axes(scaled, "x", max(3, min(6, ticks_that_fit)))
    for panel in panels:
        panel.set_xlabel(style.wrap(panel.get_xlabel(), grid.panel_width - style.em()))
    return figure


def gaps(plan: Plan, runs: Runs) -> Figure:
    """Draw the final gaps, or the final values where an instance has no optimum."""
    return side_by_side(runs, style.looks(plan, runs.selection), "gap", compared(plan, runs))
