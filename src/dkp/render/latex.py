"""Tables as LaTeX floats that fit a page of one column or two, and need only booktabs.

We break long cells into lines and long tables into floats, by estimates in points. TeX then
measures each float in the document's own font and page, and sets it as loosely as it fits.
A table whose rows fit only a wide page is written twice, whole and split, for TeX to choose.
"""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dkp.render import fitting, grid
from dkp.render.fitting import Fitted, Wrapped
from dkp.render.spelling import SPELLINGS
from dkp.render.wrapping import wrap

# The article class has the smallest pages in common use.
_COLUMN_WIDTH = 215  # of a page with two columns
_TEXT_WIDTH = 345
_TEXT_HEIGHT = 540
_WIDEST_TEXT = 520  # of journals' pages with two columns
_SHRINK = 0.92  # what is left of a table's width in 7-point type
_GUTTER = 4  # the least between two columns
_LINE = 9
_ROW_SPACE = 2  # between groups of rows, and between rows of several lines
_RULES = 18  # with the space around them
_CAPTION_LINE = 15
_FLOATS_AT_ONCE = 8  # LaTeX holds only so many that wait for a page

_PREAMBLE = r"""% Needs \usepackage{booktabs}
% \dkpfit measures a table. If it is too wide, it narrows the gaps, and then the type.
\providecommand{\dkptry}[3]{%
  \ifdim\wd0>\linewidth\sbox0{\fontsize{#1}{9}\selectfont\tabcolsep=#2pt #3}\fi}%
\providecommand{\dkpfit}[1]{\sbox0{\tabcolsep=5pt #1}%
  \dkptry{8}{4}{#1}\dkptry{8}{3}{#1}\dkptry{8}{2.5}{#1}\dkptry{8}{2}{#1}%
  \dkptry{7}{2}{#1}\dkptry{7}{1.5}{#1}\dkptry{6}{1.5}{#1}\usebox0}%"""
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
    "\N{DOUBLE DAGGER}": r"\ddag{}",
    **SPELLINGS,
}
_CHARACTER = re.compile("[A-Za-z][\u0300-\u036f]|.")  # an accent may follow its letter
_BEYOND_ASCII = re.compile("[^ -~]+(?: [^ -~]+)*")


def _escaped(text: str) -> str:
    characters = _CHARACTER.findall(" ".join(text.split()))
    escaped = "".join(_ESCAPES.get(each, each) for each in characters)
    return re.sub("-(?=-)", "-{}", escaped)


def _warn_of_unprintable(text: str) -> None:
    """Warn of what has no spelling. The words are the same in every file, so they come once."""
    for unspelt in _BEYOND_ASCII.findall(_escaped(text)):
        warnings.warn(
            f"pdflatex cannot print {unspelt!r} (U+{ord(unspelt[0]):04X}) in the .tex files. "
            "Change the name that has it, or use LuaLaTeX with a font that has it.",
            stacklevel=1,
        )


def escape(text: str) -> str:
    """Return LaTeX that prints this text as it is, on one line. Warn of what will not print."""
    _warn_of_unprintable(text)
    return _escaped(text)


def _prose(text: str) -> str:
    """Return LaTeX for a sentence. Very long words get spaces, at which LaTeX can break them."""
    return _escaped(wrap(text, 150, fitting.width))


def _lines_of(text: str, room: float) -> list[str]:
    return wrap(text, room, fitting.width).split("\n")


class _Code(NamedTuple):
    """Some LaTeX, and the height that it takes on the page."""

    code: str
    height: float


@dataclass
class _Float:
    """What goes on one page: some rows of a panel, some notes, or both."""

    height: float
    panel: Sequence[Fitted] = ()
    rows: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _alignment(column: Fitted) -> str:
    return "l" if column.textual else "r"


def _cell(cell: Wrapped, column: Fitted) -> str:
    """Return a cell. Several lines are stacked in a table of their own."""
    lines = [_escaped(line) for line in cell.lines]
    if cell.bold:
        lines = [rf"\textbf{{{line}}}" for line in lines]
    if len(lines) == 1:
        return lines[0]
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[t]{{@{{}}{_alignment(column)}@{{}}}}{stacked}\end{{tabular}}"


def _row(cells: Sequence[Wrapped], panel: Sequence[Fitted]) -> _Code:
    code = " & ".join(map(_cell, cells, panel)) + r" \\"
    return _Code(code, _LINE * max(len(cell.lines) for cell in cells))


def _header(panel: Sequence[Fitted]) -> _Code:
    return _row([column.heading for column in panel], panel)


def _blocks(panel: Sequence[Fitted], group: Sequence[int], room: float) -> Iterator[_Code]:
    """Yield a group of rows as one block, or as several if it is taller than `room`.

    Each block names its instance in its first row, so a page may start with any block.
    """
    once = len(grid.PRINTED_ONCE)
    block = None
    for number in group:
        cells = [column.cells[number] for column in panel]
        if block is not None:
            row = _row([fitting.BLANK] * once + cells[once:], panel)
            if block.height + row.height <= room:
                block = _Code(f"{block.code}\n{row.code}", block.height + row.height)
                continue
            yield block
        block = _row(cells, panel)
    if block is not None:
        yield block


