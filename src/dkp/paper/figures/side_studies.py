"""The figures of the sensitivity, encoding and scaling studies."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from dkp.analysis.marks import SIGN, marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared, with_optima
from dkp.comparison.overview import by_family
from dkp.paper import studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render import axes, style
from dkp.render.facets import Entry, Grid, Legend, facets
from dkp.render.heat import gap_colours, heat_map
from dkp.render.leaving_out import Parts, fit, fit_rows
from dkp.study.plan import Plan

_LOWEST_ROW = 1.3  # in ems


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
    """Draw each variant's mean gap under each reading, on an axis that also has greedy's."""
    for label, marker in markers:
        panel.plot(frame[label], _centres(len(frame)), **marker)
    gaps = frame[[label for label, _ in markers]].to_numpy()
    axes.gap_axes([(panel, [greedy, *gaps.flat])], "x", most_ticks=4)
    panel.set_xlabel("Mean gap (%)")
    panel.grid(axis="y", color="0.92")


def sensitivity(plan: Plan, runs: Runs) -> Figure:
    """Return two panels with a row for each reading: side by side, or stacked if it is narrow."""
    looks = style.looks(plan, runs.selection)
    markers: list[Entry] = [
        (key.upper(), looks[key]._asdict() | {"linestyle": "none"}) for key in studies.VARIANTS
    ]
    of_greedy = style.OPTIMUM._replace(color=looks["greedy"].color).line()
    legend = Legend([*markers, ("greedy", of_greedy)])
    columns = 2 if style.width() > 55 * style.em() else 1
    rows = 2 // columns

    def height(names: list[str], row_height: float) -> float:
        of_labels = 9 + 4 * rows
        return (of_labels + rows * len(names) * row_height) * style.em()

    by_name = {str(reading): reading for reading in studies.readings(plan)}
    all_readings = Parts.named("readings", list(by_name))
    shown = fit_rows(all_readings, lambda names: height(names, _LOWEST_ROW) + legend.height)
    readings = [by_name[name] for name in shown]
    frame = by_reading(runs, readings)
    of_panels = min(height(shown, 2), style.most_height() - legend.height)
    left_out = all_readings.left_out(shown)
    figure, (above, below) = style.stacked(of_panels, legend.height, left_out=left_out)
    of_gaps, of_conclusions = above.subplots(rows, columns, sharey=True)

    greedy = runs.table("gap")["greedy"].mean()
    _draw_conclusions(of_conclusions, frame, len(runs.names))
    of_gaps.axvline(greedy, **of_greedy)
    _draw_gaps(of_gaps, frame, markers, greedy)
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
    families = Parts.named("families", list(gaps.columns[:-1]))  # the last is the mean of all
    searches = Parts("searches", {search: _marked(search, runs) for search in studies.SEARCHES})
    column_labels = ["\n".join(name.rsplit(maxsplit=1)) for name in studies.ENCODINGS]
    margin = max(map(style.text_width, searches.names.values())) + 0.15

    def height(panels: list[str], rows: list[str], row_height: float = _LOWEST_ROW) -> float:
        panel_height = (row_height * len(rows) + 1) * style.em()
        return Grid(panels, 1.3, margin).height(panel_height) + style.em()

    shown = fit(families, searches, height)
    row_labels = [searches.names[search] for search in shown.keys]
    grid = Grid(shown.panels, 1.3, margin)
    cell_width = (grid.panel_width - 0.15) / len(column_labels)
    figure = style.figure(height(shown.panels, shown.keys, row_height=2.2), shown.left_out)
    figure.suptitle("Mean gap to the optimum (%)", size="medium")
    panels = grid.draw(figure, "", "")
    for place, (panel, family) in enumerate(zip(panels, shown.panels, strict=True)):
        cells = [
            [gaps[family][studies.encoded(search, encoding)] for encoding in studies.ENCODINGS]
            for search in shown.keys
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
    panel_names = Parts.named("panels", ["Time", "Gap"])
    figure, drawn = facets(panel_names, compared(plan, runs), legend, 3, ("Groups", ""))
    sizes = [instance.groups for instance in runs.selection.instances]
    seconds = runs.table("seconds").set_axis(sizes).groupby(level=0).mean()
    gaps = runs.table("gap").set_axis(sizes).groupby(level=0).mean()
    gap_panels = []
    for keys, panels in drawn:
        for title, panel in panels.items():
            means = seconds if title == "Time" else gaps
            for key in keys:
                panel.plot(means[key], **looks[key]._asdict())
            axes.log_axis(panel, "x", sizes)
            if title == "Time":
                panel.set_ylabel("Seconds a run")
                axes.log_axis(panel, "y", seconds.to_numpy(), most_ticks=6)
            else:
                panel.set_ylabel(axes.GAP)
                gap_panels.append((panel, gaps.to_numpy()))
    axes.gap_axes(gap_panels, "y", most_ticks=6)
    return figure
