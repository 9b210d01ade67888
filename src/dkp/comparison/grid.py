"""Heat maps of the variants that a `grid` makes."""

from collections import defaultdict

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


def grid_gaps(runs: Runs) -> dict[str, pd.DataFrame]:
    """Return each grid's mean gaps, with its last option across and the others down."""
    gaps = runs.table("gap").mean()
    cells: dict[tuple[str, str, str], dict[str, dict[str, float]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for algorithm in runs.selection.algorithms:
        assert algorithm.grid
        label, point = algorithm.grid
        *down, across = point
        row = ", ".join(show_option(point[name]) for name in down)
        cells[label, ", ".join(down), across][row][show_option(point[across])] = gaps[algorithm.key]
    tables = {}
    for (label, rows_by, columns_by), rows in cells.items():
        axes = f"{columns_by} (columns)"
        if rows_by:
            axes = f"{rows_by} (rows) and {axes}"
        tables[f"{label}: mean gap (%) by {axes}"] = pd.DataFrame.from_dict(rows, orient="index")
    return tables


def heat_maps(plan: Plan, runs: Runs) -> Figure:
    if not runs.keys:
        return style.message("No algorithm of the config has a grid.")
    layouts, heights = [], []
    for title, gaps in grid_gaps(with_optima(runs)).items():
        rows = [style.wrap(text, 0.3 * style.width()) for text in gaps.index]
        cell = (style.width() - max(map(style.text_width, rows)) - 0.3) / gaps.shape[1]
        upright = max(map(style.text_width, gaps.columns)) > cell - style.em() / 2
        below = max(map(style.text_width if upright else style.text_height, gaps.columns))
        title = style.wrap(title, style.width() - 0.2, bold=True)
        row = max(map(style.text_height, rows)) + 2 * style.em()
        heights.append(len(rows) * row + below + style.text_height(title) + 0.4)
        layouts.append((title, gaps, rows, cell, upright))
    figure, parts = style.stacked(*heights)
    for part, (title, gaps, rows, cell, upright) in zip(parts, layouts, strict=True):
        part.suptitle(title, size="medium", weight="bold")
        panel: Axes = part.add_subplot()
        heat_map(panel, gaps, gap_colours(gaps), cell)
        panel.set_xticks(
            np.arange(gaps.shape[1]) + 0.5, gaps.columns, rotation=90 if upright else 0
        )
        panel.set_yticks(np.arange(len(rows)) + 0.5, rows, rotation=0)
    return figure
