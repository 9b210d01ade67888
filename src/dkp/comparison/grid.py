"""Heat maps of the variants that a `grid` makes."""

import math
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
from dkp.render.leaving_out import Parts, fit_rows
from dkp.study.algorithms import show_option
from dkp.study.plan import Plan, Selection

_NARROWEST_CELL = 2  # in ems; its number would be too small to read


def _title(label: str, down: list[str], across: str) -> str:
    """Return a grid's title, from the names of its options."""
    axes = f"{across} (columns)"
    if down:
        axes = f"{', '.join(down)} (rows) and {axes}"
    return f"{label}: mean gap (%) by {axes}"


def grid_gaps(variants: Selection, gaps: pd.Series) -> dict[str, pd.DataFrame]:
    """Return each grid's part of `gaps` by its title. Its last option runs across, others down."""
    cells: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)  # by title, row and column
    for algorithm in variants.algorithms:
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
    least_height: float


def _lay_out(title: str, gaps: pd.DataFrame) -> _Layout:
    title = style.wrap(title, style.width() - 0.2, bold=True)
    row_labels = [style.wrap(text, 0.3 * style.width()) for text in gaps.index]
    cell_width = (style.width() - max(map(style.text_width, row_labels)) - 0.3) / gaps.shape[1]
    upright = max(map(style.text_width, gaps.columns)) > cell_width - style.em() / 2
    below = max(map(style.text_width if upright else style.text_height, gaps.columns))
    row_height = max(map(style.text_height, row_labels))
    height = len(row_labels) * row_height + below + style.text_height(title) + 0.4
    if cell_width < _NARROWEST_CELL * style.em():
        height = math.inf
    return _Layout(title, row_labels, cell_width, upright, height)


def heat_maps(plan: Plan, runs: Runs) -> Figure:
    """Draw a heat map of the mean gaps for each entry that has a grid."""
    if not runs.keys:
        return style.message("No algorithm of the config has a grid.")
    mean_gaps = with_optima(runs).table("gap").mean()

    def grids_of(keys: list[str]) -> dict[str, pd.DataFrame]:
        return grid_gaps(runs.selection.where(lambda variant: variant.key in keys), mean_gaps)

    def least_height(keys: list[str]) -> float:
        return sum(_lay_out(title, gaps).least_height for title, gaps in grids_of(keys).items())

    variants = Parts("variants", runs.labels)
    shown = fit_rows(variants, least_height)
    grids = grids_of(shown)
    layouts = [_lay_out(title, gaps) for title, gaps in grids.items()]
    rows_in_all = sum(len(layout.row_labels) for layout in layouts)
    padding = min(2 * style.em(), (style.most_height() - least_height(shown)) / rows_in_all)
    heights = [layout.least_height + padding * len(layout.row_labels) for layout in layouts]
    figure, parts = style.stacked(*heights, left_out=variants.left_out(shown))
    for part, layout, gaps in zip(parts, layouts, grids.values(), strict=True):
        part.suptitle(layout.title, size="medium", weight="bold")
        panel: Axes = part.add_subplot()
        heat_map(panel, gaps, gap_colours(gaps), layout.cell_width)
        rows, columns = gaps.shape
        rotation = 90 if layout.has_upright_labels else 0
        panel.set_xticks(np.arange(columns) + 0.5, gaps.columns, rotation=rotation)
        panel.set_yticks(np.arange(rows) + 0.5, layout.row_labels, rotation=0)
    return figure
