"""Heat maps of the variants that a `grid` makes, with each option's mean effect."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure

from dkp.analysis.grids import OptionGrid, option_grids
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared, with_optima
from dkp.comparison.rows import marks_for_csv
from dkp.errors import TooFewError
from dkp.render import style
from dkp.render.heat import gap_colours, heat_map
from dkp.render.leaving_out import fit_rows
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_NARROWEST_CELL = 2  # in ems; its number would be too small to read


def _grids_and_gaps(runs: Runs) -> tuple[list[OptionGrid], pd.Series]:
    """Return the grids, and each variant's mean gap."""
    if not runs.keys:
        raise TooFewError("No algorithm of the config has a grid.")
    return option_grids(runs.selection), with_optima(runs).table("gap").mean()


def option_effects(plan: Plan, runs: Runs) -> Table:
    """Return a row for each value of each option, with its mean gap and its effect."""
    grids, gaps = _grids_and_gaps(runs)
    rows = []
    for grid in grids:
        for option in grid.points.columns:
            means = grid.mean_gaps(option, gaps)
            effects = grid.effects(option, gaps)
            for value in means.index:
                effect = Cell(effects[value], ".4f", bold=effects[value] == effects.min())
                rows.append([grid.label, option, value, Cell(means[value], ".4f"), effect])
    notes = [
        f"{grid.label} lacks some combinations of its options, so it has no mean effects."
        for grid in grids
        if not grid.is_complete
    ]
    columns = ["Algorithm", "Option", "Value", "Gap", "Effect"]
    return Table(columns, rows, notes, marks_for_csv(runs))


class HeatMap(NamedTuple):
    """What is drawn of a grid. Its last option runs across, and the others down.

    Attributes:
        gaps: The cells, under the values of the options.
        beside: A column for each option that runs down, with the effect of each row's value.
        below: The effect of each column's value, or nothing if the grid has no effects.
    """

    title: str
    down: str
    across: str
    gaps: pd.DataFrame
    beside: dict[str, list[float]]
    below: list[float]

    @classmethod
    def of(cls, grid: OptionGrid, gaps: pd.Series, shown: list[str]) -> "HeatMap":
        """Return the cells of the variants that are `shown`, with the effects in the whole grid."""
        *down, across = grid.points.columns
        rows: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
        for key, *of_row, of_column in grid.points.itertuples():
            if key in shown:
                rows[tuple(of_row)][of_column] = gaps[key]
        columns = [
            value
            for value in grid.points[across].unique()
            if any(value in r for r in rows.values())
        ]
        cells = pd.DataFrame(list(rows.values()), list(map(", ".join, rows)), columns)
        beside = {}
        below = []
        if grid.is_complete:
            for place, option in enumerate(down):
                effects = grid.effects(option, gaps)
                heading = "Effect" if len(down) == 1 else f"Effect of {option}"
                beside[heading] = [effects[values[place]] for values in rows]
            below = grid.effects(across, gaps)[columns].tolist()
        return cls(f"{grid.label}: mean gap (%)", ", ".join(down), across, cells, beside, below)


class _Layout:
    """A heat map's wrapped texts, and its sizes in inches."""

    def __init__(self, content: HeatMap) -> None:
        em = style.em()
        self.content = content
        self.title = style.wrap(content.title, style.width() - 0.2, bold=True)
        self.rows = [style.wrap(text, 0.3 * style.width()) for text in content.gaps.index]
        self.rows += ["Effect"] if content.below else []
        self.down = style.wrap(content.down, 0.15 * style.width())
        left = max(map(style.text_width, self.rows)) + style.text_width(self.down) + 0.3
        self.across = style.wrap(content.across, style.width() - left)
        self.cell_width = (style.width() - left) / (content.gaps.shape[1] + len(content.beside))
        headings = [text.replace(" of ", " of\n", 1) for text in content.beside]
        self.columns = [*content.gaps.columns, *headings]
        self.is_upright = max(map(style.text_width, self.columns)) > self.cell_width - em / 2
        if self.is_upright:
            self.columns = [*content.gaps.columns, *content.beside]

        above = max(map(style.text_width if self.is_upright else style.text_height, self.columns))
        above += style.text_height(self.across)
        of_rows = len(self.rows) * max(map(style.text_height, self.rows))
        self.least_height = max(of_rows, style.text_height(self.down)) + above + 0.4
        self.least_height += style.text_height(self.title)
        if self.cell_width < _NARROWEST_CELL * em:
            self.least_height = math.inf

    def _effects(self) -> dict[tuple[int, int], str]:
        """Return the text of each effect, by its column and row."""
        rows, columns = self.content.gaps.shape
        effects = {(column, rows): effect for column, effect in enumerate(self.content.below)}
        for column, of_option in enumerate(self.content.beside.values(), columns):
            effects |= {(column, row): effect for row, effect in enumerate(of_option)}
        # One number of decimals for all, which gives the largest two digits.
        largest = max(map(abs, effects.values()), default=0)
        decimals = int(np.clip(1 - math.floor(math.log10(largest or 1)), 1, 6))
        return {place: f"{effect:+z.{decimals}f}" for place, effect in effects.items()}

    def draw(self, part: SubFigure) -> None:
        gaps = self.content.gaps
        part.suptitle(self.title, size="medium", weight="bold")
        panel = part.add_subplot()
        heat_map(panel, gaps, gap_colours(gaps), self.cell_width)
        effects = self._effects()
        widest = max(map(style.text_width, effects.values()), default=1)
        points = 72 * style.em() * min(1.0, 0.9 * self.cell_width / widest)
        for (column, row), text in effects.items():
            panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=points)
        panel.set(xlim=(0, len(self.columns)), ylim=(len(self.rows), 0))
        # The options are named beside the middle of the cells, not of the cells and effects.
        rows, columns = gaps.shape
        panel.set_xlabel(self.across, x=columns / len(self.columns) / 2)
        middle = 1 - rows / len(self.rows) / 2
        panel.set_ylabel(self.down, y=middle, rotation=0, ha="right", va="center")
        panel.xaxis.set_label_position("top")
        panel.tick_params(labeltop=True, labelbottom=False)
        rotation = 90 if self.is_upright else 0
        panel.set_xticks(np.arange(len(self.columns)) + 0.5, self.columns, rotation=rotation)
        panel.set_yticks(np.arange(len(self.rows)) + 0.5, self.rows, rotation=0)


def heat_maps(plan: Plan, runs: Runs) -> Figure:
    """Draw a heat map of the mean gaps for each entry that has a grid."""
    grids, gaps = _grids_and_gaps(runs)

    def layouts_of(keys: list[str]) -> list[_Layout]:
        present = [grid for grid in grids if grid.points.index.isin(keys).any()]
        return [_Layout(HeatMap.of(grid, gaps, keys)) for grid in present]

    def least_height(keys: list[str]) -> float:
        return sum(layout.least_height for layout in layouts_of(keys))

    variants = compared(plan, runs)._replace(noun="variants")
    shown = fit_rows(variants, least_height)
    layouts = layouts_of(shown)
    rows_in_all = sum(len(layout.rows) for layout in layouts)
    padding = min(2 * style.em(), (style.most_height() - least_height(shown)) / rows_in_all)
    heights = [layout.least_height + padding * len(layout.rows) for layout in layouts]
    figure, parts = style.stacked(*heights, left_out=variants.left_out(shown))
    for part, layout in zip(parts, layouts, strict=True):
        layout.draw(part)
    return figure
