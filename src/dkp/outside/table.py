"""A text, sheet or variable as headings over rows, without its titles, comments and summaries."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from dkp.errors import InputError, unknown_name
from dkp.outside.layout import OPTIONAL_HEADINGS, PLAIN_HEADINGS, Column, Description
from dkp.outside.problems import NoRunsError
from dkp.outside.words import Names, heading, is_run, is_step, is_summary, role_of
from dkp.sheets.columns import Sheet, any_sheet, find_sheet
from dkp.sheets.text import InputText, in_english

_NUMBER = re.compile(r"[-+\u2212]?[\d.,]*\d([\d.,]|[ '\xa0\u202f\u2019]\d{3})*([eE][-+]?\d+)?")
_RANGE = re.compile(r"([1-9]\d*)\.\.([1-9]\d*)?")
_POWER_OF_TEN = re.compile(r"[-+]?[1-9][.,]?(?P<decimals>\d*)[eE]\+?(?P<exponent>\d{1,2})")
_SHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_MISSING = ("", "nan", "na", "n/a", "#n/a", "-", "none", "null")
_TOP_ROWS = 200  # in which a header is looked for


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, place: int | None) -> str:
        """Return a cell, or "" if the row has none there."""
        return self.cells[place] if place is not None and place < len(self.cells) else ""

    @property
    def is_remark(self) -> bool:
        """Whether it is one cell of words."""
        return len(self.cells) == 1 and not (is_number(self.cells[0]) or _is_failed(self))


@lru_cache(maxsize=1 << 16)
def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


@lru_cache(maxsize=1 << 16)
def size(cell: str) -> float | None:
    """Return roughly how large a cell's number is, to compare it. `Table.whole` is exact."""
    try:
        return abs(float(in_english(cell).replace(",", "."))) if is_number(cell) else None
    except ValueError:
        return None


def rounding_of(cell: str) -> float:
    """Return how far off a number such as 1.62E+05 may be, or 0 if it has its last whole digit."""
    power = _POWER_OF_TEN.fullmatch(cell)
    lost_digits = int(power["exponent"]) - len(power["decimals"]) if power else 0
    return 10.0**lost_digits / 2 if lost_digits > 0 else 0.0


def sizes(rows: Iterable[Row], place: int | None) -> list[float]:
    """Return the sizes of the numbers that some rows have in a column."""
    return [number for row in rows if (number := size(row.at(place))) is not None]


