"""Reading a table back from the Markdown and LaTeX of any release.

Archives keep the layout of the release that made them. So when a layout changes, teach these
readers the new one, and let them go on reading the old. They undo all that `render.grid` does to
save room, so that every layout gives the columns of CSV.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from dkp.analysis.marks import RECONSTRUCTION, RECONSTRUCTION_NOTE, RECONSTRUCTION_SIGN
from dkp.render.grid import INTERVALS, NO_INTERVAL, PRINTED_ONCE, VERDICTS
from dkp.render.spelling import SPELLINGS


class Shown(NamedTuple):
    """A cell as people see it."""

    text: str
    bold: bool = False


class Typeset(NamedTuple):
    """A table as people see it.

    Attributes:
        columns: The cells of each, from its heading down.
        paragraphs: The title, the caption and the notes.
    """

    columns: list[list[Shown]]
    paragraphs: list[str]


def _columns(rows: list[list[Shown]]) -> list[list[Shown]]:
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length")
    return [list(column) for column in zip(*rows, strict=True)]


_BRACKETED = re.compile(r" (?=\[)")
_ENDS = re.compile(r"\[(\S+), (\S+)\]")
_IN_CSV = {shown: verdict for verdict, shown in VERDICTS.items()}


def _ends(interval: str) -> list[Shown]:
    if interval == NO_INTERVAL:
        return [Shown(""), Shown("")]
    ends = _ENDS.fullmatch(interval)
    if ends is None:
        raise ValueError(f"{interval!r} is no interval")
    return [Shown(end) for end in ends.groups()]


def _unjoined(column: list[Shown]) -> list[list[Shown]]:
    """Return a column of estimates with intervals as several: the estimates, and each end."""
    heading, *cells = column
    name, *labels = _BRACKETED.split(heading.text)
    if not labels or not set(labels) <= set(INTERVALS.get(name, ())):
        return [column]
    header = [name, *(end for label in labels for end in INTERVALS[name][label])]
    rows = [[Shown(text, heading.bold) for text in header]]
    for cell in cells:
        estimate, *intervals = _BRACKETED.split(cell.text)
        if not cell.text:
            intervals = [NO_INTERVAL] * len(labels)
        ends = [end for interval in intervals for end in _ends(interval)]
        rows.append([Shown(estimate, cell.bold), *ends])
    return _columns(rows)


def _as_in_csv(columns: list[list[Shown]]) -> list[list[Shown]]:
    """Return the columns with one figure in each cell, and with the verdicts in CSV's words."""
    return [
        [cell._replace(text=_IN_CSV.get(cell.text, cell.text)) for cell in each]
        if each[0].text.lower().endswith("equivalent")
        else each
        for column in columns
        for each in _unjoined(column)
    ]


def _markdown_text(code: str) -> str:
    """Return the text without its escapes, and without the stars of bold type."""
    return re.sub(r"\\([\\`*_\[\]<>|&$~])|\*\*", lambda found: found[1] or "", code).strip()


def _markdown_row(line: str) -> list[Shown]:
    cells = line.removeprefix("|").removesuffix("|").split(" | ")
    return [Shown(_markdown_text(cell), cell.strip().startswith("**")) for cell in cells]


def read_markdown(code: str) -> Typeset:
    """Return the table in a .md file. Raise `ValueError` if it is no table."""
    lines = [line.strip() for line in code.splitlines() if line.strip()]
    rows = [_markdown_row(line) for line in lines if line.startswith("|")]
    if len(rows) > 1 and all(re.fullmatch(":?-+:?", cell.text) for cell in rows[1]):
        del rows[1]
    paragraphs = [_markdown_text(line) for line in lines if not line.startswith("|")]
    return Typeset(_as_in_csv(_columns(rows)), paragraphs)


