"""An archive's CSV file against the one that its runs give today.

Columns are found by their headings, and rows by the cells that name them.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from dkp.archive.checks.cells import Match, match_cell
from dkp.archive.checks.changes import MARKS

_LONGEST_CELL = 2**31 - 1  # a packing is one cell


class Sheet(NamedTuple):
    """A CSV file. Its rows have as many cells as it has headings."""

    headings: list[str]
    rows: list[list[str]]

    @classmethod
    def read(cls, text: str) -> Self:
        """Raise `ValueError` if the text is no table."""
        csv.field_size_limit(_LONGEST_CELL)
        headings, *rows = csv.reader(io.StringIO(text, newline=""))
        if any(len(row) != len(headings) for row in rows):
            raise ValueError("its rows differ in length")
        return cls(headings, rows)

    @property
    def is_empty(self) -> bool:
        """Whether it only says why it has no figures."""
        return self.headings == ["note"]

    def column(self, heading: str) -> list[str]:
        place = self.headings.index(heading)
        return [row[place] for row in self.rows]


@dataclass
class Comparison:
    """What the checks of one table have found.

    Attributes:
        changed: Its columns that are computed otherwise today.
        faults: Each starts with the name of the file that is wrong.
        reworded: The archive's texts that could not be compared with ours.
        our_rows: For the place of each of the archive's rows, that of ours.
    """

    changed: set[str]
    faults: list[str] = field(default_factory=list)
    reworded: list[str] = field(default_factory=list)
    our_rows: dict[int, int] = field(default_factory=dict)


def _names(sheet: Sheet, headings: list[str]) -> list[tuple[str, ...]]:
    return list(zip(*map(sheet.column, headings), strict=True))


def _naming_columns(ours: Sheet, shared: list[str]) -> list[str]:
    """Return as few of the first columns as tell our rows apart."""
    for count in range(1, len(shared)):
        if len(set(_names(ours, shared[:count]))) == len(ours.rows):
            return shared[:count]
    return shared


def _without_remarks(name: tuple[str, ...]) -> tuple[str, ...]:
    """Leave out the wording of such as "(unchecked)"."""
    return tuple(re.sub(r" \([^()]*\)$", " ()", cell) for cell in name)


def _paired(names: list[tuple[str, ...]], our_names: list[tuple[str, ...]]) -> dict[int, int]:
    """Pair the rows of the same name, and then those whose names differ only in a remark."""
    pairs: dict[int, int] = {}
    for key in (tuple, _without_remarks):
        taken = set(pairs.values())
        free = defaultdict(list)
        for place, name in enumerate(our_names):
            if place not in taken:
                free[key(name)].append(place)
        for place, name in enumerate(names):
            if place not in pairs and free[key(name)]:
                pairs[place] = free[key(name)].pop(0)
    return pairs


def _unpaired(
    file: str, names: list[tuple[str, ...]], our_names: list[tuple[str, ...]], pairs: dict[int, int]
) -> Iterator[str]:
    for place, name in enumerate(names):
        if place not in pairs:
            yield f"{file}, line {place + 2}: the runs give no row {', '.join(name)[:80]!r}"
    taken = set(pairs.values())
    for place, name in enumerate(our_names):
        if place not in taken:
            yield f"{file} lacks the row {', '.join(name)[:80]!r}"


def compare_sheets(file: str, stated: Sheet, ours: Sheet, found: Comparison) -> None:
    """Compare each column that both have, unless it is computed otherwise today."""
    if stated.is_empty and ours.is_empty:
        return
    if ours.is_empty:
        found.faults.append(f"{file} has figures where the runs give none: {ours.rows[0][0]}")
        return
    shared = [each for each in ours.headings if each in stated.headings]
    shared = [each for each in shared if each not in found.changed]
    if ours.headings[0] not in shared:
        found.faults.append(f"{file} lacks the column {ours.headings[0]!r}")
        return
    for heading in shared:
        if stated.headings.count(heading) > ours.headings.count(heading):
            found.faults.append(f"{file} has the column {heading!r} twice")

    naming = _naming_columns(ours, shared)
    names = _names(stated, naming)
    our_names = _names(ours, naming)
    found.our_rows = _paired(names, our_names)
    found.faults += _unpaired(file, names, our_names, found.our_rows)

    # An algorithm's label may be a heading, and so repeat another.
    for heading in dict.fromkeys(shared):
        places = [place for place, each in enumerate(stated.headings) if each == heading]
        our_places = [place for place, each in enumerate(ours.headings) if each == heading]
        for column, our_column in zip(places, our_places, strict=False):
            for row, our_row in found.our_rows.items():
                cell = stated.rows[row][column]
                our_cell = ours.rows[our_row][our_column]
                match = match_cell(cell, our_cell, is_prose=heading == MARKS)
                if match is Match.REWORDED:
                    found.reworded.append(cell)
                elif match is Match.WRONG:
                    found.faults.append(
                        f"{file}, line {row + 2}, {heading}: it has {cell[:60]!r} "
                        f"where the runs give {our_cell[:60]!r}"
                    )
