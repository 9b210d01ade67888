"""The examples of the manual."""

import csv
import shutil
import subprocess
import sys

import pytest

import dkp
from dkp.archive.verify import verify
from dkp.common.resources import ROOT
from dkp.harness.loading import load_function
from dkp.harness.program import Program
from dkp.study.config import load_config
from dkp.study.plan import Plan
from tests.workflow.folder import Folder

EXAMPLES = ROOT / "docs/examples"
INSTANCE = dkp.benchmark("UDKP1")


@pytest.mark.parametrize("name", ["wolves", "annealer", "with_mealpy"])
def test_an_example_is_counted_repeats_and_beats_chance(here, name):
    if name == "with_mealpy":
        pytest.importorskip("mealpy")
    search = load_function(shutil.copy(EXAMPLES / f"{name}.py", here), "search")
    first, again = (dkp.solve(INSTANCE, search, evaluations=3000) for _ in range(2))
    chance = dkp.solve(INSTANCE, lambda i, rng: dkp.repair(i, rng.integers(4, size=100)))
    assert (first.evaluations, first.self_reported) == (3000, name == "annealer")
    assert first.value == again.value > chance.value


def run_program(command, **limits):
    with dkp.Supervised(Program(command)) as program:
        return [dkp.solve(INSTANCE, program, seed, **limits) for seed in (1, 1, 2)]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_program_in_c(here):
    subprocess.run(["cc", "-O2", "-o", "anneal", EXAMPLES / "anneal.c", "-lm"], check=True)
    command = ["./anneal", "{instance}", "{seed}", "{evaluations}"]
    first, again, other = run_program(command, evaluations=3000)
    assert first.value == again.value != other.value
    assert (first.evaluations, first.self_reported, first.stopped) == (3000, True, None)
    timed = run_program(command, cpu_seconds=0.1)[0]
    assert (timed.stopped, timed.timeline[-1, 1]) == ("time limit", timed.value)
    assert timed.value > 50_000


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_the_program_in_octave(here):
    shutil.copy(EXAMPLES / "climb.m", here)
    command = ["octave-cli", "--no-history", "--eval", "climb('{instance}', {seed}, {evaluations})"]
    first, again, other = run_program(command, evaluations=500)
    assert first.value == again.value != other.value
    assert first.evaluations == 500


@pytest.mark.slow
def test_from_an_empty_folder_to_a_pdf(tmp_path):
    start = [sys.executable, "-m", "dkp", "init", tmp_path]
    folder = Folder(tmp_path)
    page = (ROOT / "docs/own-algorithm.md").read_text()
    assert b"already has config.yaml" in subprocess.run(start, capture_output=True).stderr
    (tmp_path / "config.yaml").unlink()
    subprocess.run(start, check=True)
    subprocess.run([sys.executable, "-m", "dkp", "prune"], cwd=tmp_path, check=True)
    for name in ("wolves.py", "config.yaml", "paper.tex"):
        assert (tmp_path / name).read_text() in page
    assert folder.run("compare").endswith("Ready: results/compare.html\n")
    assert "<h1>Grey wolves on the" in (folder.results / "compare.html").read_text()
    ranking = csv.DictReader((folder.results / "tables/ranking.csv").read_text().splitlines())
    assert [row["Versus"] for row in ranking] == ["+", "+", "+", ""]
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True)


@pytest.mark.slow
def test_from_a_file_of_parts_to_a_pdf_and_an_archive(tmp_path):
    subprocess.run([sys.executable, "-m", "dkp", "init", tmp_path], check=True)
    for name in ("changes.yaml", "changes.tex"):
        assert (tmp_path / name).read_text() in (ROOT / "docs/own-algorithm.md").read_text()
    smaller = "seeds=3", "instances=[SDKP3,UDKP3]", "budget={evaluations: 500}"
    folder = Folder(tmp_path)
    folder.run("compare", "recorded", "archive", "--configfile=changes.yaml", "--config", *smaller)

    changes = [row["Change"] for row in folder.rows("changes/tables/effects.csv")]
    assert changes == ["spiral", "steepening", "local search"]
    points = folder.rows("changes/recorded.csv")
    assert {row["name"] for row in points} == {"diversity", "packing_diversity", "differing_bits"}
    assert len({(row["algorithm"], row["instance"], row["seed"]) for row in points}) == 8 * 2 * 3
    assert not verify(folder.results / "changes/archive.zip").faults
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    subprocess.run(["pdflatex", "-halt-on-error", "changes"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*/*.yaml")), ids=lambda file: file.name)
def test_the_example_studies_can_be_planned(here, file):
    shutil.copytree(file.parent, here, dirs_exist_ok=True)
    assert not Plan(load_config([here / file.name])).warnings