_COMMENT = re.compile(r"(\\.)|%.*")
_STACKED_LINES = re.compile(r"\\begin\{tabular\}\[t\]\{@\{\}[lr]@\{\}\}(.*?)\\end\{tabular\}")
_TABULAR = re.compile(r"\\begin\{tabular\}\{(?:[lrc]|@\{\})+\}(.*?)\\end\{tabular\}", re.S)
_TWO_LAYOUTS = re.compile(r"\\ifdim\\textwidth<\d+pt\s(.*)\\else\s(.*)\\fi\s", re.S)
# The macros that fit a table to its page. Any other definition is kept, and so counts as text.
_FITTING = re.compile(
    r"""\\providecommand\{\\dkptry\}\[3\]\{\s*\\ifdim\\wd0>\\linewidth
        \\sbox0\{\\fontsize\{\#1\}\{9\}\\selectfont\\tabcolsep=\#2pt\ \#3\}\\fi\}\s*
        \\providecommand\{\\dkpfit\}\[1\]\{\\sbox0\{\\tabcolsep=5pt\ \#1\}
        (?:\s*\\dkptry\{\d\}\{[\d.]+\}\{\#1\})+\\usebox0\}""",
    re.X,
)
# The commands that print nothing of a table's content. Any other is kept, and so counts as text.
_LAYOUT = re.compile(
    r"""\\(?:
        tablename~\\ref\{[^}]*\},\ continued
      | (?:begin|end)\{table\*?\}(?:\[\w+\])?
      | setlength\{\\tabcolsep\}\{\w+\}
      | label\{[^}]*\}
      | addlinespace\[\dpt\]
      | fontsize\{8\}\{9\}\\selectfont
      | (?:caption|centering|clearpage|footnotesize|par|raggedright|smallskip|textbf
          |dkpfit|toprule|midrule|bottomrule)(?![A-Za-z])
    )""",
    re.X,
)
_SYMBOLS = {"\\" + character: character for character in "&%$#_{}"} | {
    r"\textbackslash": "\\",
    r"\textasciitilde": "~",
    r"\textasciicircum": "^",
    r"\textless": "<",
    r"\textgreater": ">",
    r"\textbar": "|",
    r"\dag": "\N{DAGGER}",
    r"\ddag": "\N{DOUBLE DAGGER}",
    "{": "",
    "}": "",
    **{code: character for character, code in SPELLINGS.items()},
}
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True))))


def _latex_text(code: str) -> str:
    text = _SYMBOL.sub(lambda found: _SYMBOLS[found[0]], _LAYOUT.sub("", code))
    return " ".join(text.split())


def _latex_rows(tabular: str) -> list[list[Shown]]:
    lines = [line for line in tabular.split("\\\\") if _latex_text(line)]
    return [
        [Shown(_latex_text(cell), r"\textbf{" in cell) for cell in re.split(r"(?<!\\)&", line)]
        for line in lines
    ]


def _name_each_row(header: list[Shown], body: list[list[Shown]]) -> None:
    """Fill in an instance and its OPT where they are printed once for several rows."""
    once = len(PRINTED_ONCE)
    if [cell.text for cell in header[:once]] != PRINTED_ONCE:
        return
    for above, row in pairwise(body):
        if not any(cell.text for cell in row[:once]):
            row[:once] = above[:once]


def _spelt_out(cell: Shown) -> Shown:
    return cell._replace(text=cell.text.replace(RECONSTRUCTION_SIGN, RECONSTRUCTION))


def _read_floats(code: str) -> Typeset:
    bodies: dict[tuple[Shown, ...], list[list[Shown]]] = {}
    for tabular in _TABULAR.findall(code):
        header, *body = _latex_rows(tabular)
        _name_each_row(header, body)
        bodies.setdefault(tuple(header), []).extend(body)
    columns = [
        column for header, body in bodies.items() for column in _columns([list(header), *body])
    ]
    prose = _latex_text(_TABULAR.sub("", code))
    if prose.endswith(RECONSTRUCTION_NOTE):
        prose = prose.removesuffix(RECONSTRUCTION_NOTE)
        columns = [list(map(_spelt_out, column)) for column in columns]
    return Typeset(_as_in_csv(columns), [prose])


def _without_spaces(typeset: Typeset) -> tuple[set[tuple[Shown, ...]], str]:
    """Return what is printed, wherever its lines are broken and its columns are split."""
    columns = {
        tuple(cell._replace(text=cell.text.replace(" ", "")) for cell in column)
        for column in typeset.columns
    }
    return columns, "".join(typeset.paragraphs).replace(" ", "")


def read_latex(code: str) -> Typeset:
    """Return the table in a .tex file. Raise `ValueError` if it is no table.

    A long table is joined again. A wide one has the columns that name a row once for each part.
    """
    code = _COMMENT.sub(lambda found: found[1] or "", code)
    code = _FITTING.sub("", code)
    code = _STACKED_LINES.sub(lambda found: " ".join(found[1].split(r" \\ ")), code)
    for_narrow_page = _read_floats(_TWO_LAYOUTS.sub(r"\1", code))
    for_wide_page = _read_floats(_TWO_LAYOUTS.sub(r"\2", code))
    if _without_spaces(for_narrow_page) != _without_spaces(for_wide_page):
        raise ValueError("its layouts for a narrow page and for a wide one differ")
    return for_wide_page