def span(text: str, most: int) -> range:
    """Return the numbers of a range such as "2..31" or "2..", up to `most`."""
    ends = _RANGE.fullmatch(text)
    if not ends:
        raise InputError(f"{text!r} is not a range such as 2..31")
    return range(int(ends[1]), min(int(ends[2] or most), most) + 1)


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether cells count evenly from the start: 0, 1, 2 or 1, 2, 3 or 100, 200, 300."""
    if len(cells) > 3 and not is_numbering(cells[:3]):
        return False
    numbers = [number for number in map(size, cells) if number is not None]
    if len(numbers) < max(len(cells), 2):
        return False
    step = numbers[1] - numbers[0]
    is_even = all(after - before == step for before, after in pairwise(numbers))
    return is_even and numbers[0] in (0, step) and (step == 1 or (step > 1 and len(numbers) > 2))


@dataclass
class Table:
    """Rows under headings.

    Attributes:
        header: The line of the headings, or 0.
        headings: One for each column; "" where there is none.
        rows: The rows of data.
        restarts: The lines of the rows that follow a repeat of the header.
        breaks: The lines of comments and of repeats of the header, in order.
        gaps: The empty lines between the rows of a single column.
        summaries: The labels, such as `Mean`, of the rows that were left out.
        left_out: Those rows, and the comments and titles.
        header_is_declared: Whether the entry gave its line, or headings to find it by.
    """

    sheet: Sheet
    names: Names
    header: int
    headings: list[str]
    rows: list[Row]
    restarts: set[int] = field(default_factory=set)
    breaks: list[int] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)
    summaries: list[str] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)
    header_is_declared: bool = False
    _wholes: dict[str, int] = field(default_factory=dict, init=False)
    _columns: dict[int, list[str]] = field(default_factory=dict, init=False)

    @property
    def source(self) -> InputText:
        return self.sheet.source

    @property
    def is_plain(self) -> bool:
        """Whether it has the headings of the plain table, each once, and no others."""
        words = [name.lower() for name in self.headings]
        needed = [word for word in words if word not in OPTIONAL_HEADINGS]
        return sorted(needed) == sorted(PLAIN_HEADINGS) and len(set(words)) == len(words)

    def column(self, place: int) -> list[str]:
        """Return the cells of a column that are not missing."""
        if place not in self._columns:
            cells = (row.at(place) for row in self.rows)
            self._columns[place] = [cell for cell in cells if not is_missing(cell)]
        return self._columns[place]

    def has_figures(self, place: int) -> bool:
        """Whether most cells of a column are numbers."""
        cells = self.column(place)[:_TOP_ROWS]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def rows_of_bests(self) -> list[Row]:
        """Return the rows such as `Best` that were left out, though they may have the values."""
        labelled = (row for row in self.left_out if role_of(row.at(0)) == "value")
        return [row for row in labelled if row.line > self.header and _has_number(row)]

    def is_index(self, place: int) -> bool:
        """Whether a column only numbers the rows, as the index of pandas does."""
        cells = self.column(place)
        is_leading = place < min(2, len(self.headings) - 1)
        return is_leading and (cells in (["0"], ["1"]) or is_numbering(cells))

    def whole(self, row: Row, place: int) -> int:
        """Return a cell's whole number, which may be negative."""
        cell = row.at(place)
        if cell not in self._wholes:
            is_negative = cell.startswith(("-", "\u2212"))
            try:
                number = self.sheet.number(row.line, cell[1:] if is_negative else cell, False)
            except InputError as error:
                raise InputError(f"{error} ({self.title(place)})") from None
            self._wholes[cell] = -number if is_negative else number
        return self._wholes[cell]

    def places(self, columns: Iterable[Column]) -> tuple[int, ...]:
        """Return the places, from 0, of columns as an entry names them."""
        return tuple(place for column in columns for place in self._places(column))

    def _places(self, column: Column) -> Sequence[int]:
        width = len(self.headings)
        if isinstance(column, int):
            places = [column - 1] if column <= width else []
        elif _RANGE.fullmatch(column):
            places = [number - 1 for number in span(column, width)]
        elif column in self.headings:
            places = [self.headings.index(column)]
        else:
            places = [p for p in range(width) if heading(self.headings[p]) == heading(column)][:1]
        if places:
            return places
        cause = f"there is no column {column}"
        if isinstance(column, str) and any(self.headings):
            cause = str(unknown_name("column", column, filter(None, self.headings)))
        raise NoRunsError(f"{self.source.place(self.header or 1)}: {cause}")

    def named(self, places: Sequence[int]) -> tuple[Column, ...]:
        """Return how an entry names these columns. It undoes `places`."""
        if len(places) > 3 and list(places) == list(range(places[0], places[-1] + 1)):
            last = "" if places[-1] == len(self.headings) - 1 else places[-1] + 1
            return (f"{places[0] + 1}..{last}",)
        return tuple(self._name(place) for place in places)

    def _name(self, place: int) -> Column:
        name = self.headings[place]
        is_telling = heading(name) and not is_number(name) and self.headings.count(name) == 1
        return name if is_telling else place + 1

    def title(self, place: int) -> str:
        """Return a column's name for a message."""
        return f"column {self._name(place)}"


