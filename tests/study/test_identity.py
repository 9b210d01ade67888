"""A record stays in use for as long as its runs would be the same, and no longer."""

import ast
import os
import shutil
import subprocess
import sys
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import dkp
from dkp.common.resources import ROOT
from dkp.harness.loading import load_function
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.upgrades import warnings_of_upgrades
from dkp.publish.products import Output, selections
from dkp.study.config import load_config
from dkp.study.entries.users import UserFunction
from dkp.study.identity import revise
from dkp.study.identity.code import essence
from dkp.study.identity.revisions import stated
from dkp.study.storage import prune
from dkp.study.storage.records import Record, read_record, write_record
from tests.studies import Study, dice

pytestmark = pytest.mark.usefixtures("here")
RELEASED = Path(__file__).with_name("study-e33ee5b.zip")


def test_the_stated_revisions_are_those_of_this_code():
    """If this fails, run `make revisions`."""
    assert revise.revised() == list(stated().values())


def test_changed_runs_need_a_new_revision(monkeypatch):
    monkeypatch.setattr(
        revise, "probe_digest", lambda n: "other" if n == "ms1" else stated()[n].runs
    )
    with pytest.raises(ValueError, match="the runs of ms1 have changed"):
        revise.revised()
    (new,) = set(revise.revised(["ms1"])) - set(stated().values())
    assert (new.algorithm, new.revision[:2]) == ("ms1", "3.")


EDITED = "from dkp.study.identity.revisions import *; print(*filter(is_edited, stated()))"
MOVED = "@inline\ndef follow(own: Vec, ahead: Vec) -> Vec:"


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (
            [
                ("solvers/built_in.py", "Running a built-in algorithm", "Running an algorithm"),
                ("solvers/rivals/firega.py", "    worst = 0\n", "    worst = (0)  # so far\n"),
                ("solvers/options.py", "are fewer than", "are less than"),
                ("solvers/registry.py", '    "greedy"', '    # "mine": ...\n    "greedy"'),
                (
                    "kernel/maths.py",
                    "@inline\ndef tangent",
                    f"{MOVED}\n    return fma(ahead, 0.5, own * 0.5)\n@inline\ndef tangent",
                ),
                (
                    "solvers/salps/chain.py",
                    MOVED,
                    "from dkp.kernel.maths import follow\ndef unused():",
                ),
            ],
            "",
        ),
        (
            [("solvers/options.py", "mutation: float = 0.01", "mutation: float = 0.02")],
            "firega",
        ),
        (
            [("solvers/rivals/real_coded.py", "// WIDTH)) * spread", "// WIDTH)) / spread")],
            "mmbo ihho",
        ),
        ([("solvers/repair/one_row.py", "<= room)", "< room)")], "salps function"),
        (
            [("kernel/simd.py", '"mul", "fmul"', '"mul", "fadd"')],
            " ".join(n for n in stated() if n != "exact"),
        ),
    ],
)
def test_only_an_edit_that_can_change_runs_counts(here, edits, expected):
    for part in ("src", "data"):
        shutil.copytree(ROOT / part, here / part)
    for file, old, new in edits:
        path = here / "src/dkp" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
    environment = os.environ | {"PYTHONPATH": "src"}
    found = subprocess.check_output([sys.executable, "-c", EDITED], env=environment, text=True)
    assert found.strip() == expected


def test_an_empty_string_is_no_remark():
    assert (
        len({essence(ast.parse(f"f({x})"), set()) for x in ("", "''", "0", "None", "False")}) == 5
    )


MINE = """
from helper import draw
RATE = 0.5
def search(instance, rng):
    return draw(instance, RATE)
def other(instance, rng):
    return 1
if __name__ == "__main__":
    print(search)
"""


@pytest.mark.parametrize(
    ("file", "old", "new", "counts"),
    [
        (
            "mine.py",
            "rng):\n    return draw",
            'rng):\n    """Mine."""\n    # now\n    return draw',
            False,
        ),
        ("mine.py", "return 1", "return 2", True),
        ("helper.py", "n, rate", "n,   rate", False),
        ("mine.py", "0.5", "0.6", True),
        ("helper.py", "[0]", "[1]", True),
        ("mine.py", "RATE)", "RATE, other)", True),
    ],
)
def test_edits_to_a_users_files(file, old, new, counts):
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text("def draw(n, rate):\n    return [0]")
    before = UserFunction(file="mine.py").digest()
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert (UserFunction(file="mine.py").digest() != before) == counts


