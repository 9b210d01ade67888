"""What must never change a result, for built-in algorithms, parts, functions and programs alike.

The layout of outside runs has its own property test, and so has an archive under a later release.
"""

import json
import shutil
from pathlib import Path

import pytest

import dkp
from dkp.pipeline.jobs import Jobs
from dkp.publish.products import RUNS
from dkp.study.config import load_config
from dkp.study.plan import Plan
from dkp.study.tuning.trials import read_trials
from tests.studies import TWO, Study
from tests.workflow.folder import Folder

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# It remembers its packings, so any run that shared its process with an earlier one would differ.
FUNCTION = """
import dkp
memory = []
def search(instance, rng, sides=4):
    memory.extend(rng.integers(sides, size=(60, instance.groups)))
    dkp.repair(instance, memory[:60])

def remembering(swarm, rng, reach=1):
    memory.append(rng.normal(size=swarm.food.shape))
    return swarm.food + reach * memory[0]
"""
PROGRAM = """#!/bin/sh
echo 1 00000000000000000000
printf '60 %d%d000000000000000000\\n' $(($2 % 4)) $3
"""
RUN = ["./pick.sh", "{instance}", "{seed}", "{item}"]
PARTS = {"lead": "remembering", "population": 6}
REACHES = {"reach": [2, 8]}
ENTRIES = [
    {"algorithm": "firega", "label": "A"},
    {"algorithm": "bssa2", "label": "B", "tune": {"leaders": [2, 5]}},
    {"file": "mine.py", "label": "C"},
    {"file": "mine.py", "label": "D", "tune": {"sides": [2, 3]}},
    {"command": RUN, "label": "E", "options": {"item": 1}},
    {"command": RUN, "label": "F", "options": {"item": 2}, "tune": {"item": [1, 3]}},
    {"algorithm": "salps", "parts": "mine.py", "label": "G", "options": PARTS},
    {"algorithm": "salps", "parts": "mine.py", "label": "H", "options": PARTS, "tune": REACHES},
]
SETTINGS = {
    "seeds": 4,
    "instances": TWO,
    "budget": {"evaluations": 60},
    "tuning": {"trials": 3, "seeds": 1},
    "reference": "A",
    "algorithms": ENTRIES,
}


def outcome(**changes):
    """Return every run and trial, by the first letter of the label."""
    study = Study(**SETTINGS | changes)
    runs = sorted(
        (row.pop("algorithm")[0], *row.values()) for row in study.rows("solutions", "list")
    )
    tuned = Plan(study.config).main.where(lambda algorithm: algorithm.tuning).algorithms
    return runs, {each.label[0]: read_trials(each.tuning.outcome) for each in tuned}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    (folder / "mine.py").write_text(FUNCTION)
    (folder / "pick.sh").write_text(PROGRAM)
    (folder / "pick.sh").chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for algorithm in Plan(Study(**SETTINGS).config).main.algorithms:
            Plan(load_config()).store.note_aliases(algorithm)
        return folder, outcome()


@pytest.fixture
def expected(first, here):
    """The outcome of the study, of which the current folder now has a copy."""
    shutil.copytree(first[0], here, dirs_exist_ok=True)
    return first[1]


@pytest.mark.parametrize(
    "changes", [{"seeds_per_job": 1}, {"seeds_per_job": 3}, {"algorithms": ENTRIES[::-1]}]
)
def test_the_split_into_jobs_and_the_order_of_entries(expected, changes):
    shutil.rmtree("results")
    assert outcome(**changes) == expected


def test_an_interruption_and_a_restart(expected, monkeypatch):
    shutil.rmtree("results")
    solve, calls = dkp.solve, iter(range(1, 1000))

    def interrupted_now_and_then(*arguments, **options):
        if next(calls) % 7 == 0:
            raise KeyboardInterrupt
        return solve(*arguments, **options)

    monkeypatch.setattr(dkp, "solve", interrupted_now_and_then)
    found, restarts = None, 0
    while not found:
        try:
            found = outcome()
        except KeyboardInterrupt:
            restarts += 1
    assert found == expected and restarts > 5


@pytest.mark.slow
def test_the_cores(expected, here):
    shutil.rmtree("results")
    Folder(here, **SETTINGS).run("runs", cores=2)
    assert not Jobs(load_config()).unsolved(RUNS)
    assert outcome() == expected


@pytest.mark.parametrize(
    "renamed", [{}, {"mine.py": "wolves.py"}, {"pick.sh": "choose.sh"}, {'"C"': '"C, new"'}]
)
def test_the_folder_a_files_name_and_a_label_solve_nothing_again(expected, renamed):
    text = json.dumps(ENTRIES)
    for old, new in renamed.items():
        text = text.replace(old, new)
        if Path(old).exists():
            Path(old).rename(new)
    jobs = Jobs(Study(**SETTINGS | {"algorithms": json.loads(text)}).config)
    assert not jobs.unsolved(RUNS) and all(map(Path.exists, jobs.plan.main.tunings))
    assert outcome(algorithms=json.loads(text)) == expected


@pytest.mark.parametrize(
    ("old", "new"), [("\\n'", "'"), ("\\n'", "\\r\\n'"), ("$3\n", "$3 | cat\n")]
)
def test_how_a_program_ends_and_flushes_its_lines(expected, old, new):
    assert old in PROGRAM
    Path("pick.sh").write_text(PROGRAM.replace(old, new))
    assert outcome() == expected


def test_another_algorithm_joins(expected):
    def pairs(entries):
        rows = Study(**SETTINGS | {"algorithms": entries}).rows("wins")
        uncorrected = [
            name for name in rows[0] if "Signed-rank Holm" not in name and name != "Note"
        ]
        return {tuple(row[name] for name in uncorrected) for row in rows}

    assert pairs(ENTRIES[:3]) < pairs(ENTRIES)
