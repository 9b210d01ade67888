"""A table, and its text as CSV, Markdown, LaTeX and HTML."""

import csv
import html
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from dkp.render import latex
from dkp.sheets.formulas import as_text

SMALLEST_P = 1e-12  # the studentized range is not computed more finely than this


class Cell(NamedTuple):
    """A number or text, with its format for people. CSV gets the number itself."""

    content: Any
    spec: str = ""
    bold: bool = False
    shown: str | None = None  # for people, in place of the content
    note: str | None = None  # for an algorithm's name: what CSV says where people see a sign

    @property
    def blank(self) -> bool:
        return self.content is None or self.content is pd.NA or self.content != self.content

    def __str__(self) -> str:
        if self.shown is not None:
            return self.shown
        if self.spec == "nemenyi" and not self.blank:
            return f"< {SMALLEST_P:g}" if self.content < SMALLEST_P else f"{self.content:.3g}"
        return "" if self.blank else format(self.content, self.spec)


def as_cell(entry: Any) -> Cell:
    return entry if isinstance(entry, Cell) else Cell(entry)


def printable(text: str) -> str:
    """Replace the control characters that an office document cannot hold."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


def _plain(entry: Any) -> str:
    cell = as_cell(entry)
    if isinstance(cell.content, str):  # a sign by itself is no formula
        return cell.content if cell.content in ("+", "-", "=") else as_text(cell.content)
    if cell.blank:
        return ""
    return f"{cell.content:.12g}" if isinstance(cell.content, float) else str(cell.content)


def _note(row: Sequence[Any], columns: Sequence[Any]) -> str:
    names = {c.content: c.note for c in map(as_cell, (*row, *columns)) if c.note is not None}
    if len(names) == 1:
        return "".join(names.values())
    return ". ".join(f"{name}: {note}" for name, note in names.items() if note)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Return rows as CSV, with no text that a spreadsheet would run."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_plain, row) for row in rows)
    return text.getvalue()


def frame_text(frame: pd.DataFrame) -> str:
    """Return a data frame as CSV, with no text that a spreadsheet would run."""
    texts = frame.select_dtypes(["object", "str"])
    safe = {
        str(name): texts[name].map({x: _plain(x) for x in texts[name].unique()}) for name in texts
    }
    return frame.assign(**safe).to_csv(index=False, lineterminator="\n")


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))


@dataclass
class Table:
    """Rows of cells or plain entries. With no rows, the notes say why.

    CSV has no notes, so the `facts` that they state follow each of its rows as further columns,
    and then a column Note with the notes of the algorithms that the row compares. The columns in
    `last_in_csv` go after those, so that the older ones keep their places.
    """

    columns: Sequence[str | Cell] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    last_in_csv: Sequence[str] = ()

    @property
    def headings(self) -> list[str]:
        return [str(column) for column in self.columns]

    def _shown(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [(bold if cell.bold else "%s") % escape(str(cell)) for cell in map(as_cell, row)]
            for row in self.rows
        ]

    def textual(self) -> list[bool]:
        """Return which columns are text, and so flush left."""
        columns = zip(*self.rows, strict=True)
        return [any(isinstance(as_cell(entry).content, str) for entry in c) for c in columns]

    def plain_rows(self) -> list[list[Any]]:
        """Return the header and the rows for programs."""
        if not self.rows:
            return [["note"], *([note] for note in self.notes)]
        lines = [[*self.columns, *self.facts], *([*r, *self.facts.values()] for r in self.rows)]
        if any(as_cell(entry).note is not None for line in lines for entry in line):
            lines = [
                [*lines[0], "Note"],
                *([*line, _note(line, self.columns)] for line in lines[1:]),
            ]
        order = sorted(range(len(lines[0])), key=lambda place: lines[0][place] in self.last_in_csv)
        return [[as_cell(line[place]).content for place in order] for line in lines]

    def csv(self) -> str:
        return csv_text(self.plain_rows())

    def markdown(self, title: str, caption: str) -> str:
        rule = [":--" if textual else "--:" for textual in self.textual()]
        rows = [list(map(_markdown, self.headings)), rule, *self._shown(_markdown, "**%s**")]
        body = ["\n".join(f"| {' | '.join(row)} |" for row in rows)] if self.rows else []
        heading = f"**{_markdown(title)}.** {_markdown(caption)}"
        return "\n\n".join([heading, *body, *map(_markdown, self.notes)]) + "\n"

    def latex(self, name: str, title: str, caption: str) -> str:
        """Return floats with the label tab:`name`."""
        heading, notes = (
            f"{re.sub(r'^Table [0-9]+[.] ', '', title)}. {caption}",
            " ".join(self.notes),
        )
        shown = ([latex.Text(str(c), c.bold) for c in map(as_cell, row)] for row in self.rows)
        rows = [[latex.Text(column) for column in self.headings], *shown]
        if not self.rows:
            return latex.floats(
                f"tab:{name}", heading, "", [[latex.Text("Note")], [latex.Text(notes)]], [True]
            )
        return latex.floats(f"tab:{name}", heading, notes, rows, self.textual())

    def html(self) -> str:
        """Return a fragment for the report."""
        notes = "".join(f'<p class="note">{html.escape(note)}</p>\n' for note in self.notes)
        if not self.rows:
            return notes
        classes = [' class="text"' if textual else "" for textual in self.textual()]

        def line(tag: str, cells: Iterable[str]) -> str:
            pairs = zip(classes, cells, strict=True)
            return "<tr>" + "".join(f"<{tag}{c}>{text}</{tag}>" for c, text in pairs) + "</tr>\n"

        head = line("th", map(html.escape, self.headings))
        body = "".join(line("td", row) for row in self._shown(html.escape, "<b>%s</b>"))
        table = f"<table><thead>{head}</thead><tbody>\n{body}</tbody></table>"
        return f'<div class="scroll" tabindex="0">{table}</div>\n{notes}'
