"""Which runs are made again, and what stays known of them."""

import json
from pathlib import Path

import pytest

from dkp.pipeline import solve_job
from dkp.pipeline.code_watch import CodeChangedError
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.replay_one import replay_one
from dkp.pipeline.samples import full_sample, spot_checks
from dkp.pipeline.upgrades import warnings_of_upgrades
from dkp.publish.products import RUNS
from dkp.study.identity.user_code import file_digest
from dkp.study.plan import Plan
from dkp.study.storage import replays
from dkp.study.storage.replays import Verdict
from tests.studies import TWO, Study, dice

pytestmark = pytest.mark.usefixtures("here")

SMALL = {"generate": "weak", "groups": 10, "name": "small"}


def named(run):
    return run.block.algorithm.label, run.block.instance.name, run.seed


def checks(study):
    return {each.label: named(run) for each, run in spot_checks(Plan(study.config)).items()}


def note(plan, instance, seed, outcome):
    """Note a verdict on a run of the first algorithm."""
    blocks = plan.blocks(plan.main.algorithms[0], plan.main.instances[instance], plan.main.seeds)
    record = next(block.path for block in blocks if seed <= block.last)
    replays.write_verdict(record, seed, Verdict(outcome))
    return record


def test_each_entry_that_can_repeat_gets_one_cheap_run_with_a_late_seed():
    algorithms = [
        "firega",
        dice("Plain"),
        dice("Timed", cpu_seconds=0.1),
        dice("Grid") | {"grid": {"tries": [1, 2], "sides": [3, 4]}},
    ]
    study = Study(algorithms=algorithms, instances=[*TWO, SMALL], seeds=9, seeds_per_job=4)
    found = checks(study)
    assert found.pop("Plain") == ("Plain", "small", 8)
    assert list(found.values()) == [("Grid (tries=2, sides=4)", "small", 8)] * 4


def test_each_choice_of_the_users_parts_gets_a_run():
    Path("mine.py").write_text("def a(swarm): pass\ndef b(swarm): pass\n")
    grid = {"lead": ["a", "b"], "improve": ["none", "flip"]}
    study = Study(
        algorithms=[{"algorithm": "salps", "parts": "mine.py", "label": "S", "grid": grid}]
    )
    checked = {label for label, _, _ in checks(study).values()}
    assert checked == {"S (lead=a, improve=flip)", "S (lead=b, improve=flip)"}


def test_a_larger_study_needs_no_further_check():
    plan = Study(algorithms=[dice("Grid") | {"grid": {"tries": [1]}}]).solved(RUNS)
    note(plan, 0, 4, "same")
    grid = dice("Grid") | {"grid": {"tries": [1, 2]}}
    larger = Study(algorithms=[grid], instances=[*TWO, SMALL], seeds=20)
    assert set(checks(larger).values()) == {("Grid (tries=1)", "w1", 4)}


def test_runs_of_another_release_are_checked_only_on_request(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(solve_job, "solver_versions", lambda: {"dkp": "0.3.0"})
        Study(algorithms=[dice("Mine")]).solved(RUNS)
    assert checks(Study(algorithms=[dice("Mine")])) == {}

    study = Study(algorithms=[dice("Mine")], seeds=5)
    plan = study.solved(RUNS)
    assert checks(study) == {"Mine": ("Mine", "w1", 5)}
    note(plan, 0, 5, "same")
    assert warnings_of_upgrades(plan)  # a new run says nothing of the old ones
    note(plan, 0, 4, "same")
    assert not warnings_of_upgrades(plan)


@pytest.mark.filterwarnings("ignore:A stored run")
def test_a_run_that_differed_is_known_until_it_repeats_or_is_solved_again():
    study = Study(algorithms=[dice("Mine")])
    plan = study.solved(RUNS)
    note(plan, 0, 2, "different")
    note(plan, 0, 4, "same")
    assert "Mine\N{DAGGER}" in study.text("overview")
    assert "not seeded from rng, threads" in study.rows("overview")[0]["Note"]
    assert ("Mine", "w1", 2) in map(named, full_sample(plan)[plan.main.algorithms[0]])
    assert "repeat" not in Study(algorithms=[dice("Mine")], instances=TWO[1:]).text("overview")

    note(plan, 0, 2, "same")
    assert "repeat" not in study.text("overview")
    note(plan, 0, 2, "different").unlink()
    assert "repeat" not in study.text("overview")


def test_a_failed_replay_of_the_last_release_is_still_known():
    plan = Study(algorithms=[dice("Mine")]).solved(RUNS)
    record = next(plan.needed(plan.main)).path
    older = Path("results/.workflow", f"replayed-{plan.main.algorithms[0].id[-12:]}")
    older.parent.mkdir(exist_ok=True)
    older.write_text(json.dumps({str(record.relative_to("results")): file_digest(record)}))
    replays.take_over_older_notes(plan)
    assert [run.block.path for run in replays.differing(plan)] == [record]


def replayer(**entry):
    """Solve one run of an entry, and return a function that makes it again."""
    study = Study(algorithms=[entry], instances=TWO[:1], seeds=1)
    plan = study.solved(RUNS)
    block = next(plan.needed(plan.main))
    job = Jobs(study.config).solve_job(block)
    return lambda: replay_one(job, block.path, 1)


def test_a_replay_has_the_threads_of_the_solver_job_and_tells_failures_from_edits(monkeypatch):
    script = Path("pick.sh")
    script.write_text("#!/bin/sh\ncat data && echo 1 ${OMP_NUM_THREADS}" + "0" * 19)
    script.chmod(0o755)
    Path("data").touch()
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    again = replayer(command=["./pick.sh", "{instance}"])
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert again() == Verdict("same")

    Path("data").unlink()
    assert again().difference.startswith("it fails now")
    script.write_text("#!/bin/sh\n")
    with pytest.raises(CodeChangedError):
        again()


FROZEN = """
import numba

ITEM = int(open("item").read())

@numba.njit(cache=True)
def item():
    return ITEM

def search(instance, rng):
    return [item()] + [0] * (instance.groups - 1)
"""


@pytest.mark.slow
def test_a_replay_does_not_use_the_compiled_code_of_earlier_runs():
    Path("frozen.py").write_text(FROZEN)
    Path("item").write_text("1")
    again = replayer(file="frozen.py")
    Path("item").write_text("2")
    assert again().difference.startswith("the stored value is")
