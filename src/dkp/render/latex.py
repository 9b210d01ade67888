"""Tables as LaTeX floats that fit A4, in one column or two, and need only booktabs.

Widths are estimated, in points of footnotesize. Long text wraps; a table that is still too wide or
too long goes on in further floats.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkp.render.wrapping import wrap

_ONE_COLUMN, _TEXT_WIDTH, _GUTTER = 215, 340, 8  # the article class's narrowest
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
    text: str
    bold: bool = False

    @property
    def width(self) -> float:
        return width(self.text) * (1.16 if self.bold else 1)


def escape(text: str) -> str:
    escaped = "".join(_ESCAPES.get(character, character) for character in " ".join(text.split()))
    return re.sub("-(?=-)", "-{}", escaped)


def width(text: str) -> float:
    def of(character: str) -> float:
        if character in "MW" or unicodedata.east_asian_width(character) in "WF":
            return 8.8
        if character.isupper() or character in "mw%&#@+=<>":
            return 6.7
        return 3.3 if character in " .,:;()[]-'fijlrst" else 4.3 if character.isdigit() else 4.7

    return sum(map(of, text))


def _cell(cell: Text, room: float, align: str) -> tuple[str, int]:
    parts = [cell.text] if cell.width <= room else wrap(cell.text, room, width).split("\n")
    lines = [(r"\textbf{%s}" if cell.bold else "%s") % escape(part) for part in parts]
    if len(lines) == 1:
        return lines[0], 1
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{stacked}\end{{tabular}}", len(lines)


def _column_widths(rows: Sequence[Sequence[Text]], textual: Sequence[bool]) -> list[float]:
    """Narrow the columns of text, and the headers, as far as it takes and is readable."""
    columns = list(zip(*rows, strict=True))
    natural = [max(cell.width for cell in column) for column in columns]
    numbers = [
        0 if t else max(c.width for c in cs[1:]) for cs, t in zip(columns, textual, strict=True)
    ]
    words = [max(map(width, column[0].text.split()), default=0) for column in columns]
    for most in range(_TEXT_WIDTH, 30, -5):
        least = (
            max(most, n, 70 * t, min(w, 70))
            for n, t, w in zip(numbers, textual, words, strict=True)
        )
        widths = list(map(min, natural, least))
        if sum(widths) + _GUTTER * len(widths) <= _TEXT_WIDTH:
            break
    return widths


def _column_groups(widths: Sequence[float], textual: Sequence[bool]) -> Iterator[list[int]]:
    """Split the columns into groups that fit, each after those that name a row."""
    naming = [0, 1] if textual[:2] == [True, True] and len(widths) > 2 else [0]
    group = list(naming)
    for column in range(len(naming), len(widths)):
        if group != naming and sum(widths[c] + _GUTTER for c in (*group, column)) > _TEXT_WIDTH:
            yield group
            group = list(naming)
        group.append(column)
    yield group


def floats(
    label: str, caption: str, notes: str, rows: Sequence[Sequence[Text]], textual: Sequence[bool]
) -> str:
    """Return a table whose first row is the header."""
    widths, aligns = _column_widths(rows, textual), ["l" if text else "r" for text in textual]
    parts: list[tuple[list[int], list[str]]] = []
    for group in _column_groups(widths, textual):
        laid = [
            [_cell(row[column], widths[column], aligns[column]) for column in group] for row in rows
        ]
        (header, tall), *body = (
            (" & ".join(text for text, _ in row) + r" \\", max(n for _, n in row)) for row in laid
        )
        used = _LINES_A_PAGE
        for line, height in body:
            if used + height > _LINES_A_PAGE:
                used = tall + (1 if parts else 2 + len(caption) // 45 + min(len(notes) // 60, 25))
                parts.append((group, [r"\toprule", header, r"\midrule"]))
            parts[-1][1].append(line)
            used += height
    caption, notes = (wrap(text, 150, width) for text in (caption, notes))  # splits long words
    lines = [r"% Needs \usepackage{booktabs}"]
    for number, (group, part) in enumerate(parts):
        narrow = len(parts) == 1 and sum(widths) + _GUTTER * len(widths) <= _ONE_COLUMN
        kind, first = "table" if narrow else "table*", not number
        if number % 8 == 7:  # LaTeX holds only so many floats at once
            lines.append(r"\clearpage")
        lines += [
            rf"\begin{{{kind}}}[tp]\centering",
            rf"\caption{{{escape(caption)}}}\label{{{label}}}"
            if first
            else rf"\tablename~\ref{{{label}}}, continued\par",
            r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{{''.join(aligns[column] for column in group)}}}",
            *part,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        if first and notes:
            lines.append(rf"\par\smallskip\raggedright {escape(notes)}\par")
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"
