"""Tables as LaTeX floats that fit A4, in one column or two, and need only booktabs.

Widths are estimated, in points of footnotesize. Long text wraps; a table that is still too wide or
too long goes on in further floats.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkp.render.wrapping import wrap

_ONE_COLUMN = 215  # of a page with two, at the article class's narrowest
_TEXT_WIDTH = 340  # of the whole page, likewise
_GUTTER = 8  # between a table's columns
_READABLE = 70  # text is not wrapped more narrowly than this
_LINES_A_PAGE = 50
_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\, these two would be read as arguments
    "*": "{*}",
    "`": "{`}",
    "\N{DAGGER}": r"\dag{}",
}


class Text(NamedTuple):
    """What a cell shows, before it is escaped."""

    text: str
    bold: bool = False

    @property
    def width(self) -> float:
        return width(self.text) * (1.16 if self.bold else 1)


def escape(text: str) -> str:
    """Return LaTeX that prints this text as it is, on one line."""
    escaped = "".join(_ESCAPES.get(character, character) for character in " ".join(text.split()))
    return re.sub("-(?=-)", "-{}", escaped)


def _character_width(character: str) -> float:
    if character in "MW" or unicodedata.east_asian_width(character) in "WF":
        return 8.8
    if character.isupper() or character in "mw%&#@+=<>":
        return 6.7
    if character in " .,:;()[]-'fijlrst":
        return 3.3
    return 4.3 if character.isdigit() else 4.7


def width(text: str) -> float:
    """Return an estimate of the text's width in points."""
    return sum(map(_character_width, text))


class _Typeset(NamedTuple):
    """The LaTeX of a cell or a row, and how many lines it takes on the page."""

    code: str
    height: int


class _Part(NamedTuple):
    """What goes into one float: the numbers of its columns, and its rows as LaTeX."""

    columns: list[int]
    header: str
    rows: list[str]


def _cell(cell: Text, room: float, align: str) -> _Typeset:
    """Return a cell. If it is wider than `room`, its lines are stacked in a table of their own."""
    parts = [cell.text] if cell.width <= room else wrap(cell.text, room, width).split("\n")
    lines = [escape(part) for part in parts]
    if cell.bold:
        lines = [rf"\textbf{{{line}}}" for line in lines]
    if len(lines) == 1:
        return _Typeset(lines[0], 1)
    stacked = r" \\ ".join(lines)
    code = rf"\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{stacked}\end{{tabular}}"
    return _Typeset(code, len(lines))


def _row(cells: Sequence[_Typeset]) -> _Typeset:
    code = " & ".join(cell.code for cell in cells) + r" \\"
    return _Typeset(code, max(cell.height for cell in cells))


def _narrowest(column: Sequence[Text], textual: bool) -> float:
    """Return the least readable width of a column. Numbers are never wrapped."""
    if textual:
        return _READABLE
    header, *numbers = column
    longest_word = max(map(width, header.text.split()), default=0)
    widest_number = max(cell.width for cell in numbers)
    return max(widest_number, min(longest_word, _READABLE))


def _table_width(widths: Sequence[float]) -> float:
    return sum(widths) + _GUTTER * len(widths)


def _column_widths(rows: Sequence[Sequence[Text]], textual: Sequence[bool]) -> list[float]:
    """Return each column's width. The widest are narrowed until the table fits, if it can."""
    columns = list(zip(*rows, strict=True))
    natural = [max(cell.width for cell in column) for column in columns]
    narrowest = list(map(_narrowest, columns, textual))
    for cap in range(_TEXT_WIDTH, 30, -5):
        allowed = [max(cap, least) for least in narrowest]
        widths = list(map(min, natural, allowed))
        if _table_width(widths) <= _TEXT_WIDTH:
            break
    return widths


def _column_groups(widths: Sequence[float], textual: Sequence[bool]) -> Iterator[list[int]]:
    """Split the columns into groups that fit. Each starts with the one or two that name a row."""
    naming = [0, 1] if textual[:2] == [True, True] and len(widths) > 2 else [0]
    group = list(naming)
    for column in range(len(naming), len(widths)):
        widened = sum(widths[each] + _GUTTER for each in (*group, column))
        if group != naming and widened > _TEXT_WIDTH:
            yield group
            group = list(naming)
        group.append(column)
    yield group


def _alignment(textual: bool) -> str:
    return "l" if textual else "r"


def _split(
    rows: Sequence[Sequence[Text]],
    widths: Sequence[float],
    textual: Sequence[bool],
    caption_lines: int,
) -> list[_Part]:
    """Split a table into parts that fit a page. The first must also hold `caption_lines`."""
    parts: list[_Part] = []
    for group in _column_groups(widths, textual):
        header, *body = (
            _row([_cell(row[at], widths[at], _alignment(textual[at])) for at in group])
            for row in rows
        )
        used = _LINES_A_PAGE  # so that each group starts a new part
        for row in body:
            if used + row.height > _LINES_A_PAGE:
                used = header.height + (1 if parts else caption_lines)
                parts.append(_Part(group, header.code, []))
            parts[-1].rows.append(row.code)
            used += row.height
    return parts


def _tabular(part: _Part, textual: Sequence[bool]) -> list[str]:
    """Return the lines of LaTeX for one part, from its top rule to its bottom rule."""
    alignments = "".join(_alignment(textual[column]) for column in part.columns)
    return [
        r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\begin{{tabular}}{{{alignments}}}",
        r"\toprule",
        part.header,
        r"\midrule",
        *part.rows,
        r"\bottomrule",
        r"\end{tabular}",
    ]


def floats(
    label: str, caption: str, notes: str, rows: Sequence[Sequence[Text]], textual: Sequence[bool]
) -> str:
    """Return a table as LaTeX: one float, or several if it does not fit a page.

    Args:
        label: By which a document refers to it.
        caption: Plain text, to go above the first float.
        notes: Plain text, to go below the first float.
        rows: The header, and then the body.
        textual: For each column, whether it is text and so flush left.
    """
    widths = _column_widths(rows, textual)
    caption_lines = 2 + len(caption) // 45 + min(len(notes) // 60, 25)
    parts = _split(rows, widths, textual, caption_lines)
    fits_one_column = len(parts) == 1 and _table_width(widths) <= _ONE_COLUMN
    environment = "table" if fits_one_column else "table*"
    # Wrapping puts spaces into very long words, where LaTeX can then break them.
    caption = escape(wrap(caption, 150, width))
    notes = escape(wrap(notes, 150, width))

    lines = [r"% Needs \usepackage{booktabs}"]
    for number, part in enumerate(parts):
        if number % 8 == 7:  # LaTeX holds only so many floats at once
            lines.append(r"\clearpage")
        lines.append(rf"\begin{{{environment}}}[tp]\centering")
        if number == 0:
            lines.append(rf"\caption{{{caption}}}\label{{{label}}}")
        else:
            lines.append(rf"\tablename~\ref{{{label}}}, continued\par")
        lines += _tabular(part, textual)
        if number == 0 and notes:
            lines.append(rf"\par\smallskip\raggedright {notes}\par")
        lines.append(rf"\end{{{environment}}}")
    return "\n".join(lines) + "\n"