def _trimmed(cells: list[str]) -> list[str]:
    """Return a row without its last empty cells, and without the brackets of a printed list."""
    while not cells[-1]:
        cells.pop()
    if is_number(first := cells[0].lstrip("[")):
        cells[0] = first
    if is_number(last := cells[-1].rstrip("]")):
        cells[-1] = last
    return cells


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_failed(row: Row) -> bool:
    """Whether a row has only what stands in for a number, such as NaN or #DIV/0!."""
    return all(is_missing(cell) or _SHEET_ERROR.fullmatch(cell) for cell in row.cells)


def _is_known_heading(cell: str, names: Names) -> bool:
    return bool(
        role_of(cell) or is_summary(cell) or is_run(cell) or is_step(cell) or names.of(cell)
    )


def _is_comment(row: Row) -> bool:
    """An algorithm may be called #1, so a row of several cells with a number is data."""
    first = row.cells[0]
    if not first.startswith(("#", "%")) or _SHEET_ERROR.fullmatch(first):
        return False
    return not first[1:2].strip() or sum(map(bool, row.cells)) <= 2 or not _has_number(row)


def _without_comments(rows: list[Row], names: Names) -> list[Row]:
    """Leave out comments, but for a header that is written as one, as `numpy.savetxt` does."""
    kept: list[Row] = []
    for row, below in pairwise([*rows, Row(0, [""])]):
        if not _is_comment(row):
            kept.append(row)
        elif not any(map(_has_number, kept[-1:])) and _has_number(below) and not _is_comment(below):
            cells = [row.cells[0].lstrip("#% "), *row.cells[1:]]
            if not cells[0] and len(cells) > len(below.cells):
                del cells[0]
            is_header = any(_is_known_heading(cell, names) for cell in cells)
            is_first = not kept or len(kept[-1].cells) != len(cells)
            if is_header and is_first and len(cells) >= len(below.cells) and not _has_number(row):
                kept.append(Row(row.line, cells))
    return kept


def _numbers_columns(row: Row, names: Names, is_one_run: bool) -> bool:
    """Whether a row is a header such as `Instance,1,2,3`, or the `,0` of pandas."""
    ends_in_zero = size(row.cells[-1]) == 0
    if ends_in_zero and len(row.cells) == 1:
        return not is_one_run  # a run's history may well start at 0
    if ends_in_zero and len(row.cells) == 2:
        return not row.cells[0] or role_of(row.cells[0]) in ("seed", "iteration")
    if any(names.of(cell) for cell in row.cells if not is_number(cell)):
        return False
    numbers = [cell for cell in row.cells if is_number(cell)]
    roles = set(map(role_of, row.cells))
    if roles & {"instance", "iteration", "evaluations"} and 2 * len(numbers) > len(row.cells) > 2:
        return True
    return is_numbering(numbers)


def _header_by_words(rows: list[Row], names: Names, is_one_run: bool) -> int | None:
    """Return the index of a row above the data that has headings which we know."""
    likely = None
    for index, (row, below) in enumerate(pairwise(rows[:_TOP_ROWS])):
        if likely is None and _numbers_columns(row, names, is_one_run):
            return index
        roles = {role_of(cell) for cell in row.cells} - {None}
        if {"instance", "value"} <= roles and not any(map(names.of, row.cells)):
            return index
        if _has_number(row):
            is_data = is_number(row.cells[0]) or any(map(names.of, row.cells))
            if is_data and _has_number(below):
                break
            continue
        if len(roles) > 1 and "value" in roles and len(below.cells) > 1:
            return index
        is_title = sum(map(bool, row.cells)) == 1 and len(below.cells) > len(row.cells)
        is_known = any(_is_known_heading(cell, names) for cell in row.cells)
        if (
            likely is None
            and is_known
            and not is_title
            and (_has_number(below) or _is_failed(below))
        ):
            likely = index
    return likely


