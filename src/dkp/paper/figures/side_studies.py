"""The figures of the sensitivity, encoding and scaling studies."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from dkp.analysis.marks import SIGN, marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import with_optima
from dkp.comparison.overview import by_family
from dkp.paper import studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render import axes, style
from dkp.render.facets import Entry, Grid, Legend, facets, split
from dkp.render.heat import gap_colours, heat_map
from dkp.study.plan import Plan


def _centres(cells: int) -> NDArray[np.float64]:
    """Return the coordinates of the middles of a heat map's rows or columns."""
    return np.arange(0.5, cells)


def _draw_conclusions(panel: Axes, frame: pd.DataFrame, instances: int) -> None:
    """Draw on how many instances each conclusion holds, in bold where it survives."""
    counts = frame[list(CONCLUSIONS)].astype(float)
    sns.heatmap(
        counts, ax=panel, annot=True, cmap="Blues", vmin=0, vmax=1.15 * instances, cbar=False
    )
    for text in panel.texts:
        survives = float(text.get_text()) >= SURVIVAL * instances
        text.set(color="white" if survives else "black", weight="bold" if survives else "normal")
    panel.set_xticks(_centres(len(CONCLUSIONS)), CONCLUSIONS, rotation=90)
    panel.set_xlabel(f"Instances, of {instances},\non which BSSA ...")
    panel.tick_params(length=0)


def _draw_gaps(panel: Axes, frame: pd.DataFrame, markers: list[Entry], greedy: float) -> None:
    """Draw each variant's mean gap under each reading, and greedy's as a line."""
    for label, marker in markers:
        panel.plot(frame[label], _centres(len(frame)), **marker)
    panel.axvline(greedy, **style.OPTIMUM.line())
    gaps = frame[[label for label, _ in markers]].to_numpy()
    axes.gap_axes([(panel, [greedy, *gaps.flat])], "x", most_ticks=4)
    panel.set_xlabel("Mean gap (%)")
    panel.grid(axis="y", color="0.92")


def sensitivity(plan: Plan, runs: Runs) -> Figure:
    """Return two panels with a row for each reading: side by side, or stacked if it is narrow."""
    readings = studies.readings(plan)
    frame = by_reading(runs, readings)
    markers: list[Entry] = [
        (key.upper(), style.look(number)._asdict() | {"linestyle": "none"})
        for number, key in enumerate(studies.VARIANTS)
    ]
    legend = Legend([*markers, ("greedy", style.OPTIMUM.line())])
    columns = 2 if style.width() > 55 * style.em() else 1
    rows = 2 // columns
    height = rows * (13 + 2 * len(frame)) * style.em()
    figure, (above, below) = style.stacked(height, legend.height)
    of_gaps, of_conclusions = above.subplots(rows, columns, sharey=True)

    _draw_conclusions(of_conclusions, frame, len(runs.names))
    _draw_gaps(of_gaps, frame, markers, greedy=runs.table("gap")["greedy"].mean())
    for panel in (of_gaps, of_conclusions):
        panel.set_yticks(_centres(len(frame)), frame.index, rotation=0)
        for row, reading in enumerate(readings[:-1], 1):
            if reading == reading.control:  # the last with these bounds
                panel.axhline(row, color="0.3", linewidth=0.6)
    legend.draw(below)
    return figure


def _marked(search: str, runs: Runs) -> str:
    """Return a search's label, with a sign if there is a note on any of its encodings."""
    has_note = any(studies.encoded(search, each) in runs.notes for each in studies.ENCODINGS)
    return search + SIGN if has_note else search


def encodings(plan: Plan, runs: Runs) -> Figure:
    """Return a heat map for each family, with a row a search and a column an encoding."""
    gaps = by_family(with_optima(runs), "gap")
    families = list(gaps.columns[:-1])  # the last is the mean of all
    row_labels = [_marked(search, runs) for search in studies.SEARCHES]
    column_labels = ["\n".join(name.rsplit(maxsplit=1)) for name in studies.ENCODINGS]
    grid = Grid(families, 1.3, margin=max(map(style.text_width, row_labels)) + 0.15)
    cell_width = (grid.panel_width - 0.15) / len(column_labels)
    panel_height = (2 * len(row_labels) + 2) * style.em()
    figure = style.figure(grid.height(panel_height) + 2 * style.em())
    figure.suptitle("Mean gap to the optimum (%)", size="medium")
    panels = grid.draw(figure, "", "")
    for place, (panel, family) in enumerate(zip(panels, families, strict=True)):
        cells = [
            [gaps[family][studies.encoded(search, encoding)] for encoding in studies.ENCODINGS]
            for search in studies.SEARCHES
        ]
        heat_map(panel, pd.DataFrame(cells), gap_colours(gaps), cell_width)
        panel.set_xticks(_centres(len(column_labels)), column_labels)
        is_leftmost = place % grid.columns == 0
        panel.set_yticks(_centres(len(row_labels)), row_labels if is_leftmost else [], rotation=0)
    return figure


def scaling(plan: Plan, runs: Runs) -> Figure:
    """Return the mean time and the mean gap against the number of groups."""
    looks = style.looks(plan, runs.selection)
    legend = {key: (label, looks[key]._asdict()) for key, label in marked_labels(runs).items()}
    figure, drawn = facets(split(runs.keys, None), legend, Grid(["Time", "Gap"], 3), ("Groups", ""))
    sizes = [instance.groups for instance in runs.selection.instances]
    seconds = runs.table("seconds").set_axis(sizes).groupby(level=0).mean()
    gaps = runs.table("gap").set_axis(sizes).groupby(level=0).mean()
    gap_panels = []
    for keys, (of_time, of_gap) in drawn:
        for key in keys:
            of_time.plot(seconds[key], **looks[key]._asdict())
            of_gap.plot(gaps[key], **looks[key]._asdict())
        axes.log_axis(of_time, "x", sizes)
        axes.log_axis(of_gap, "x", sizes)
        of_time.set_ylabel("Seconds a run")
        of_gap.set_ylabel(axes.GAP)
        axes.log_axis(of_time, "y", seconds.to_numpy(), most_ticks=6)
        gap_panels.append((of_gap, gaps.to_numpy()))
    axes.gap_axes(gap_panels, "y", most_ticks=6)
    return figure
