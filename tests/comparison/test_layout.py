"""How people see a table, in each format."""

import docx
import pytest
from docx.enum.section import WD_ORIENT
from PIL import Image

from dkp.archive.checks.displays import against_markdown
from dkp.archive.checks.typeset import read_latex, read_markdown
from dkp.publish import document
from dkp.publish.products import on_page
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan
from tests.studies import Study, dice

DIFFERENCES = Table(
    [
        *("Algorithm", "Difference", "Low over instances", "High over instances", "Equivalent"),
        Cell("Difference low", shown="Low over seeds"),
        Cell("Difference high", shown="High over seeds"),
    ],
    [
        ["not shown", -0.5, -0.9, 0.1, "not shown", -0.6, -0.4],
        ["MS1 (reconstruction)", 2.5, 1.5, 3.5, "yes", None, None],
        ["reference", None, None, None, "", None, None],
    ],
    ["A note."],
)
RESULTS = Table(
    ["Instance", "OPT", "Algorithm", "Best"],
    [["a", 9, "x", 1], ["a", 9, "MS1 (reconstruction)", 2], ["b", 9, "x", 3]],
)
WIDE = Table(["Name", *(f"R{n}" for n in range(12))], [["x", *range(1000000, 1000012)]])


def test_an_estimate_shares_a_cell_with_its_intervals_and_the_method_is_below():
    assert DIFFERENCES.markdown("Title", "The method.").splitlines() == [
        "**Title.**",
        "",
        "| Algorithm | Difference [over instances] [over seeds] | Equivalent |",
        "| :-- | --: | :-- |",
        "| not shown | -0.5 [-0.9, 0.1] [-0.6, -0.4] | not established |",
        "| MS1 (reconstruction) | 2.5 [1.5, 3.5] [n/a] | yes |",
        "| reference |  |  |",
        "",
        "The method.",
        "",
        "A note.",
    ]
    assert DIFFERENCES.html().count("<td") == 9
    assert DIFFERENCES.csv().splitlines()[1] == "not shown,-0.5,-0.9,0.1,not shown,-0.6,-0.4"


def test_latex_names_an_instance_once_and_explains_its_sign_below_the_method():
    code = RESULTS.latex("t", "Table 5. Title", "The method.")
    above, body, below = code.replace(r"\bottomrule", r"\midrule").split(r"\midrule")
    assert r"\caption{Title.}\label{tab:t}" in above
    assert [line for line in body.splitlines() if "&" in line] == [
        r"a & 9 & x & 1 \\",
        r" &  & MS1\ddag{} & 2 \\",
        r"b & 9 & x & 3 \\",
    ]
    assert below.index("The method.") < below.index(r"\ddag{} A reconstruction")


def test_the_sign_is_not_used_if_a_users_name_has_it():
    table = Table(["Algorithm", "N"], [["mine‡", 1], ["MS1 (reconstruction)", 2]])
    assert "MS1 (reconstruction)" in table.latex("t", "", "")


@pytest.mark.parametrize("table", [DIFFERENCES, RESULTS, WIDE])
def test_verify_reads_each_figure_of_csv_back(table):
    def texts(columns):
        return sorted([cell.text for cell in column] for column in columns)

    lines = [line.split(",") for line in table.csv().splitlines()]
    expected = sorted(map(list, zip(*lines, strict=True)))
    assert texts(read_markdown(table.markdown("T", "M.")).columns) == expected
    assert texts(read_latex(table.latex("t", "T", "M.")).columns) == expected


@pytest.mark.parametrize(("first", "second"), [("1000008", "1000007"), ("1000007", "1000008")])
def test_verify_finds_a_number_that_was_changed_in_one_of_two_layouts(first, second):
    narrow, between, wide = WIDE.latex("t", "T", "M.").split("1000007")
    with pytest.raises(ValueError, match="differ"):
        read_latex(narrow + first + between + second + wide)


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        (DIFFERENCES, "-0.9", "-0.8"),
        (DIFFERENCES, "not established", "yes"),
        (RESULTS, "a & 9", "a & 8"),
        (RESULTS, " &  & MS1", " & 8 & MS1"),
        (RESULTS, "b & 9", " & "),
        (RESULTS, r"MS1\ddag{}", "MS1"),
        (RESULTS, r"\usebox0", r"\usebox0 7"),
    ],
)
def test_verify_finds_what_was_changed_in_latex(table, old, new):
    markdown = read_markdown(table.markdown("T", "M."))
    code = table.latex("t", "T", "M.")
    assert not list(against_markdown("t", read_latex(code), markdown))
    assert list(against_markdown("t", read_latex(code.replace(old, new)), markdown))


def test_word_has_8_points_turns_the_page_for_a_wide_table_and_heads_the_papers_part(here):
    study = Study(algorithms=["bssa1", "bssa2", dice("Dice")], margin=0.1)
    for output in on_page(Plan(study.config), "tables.docx"):
        study.solved(output)
        if output.kind == "figure":
            picture, *_, caption = output.files(here / "results")
            picture.parent.mkdir(exist_ok=True)
            Image.new("RGB", (4, 3)).save(picture)
            caption.write_text("A caption.")
    (here / "t.docx").write_bytes(document.render(Plan(study.config), "tables.docx"))
    made = docx.Document(here / "t.docx")

    orientations = {}
    for section in made.sections:
        room = section.page_width - section.left_margin - section.right_margin
        for block in section.iter_inner_content():
            if isinstance(block, docx.table.Table):
                assert sum(column.width for column in block.columns) <= room
                header = tuple(cell.text for cell in block.rows[0].cells)
                orientations[header[:2]] = section.orientation
                for cell in block.rows[1].cells:
                    (paragraph,) = cell.paragraphs
                    assert (paragraph.runs[0].font.size or paragraph.style.font.size).pt >= 8
    assert orientations["Instance", "OPT"] == WD_ORIENT.PORTRAIT
    assert WD_ORIENT.LANDSCAPE in orientations.values()

    texts = [paragraph.text.strip() for paragraph in made.paragraphs]
    assert texts[texts.index("Ranking.") + 1].startswith("Mean rank")
    heading = texts.index("The paper's figures and tables")
    assert texts.index("Ranking.") < heading < texts.index("Friedman test.")
    assert not any(text.startswith(("Fig 1", "Table 1")) for text in texts[:heading])