def _find_header(rows: list[Row], names: Names, is_one_run: bool) -> tuple[Row | None, int]:
    """Return the header, if there is one, and the index of the first row of data."""
    index = _header_by_words(rows, names, is_one_run)
    if index is not None:
        return rows[index], index + 1

    widths = [len(row.cells) for row in rows[:_TOP_ROWS] if _has_number(row)]
    usual = max(sorted(set(widths)), key=widths.count, default=0)

    def is_data(row: Row) -> bool:
        first = row.cells[0]
        starts_as_data = is_number(first) or is_run(first) or any(map(names.of, row.cells[:2]))
        return _has_number(row) and (starts_as_data or len(row.cells) == usual)

    start = next((index for index, row in enumerate(rows) if is_data(row)), len(rows))
    if start == 0 or _has_number(above := rows[start - 1]):
        return None, start
    if _is_failed(above):
        return None, start - 1
    is_title = sum(map(bool, above.cells)) == 1 and len(above.cells) < usual
    return (None if is_title else above), start


def _declared_header(rows: list[Row], description: Description) -> tuple[Row | None, int] | None:
    """Return the same as `_find_header`, if the entry gives the header's line or its headings."""
    if description.header is not None:
        header = next((row for row in rows if row.line == description.header), None)
        return header, sum(row.line <= description.header for row in rows)
    given = [column for _, columns in description.columns for column in columns]
    wanted = {heading(c) for c in given if isinstance(c, str) and not _RANGE.fullmatch(c)}
    for index, row in enumerate(rows[:_TOP_ROWS]):
        if wanted and wanted <= set(map(heading, row.cells)):
            return row, index + 1
    return None


def _headings(header: Row | None, rows: list[Row], sheet: Sheet) -> list[str]:
    """Return a heading for each column."""
    width = max((len(row.cells) for row in rows), default=0)
    if header is None:
        return [""] * width
    if sheet.delimiter == " " and width == 1:
        return [" ".join(header.cells)]
    if all(len(row.cells) == len(header.cells) + 1 for row in rows):
        firsts = [row.cells[0] for row in rows]
        if is_numbering(firsts) and role_of(header.cells[0]) not in ("seed", "iteration"):
            return ["", *header.cells]  # R gives its row numbers no heading
    for row in rows:
        if len(row.cells) > len(header.cells) and "value" in map(role_of, header.cells):
            cause = f"{len(row.cells)} cells, but the header has {len(header.cells)}"
            if row is rows[-1]:
                cause += f". If it is no run, leave it out with lines: 1..{row.line - 1}"
            raise sheet.source.error(row.line, cause)
    return header.cells + [""] * (width - len(header.cells))


def _unstacked(table: Table) -> Table:
    """Give each indicator of jMetal's table a column of its own."""
    words = list(map(heading, table.headings))
    if not {"indicatorname", "indicatorvalue"} <= set(words):
        return table
    name_at = words.index("indicatorname")
    value_at = words.index("indicatorvalue")
    keys = [place for place in range(len(words)) if place not in (name_at, value_at)]
    lines: dict[tuple[str, ...], int] = {}
    indicators: dict[tuple[str, ...], dict[str, str]] = {}
    for row in table.rows:
        key = tuple(map(row.at, keys))
        lines.setdefault(key, row.line)
        own = indicators.setdefault(key, {})
        if row.at(name_at) in own:
            raise table.source.error(row.line, f"a second {row.at(name_at)} for this run")
        own[row.at(name_at)] = row.at(value_at)
    kinds = list(dict.fromkeys(row.at(name_at) for row in table.rows))
    rows = [
        Row(lines[key], [*key, *(own.get(kind, "") for kind in kinds)])
        for key, own in indicators.items()
    ]
    return replace(table, headings=[*(table.headings[p] for p in keys), *kinds], rows=rows)


