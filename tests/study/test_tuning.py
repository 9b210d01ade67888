import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dkp
from dkp.common.resources import ROOT
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.tune_job import tune_round
from dkp.solvers.options import PART_PARAMETERS
from dkp.study.budget import Budget
from dkp.study.config import load_config
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.plan import Plan
from dkp.study.tuning.ranges import DEFAULTS, digits_for, ranges_of
from dkp.study.tuning.trials import has_trial_to_retry, read_trials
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


def test_tuning_an_option_that_no_part_takes_is_warned_of():
    Path("mine.py").write_text("def near(swarm, reach=1.0):\n    return swarm.food + reach")
    options = {"population": 2, "iterations": 1, "bounds": [-5, 5]}
    entry = {"algorithm": "salps", "parts": "mine.py", "label": "S", "options": options}
    study = Study(algorithms=[entry | {"tune": {"reach": [2.0, 3.0]}}], seeds=1, **EFFORT)
    assert "trials of S had the same gap" in study.text("parameters")
    shown = {row["Parameter"]: row["Value"] for row in study.rows("parameters")}
    assert (shown["lead"], shown["bounds"], shown["iterations"]) == ("paper", "[-5, 5]", "1")


@pytest.mark.parametrize("name", SWARMS)
def test_tune_true_has_a_documented_range_for_each_option(name):
    options = vars(dkp.ALGORITHMS[name].options({})).keys() - {"iterations", "slope"}
    options -= {"follow", "record", *PART_PARAMETERS}  # of salps: one choice, or of unused parts
    assert ranges_of(BuiltInAlgorithm(name=name, budget=Budget(200)), True).keys() == options
    assert all(f"`{option}`" in (ROOT / "docs/tuning.md").read_text() for option in DEFAULTS)
    study = Study(algorithms=[{"algorithm": name, "tune": True}], **EFFORT)
    assert not any(row["Error"] for row in study.rows("tuning"))


def test_training_on_the_test_instances_is_warned_of():
    study = Study(algorithms=[FIREGA], tuning={"trials": 2, "instances": TWO[:1]})
    with pytest.warns(UserWarning, match="tuning uses the items of w1|tuned on instances"):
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


def tuning_of(study):
    return Plan(study.config).main.algorithms[0].tuning


def tried(study, option):
    study.rows("tuning")
    return [trial.options[option] for trial in read_trials(tuning_of(study).outcome)[1:]]


def mine(parameters, body="pass", header=""):
    """Write a function that packs `taken` items, which is 1 unless the body says otherwise."""
    Path("mine.py").write_text(
        f"import math, os, sys\n{header}\n"
        f"def search(instance, rng, {parameters}):\n"
        f"    taken = 1\n    {body}\n"
        "    return [1] * taken + [0] * (instance.groups - taken)\n"
    )


def tuned(tune, trials=5, **config):
    entry = {"file": "mine.py", "tune": tune}
    return Study(algorithms=[entry], seeds=1, tuning={"trials": trials, "seeds": 1}, **config)


@pytest.mark.parametrize("options", [{"population": 50}, {"population": 51}, {"keep": "ratio"}])
def test_an_option_that_is_given_stays_fixed_even_at_its_default(options):
    study = Study(algorithms=[{"algorithm": "firega", "tune": True, "options": options}], **EFFORT)
    ranges = tuning_of(study).ranges.keys()
    assert ranges == {"population", "crossover", "mutation", "keep"} - options.keys()


def test_a_narrow_range_gets_values_between_its_ends():
    mine("cooling=0.9999")
    values = tried(tuned({"cooling": {"low": 0.9999, "high": 0.99999}}), "cooling")
    assert len(set(values)) == 4 and all(0.9999 < value < 0.99999 for value in values)


@given(st.floats(-1e6, 1e6), st.floats(-7, 3))
def test_rounding_leaves_every_range_many_values(low, exponent):
    high = low + max(abs(low), 1e-3) * 10**exponent
    digits = digits_for({"low": low, "high": high})
    assert len({f"{value:.{digits}g}" for value in np.linspace(low, high, 200)}) >= 25


def test_the_usual_ranges_keep_four_digits():
    assert {digits_for(each) for each in DEFAULTS.values() if isinstance(each, dict)} == {4}


