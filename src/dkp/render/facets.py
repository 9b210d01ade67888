"""Grids of panels with a legend, repeated so that no panel has more lines than one can follow."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from dkp.render import style
from dkp.render.leaving_out import Parts, fit

_MOST_LINES = 8
_LOWEST_PANEL = 6  # in ems
_LEGEND_SPACING: dict[str, Any] = {"handlelength": 2.6, "handletextpad": 0.5, "columnspacing": 1}
Entry = tuple[str, Mapping[str, Any]]  # of a legend: a label, and its line's properties


class Facet(NamedTuple):
    """One copy of the grid: the keys of the algorithms that it shows, and its panels by key."""

    keys: list[str]
    panels: dict[str, Axes]


def split(keys: Sequence[str], reference: str | None) -> list[list[str]]:
    """Split algorithms evenly into groups that fit a panel, each with the reference first."""
    shared = [reference] if reference and reference in keys else []
    others = [key for key in keys if key not in shared]
    parts = max(1, math.ceil(len(others) / (_MOST_LINES - len(shared))))
    return [shared + part.tolist() for part in np.array_split(np.array(others, object), parts)]


class Grid:
    """Titled panels in rows. Lengths are in inches.

    Args:
        titles: One for each panel.
        least: The least width of a panel. It grows with a font of more than 8 points.
        margin: The width kept free at the left, for labels that a row's panels share.
    """

    def __init__(self, titles: Sequence[str], least: float, margin: float = 0) -> None:
        room = style.width() - margin
        font_scale = max(1, style.em() * 9)
        most_columns = max(1, int(room / (least * font_scale)))
        self.rows = math.ceil(len(titles) / most_columns)
        self.columns = math.ceil(len(titles) / self.rows)
        self.panel_width = room / self.columns
        beside_title = (2 if margin else 7) * style.em()
        title_width = self.panel_width - beside_title
        self.titles = [style.wrap(title, title_width, bold=True) for title in titles]

    def height(self, of_panel: float) -> float:
        """Return the height of the whole grid, with its titles and labels."""
        title_height = max(map(style.text_height, self.titles))
        row_height = of_panel + title_height + 3 * style.em()
        return self.rows * row_height + 2 * style.em()

    def draw(self, figure: FigureBase, xlabel: str, ylabel: str) -> list[Axes]:
        """Add the empty panels and return them. Only the lowest and the leftmost are labelled."""
        cells = figure.add_gridspec(self.rows, self.columns)
        panels = []
        for place, title in enumerate(self.titles):
            row, column = divmod(place, self.columns)
            panel = figure.add_subplot(cells[row, column], title=title)
            is_lowest = place + self.columns >= len(self.titles)
            if is_lowest:
                panel.set_xlabel(style.wrap(xlabel, self.panel_width - 2 * style.em()))
            if column == 0:
                panel.set_ylabel(ylabel)
            panels.append(panel)
        return panels


class Legend:
    """A legend in as many columns as fit the figure. Its `height` is known before it is drawn."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        handle_width = sum(_LEGEND_SPACING.values()) * style.em()
        room = style.width() - 0.15
        self.labels = [style.wrap(label, room - handle_width) for label, _ in entries]
        self.handles = [Line2D([], [], **line) for _, line in entries]
        for count in range(len(entries), 0, -1):
            columns = np.array_split(np.array(self.labels, object), count)
            widths = [max(map(style.text_width, column)) + handle_width for column in columns]
            if sum(widths) <= room:
                break
        self.columns = len(columns)
        heights = [
            sum(style.text_height(label) + style.em() / 3 for label in column) for column in columns
        ]
        self.height = max(heights) + 0.7 * style.em()

    def draw(self, figure: FigureBase) -> None:
        figure.legend(
            self.handles,
            self.labels,
            loc="center",
            ncols=self.columns,
            borderaxespad=0,
            **_LEGEND_SPACING,
        )


def facets(
    panels: Parts,
    algorithms: Parts,
    entries: Mapping[str, Entry],
    least_width: float,
    axis_labels: tuple[str, str],
    extra: Sequence[Entry] = (),
) -> tuple[style.Drawing, list[Facet]]:
    """Return a figure with an empty grid and a legend for each group, and the facets to draw in.

    The facets have only those panels and algorithms that fit a page.

    Args:
        panels: Their names are their titles.
        algorithms: They are split into groups, each of which has their `first`.
        entries: Each algorithm's entry in a legend, by key.
        least_width: Of a panel, in inches.
        axis_labels: For x and y.
        extra: Entries that end every legend.
    """

    def grid_of(panel_keys: list[str]) -> Grid:
        return Grid([panels.names[key] for key in panel_keys], least_width)

    def legend_of(keys: list[str]) -> Legend:
        return Legend([*(entries[key] for key in keys), *extra])

    def least_height(panel_keys: list[str], keys: list[str]) -> float:
        of_grid = grid_of(panel_keys).height(_LOWEST_PANEL * style.em())
        return sum(of_grid + legend_of(group).height for group in split(keys, algorithms.first))

    shown = fit(panels, algorithms, least_height)
    grid = grid_of(shown.panels)
    groups = split(shown.keys, algorithms.first)
    legends = [legend_of(keys) for keys in groups]
    room_for_grid = (style.most_height() - sum(legend.height for legend in legends)) / len(groups)
    usual_height = max(min(0.62 * grid.panel_width, 2.2), 12.5 * style.em())
    grid_height = min(grid.height(usual_height), room_for_grid)
    heights = []
    for legend in legends:
        heights += [grid_height, legend.height]
    figure, parts = style.stacked(*heights, left_out=shown.left_out)
    found = []
    for keys, legend, above, below in zip(groups, legends, parts[::2], parts[1::2], strict=True):
        drawn = grid.draw(above, *axis_labels)
        found.append(Facet(keys, dict(zip(shown.panels, drawn, strict=True))))
        legend.draw(below)
    return figure, found