def _without_summaries(table: Table, description: Description, one_run: bool) -> Table:
    """Leave out rows such as `Mean`. An algorithm may be called Best, and so may an instance.

    A row `Best` stays if it has the result: in one run's log, or alone under a header of runs.
    """
    roles = dict(enumerate(map(role_of, table.headings)))
    for role, columns in description.columns:
        roles |= dict.fromkeys(table.places(columns), role)
    if not table.header and table.rows and table.names.of(table.rows[0].at(1)):
        roles |= {0: "algorithm", 1: "instance"}
    labelling = [p for p, role in roles.items() if role in ("seed", "instance", "iteration")]
    if roles.get(0) != "algorithm":
        labelling.append(0)
    is_log_of_one_run = one_run and roles.get(0) == "iteration"
    has_runs_across = roles.get(0) == "seed" or any(map(is_run, table.headings))
    is_row_of_runs = len(table.rows) == 1 and has_runs_across
    rows = []
    summaries = []
    left_out = list(table.left_out)
    for row in table.rows:
        cells = (cell for cell in map(row.at, labelling) if not cell.isdigit())
        labels = [cell for cell in cells if is_summary(cell) and not table.names.of(cell)]
        is_result = (is_log_of_one_run or is_row_of_runs) and role_of(row.at(0)) == "value"
        if labels and not is_result:
            summaries.append(labels[0])
            left_out.append(row)
        else:
            rows.append(row)
    is_wide = roles.get(0) == "instance" and "value" not in roles.values()
    if (
        is_wide
        and rows
        and not rows[-1].at(0)
        and all(map(is_number, filter(None, rows[-1].cells)))
    ):
        summaries.append(str(rows.pop().line))  # totals with no label
    return replace(table, rows=rows, summaries=list(dict.fromkeys(summaries)), left_out=left_out)


def _refuse_second_header(table: Table) -> None:
    """Refuse a row of other headings, below which the columns may mean something else."""
    headings = [heading(name) for name in table.headings]
    for row, below in pairwise(table.rows):
        has_only_headings = not _has_number(row) or _numbers_columns(row, table.names, True)
        is_as_wide = len(row.cells) > 1 and len(row.cells) in (len(headings), len(below.cells))
        if not (has_only_headings and is_as_wide and _has_number(below)):
            continue
        words = [heading(cell) for cell in row.cells]
        shares_a_word = any(word in headings and not word.isdigit() for word in words if word)
        if shares_a_word and words != headings[: len(words)]:
            cause = (
                f"a second header, which differs from that in line {table.header}. Save all runs "
                "under one header, or each block in a file of its own"
            )
            raise table.source.error(row.line, cause)


def read_table(source: InputText, description: Description, names: Names, one_run: bool) -> Table:
    """Return the table in a text, sheet or variable. `one_run` is whether its name has a seed."""
    headed = find_sheet(source, str, lambda cells: len(set(map(role_of, cells)) - {None}) > 1)
    sheet = headed or any_sheet(source)
    every_row = [Row(line, _trimmed(cells)) for line, cells in sheet.rows()]
    if description.lines:
        wanted = span(description.lines, every_row[-1].line if every_row else 0)
        every_row = [
            row for row in every_row if row.line in wanted or row.line == description.header
        ]
    rows = _without_comments(every_row, names)
    declared = _declared_header(rows, description)
    header, start = declared or _find_header(rows, names, one_run)

    body = []
    restarts = set()
    for above, row in pairwise([None, *rows[start:]]):
        if row and not (header and row.cells == header.cells):
            body.append(row)
            if above and header and above.cells == header.cells:
                restarts.add(row.line)
    headings = _headings(header, body, sheet)
    table = Table(sheet, names, header.line if header else 0, headings, body, restarts)
    table.header_is_declared = declared is not None
    table.breaks = sorted({row.line for row in every_row} - {row.line for row in body})
    breaks = set(table.breaks)
    unread = (row for row in every_row if row.line in breaks)
    table.left_out = [row for row in unread if not (header and row.cells == header.cells)]
    if body and len(headings) == 1:
        filled = {row.line for row in every_row}
        gaps = [line for line in range(body[0].line, body[-1].line) if line not in filled]
        is_double_spaced = len(gaps) >= len(body) - 1
        table.gaps = [] if is_double_spaced else gaps
    if not body:
        return table
    table = _without_summaries(_unstacked(table), description, one_run)
    if header:
        _refuse_second_header(table)
    return table
