"""Who gets a footnote, and the numbers in it, from runs that are given."""

from dataclasses import replace

import numpy as np
import pytest

from dkp.analysis.effort import Outcome, fairness_notes, is_timed
from dkp.analysis.marks import caveats, marked_labels
from dkp.analysis.trials import chosen_options, show_range, trial_notes, tuning_notes
from dkp.comparison import overview, tuning
from dkp.solvers.result import Result
from dkp.study.tuning.trials import Trial, write_trials
from tests.analysis import synthetic
from tests.comparison.made_up import rows_of, study
from tests.studies import DICE, TWO, dice

pytestmark = pytest.mark.usefixtures("here")
KEYS = ["bssa1", "bssa2", "bssa3", "bssa4"]
RUN = Result("", 1, 1, np.zeros(0), np.zeros(0), 1, 1.0, None, None)


def notes(algorithms, counts, seconds=1.0, **config):
    """The paper's count is 2000 on these instances."""
    main = synthetic.plan(algorithms=algorithms, instances=TWO, **config).main
    outcomes = {
        entry.key: [Outcome(replace(RUN, evaluations=count, seconds=seconds), 20, None, {})]
        for entry, count in zip(main.algorithms, counts, strict=True)
    }
    return list(fairness_notes(main, main, outcomes, set()).values())


def unequal(count, usual=None):
    return f"no common budget: {count} evaluations a run" + (f", against {usual}" if usual else "")


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([100, 109, 105], []),
        ([100, 100, 111], [unequal(111, 100)]),
        ([100, 100, 2000], [unequal(2000, 100)]),
        ([100, 2000], [unequal(100, 2000)]),
        ([100, 200], [unequal(100), unequal(200)]),
    ],
)
def test_without_a_budget_counts_are_held_against_the_usual_one(counts, expected):
    assert notes([*KEYS[: len(counts)], "greedy"], [*counts, 1]) == expected


def test_a_budget_that_all_have_of_their_own_is_the_studys():
    def own(*budgets):
        return [
            {"algorithm": key, "options": {"evaluations": budget}}
            for key, budget in zip(KEYS, budgets, strict=False)
        ]

    assert notes([*own(100, 100), "greedy"], [100, 60, 1]) == []
    assert notes(own(100, 200), [100, 200]) == [unequal(100), unequal(200)]
    assert notes([*own(200), "firega"], [200, 100], budget={"evaluations": 100}) == [
        "another budget: 200 evaluations, not 100 evaluations"
    ]
    for budget, expected in (({"seconds": 1}, True), ({"evaluations": 99}, False), (None, False)):
        assert is_timed(synthetic.plan(instances=TWO, budget=budget).main) == expected


@pytest.mark.parametrize(
    ("budget", "count", "seconds", "expected"),
    [
        (None, 300, 1.0, "unchecked"),
        ({"evaluations": 100}, None, 1.0, "unchecked"),
        ({"evaluations": 100}, 300, 1.0, "unchecked; over its budget: 300 evaluations of 100"),
        ({"seconds": 1}, 300, np.nan, "unchecked"),
        ({"seconds": 1}, 300, 0.0, "unchecked; used 0% of its seconds"),
    ],
)
def test_runs_from_elsewhere_are_held_against_the_budget(here, budget, count, seconds, expected):
    (here / "made.csv").write_text("instance,algorithm,seed,value\nw1,A,1,9000\nw2,A,1,9000\n")
    algorithms = [{"runs": "made.csv"}, "firega"]
    assert notes(algorithms, [count, 300], seconds, budget=budget, seeds=1)[0] == expected


def test_the_notes_count_stopped_runs_and_name_other_machines():
    _, runs = study({"ms1": [1, 1], "bssa-hull": [1, 1], "greedy": [1, 1]})
    assert caveats(runs, shows_times=True) == []
    frame = runs.frame.assign(stopped=["time limit"] * 3 + ["evaluation limit"] * 2 + [None] * 21)
    frame.loc[0, "processor"] = "an abacus"
    runs = replace(runs, frame=frame, notes={"ms1": "odd"})
    assert caveats(runs) == ["† MS1: odd.", "MS1 stopped at the time limit in 3 of its runs."]
    assert caveats(runs, shows_times=True)[-1].endswith("a processor; an abacus.")
    labels = list(marked_labels(runs).values())
    assert labels == ["MS1 (reconstruction)†", "BSSA-hull (ours)", "greedy"]


def test_under_a_budget_the_notes_say_who_has_none_and_who_was_stopped():
    _, runs = study({"bssa1": [1], "greedy": [1]}, budget={"evaluations": 100})
    frame = runs.frame.assign(stopped=["time limit"] * 2 + [None] * 5)
    assert caveats(replace(runs, frame=frame)) == [
        "BSSA1 stopped at the time limit in 2 of its runs.",
        "greedy is one evaluation, and has no budget.",
    ]


def tuned_plan(here, trials, others=(), instances=None):
    (here / "dice.py").write_text(DICE)
    entry = dice("Dice") | {"tune": {"tries": {"low": 1, "high": 50}}}
    setting = {"trials": len(trials), "seeds": 2, "instances": instances}
    plan = synthetic.plan(algorithms=[entry, *others], instances=TWO, tuning=setting)
    write_trials(plan.main.algorithms[0].tuning.outcome, trials)
    return plan


TRIALS = [
    Trial({}, {}, 3.0),
    Trial({}, {"tries": 7}, None, "Traceback\n  in search\nValueError: no"),
    Trial({}, {"tries": 9}, 1.5),
]


def test_the_trials_are_listed_and_the_best_is_used(here):
    plan = tuned_plan(here, TRIALS)
    runs = synthetic.made_up(plan.main, lambda *_: [1])
    assert chosen_options(plan.main.algorithms[0]) == {"tries": 9}
    assert trial_notes(plan.main) == [
        "1 of the 3 trials of Dice failed, the first with: ValueError: no"
    ]
    table = tuning.trials(plan, runs)
    assert [list(row.values())[1:] for row in rows_of(table)] == [
        [1, 3, "the defaults", ""],
        [2, "", "tries=7", "ValueError: no"],
        [3, 1.5, "tries=9", ""],
    ]
    assert ([row[2].bold for row in table.rows], table.notes) == ([False, False, True], [])
    parameters = overview.parameters(plan, runs)
    assert parameters.notes == [*trial_notes(plan.main), overview._OF_DEFAULTS]
    rows = {row["Parameter"]: row for row in rows_of(parameters)}
    assert len(rows) == len(parameters.rows)
    assert (rows["tries"]["Value"], rows["tries"]["Tuned over"]) == (9, "1 to 50")
    assert rows["tuning"]["Value"].startswith("3 trials of 2 seeds on ")
    assert show_range({"low": 0.1, "high": 1, "log": True}) == "0.1 to 1, log"


def test_tuning_that_favours_an_algorithm_is_noted(here):
    def noted(**changes):
        return list(tuning_notes(tuned_plan(here, TRIALS, **changes).main).values())

    assert noted(others=["greedy"]) == []
    assert noted(others=["firega"]) == ["tuned, unlike FirEGA"]
    assert noted(instances=TWO[:1]) == ["tuned on instances of this study"]
