import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import dkp
from dkp.resources import ROOT
from dkp.study.budget import Budget
from dkp.study.config import load_config
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.plan import Plan
from dkp.study.tuning.ranges import DEFAULTS, ranges_of
from tests.studies import TWO, Study, dice

pytestmark = pytest.mark.usefixtures("here")
SWARMS = [name for name, entry in dkp.ALGORITHMS.items() if entry.stochastic]
FIREGA = {"algorithm": "firega", "tune": {"crossover": {"low": 0, "high": 1}, "keep": ["value"]}}
EFFORT = {"budget": {"evaluations": 200}, "tuning": {"trials": 12, "seeds": 2}}


def test_the_study_runs_the_best_trial_and_the_first_is_the_defaults():
    study = Study(algorithms=[FIREGA, "bssa2"], **EFFORT)
    trials, tuning = study.rows("tuning"), Plan(study.config).main.algorithms[0].tuning
    training = [entry.source.load() for entry in tuning.instances]
    assert {(each.groups, each.name[:4]) for each in training} == {(20, "weak")}
    assert not {dkp.generate("weak", 20, seed) for seed in (1, 2)} & set(training)
    gaps = [
        100 - 100 * dkp.solve(each, "firega", seed, evaluations=200).value / dkp.solve(each).value
        for each in training
        for seed in (1_000_001, 1_000_002)
    ]
    assert (trials[0]["Options"], len(trials)) == ("the defaults", 12)
    assert float(trials[0]["Mean gap"]) == pytest.approx(np.mean(gaps))
    best = min(json.loads(tuning.outcome.read_text()), key=lambda trial: trial["gap"])["options"]
    assert 0 < best["crossover"] < 1
    expected = dkp.solve(dkp.generate("weak", 20, 1), "firega", 1, evaluations=200, **best).value
    runs = study.rows("runs", "list")
    assert int(next(row for row in runs if row["algorithm"] == "firega")["value"]) == expected
    shown = next(row for row in study.rows("parameters") if row["Parameter"] == "crossover")
    assert (float(shown["Value"]), shown["Tuned over"]) == (best["crossover"], "0 to 1")
    assert [row["Note"] for row in study.rows("totals")] == ["tuned, unlike BSSA2", ""]


def test_trials_do_not_depend_on_where_a_job_began():
    whole = Study(algorithms=[FIREGA], **EFFORT).rows("tuning")
    shutil.rmtree("results")
    Study(algorithms=[FIREGA], **EFFORT | {"tuning": {"trials": 11, "seeds": 2}}).rows("tuning")
    before = {path: path.stat().st_mtime_ns for path in Path("results").rglob("trial-*")}
    assert Study(algorithms=[FIREGA], **EFFORT).rows("tuning") == whole
    assert len(before) == 11 and all(path.stat().st_mtime_ns == t for path, t in before.items())


def test_a_trial_that_fails_is_reported_and_all_failing_is_an_error():
    study = Study(algorithms=[dice("Mine") | {"tune": {"sides": [4, 9]}}], **EFFORT)
    with pytest.warns(UserWarning, match="of the 12 trials of Mine failed.*each choice must"):
        assert len(study.rows("runs", "list")) == 8
    with pytest.raises(ValueError, match="all trials of Mine failed"):
        Study(algorithms=[dice("Mine", sides=8) | {"tune": {"sides": [9]}}], **EFFORT).rows(
            "tuning"
        )


def test_a_program_is_tuned_through_its_placeholders():
    Path("run.sh").write_text("echo 1 $2" + "0" * 19)
    entry = {"command": ["sh", "run.sh", "{instance}", "{item}"], "options": {"item": 0}}
    study = Study(algorithms=[entry | {"tune": {"item": [0, 1, 3]}}], seeds=1, **EFFORT)
    assert {row["Parameter"]: row["Value"] for row in study.rows("parameters")}["item"] == "3"


@pytest.mark.parametrize("name", SWARMS)
def test_tune_true_has_a_documented_range_for_each_option(name):
    options = vars(dkp.ALGORITHMS[name].options({})).keys() - {"iterations", "slope"}
    assert ranges_of(BuiltInAlgorithm(name=name, budget=Budget(200)), True).keys() == options
    assert all(f"`{option}`" in (ROOT / "docs/tuning.md").read_text() for option in DEFAULTS)
    study = Study(algorithms=[{"algorithm": name, "tune": True}], **EFFORT)
    assert not any(row["Error"] for row in study.rows("tuning"))


def test_training_on_the_test_instances_is_warned_of():
    study = Study(algorithms=[FIREGA], tuning={"trials": 2, "instances": TWO[:1]})
    with pytest.warns(UserWarning, match="tuning uses w1|tuned on instances"):
        assert study.rows("totals")[0]["Note"] == "tuned on instances of this study"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"algorithm": "greedy", "tune": True}, "nothing to tune"),
        ({"file": "dice.py", "tune": True}, "for built-in algorithms"),
        ({"algorithm": "firega", "tune": {"mutaton": [0.1]}}, "did you mean mutation"),
        ({"algorithm": "firega", "tune": {"evaluations": [99]}}, "cannot be tuned"),
        (
            {"algorithm": "firega", "tune": {"mutation": {"low": 0, "high": 1, "log": True}}},
            "above 0",
        ),
        ({"command": ["sh", "{instance}", "{x}"], "tune": {"x": [1]}}, "give x in options"),
    ],
)
def test_a_bad_entry_is_refused(entry, message):
    Study(algorithms=[entry])
    with pytest.raises(ValueError, match=message):
        Plan(load_config())
