"""Text in columns under a header, as a spreadsheet saves it."""

import contextlib
import csv
import math
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from dkp.sheets.text import InputText, in_english, is_plain_integer

# What is dropped from a number: spaces and apostrophes between thousands, and a currency.
_SPACED = re.compile(r"(?<=\d)[ '\xa0\u202f\u2019](?=\d{3}(\D|$))|^[$€£¥]\s*|\s*[$€£¥元]$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_GROUPED_WITH_DECIMALS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+")

_SEPARATORS = "\t;|\uff1b\uff0c,"
csv.field_size_limit(max(csv.field_size_limit(), 50_000_000))  # a packing is one cell


class Sheet(NamedTuple):
    """A text that is split into cells. `line` and `columns` are its header's, or 0 and none."""

    source: InputText
    line: int
    delimiter: str
    columns: list[str]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the trimmed cells of every row that has any, above the header too."""
        reader = csv.reader(
            self.source.raw_lines(), delimiter=self.delimiter, skipinitialspace=True
        )
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                if any(cells):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise self.source.error(reader.line_num, str(error)) from None

    def named(self, line: int, cells: list[str]) -> dict[str, str]:
        """Return a row's cells by column; those that it lacks are empty."""
        if any(cells[len(self.columns) :]):
            raise self.source.error(
                line, f"{len(cells)} cells, but the header has {len(self.columns)}"
            )
        return dict.fromkeys(self.columns, "") | dict(zip(self.columns, cells, strict=False))

    def body(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield the rows below the header, less comments."""
        for line, cells in self.rows():
            is_comment = cells[0].startswith("#") and sum(map(bool, cells)) <= 2
            if line > self.line and not is_comment:
                yield line, self.named(line, cells)

    def real(self, line: int, cell: str) -> float:
        """Return a number of 0 or more. A comma is a decimal mark unless it could be another."""
        cell = in_english(cell)
        with contextlib.suppress(ValueError):
            number = float(cell if _GROUPED.fullmatch(cell) else cell.replace(",", "."))
            if 0 <= number < math.inf:
                return number
        raise self.source.error(
            line, f"{cell!r} is not a number of 0 or more, written with a point"
        )

    def require(self, needed: tuple[str, ...], optional: tuple[str, ...]) -> None:
        """Refuse a header that lacks a needed column, or has one of either kind twice."""
        for column in (*needed, *optional):
            if self.columns.count(column) > 1:
                raise self.source.error(self.line, f"two columns for {column}")
            if column in needed and column not in self.columns:
                raise self.source.error(self.line, f"no column for {column}")

    def number(self, line: int, cell: str, scaled: bool = True) -> int:
        """Return a cell's whole number. An amount is `scaled`, and a count is not."""
        scale = self.source.scale if scaled else 1
        if scale == 1 and is_plain_integer(cell):
            return int(cell)
        cell = _SPACED.sub("", in_english(cell))
        if grouped := _GROUPED_WITH_DECIMALS.fullmatch(cell):
            cell = cell.replace(grouped[1], "")
        elif self._may_have_thousands(cell, scale):
            cause = "is not a whole number, or has a thousands separator: save it without"
            if scaled:
                cause += ", or for three decimals give --scale 1000"
            raise self.source.error(line, f"{cell!r} {cause}")
        return self.source.number(line, cell.replace(",", "."), scaled)

    def _may_have_thousands(self, cell: str, scale: int) -> bool:
        """Whether the mark in such as 1.234 could part thousands, and not decimals."""
        if self.source.titles or not _GROUPED.fullmatch(cell):  # a workbook has real numbers
            return False
        decimal_mark = "." if self.delimiter == "," else ","
        has_one_decimal_mark = cell[-4] == decimal_mark and len(cell) < 8
        decimals_are_expected = scale % 1000 == 0 or cell.endswith(".000")
        return not (has_one_decimal_mark and decimals_are_expected)


def plain_word(cell: str) -> str:
    """Return a heading's letters and digits, in English and in lower case."""
    return re.sub(r"[\W_]", "", in_english(cell).lower())


def any_sheet(source: InputText) -> Sheet:
    """Return a sheet with no header, split at the separator that most lines have, or at spaces."""
    lines = [text[:10_000] for _, text in islice(source.lines(), 200)]

    def lines_split_by(separator: str) -> int:
        return sum(len(next(csv.reader([text], delimiter=separator))) > 1 for text in lines)

    best = "," if source.titles else max(_SEPARATORS, key=lines_split_by)
    if not source.titles and 2 * lines_split_by(best) < len(lines):
        best = " "
    return Sheet(source, 0, best, [])


def find_sheet(
    source: InputText, name: Callable[[str], str], is_header: Callable[[set[str]], bool]
) -> Sheet | None:
    """Return the sheet under the first header near the top, or None if there is none.

    Args:
        source: The text.
        name: Turns a heading, as a `plain_word`, into a column's name.
        is_header: Says whether a row with these names is a header.
    """
    for line, text in enumerate(islice(source.raw_lines(), 200), 1):
        text = text[:10_000]
        if not re.search(r"[^\W\d_]", text):  # a header has a letter
            continue
        for delimiter in ",;\t|\uff0c\uff1b":
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            columns = [name(plain_word(cell)) for cell in cells]
            if is_header(set(columns)):
                return Sheet(source, line, delimiter, columns)
    return None