def _paged(
    panel: Sequence[Fitted], groups: Sequence[list[int]], caption: float, notes: float
) -> list[_Float]:
    """Return a panel as floats that each fit a page.

    Args:
        panel: Its columns.
        groups: The numbers of the rows that belong together.
        caption: The height of what stands above each float.
        notes: The height of what follows the last row. In a long table, it stays with that row.
    """
    above = caption + _RULES + _header(panel).height
    room = _TEXT_HEIGHT - above
    blocks = [block for group in groups for block in _blocks(panel, group, room)]
    is_spaced = any(block.height > _LINE for block in blocks)
    space = _ROW_SPACE if is_spaced else 0
    floats: list[_Float] = []
    for number, block in enumerate(blocks, 1):
        needed = block.height
        is_split_anyway = len(floats) > 1
        if number == len(blocks) and is_split_anyway and needed + notes <= room:
            needed += notes
        if not floats or floats[-1].height + space + needed > _TEXT_HEIGHT:
            floats.append(_Float(above, panel))
        elif is_spaced:
            floats[-1].rows.append(rf"\addlinespace[{space}pt]")
            floats[-1].height += space
        floats[-1].rows.append(block.code)
        floats[-1].height += block.height
    return floats


def _add_notes(floats: list[_Float], notes: Sequence[str], room: float) -> None:
    """Put the notes, in lines of this width, below the last float. What is left gets new floats."""
    most_lines = _TEXT_HEIGHT // _LINE // 2
    for note in notes:
        lines = _lines_of(note, room)
        for start in range(0, len(lines), most_lines):
            paragraph = lines[start : start + most_lines]
            height = _LINE * len(paragraph)
            if floats[-1].height + height > _TEXT_HEIGHT:
                floats.append(_Float(2 * _CAPTION_LINE))
            floats[-1].notes.append(" ".join(paragraph))
            floats[-1].height += height


def _content(part: _Float) -> list[str]:
    """Return the lines of LaTeX for all that is below a float's caption."""
    lines = [r"\smallskip\fontsize{8}{9}\selectfont"]
    if part.rows:
        alignments = "".join(map(_alignment, part.panel))
        lines += [
            rf"\dkpfit{{\begin{{tabular}}{{@{{}}{alignments}@{{}}}}",
            r"\toprule",
            _header(part.panel).code,
            r"\midrule",
            *part.rows,
            r"\bottomrule",
            r"\end{tabular}}\par",
        ]
    if part.notes:
        lines.append(r"\smallskip\raggedright")
        lines += [rf"{_prose(note)}\par" for note in part.notes]
    return lines


def _layout(
    label: str, title: str, columns: Sequence[grid.Column], notes: Sequence[str], room: float
) -> list[str]:
    """Return the lines of LaTeX for a table's floats, on a page whose text is as wide as `room`."""
    caption_height = _CAPTION_LINE * (1 + len(title) // 45)
    notes_height = _LINE * sum(len(_lines_of(note, _TEXT_WIDTH)) for note in notes)
    panels = fitting.panels(columns, room / _SHRINK, _GUTTER)
    if len(panels) > 1:  # smaller type is worth it only to keep the rows whole
        panels = fitting.panels(columns, room, _GUTTER)
    parts = []
    for number, panel in enumerate(panels, 1):
        fitted = fitting.narrowed(panel, room, _GUTTER)
        below = notes_height if number == len(panels) else 0
        parts += _paged(fitted, grid.row_groups(columns), caption_height, below)
    if not parts:
        parts.append(_Float(caption_height))

    widths = [column.width for column in parts[0].panel]
    is_narrow = len(parts) == 1 and fitting.total_width(widths, _GUTTER) <= _COLUMN_WIDTH
    environment = "table" if is_narrow else "table*"
    _add_notes(parts, notes, _COLUMN_WIDTH if is_narrow else _TEXT_WIDTH)

    lines = []
    for number, part in enumerate(parts, 1):
        if number % _FLOATS_AT_ONCE == 0:
            lines.append(r"\clearpage")
        lines.append(rf"\begin{{{environment}}}[tp]\centering")
        if number == 1:
            lines.append(rf"\caption{{{_prose(title)}}}\label{{{label}}}")
        else:
            lines.append(rf"\tablename~\ref{{{label}}}, continued\par")
        lines += _content(part)
        lines.append(rf"\end{{{environment}}}")
    return lines


def floats(label: str, title: str, columns: Sequence[grid.Column], notes: Sequence[str]) -> str:
    """Return a table as LaTeX: one float, or several if it does not fit a page.

    Args:
        label: By which a document refers to it.
        title: Plain text, to go above the table.
        columns: The table. It may have none.
        notes: Paragraphs of plain text, to go below the table.
    """
    columns, of_signs = grid.with_signs(columns)
    notes = [*notes, *of_signs]
    cells = (cell.text for column in columns for cell in (column.heading, *column.cells))
    for text in dict.fromkeys([title, *cells, *notes]):
        _warn_of_unprintable(text)
    lines = _layout(label, title, columns, notes, _TEXT_WIDTH)
    needed = math.ceil(_SHRINK * fitting.least_total_width(columns, _GUTTER))
    if _TEXT_WIDTH < needed <= _WIDEST_TEXT:
        lines = [
            rf"\ifdim\textwidth<{needed}pt % The page is too narrow for whole rows.",
            *lines,
            r"\else % The same table, with whole rows.",
            *_layout(label, title, columns, notes, needed),
            r"\fi",
        ]
    return "\n".join([_PREAMBLE, *lines]) + "\n"
