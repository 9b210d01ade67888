"""Reading a table back from the Markdown and LaTeX of any release.

Archives keep the layout of the release that made them. So when a layout changes, teach these
readers the new one, and let them go on reading the old.
"""

import re
from typing import NamedTuple


class Shown(NamedTuple):
    """A cell as people see it."""

    text: str
    bold: bool = False


class Typeset(NamedTuple):
    """A table as people see it.

    Attributes:
        columns: The cells of each, from its heading down.
        paragraphs: The title with the caption, and the notes.
    """

    columns: list[list[Shown]]
    paragraphs: list[str]


def _columns(rows: list[list[Shown]]) -> list[list[Shown]]:
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length")
    return [list(column) for column in zip(*rows, strict=True)]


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
    return Typeset(_columns(rows), paragraphs)


_COMMENT = re.compile(r"(\\.)|%.*")
_STACKED_LINES = re.compile(r"\\begin\{tabular\}\[t\]\{@\{\}[lr]@\{\}\}(.*?)\\end\{tabular\}")
_TABULAR = re.compile(r"\\begin\{tabular\}\{[lrc]+\}(.*?)\\end\{tabular\}", re.S)
# The commands that print nothing of a table's content. Any other is kept, and so counts as text.
_LAYOUT = re.compile(
    r"""\\(?:
        tablename~\\ref\{[^}]*\},\ continued
      | (?:begin|end)\{table\*?\}(?:\[\w+\])?
      | setlength\{\\tabcolsep\}\{\w+\}
      | label\{[^}]*\}
      | (?:caption|centering|clearpage|footnotesize|par|raggedright|smallskip|textbf
          |toprule|midrule|bottomrule)(?![A-Za-z])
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
    "{": "",
    "}": "",
}
_SYMBOL = re.compile("|".join(map(re.escape, _SYMBOLS)))


def _latex_text(code: str) -> str:
    text = _SYMBOL.sub(lambda found: _SYMBOLS[found[0]], _LAYOUT.sub("", code))
    return " ".join(text.split())


def _latex_rows(tabular: str) -> list[list[Shown]]:
    lines = [line for line in tabular.split("\\\\") if _latex_text(line)]
    return [
        [Shown(_latex_text(cell), r"\textbf{" in cell) for cell in re.split(r"(?<!\\)&", line)]
        for line in lines
    ]


def read_latex(code: str) -> Typeset:
    """Return the table in a .tex file. Raise `ValueError` if it is no table.

    A long table is joined again. A wide one has the columns that name a row once for each part.
    """
    code = _COMMENT.sub(lambda found: found[1] or "", code)
    code = _STACKED_LINES.sub(lambda found: found[1].replace("\\\\", " "), code)
    bodies: dict[tuple[Shown, ...], list[list[Shown]]] = {}
    for tabular in _TABULAR.findall(code):
        header, *body = _latex_rows(tabular)
        bodies.setdefault(tuple(header), []).extend(body)
    columns = [
        column for header, body in bodies.items() for column in _columns([list(header), *body])
    ]
    return Typeset(columns, [_latex_text(_TABULAR.sub("", code))])
