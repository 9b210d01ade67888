"""A table, and its text as CSV, Markdown, LaTeX and HTML."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dkp.render import grid, latex
from dkp.sheets.formulas import as_text

SMALLEST_P = 1e-12  # the studentized range is not computed more finely than this


def _is_blank(content: Any) -> bool:
    if content is None or content is pd.NA:
        return True
    return bool(content != content)  # only NaN differs from itself


class Cell(NamedTuple):
    """A number or text, and how people see it. CSV gets the content itself.

    Attributes:
        content: A number or text. None and NaN leave the cell blank.
        spec: A format such as ".2f", or "nemenyi" for a p-value that may be below `SMALLEST_P`.
        bold: Whether it stands out.
        shown: Text that people see in place of the content.
        note: For an algorithm's name: what CSV says in words where people see a sign.
    """

    content: Any
    spec: str = ""
    bold: bool = False
    shown: str | None = None
    note: str | None = None

    @property
    def blank(self) -> bool:
        return _is_blank(self.content)

    def __str__(self) -> str:
        if self.shown is not None:
            return self.shown
        if self.blank:
            return ""
        if self.spec == "nemenyi":
            return f"< {SMALLEST_P:g}" if self.content < SMALLEST_P else f"{self.content:.3g}"
        return format(self.content, self.spec)


def as_cell(entry: Any) -> Cell:
    return entry if isinstance(entry, Cell) else Cell(entry)


def _content(entry: Any) -> Any:
    return entry.content if isinstance(entry, Cell) else entry


def printable(text: str) -> str:
    """Replace the control characters that an office document cannot hold."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


def _plain(entry: Any) -> str:
    """Return an entry as CSV has it: numbers to 12 digits, and text that is no formula."""
    content = _content(entry)
    if isinstance(content, str):  # a sign by itself is no formula
        return content if content in ("+", "-", "=") else as_text(content)
    if _is_blank(content):
        return ""
    return f"{content:.12g}" if isinstance(content, float) else str(content)


def _note(row: Sequence[Any], columns: Sequence[Any]) -> str:
    """Return the notes of the algorithms in a row and the header. Several get their names."""
    cells = [entry for entry in (*row, *columns) if isinstance(entry, Cell)]
    notes = {cell.content: cell.note for cell in cells if cell.note is not None}
    if len(notes) == 1:
        (only_note,) = notes.values()
        return only_note
    return ". ".join(f"{name}: {note}" for name, note in notes.items() if note)


def in_csv_only(rows: int) -> str:
    """Return what stands in place of a table that is not printed. `dkp verify` looks for it."""
    return f"Its {rows} rows are in its CSV file only."


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with no text that a spreadsheet would run."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_plain, row) for row in rows)
    return text.getvalue()


def _fields(column: pd.Series) -> list[str]:
    """Return a column as fields of CSV, with numbers in full. Each distinct one is made once."""
    places, distinct = column.factorize()
    if pd.api.types.is_numeric_dtype(column):
        fields = list(map(str, distinct.tolist()))
    else:  # in a row of two, since a blank by itself would be quoted
        fields = [csv_text([[text, ""]]).removesuffix(",\n") for text in distinct]
    return list(np.array([*fields, ""], object)[places])  # a missing value has the place -1


def frame_text(frame: pd.DataFrame) -> str:
    """Return a data frame as CSV, with no text that a spreadsheet would run."""
    rows = zip(*(_fields(column) for _, column in frame.items()), strict=True)
    return csv_text([frame.columns]) + "".join(",".join(row) + "\n" for row in rows)


def _markdown(text: str) -> str:
    """Return Markdown that shows this text as it is, on one line."""
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))


def _text(entry: Any) -> grid.Text:
    cell = as_cell(entry)
    return grid.Text(" ".join(str(cell).split()), cell.bold)


def _markdown_cell(cell: grid.Text) -> str:
    text = " ".join([_markdown(cell.text), *cell.intervals])
    return f"**{text}**" if cell.bold else text


def _html_cell(cell: grid.Text) -> str:
    """Return a cell's content, with each interval on a line of its own."""
    text = html.escape(cell.text)
    lines = [f"<b>{text}</b>" if cell.bold else text]
    for interval in cell.intervals:
        lines.append(f'<small style="white-space: nowrap">{html.escape(interval)}</small>')
    return "<br>".join(lines)