@pytest.mark.parametrize(
    ("default", "kind"),
    [("1 / 3", float), ("-RATE", float), ("10**-2", float), ("2**3", int), ("None", int)],
)
def test_a_range_is_real_if_the_default_is(default, kind):
    mine(f"rate={default}", header="RATE = 0.5")
    algorithm = Plan(tuned({"rate": {"low": 0, "high": 9}}).config).main.algorithms[0]
    assert (type(algorithm.tuning.ranges["rate"]["low"]), algorithm.warnings) == (kind, ())


@pytest.mark.parametrize(("default", "high"), [("math.pi", 9), ("None", 1), ("1", 1)])
def test_a_whole_range_that_may_be_meant_as_real_is_warned_of(default, high):
    mine(f"rate={default}")
    (warning,) = Plan(tuned({"rate": {"low": 0, "high": high}}).config).warnings
    assert "Only whole numbers are tried for rate" in warning


def test_a_whole_value_in_the_options_leaves_a_real_option_real():
    mine("rate=0.5")
    entry = {"file": "mine.py", "options": {"rate": 1}, "tune": {"rate": {"low": 0, "high": 9}}}
    assert isinstance(tuning_of(Study(algorithms=[entry])).ranges["rate"]["low"], float)


def test_a_round_made_anew_replaces_the_trials_and_the_runs_of_the_old_choice():
    mine("k=1", "taken = 8 - abs(k - int(open('best.txt').read()))")
    Path("best.txt").write_text("2")
    study = tuned({"k": [2, 7]}, trials=7)
    before = study.rows("runs", "list")
    Path("best.txt").write_text("1")
    folder = tuning_of(study).folder
    tune_round(Jobs(study.config).tune_job(folder.name, 5), folder / "round-5.json", anew=True)
    assert not (folder / "trial-6.json").exists() and not (folder / "round-7.json").exists()
    assert study.rows("runs", "list") == before  # 8 items again, now with the default
    assert {row["Parameter"]: row["Value"] for row in study.rows("parameters")}["k"] == "1"


def test_deleting_the_runs_does_not_bring_back_the_trials_of_older_code():
    mine("k=1", "taken = 8 - abs(k - BEST)", "sys.path.insert(0, 'lib')\nfrom helper import BEST")
    Path("lib").mkdir()
    study, folders = tuned({"k": [2, 7]}), []
    for best in (2, 7):
        Path("lib/helper.py").write_text(f"BEST = {best}")
        study.rows("runs", "list")
        folders.append(tuning_of(study).folder)
    shutil.rmtree("results/runs")
    assert tuning_of(study).folder == folders[1] != folders[0]


@pytest.mark.parametrize(("signal", "retries"), [(9, [True, True, False]), (11, [False] * 3)])
def test_a_killed_trial_is_due_again_until_its_attempts_are_used_up(signal, retries):
    mine(
        "k=1", f"k > 1 and os.kill(os.getpid(), {signal})", "import faulthandler as f; f.disable()"
    )
    study, due = tuned({"k": [2, 3]}, trials=2), []
    folder = tuning_of(study).folder
    for _ in retries:
        tune_round(Jobs(study.config).tune_job(folder.name, 2), folder / "round-2.json", anew=True)
        due.append(has_trial_to_retry(folder, 2))
    assert due == retries


@pytest.mark.parametrize(
    ("training", "is_marked"),
    [
        ({"groups": 25}, True),
        ({"groups": 8}, True),
        ({"capacity_ratio": 0.7}, True),
        ({"seed": 3}, False),
    ],
)
def test_training_on_the_same_items_is_marked(training, is_marked):
    tested = TWO[0] | {"generate": "strong"}
    tuning = {"trials": 1, "instances": [tested | training]}
    study = Study(algorithms=[FIREGA], instances=[tested], tuning=tuning)
    assert study.rows("totals")[0]["Note"] == "tuned on the items of w1" * is_marked


def test_a_file_among_a_programs_choices_is_followed():
    entry = {
        "command": ["cat", "{f}", "{instance}"],
        "options": {"f": "a"},
        "tune": {"f": ["a", "b"]},
    }
    for name in "ab":
        Path(name).write_text(name)
    study = Study(algorithms=[entry])
    before = tuning_of(study).folder
    Path("b").write_text("edited")
    assert tuning_of(study).folder != before
