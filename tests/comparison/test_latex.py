"""Tables on paper: they are compiled, and read back from TeX's own account of its pages."""

import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest

from dkp.publish.contents import table_of
from dkp.publish.products import Output
from dkp.render.table import Cell, Table
from tests.analysis.synthetic import OPTIMUM, made_up, plan
from tests.studies import Study, dice

AWKWARD = ["=1+1", "é_a & <b>", r"50% {x} \y $z #1 ~^", "[a] *b* | c", "* --"]
LONG = "Random restarts (tries=25, repair=greedy, start=uniform, ties=first) " + "W" * 50
FOUR = ("bssa1", "bssa2", "firega", "mmbo")
THIRTEEN = (
    *(*FOUR, "bssa3", "bssa4", "bpso8", "ms1", "ihho"),
    *("pso-grdkp", "greedy", "exact", "bssa-hull"),
)
PAPERS = ("table5", "table6", "table7", "table8")

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
in_both_layouts = pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])


@cache
def of_real_size(algorithms, names, margin=None):
    """Return tables by name, with title and caption, from made-up runs on the 40 instances."""
    planned = plan(algorithms=list(algorithms), seeds=12, **({"margin": margin} if margin else {}))
    rng = np.random.default_rng(1)

    def values(key, instance):
        return OPTIMUM - rng.integers(0, 1500 * (1 + algorithms.index(key)), 12)

    runs = made_up(planned.main, values)
    # The benchmark's values have up to six digits.
    runs.frame["value"] *= 9
    runs.optima.update(dict.fromkeys(runs.optima, 9 * OPTIMUM))
    tables = {}
    for name in names:
        output = Output("table", name)
        product = output.product
        table = table_of(planned, output, runs.restrict(product.select(planned)))
        tables[name] = table, product.title, product.caption_in(planned)
    return tables


def typeset(folder, columns, files):
    """Compile each table on pages of its own, and return the printed characters of those pages."""
    body = "".join(
        rf"{code}\clearpage\typeout{{END OF {name}}}" + "\n" for name, code in files.items()
    )
    references = " ".join(rf"\ref{{tab:{name}}}" for name in files)
    (folder / "t.tex").write_text(
        rf"\documentclass[a4paper,{columns}]{{article}}\usepackage{{booktabs}}"
        r"\showboxdepth=99 \showboxbreadth=99999 \begin{document}"
        f"\n{body}{references}\\end{{document}}",
        encoding="utf-8",
    )
    for source in ("t.tex", r"\tracingoutput=1 \input{t}"):  # the first run sets the labels
        command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode"]
        command += ["-jobname=t", source]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    log = (folder / "t.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|Float too large.*|.*undefined.*|.*multiply.defined.*", log)
    pages = {}
    for name, part in zip(files, re.split(r"END OF \w+", log), strict=False):
        boxes = part.split("Completed box being shipped out")[1:]
        pages[name] = ["".join(re.findall(r"^\.+\\OT1/\S+ (.)$", box, re.M)) for box in boxes]
    return pages


def printed(cells):
    return "".join(map(str, cells)).replace(" (reconstruction)", "").replace(" ", "")


@needs_pdflatex
@in_both_layouts
@pytest.mark.parametrize("algorithms", [THIRTEEN, FOUR], ids=len)
def test_tables_of_the_real_size_have_whole_rows_with_their_names(tmp_path, algorithms, columns):
    tables = of_real_size(algorithms, (*PAPERS, "summary", "ranking", "wins"))
    files = {name: table.latex(name, *texts) for name, (table, *texts) in tables.items()}
    pages = typeset(tmp_path, columns, files)
    assert max(len(pages[name]) for name in PAPERS) <= 2
    assert len(tables["summary"][0].rows) == 40 * len(algorithms)
    narrow_ranking = files["ranking"].partition(r"\else")[0]
    assert narrow_ranking.count(r"\toprule") == 1

    for name in (*PAPERS, "summary"):
        instances = {}
        for instance, optimum, *cells in tables[name][0].rows:
            instances.setdefault(printed([instance, optimum]), []).extend(cells)
        for heading, cells in instances.items():
            assert sum(heading + printed(cells) in page for page in pages[name]) == 1
    for name in ("ranking", "wins"):
        for row in zip(*(column.cells for column in tables[name][0].for_reading()), strict=True):
            assert sum(printed(row) in page for page in pages[name]) == 1


@needs_pdflatex
@in_both_layouts
def test_a_row_is_split_only_on_a_page_that_is_too_narrow_and_then_keeps_its_names(
    tmp_path, columns
):
    tables = of_real_size(FOUR, ("ranking", "wins"), margin=0.1)
    files = {name: table.latex(name, *texts) for name, (table, *texts) in tables.items()}
    pages = {name: "".join(each) for name, each in typeset(tmp_path, columns, files).items()}
    assert pages["ranking"].count("Algorithm") == (2 if columns == "onecolumn" else 1)
    assert pages["wins"].count("BSSA2MMBO") == pages["wins"].count("FirstSecond") > 0


@needs_pdflatex
@in_both_layouts
def test_awkward_tables_compile_fit_a4_and_can_be_referred_to(here, columns):
    study = Study(
        algorithms=["bssa1", "mmbo", dice(LONG), dice(AWKWARD[2])], instances=["UDKP1", "WDKP1"]
    )
    names = ("summary", "ranking", "totals", "overview", "wins", "times", "pairwise")
    names += ("table4", "table7", "table10", "parameters", "attainment")
    files = {name: study.make("table", name)[2] for name in names}
    rivals = [f"Rival {number}" for number in range(30)]
    for name, table in {
        "awkward": Table(AWKWARD[:2], [[text, 1] for text in AWKWARD], AWKWARD),
        "empty": Table(notes=AWKWARD),
        "wordy": Table(["Name", "N"], [["x", 1]], ["Some words. " * 900, *AWKWARD * 30]),
        "long": Table(["Instance", "OPT", "Name"], [["one", 7, f"row{n}"] for n in range(3000)]),
        "wide": Table(
            ["Instance", "OPT", "Name", *rivals], [["one", 7, "mine", *[Cell(1e-5, ".3g")] * 30]]
        ),
    }.items():
        files[name] = table.latex(name, "Table 5. A & B", "100%")
    pages = typeset(here, columns, files)
    assert re.findall(r"row(\d)", "".join(pages["long"])) == [str(n)[0] for n in range(3000)]
    assert all("one7row" in page for page in pages["long"] if "row" in page)
    assert "".join(pages["wordy"]).count("Somewords.") == 900
    wide = "".join(pages["wide"])
    assert wide.count("1e-05") == 30
    assert wide.count("one7mine") == wide.count("InstanceOPTName") > 1