class LazyRows(Sequence[Sequence[Any]]):
    """Rows that are computed only if they are read, which those that are not printed seldom are."""

    def __init__(self, count: int, rows: Iterable[Sequence[Any]]) -> None:
        self._count = count
        self._rows = cache(lambda: list(rows))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, place: Any) -> Any:
        return self._rows()[place]


@dataclass
class Table:
    """A table, which can be written in each format.

    Attributes:
        columns: The headings.
        rows: Of cells, or of plain numbers and text.
        notes: Sentences below the table. If there are no rows, they say why.
        facts: What the notes state, by heading. CSV has no notes, so these follow each of its rows
            as further columns. After them comes a column Note, if an algorithm's cell has a note.
        last_in_csv: Headings that CSV puts at the very end, so older columns keep their places.
        is_printed: Whether formats other than CSV have its rows. See `keep_to_csv`.
        findings: Paragraphs on what it shows, with which a page opens.
    """

    columns: Sequence[str | Cell] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    last_in_csv: Sequence[str] = ()
    is_printed: bool = True
    findings: list[str] = field(default_factory=list)

    def keep_to_csv(self, reason: str) -> None:
        """Leave the rows out of all formats but CSV, and say so after this sentence."""
        self.is_printed = False
        self.notes.insert(0, f"{reason} {in_csv_only(len(self.rows))}")

    @property
    def headings(self) -> list[str]:
        return [str(column) for column in self.columns]

    def for_reading(self) -> list[grid.Column]:
        """Return the columns of all formats but CSV and Excel. A table without rows has none."""
        if not (self.rows and self.is_printed):
            return []
        columns = []
        lines = zip(self.columns, *self.rows, strict=True)
        for line, textual in zip(lines, self.textual(), strict=True):
            heading, *cells = map(_text, line)
            columns.append(grid.Column(heading, cells, textual))
        return grid.for_reading(columns, [as_cell(column).content for column in self.columns])

    def textual(self) -> list[bool]:
        """Return which columns are text, and so flush left."""
        columns = zip(*self.rows, strict=True)
        return [
            any(isinstance(as_cell(entry).content, str) for entry in column) for column in columns
        ]

    def plain_rows(self) -> list[list[Any]]:
        """Return the header and the rows as programs read them: unformatted, and with the facts."""
        if not self.rows:
            return [["note"], *([note] for note in self.notes)]
        header = [*self.columns, *self.facts]
        body = [[*row, *self.facts.values()] for row in self.rows]
        has_notes = any(as_cell(entry).note is not None for entry in chain(header, *body))
        if has_notes:
            header.append("Note")
            for row in body:
                row.append(_note(row, self.columns))
        order = sorted(range(len(header)), key=lambda place: header[place] in self.last_in_csv)
        return [[_content(row[place]) for place in order] for row in (header, *body)]

    def csv(self) -> str:
        return csv_text(self.plain_rows())

    def markdown(self, title: str, caption: str) -> str:
        """Return the title, the table, and below it the caption and the notes."""
        paragraphs = [f"**{_markdown(title)}.**"]
        if columns := self.for_reading():
            header = [_markdown_cell(column.heading) for column in columns]
            rule = [":--" if column.textual else "--:" for column in columns]
            body = [list(map(_markdown_cell, row)) for row in grid.rows_of(columns)]
            paragraphs.append("\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body)))
        paragraphs += map(_markdown, [caption, *self.notes])
        return "\n\n".join(paragraphs) + "\n"

    def latex(self, name: str, title: str, caption: str) -> str:
        """Return floats with the label tab:`name`, laid out as `markdown` is."""
        unnumbered = re.sub(r"^Table [0-9]+[.] ", "", title)  # LaTeX numbers it
        notes = [caption, *self.notes]
        return latex.floats(f"tab:{name}", f"{unnumbered}.", self.for_reading(), notes)

    def html(self) -> str:
        """Return a fragment for the report: the table and its notes."""
        notes = "".join(f'<p class="note">{html.escape(note)}</p>\n' for note in self.notes)
        columns = self.for_reading()
        if not columns:
            return notes
        classes = [' class="text"' if column.textual else "" for column in columns]

        def line(tag: str, cells: Iterable[grid.Text]) -> str:
            pairs = zip(classes, map(_html_cell, cells), strict=True)
            elements = "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in pairs)
            return f"<tr>{elements}</tr>\n"

        head = line("th", (column.heading for column in columns))
        body = "".join(line("td", row) for row in grid.rows_of(columns))
        table = f"<table><thead>{head}</thead><tbody>\n{body}</tbody></table>"
        return f'<div class="scroll" tabindex="0">{table}</div>\n{notes}'
