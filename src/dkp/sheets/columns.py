"""Text in columns under a header, as a spreadsheet saves it."""

import contextlib
import csv
import math
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from dkp.sheets.text import InputText, in_english

_SPACED = re.compile(r"(?<=\d)[ '\xa0\u202f\u2019](?=\d{3}(\D|$))|^[$€£¥]\s*|\s*[$€£¥元]$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_GROUPED_WITH_DECIMALS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+")

_SEPARATORS = "\t;|\uff1b\uff0c,"
csv.field_size_limit(max(csv.field_size_limit(), 50_000_000))  # a packing is one cell


class Sheet(NamedTuple):
    """A file, and its header's line and names."""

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
            if line > self.line and (sum(map(bool, cells)) > 2 or not cells[0].startswith("#")):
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
        for column in (*needed, *optional):
            if self.columns.count(column) > 1:
                raise self.source.error(self.line, f"two columns for {column}")
            if column in needed and column not in self.columns:
                raise self.source.error(self.line, f"no column for {column}")

    def number(self, line: int, cell: str, scaled: bool = True) -> int:
        scale = self.source.scale if scaled else 1
        if cell.isdigit() and cell.isascii() and len(cell) < 19 and scale == 1:
            return int(cell)
        cell = _SPACED.sub("", in_english(cell))
        if both := _GROUPED_WITH_DECIMALS.fullmatch(cell):
            cell = cell.replace(both[1], "")
        elif _GROUPED.fullmatch(cell) and not self.source.titles:  # a workbook has real numbers
            usual_mark = cell[-4] == ("." if self.delimiter == "," else ",") and len(cell) < 8
            if not (usual_mark and (scale % 1000 == 0 or cell.endswith(".000"))):
                cause = "is not a whole number, or has a thousands separator: save it without"
                if scaled:
                    cause += ", or for three decimals give --scale 1000"
                raise self.source.error(line, f"{cell!r} {cause}")
        return self.source.number(line, cell.replace(",", "."), scaled)


def plain_word(cell: str) -> str:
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
    """Look for a header near the top. `name` turns a plain lower-case word into a column's name."""
    for line, text in enumerate(islice(source.raw_lines(), 200), 1):
        text = text[:10_000]
        for delimiter in ",;\t|\uff0c\uff1b" if re.search(r"[^\W\d_]", text) else "":
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            columns = [name(plain_word(cell)) for cell in cells]
            if is_header(set(columns)):
                return Sheet(source, line, delimiter, columns)
    return None
