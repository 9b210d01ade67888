"""Fitting a table's columns to the width of a page, for LaTeX and Word.

Widths are in points. They are estimates for 8-point Computer Modern, which is wider than Times.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from dkp.render.grid import Column, Text, naming_columns
from dkp.render.wrapping import wrap

_BOLD = 1.16  # times as wide
_LONGEST_WORD = 70  # a longer one may be broken
_MOST_LINES = 4  # text is not wrapped so narrowly that it takes many more
_WIDTHS = {
    ".,:;'[]ijlf": 2.4,
    " -I": 2.9,
    "()rst": 3.3,
    "cez\N{DAGGER}\N{DOUBLE DAGGER}": 3.8,
    "0123456789ago/": 4.25,
    "S": 4.7,
    "BEFLP": 5.8,
    "mw%&#@+=<>": 7.0,
    "MW": 8.7,
}


def _character_width(character: str) -> float:
    for characters, points in _WIDTHS.items():
        if character in characters:
            return points
    if unicodedata.east_asian_width(character) in "WF":
        return 8.7
    if unicodedata.category(character) in ("Sm", "So"):  # signs, such as an arrow or a tick
        return 7.0
    return 6.5 if character.isupper() else 4.7


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """Return an estimate of the text's width."""
    return sum(map(_character_width, text))


def _widest(cell: "Text | Wrapped", texts: Sequence[str]) -> float:
    """Return the width of the widest of some texts, in a cell's type."""
    return max(map(width, texts), default=0) * (_BOLD if cell.bold else 1)


class Wrapped(NamedTuple):
    """A cell's text, and the lines into which it is broken."""

    text: str
    lines: list[str]
    bold: bool = False


BLANK = Wrapped("", [""])


class Fitted(NamedTuple):
    """A column whose cells are broken into lines, of which the longest has this `width`."""

    heading: Wrapped
    cells: list[Wrapped]
    textual: bool
    width: float


def _words(text: str) -> list[str]:
    """Return the pieces between which a heading may be broken: at a space, or after a hyphen."""
    return re.split(r" |(?<=[a-z]-)(?=[a-z])", text)


def _natural_width(column: Column) -> float:
    return max(_widest(cell, [str(cell)]) for cell in {column.heading, *column.cells})


def _least_width(column: Column) -> float:
    """Return the least readable width of a column. Numbers and intervals are never broken."""
    heading = column.heading
    widths = [min(_widest(heading, _words(heading.text)), _LONGEST_WORD)]
    widths.append(_widest(heading, heading.intervals))
    for cell in set(column.cells):
        if column.textual:
            longest_word = _widest(cell, cell.text.split())
            readable = max(longest_word, width(cell.text) / _MOST_LINES)
            widths.append(min(readable, _LONGEST_WORD))
        else:
            widths.append(_widest(cell, cell.parts))
    return max(widths)


def _fitted(column: Column, room: float) -> Fitted:
    """Break a column's cells into lines. If one interval must go below its estimate, all do."""
    is_stacked = _natural_width(column) > room

    def wrapped(cell: Text, breaks_hyphens: bool = False) -> Wrapped:
        if not is_stacked:
            return Wrapped(str(cell), [str(cell)], cell.bold)
        text = cell.text
        if breaks_hyphens and _widest(cell, text.split()) > room:
            text = " ".join(_words(text))
        lines = wrap(text, room, lambda line: _widest(cell, [line])).split("\n")
        return Wrapped(str(cell), [*lines, *cell.intervals], cell.bold)

    heading = wrapped(column.heading, breaks_hyphens=True)
    distinct = {cell: wrapped(cell) for cell in set(column.cells)}
    widest = max(_widest(cell, cell.lines) for cell in (heading, *distinct.values()))
    return Fitted(heading, [distinct[cell] for cell in column.cells], column.textual, widest)


def total_width(widths: Sequence[float], gutter: float) -> float:
    """Return the width of a table whose columns are `gutter` apart."""
    return sum(widths) + gutter * max(0, len(widths) - 1)


def narrowed(columns: Sequence[Column], room: float, gutter: float) -> list[Fitted]:
    """Narrow the widest columns until the table fits, or until none can be narrower."""
    natural = list(map(_natural_width, columns))
    least = list(map(_least_width, columns))
    for cap in range(int(room), 0, -2):
        widths = []
        for column, most, fewest in zip(columns, natural, least, strict=True):
            if most <= cap:
                widths.append(most)
            else:  # stacked intervals have no use for more than their least width
                widths.append(fewest if column.heading.intervals else max(cap, fewest))
        if total_width(widths, gutter) <= room:
            break
    return list(map(_fitted, columns, widths))


def least_total_width(columns: Sequence[Column], gutter: float) -> float:
    """Return the least room in which a table's rows stay whole."""
    return total_width(list(map(_least_width, columns)), gutter)


def panels(columns: Sequence[Column], room: float, gutter: float) -> list[list[Column]]:
    """Return a table as one panel of columns or, if a row cannot stay whole, as several.

    Each panel starts with all the columns that name a row.

    Args:
        columns: The table.
        room: The width that a panel may have.
        gutter: The space between two columns.
    """
    if not columns:
        return []
    naming = list(columns[: naming_columns(columns)])
    groups = [list(naming)]
    for column in columns[len(naming) :]:
        has_figures = len(groups[-1]) > len(naming)
        if has_figures and least_total_width([*groups[-1], column], gutter) > room:
            groups.append(list(naming))
        groups[-1].append(column)
    return groups
