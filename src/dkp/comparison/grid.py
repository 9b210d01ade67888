"""Heat maps of the variants that a `grid` makes."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.comparison.lines import with_optima
from dkp.render import style
from dkp.render.heat import gap_colours, heat_map
from dkp.study.algorithms import show_option
from dkp.study.plan import Plan


def _title(label: str, down: list[str], across: str) -> str:
    """Return a grid's title, from the names of its options."""
    axes = f"{across} (columns)"
    if down:
        axes = f"{', '.join(down)} (rows) and {axes}"
    return f"{label}: mean gap (%) by {axes}"


def grid_gaps(runs: Runs) -> dict[str, pd.DataFrame]:
    """Return each grid's mean gaps by its title. Its last option runs across, the others down."""
    gaps = runs.table("gap").mean()
    cells: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)  # by title, row and column
    for algorithm in runs.selection.algorithms:
        assert algorithm.grid
        label, point = algorithm.grid
        *down, across = point
        row = ", ".join(show_option(point[name]) for name in down)
        column = show_option(point[across])
        rows = cells[_title(label, down, across)]
        rows.setdefault(row, {})[column] = gaps[algorithm.key]
    return {title: pd.DataFrame.from_dict(rows, orient="index") for title, rows in cells.items()}


class _Layout(NamedTuple):
    """A heat map's wrapped texts, and its sizes in inches."""

    title: str
    row_labels: list[str]
    cell_width: float
    has_upright_labels: bool
    height: float


def _lay_out(title: str, gaps: pd.DataFrame) -> _Layout:
    title = style.wrap(title, style.width() - 0.2, bold=True)
    row_labels = [style.wrap(text, 0.3 * style.width()) for text in gaps.index]
    cell_width = (style.width() - max(map(style.text_width, row_labels)) - 0.3) / gaps.shape[1]
    upright = max(map(style.text_width, gaps.columns)) > cell_width - style.em() / 2
    below = max(map(style.text_width if upright else style.text_height, gaps.columns))
    row_height = max(map(style.text_height, row_labels)) + 2 * style.em()
    height = len(row_labels) * row_height + below + style.text_height(title) + 0.4
    return _Layout(title, row_labels, cell_width, upright, height)


def heat_maps(plan: Plan, runs: Runs) -> Figure:
    """Draw a heat map of the mean gaps for each entry that has a grid."""
    if not runs.keys:
        return style.message("No algorithm of the config has a grid.")
    grids = grid_gaps(with_optima(runs))
    layouts = [_lay_out(title, gaps) for title, gaps in grids.items()]
    figure, parts = style.stacked(*(layout.height for layout in layouts))
    for part, layout, gaps in zip(parts, layouts, grids.values(), strict=True):
        part.suptitle(layout.title, size="medium", weight="bold")
        panel: Axes = part.add_subplot()
        heat_map(panel, gaps, gap_colours(gaps), layout.cell_width)
        rows, columns = gaps.shape
        rotation = 90 if layout.has_upright_labels else 0
        panel.set_xticks(np.arange(columns) + 0.5, gaps.columns, rotation=rotation)
        panel.set_yticks(np.arange(rows) + 0.5, layout.row_labels, rotation=0)
    return figure
