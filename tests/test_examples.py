"""The examples of the manual."""

import shutil
import subprocess
import sys

import pytest

import dkp
from dkp.resources import ROOT
from dkp.solvers.harness.loading import load_function
from tests.workflow.folder import Folder

EXAMPLES = ROOT / "docs/examples"
INSTANCE = dkp.benchmark("UDKP1")


@pytest.mark.parametrize("name", ["wolves", "annealer", "with_mealpy"])
def test_an_example_is_counted_repeats_and_beats_chance(here, name):
    if name == "with_mealpy":
        pytest.importorskip("mealpy")
    search = load_function(shutil.copy(EXAMPLES / f"{name}.py", here), "search")
    first, again = (dkp.solve(INSTANCE, search, evaluations=3000) for _ in range(2))
    chance = dkp.solve(INSTANCE, lambda i, rng: dkp.repair(i, rng.integers(4, size=(3000, 100))))
    assert (first.evaluations, first.self_reported) == (3000, False)
    assert first.value == again.value > chance.value


def test_an_external_program(here):
    program = "import sys; print(sys.argv[3], 3, *[0] * (int(open(sys.argv[1]).readline()) - 1))"
    search = load_function(shutil.copy(EXAMPLES / "external.py", here), "search")
    result = dkp.solve(INSTANCE, search, evaluations=77, command=[sys.executable, "-c", program])
    assert (result.value, result.evaluations, result.self_reported) == (
        INSTANCE.values[0, 2],
        77,
        True,
    )


@pytest.mark.slow
def test_from_an_empty_folder_to_a_pdf(tmp_path):
    folder, page = Folder(tmp_path), (ROOT / "docs/own-algorithm.md").read_text()
    for name in ("wolves.py", "config.yaml", "paper.tex"):
        assert (EXAMPLES / name).read_text() in page
        shutil.copy(EXAMPLES / name, tmp_path)
    assert folder.run("compare").endswith("Ready: results/compare.html\n")
    assert "<h1>Grey wolves on the" in (folder.results / "compare.html").read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True)
