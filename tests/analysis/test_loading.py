"""From stored records to the numbers that every table starts from."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dkp
from dkp.analysis.runs import far_off, gap, load_runs
from dkp.analysis.traces import attainment, values_at
from dkp.comparison import lists
from dkp.comparison.attainment import expected_effort
from dkp.publish.products import Output
from dkp.study.storage.records import Record, read_record, write_record
from tests.comparison.made_up import rows_of
from tests.studies import TWO, Study

pytestmark = pytest.mark.usefixtures("here")
INSTANCES = {each["name"]: dkp.generate("weak", 20, each["seed"]) for each in reversed(TWO)}


def solved(**config):
    """The instances are not in the order of their names."""
    config = {"algorithms": ["bpso8", "greedy"], "instances": TWO[::-1], "seeds": 2} | config
    return Study(**config).solved(Output("list", "runs"))


def forge(algorithm, **changes):
    """Change all the stored runs of an algorithm. A change may be a function of the run."""
    for path in Path("results/runs").glob(f"{algorithm}-*/*/*.npz"):
        header, results = read_record(path)
        for seed, result in results.items():
            own = {name: x(result) if callable(x) else x for name, x in changes.items()}
            results[seed] = replace(result, **own)
        write_record(path, Record(header, results))


def test_the_gap():
    assert [gap(150, 200), gap(0, 1), gap(0, 0)] == [25, 100, 0]
    assert math.isnan(gap(150, None))


def test_values_are_far_off_if_most_are_under_a_tenth_of_the_optimum():
    frame = pd.DataFrame({"algorithm": list("aaabbb"), "gap": [0, 91, 91, 90, 90, 99]})
    assert far_off(frame) == {"a"}


def test_the_value_at_an_effort():
    found = values_at(np.array([[2, 50], [5, 70]]), np.array([1, 2, 4, 5, 9]))
    assert found == pytest.approx([math.nan, 50, 50, 70, 70], nan_ok=True)


def test_the_lists_have_each_run_as_it_was_solved():
    plan = solved(budget={"evaluations": 150})
    runs = load_runs(plan, plan.main, histories=True)
    listed = lists.runs(plan, runs)
    assert listed["instance"].tolist() == ["w1", "w1", "w2", "w2", "w1", "w2"]
    assert listed["seed"].tolist() == [1, 2, 1, 2, 1, 1]
    solutions = lists.solutions(plan, runs).set_index(["algorithm", "instance", "seed"])
    assert solutions["deterministic"].tolist() == [False, False, True] * 2
    traces = lists.traces(plan, runs)
    first_runs = traces.drop_duplicates("data_id").iloc[:4, :3].to_numpy().tolist()
    assert first_runs == [
        [1, "BPSO8", "w2"],
        [2, "BPSO8", "w2"],
        [3, "BPSO8", "w1"],
        [4, "BPSO8", "w1"],
    ]
    for row in listed[:4].itertuples():
        instance = INSTANCES[row.instance]
        run = dkp.solve(instance, "bpso8", row.seed, evaluations=150)
        optimum = dkp.solve(instance).value
        assert (row.value, row.cost, row.optimum) == (run.value, run.cost, optimum)
        assert (row.evaluations, row.gap) == (150, pytest.approx(100 - 100 * run.value / optimum))
        packing = solutions.loc["BPSO8", row.instance, row.seed]["choices"]
        assert packing == " ".join(map(str, run.choices))
        own = traces.query(
            "algorithm_name == 'BPSO8' and function_name == @row.instance and run_id == @row.seed"
        )
        assert own[["evaluations", "raw_y"]].to_numpy().tolist() == run.improvements.tolist()
        last = own.iloc[-1][["function_id", "dimension", "instance", "evals", "best_y", "gap"]]
        assert last.tolist() == [1 + (row.instance == "w1"), 20, 1, 150, run.value, row.gap]


def test_fewer_seeds_or_instances_leave_the_rest_out():
    plan = solved(seeds=3)
    fewer = replace(plan.main.on(plan.main.instances[:1]), seeds=2)
    loaded = load_runs(plan, fewer)
    assert loaded.frame["seed"].tolist() == [1, 2, 1]
    assert not loaded.histories
    assert load_runs(plan, plan.main).restrict(fewer).frame.equals(loaded.frame.set_axis([0, 1, 3]))


def test_a_history_is_spread_evenly_over_the_evaluations():
    plan = solved(instances=TWO[:1])
    steps = {"history": lambda run: np.array([1, 5, 5, run.value]), "improvements": None}

    def trace(**changes):
        forge("bpso8", **steps | changes)
        return load_runs(plan, plan.main).traces["bpso8", "w1"][0]

    assert trace(evaluations=10)[:, 0].tolist() == [2, 5, 10]
    assert trace(evaluations=4, self_reported=True)[:, 0].tolist() == [1, 2, 4]
    assert trace(evaluations=3) is None
    assert trace(evaluations=None) is None
    final = {"history": lambda run: np.array([run.value]), "evaluations": 9}
    assert trace(**final, self_reported=False)[:, 0].tolist() == [9]
    assert trace(**final, self_reported=True) is None


def test_runs_with_unseen_work_have_no_count_and_no_trace():
    plan = solved()
    forge("bpso8", unseen=True)
    runs = load_runs(plan, plan.main)
    assert runs.frame["evaluations"].isna().tolist() == [True, True, False] * 2
    with pytest.warns(UserWarning, match="traces.csv lacks 4 runs of BPSO8"):
        lists.traces(plan, runs)
    row = rows_of(expected_effort(plan, runs))[0]
    assert (row["Reached %"], row["Reached on"], row["Expected evaluations"]) == (100, 2, "")
    assert "final value only" in row["Note"]


def test_a_timed_study_counts_microseconds():
    plan = solved(instances=TWO[:1], seeds=1, budget={"seconds": 0.02})
    forge("bpso8", cpu_seconds=0.5, timeline=lambda run: np.array([[70, run.value]]))
    forge("greedy", cpu_seconds=2.0)
    runs = load_runs(plan, plan.main)
    assert runs.frame["effort"].tolist() == [500_000, 2_000_000]
    assert [runs.courses[key, "w1"][0][0, 0] for key in runs.keys] == [70, 2_000_000]
    forge("greedy", cpu_seconds=0.0)
    assert load_runs(plan, plan.main).courses["greedy", "w1"][0][0, 0] == 1


def test_an_optimum_that_is_not_proven_gives_no_gaps():
    plan = solved()
    first = dkp.solve(INSTANCES["w2"]).value
    forge("exact", bound=lambda run: run.value + (run.value == first), stopped="time limit")
    runs = load_runs(plan, plan.main)
    assert runs.optima == {"w1": dkp.solve(INSTANCES["w1"]).value}
    assert runs.frame["gap"].isna().tolist() == [True] * 3 + [False] * 3
    assert f"between {first} and {first + 1}." in runs.unproven["w2"]
    assert len(attainment(runs, "bpso8")[5]) == 1


def test_a_known_optimum_serves_where_the_solver_stopped_short():
    plan = solved(instances=["UDKP1"], algorithms=["greedy"])
    greedy = dkp.solve(dkp.benchmark("UDKP1"), "greedy")
    optimum = dkp.solve(dkp.benchmark("UDKP1")).value
    assert load_runs(plan, plan.main).optima == {"UDKP1": optimum}
    packing = {name: getattr(greedy, name) for name in ("value", "cost", "choices", "history")}
    forge("exact", **packing, bound=optimum + 5)
    assert load_runs(plan, plan.main).optima == {"UDKP1": optimum}
    forge("exact", bound=optimum - 1)
    with pytest.raises(ValueError, match="contradicts the known optimum"):
        load_runs(plan, plan.main)


def test_runs_from_elsewhere_are_numbered_from_one():
    lines = [f"w1,A,{seed},{9000 + seed}" for seed in (1, 2)]
    Path("made.csv").write_text("\n".join(["instance,algorithm,seed,value", *lines]))
    plan = solved(algorithms=[{"runs": "made.csv"}], instances=TWO[:1])
    frame = load_runs(plan, plan.main).frame
    assert frame[["seed", "value", "threads"]].to_numpy().tolist() == [[1, 9001, 1], [2, 9002, 1]]


def test_a_part_of_a_study_is_held_against_the_whole_studys_budget():
    rich = {"algorithm": "firega", "options": {"evaluations": 200}}
    plan = solved(algorithms=[rich, "bpso8"], instances=TWO[:1], budget={"evaluations": 100})
    runs = load_runs(plan, plan.main.where(lambda algorithm: algorithm.key != "bpso8"))
    assert list(runs.notes.values()) == ["another budget: 200 evaluations, not 100 evaluations"]
    assert runs.frame["effort"].tolist() == [200, 200]
