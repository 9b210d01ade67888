"""Whatever a table holds, its own Markdown and LaTeX pass for it."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dkp.archive.checks.displays import Display, against_csv, against_markdown
from dkp.archive.checks.figures import Sheet
from dkp.archive.checks.typeset import read_latex, read_markdown
from dkp.render.table import Cell, Table

PIECES = [*"\\&%$#_{}~^<>|[]*`-=+'\"†é中 \na1.()", "\\\\", " | ", "**", r"\par", "w" * 40]
PIECES += [*"βμ\N{MICRO SIGN}≥✓²ß∂", "e\N{COMBINING ACUTE ACCENT}"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
NUMBERS = st.builds(
    lambda number, spec: Cell(number, spec),
    st.floats(-1e15, 1e15) | st.just(math.nan),
    st.sampled_from([".0f", ".4f", ".3g", ".4e", "g", ".12g"]),
)


@pytest.mark.filterwarnings("ignore:pdflatex cannot print")
@settings(max_examples=40)
@given(TEXTS, st.lists(st.tuples(TEXTS, NUMBERS), max_size=3), st.booleans())
def test_a_table_is_read_back_as_it_was_written(text, pairs, is_large):
    copies = 20 if is_large else 1  # so that LaTeX splits it both ways
    rows = [[f"A{name}", *[number] * copies] for name, number in pairs] * copies
    columns = ["Name", *(f"{number}{text}" for number in range(copies))]
    table = Table(columns, rows, [f"† A note {text}"])
    markdown = read_markdown(table.markdown("Table 1. Title", text))
    latex = read_latex(table.latex("name", "Table 1. Title", text))
    assert list(against_csv("md", Display(Sheet.read(table.csv()), markdown))) == []
    assert list(against_markdown("tex", latex, markdown)) == []
