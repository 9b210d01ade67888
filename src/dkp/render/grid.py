"""A table as people read it, which is more compact than its CSV and its sheet in Excel.

An estimate shares a cell with its intervals. On paper, an instance is also named once for its
rows, and a sign stands for "(reconstruction)". `dkp verify` undoes each of these to compare.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from dkp.analysis.marks import RECONSTRUCTION, RECONSTRUCTION_NOTE, RECONSTRUCTION_SIGN

# By the heading of an estimate: what each interval is over, and the headings of its ends in CSV.
INTERVALS = {
    "Mean gap": {"[over seeds]": ("Gap low", "Gap high")},
    "Difference": {
        "[over instances]": ("Low over instances", "High over instances"),
        "[over seeds]": ("Difference low", "Difference high"),
    },
    "Added first": {
        "[over seeds]": ("First low", "First high"),
        "[over instances]": ("First low over instances", "First high over instances"),
    },
    "Added last": {
        "[over seeds]": ("Last low", "Last high"),
        "[over instances]": ("Last low over instances", "Last high over instances"),
    },
}
NO_INTERVAL = "[n/a]"
# CSV keeps the released "not shown", which a reader takes for "hidden".
VERDICTS = {"not shown": "not established"}
PRINTED_ONCE = ["Instance", "OPT"]
_MOST_NAMING_COLUMNS = 3


class Text(NamedTuple):
    """What a cell shows, before it is escaped.

    Attributes:
        text: A number or words.
        bold: Whether it stands out.
        intervals: Such as "[0.1, 0.3]". They follow the text, beside it or below it.
    """

    text: str
    bold: bool = False
    intervals: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple[str, ...]:
        return self.text, *self.intervals

    def __str__(self) -> str:
        return " ".join(self.parts)


class Column(NamedTuple):
    """A column's heading, the cells below it, and whether they are text and so flush left."""

    heading: Text
    cells: list[Text]
    textual: bool


def rows_of(columns: Sequence[Column]) -> list[tuple[Text, ...]]:
    """Return the rows below the header."""
    return list(zip(*(column.cells for column in columns), strict=True))


def _with_interval(estimates: Column, label: str, lows: Column, highs: Column) -> Column:
    """Return a column of estimates with one more interval, unless no row has that interval."""
    if not any(low.text for low in lows.cells):
        return estimates

    def extended(cell: Text, interval: str) -> Text:
        return cell._replace(intervals=(*cell.intervals, interval)) if cell.text else cell

    cells = []
    for estimate, low, high in rows_of([estimates, lows, highs]):
        cells.append(extended(estimate, f"[{low}, {high}]" if low.text else NO_INTERVAL))
    return estimates._replace(heading=extended(estimates.heading, label), cells=cells)


def _reworded(verdicts: Column) -> Column:
    cells = [cell._replace(text=VERDICTS.get(cell.text, cell.text)) for cell in verdicts.cells]
    return verdicts._replace(cells=cells)


def for_reading(columns: Sequence[Column], names: Sequence[str]) -> list[Column]:
    """Return the columns that people read, given all of them and their `names` in CSV."""
    by_name = dict(zip(names, columns, strict=True))
    joined = {}
    ends = set()
    for name in INTERVALS.keys() & by_name.keys():
        estimates = by_name[name]
        for label, (low, high) in INTERVALS[name].items():
            if low in by_name and high in by_name:
                estimates = _with_interval(estimates, label, by_name[low], by_name[high])
                joined[name] = estimates
                ends |= {low, high}
    return [
        _reworded(column) if name == "Equivalent" else joined.get(name, column)
        for name, column in zip(names, columns, strict=True)
        if name not in ends
    ]


def with_signs(columns: Sequence[Column]) -> tuple[list[Column], list[str]]:
    """Shorten "(reconstruction)" to a sign. Return the columns, and any note that explains it."""
    texts = {cell.text for column in columns for cell in (column.heading, *column.cells)}
    is_needed = any(RECONSTRUCTION in text for text in texts)
    is_taken = any(RECONSTRUCTION_SIGN in text for text in texts)
    if is_taken or not is_needed:
        return list(columns), []

    def shortened(cell: Text) -> Text:
        return cell._replace(text=cell.text.replace(RECONSTRUCTION, RECONSTRUCTION_SIGN))

    signed = [
        Column(shortened(column.heading), list(map(shortened, column.cells)), column.textual)
        for column in columns
    ]
    return signed, [RECONSTRUCTION_NOTE]


def naming_columns(columns: Sequence[Column]) -> int:
    """Return how many columns name a row: the leading texts, and what tells their rows apart."""
    leading = columns[: min(_MOST_NAMING_COLUMNS, len(columns) - 1)]
    count = max((number for number, each in enumerate(leading, 1) if each.textual), default=1)
    while count < len(leading) and len(set(rows_of(leading[:count]))) < len(leading[0].cells):
        count += 1
    return count


def row_groups(columns: Sequence[Column]) -> list[list[int]]:
    """Return the numbers of the rows that share their `PRINTED_ONCE`. Other rows stand alone."""
    leading = columns[: len(PRINTED_ONCE)]
    names = rows_of(leading)
    numbers = range(len(names))
    if [column.heading.text for column in leading] != PRINTED_ONCE:
        return [[number] for number in numbers]
    return [list(group) for _, group in groupby(numbers, names.__getitem__)]