def missing():
    jobs = Jobs(load_config())
    for algorithm in jobs.plan.main.algorithms:
        jobs.plan.store.note_aliases(algorithm)
    return {algorithm.id[:-13] for algorithm in jobs.unsolved(Output("list", "runs"))}


def test_renaming_files_and_instances_loses_nothing():
    dkp.write("a.txt", dkp.generate("weak", 9), "lines")
    Study(instances=[{"file": "a.txt"}], algorithms=[dice("Mine")]).rows("runs", "list")
    Path("a.txt").rename("b.txt")
    Path("dice.py").rename("renamed.py")
    study = Study(instances=[{"file": "b.txt"}], algorithms=[dice("New") | {"file": "renamed.py"}])
    assert not missing()
    assert len(study.rows("runs", "list")) == 4


def test_a_study_of_the_first_release_is_taken_up(here):
    zipfile.ZipFile(RELEASED).extractall(here)
    before = Path("results/runs.csv").read_text().splitlines()
    assert missing() == {"ms1", "mmbo", "ihho"}
    Path("mine.py").write_text("# A remark, after the upgrade\n" + Path("mine.py").read_text())
    assert missing() == {"ms1", "mmbo", "ihho"}

    study = Study.__new__(Study)
    study.config = load_config()
    lines = study.make("list", "runs")[0].splitlines()
    changed = {line.rsplit(",", 3)[0] for line in lines} ^ set(before)
    assert {line.partition(",")[0] for line in changed} == {"ms1", "mmbo", "ihho"}
    assert study.rows("overview")[-1]["Note"].startswith("self-reported")
    assert study.rows("attainment")[0]["Expected evaluations"] == "50"  # after its first iteration
    assert {folder.name[:-13] for folder in prune.unused_records(prune.plans([]), selections)} == {
        "ms1",
        "mmbo",
        "ihho",
    }


def test_todays_code_gives_the_first_releases_runs(here):
    zipfile.ZipFile(RELEASED).extractall(here)
    compared = set()
    for path in here.glob("results/runs/*/UDKP1-*/*.npz"):
        header, results = read_record(path)
        name, options = header["algorithm"].get("algorithm"), header["algorithm"]["options"]
        for seed, old in results.items() if name not in ("ms1", "mmbo", "ihho") else ():
            algorithm = name or load_function("mine.py", "search")
            new = dkp.solve(dkp.benchmark("UDKP1"), algorithm, seed, **options)
            assert (new.choices.tolist(), new.history.tolist()) == (
                old.choices.tolist(),
                old.history.tolist(),
            )
            compared.add(name)
    assert len(compared) == 10


def test_an_optimum_that_the_first_release_gave_up_on_is_tried_again(here):
    zipfile.ZipFile(RELEASED).extractall(here)
    (path,) = here.glob("results/runs/exact-*/own-*/1-1.npz")
    header, results = read_record(path)
    unproven = replace(results[1], bound=results[1].value + 1, stopped="memory limit")
    write_record(path, Record(header, {1: unproven}))
    assert "exact" in missing()


def test_a_study_of_the_third_release_solves_and_tunes_nothing_again(here):
    zipfile.ZipFile(RELEASED.with_name("study-b15bb20.zip")).extractall(here)
    Path("pick.sh").chmod(0o755)
    assert not missing()
    study = Study.__new__(Study)
    study.config = load_config()
    tunings = Jobs(study.config).plan.main.tunings
    assert len(tunings) == 2 and all(map(Path.exists, tunings))
    with warnings.catch_warnings(action="ignore"):
        assert study.make("list", "runs")[0] == Path("results/runs.csv").read_text()
        stored = Path("results/tables/parameters.csv").read_text().splitlines()
        assert sorted(study.make("table", "parameters")[0].splitlines()) == sorted(stored)
        assert len(dkp.load().runs) == len(study.rows("runs", "list"))
    doubted = warnings_of_upgrades(Jobs(study.config).plan)
    assert [text.split()[3] for text in doubted] == ["Dice", "Tuned", "Own", "pick", "pick"]
    assert all("an earlier release" in text for text in doubted)
