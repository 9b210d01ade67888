"""Greek letters, signs and accents print under each engine, and other characters are warned of."""

import re
import shutil
import subprocess

import pytest

from dkp.archive.checks.typeset import read_latex
from dkp.common.notices import gathered_warnings
from dkp.render.latex import escape
from dkp.render.spelling import SPELLINGS
from dkp.render.table import Cell, Table

LABELS = ["ISSA + Lévy", "β ≥ 0.5", "(μ+λ)-ES", "Δ ≤ ∞", "✓"]


def table_of(texts):
    return Table(["Name", "Bold"], [[text, Cell(text, bold=True)] for text in texts])


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_every_spelling_prints_in_a_table_and_in_a_caption(tmp_path, engine):
    if not (shutil.which(engine) and shutil.which("pdftotext")):
        pytest.skip(f"needs {engine} and pdftotext")
    (tmp_path / "caption.tex").write_text(escape(" ".join(LABELS)), encoding="ascii")
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        + table_of(LABELS).latex("name", " ".join(LABELS), "")
        + r"\begin{figure}\caption{\protect\input{caption}}\end{figure}"
        + escape(" ".join(SPELLINGS))
        + r"\end{document}",
        encoding="ascii",
    )
    command = [engine, "-halt-on-error", "-interaction=nonstopmode", "t"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    log = (tmp_path / "t.log").read_text(errors="replace")
    assert not re.findall("Missing character.*", log)
    printed = subprocess.check_output(["pdftotext", "t.pdf", "-"], cwd=tmp_path, text=True)
    for character in "βλ≥≤∞":  # two cells, two captions, and the list of all
        assert printed.count(character) >= 5


def test_every_spelling_is_read_back_as_its_own_character():
    (column, _) = read_latex(table_of(SPELLINGS).latex("name", "Title", "")).columns
    assert [cell.text for cell in column[1:]] == list(SPELLINGS)


def test_what_will_not_print_is_warned_of_once_wherever_it_stands():
    name = "樽海鞘群算法的一个很长的名字"
    with gathered_warnings() as warned:
        table_of([*LABELS, f"{name} (β=1)", f"{name} (β=2)"]).latex("name", "Title", "")
        escape(f"It leaves out {name}.")
    (warning,) = warned
    assert warning.startswith(f"pdflatex cannot print '{name}'")
