"""dkp.evaluate and dkp.submit, and the work that we can see but do not limit."""

import pickle
from dataclasses import replace
from multiprocessing.pool import ThreadPool

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dkp
from dkp.harness.concerns import concerns
from dkp.solvers.protocol import Limits
from tests import oracles

SMALL = dkp.generate("uncorrelated", 40)
BEST = dkp.solve(SMALL)
EMPTY = np.zeros(40, np.int64)


def test_the_classes_that_users_numba_caches_name_can_be_found():
    for name in (
        b"repair.in_numba\n_InstanceType",
        b"repair.in_numba\nCompiledInstance",
        b"repair.toolbox\nRepaired",
        b"harness.calls\nEvaluated",
    ):
        assert isinstance(pickle.loads(b"cdkp.solvers." + name + b"\n."), type)


def test_an_instance_that_an_earlier_release_pickled_opens():
    earlier = pickle.dumps(SMALL, protocol=0).replace(b"dkp.harness.", b"dkp.solvers.harness.")
    assert b"dkp.solvers.harness.in_numba" in earlier
    assert pickle.loads(earlier) == SMALL


def as_bits(choices):
    return (np.asarray(choices)[..., None] == [1, 2, 3]).reshape(*np.shape(choices)[:-1], -1)


@numba.njit
def evaluate_in_numba(instance, rows):
    return dkp.evaluate(instance, rows)


@given(oracles.instances(most_groups=5), st.integers(0, 99))
def test_evaluate_adds_up_the_items_that_are_set(instance, seed):
    bits = np.random.default_rng(seed).random((6, 3 * instance.groups)) < 0.25
    values, costs = (bits @ t.ravel().astype(object) for t in (instance.values, instance.costs))
    single = (bits.reshape(6, -1, 3).sum(axis=2) < 2).all(axis=1)
    for evaluate in (dkp.evaluate, evaluate_in_numba):
        found = evaluate(instance, bits)
        assert (found.value.tolist(), found.cost.tolist()) == (values.tolist(), costs.tolist())
        assert found.fits.tolist() == (single & (costs <= instance.capacity)).tolist()
        assert (as_bits(found.choices) == bits)[single].all()
        for row in np.flatnonzero(single):
            assert evaluate(instance, found.choices[row])[1:] == (*(x[row] for x in found[1:]),)


@pytest.mark.parametrize("evaluate", [dkp.evaluate, evaluate_in_numba])
@pytest.mark.parametrize("row", [EMPTY + 4, EMPTY[1:], np.full(120, 2)])
def test_a_bad_row_is_refused(evaluate, row):
    with pytest.raises(ValueError, match="must"):
        evaluate(SMALL, row)


def test_three_bits_a_group_are_a_packing_everywhere():
    bits = as_bits(BEST.choices)
    assert SMALL.evaluate(bits) == (BEST.value, BEST.cost)
    assert dkp.repair(SMALL, bits).value == BEST.value
    for function in (lambda i, _: bits, lambda i, _: dkp.submit(i, bits), lambda i, _: (*bits,)):
        assert dkp.solve(SMALL, function).choices.tolist() == BEST.choices.tolist()
    with pytest.raises(ValueError, match="several items of one group: group 0"):
        dkp.solve(SMALL, lambda *_: np.ones(120))


def test_the_trace_of_evaluate_has_only_what_fits():
    rows = np.random.default_rng(0).integers(4, size=(300, 40))
    found = dkp.evaluate(SMALL, rows[:250])
    assert 0 < found.fits.sum() < 250
    best = np.maximum.accumulate(np.where(found.fits, found.value, -1))
    expected = [[at + 1, best[at]] for at in np.flatnonzero(np.diff(best, prepend=-1))]
    result = dkp.solve(SMALL, lambda i, _: dkp.evaluate(i, rows), evaluations=250)
    assert (result.improvements.tolist(), result.self_reported) == (expected, False)


def submitting(instance, rng):
    choices = np.zeros(instance.groups, np.int64)
    for group in range(instance.groups):
        choices[group] = 1
        dkp.submit(instance, choices, evaluations=30)


@pytest.mark.parametrize("function", [submitting, numba.njit(submitting)])
def test_what_is_submitted_beyond_the_budget_does_not_count(function):
    result = dkp.solve(SMALL, function, evaluations=100)
    totals = SMALL.values[:3, 0].cumsum()
    assert result.improvements.tolist() == np.c_[[30, 60, 90], totals].tolist()
    assert (result.evaluations, result.self_reported, result.value) == (100, True, totals[-1])
    with pytest.raises(ValueError, match=r"showed no packing .* within its evaluation limit"):
        dkp.solve(SMALL, function, evaluations=29)
    with pytest.raises(ValueError, match="over the capacity"):
        dkp.solve(dkp.Instance(SMALL.values, SMALL.costs, 0), function)


@numba.njit(parallel=True)
def each_call(instance, rows):
    for row in numba.prange(len(rows)):
        dkp.evaluate(instance, rows[row])
        dkp.submit(instance, dkp.repair(instance, rows[row]).choices, 2)


def in_prange(instance, rng, top=4):
    while True:
        each_call(instance, rng.integers(top, size=(30, instance.groups)))


def in_a_pool(instance, rng):
    with ThreadPool(2) as pool:
        while True:
            pool.map(lambda row: dkp.repair(instance, row), rng.integers(4, size=(30, 40)))


@pytest.mark.parametrize("function", [in_prange, in_a_pool])
def test_parallel_calls_are_counted_and_end(function):
    with dkp.Supervised(function) as supervised:  # Numba's threads stay out of this process
        result = dkp.solve(SMALL, supervised, evaluations=500)
        assert (result.evaluations, result.stopped) == (500, "evaluation limit")
        if function is in_prange:
            with pytest.raises(ValueError, match="in a prange, in_prange gave dkp a row"):
                dkp.solve(SMALL, supervised, evaluations=500, top=5)


def spend(instance, count=100):
    return dkp.repair(instance, np.zeros((count, instance.groups), int))


def looking(instance, rng):
    for _ in range(500):
        instance.evaluate(BEST.choices)
    spend(instance, 101)


def checking_its_answer(instance, rng):
    choices = spend(instance).choices[0]
    instance.evaluate(choices)
    return choices


def restarting(instance, rng):
    runs = [dkp.solve(instance, "firega", seed, evaluations=100) for seed in range(3)]
    return dkp.repair(instance, max(runs, key=lambda run: run.value).choices)


def polishing(instance, rng):
    spend(instance)
    return BEST.choices


def cheating(instance, rng):
    spend(instance)
    dkp.solve(instance)


def on_a_core(instance, rng):
    spend(instance, 1)
    spend(dkp.Instance(instance.values[:9], instance.costs[:9], 999))


@pytest.mark.parametrize(
    ("function", "evaluations", "note"),
    [
        (checking_its_answer, 101, ""),
        (lambda instance, _: spend(instance, 49), 49, "used 49% of its evaluations"),
        (looking, 600, "worked outside the count: 500 calls"),
        (restarting, 301, "over its budget: 301 evaluations of 100"),
        (polishing, 100, "found its answer by work that we did not count"),
        (cheating, 100, "found its answer by work that we did not count"),
        (on_a_core, 100, "its budget ran out while it was solving a subproblem"),
        (lambda *_: EMPTY, None, "its evaluations were not counted"),
    ],
)
def test_what_is_said_of_a_run(function, evaluations, note):
    result = dkp.solve(SMALL, function, evaluations=100)
    notes = concerns([(result, Limits(100))])
    assert result.evaluations == evaluations
    assert [each[: len(note)] for each in notes] == ([note] if note else [])


def timed(seconds, found_at):
    timeline = np.array([[round(1e6 * found_at), BEST.value]])
    return replace(BEST, bound=None, seconds=seconds, timeline=timeline)


@pytest.mark.parametrize(
    ("result", "notes"),
    [
        (timed(2.2, found_at=2.2), []),
        (timed(2.3, found_at=2.3), ["over its budget: up to 1.15 times its seconds"]),
        (timed(3, found_at=1), []),
        (replace(timed(3, 1), timeline=None), ["over its budget: up to 1.5 times its seconds"]),
        (timed(1, found_at=0.1), []),
        (timed(0.9, found_at=0.1), ["used 45% of its seconds"]),
    ],
)
def test_what_is_said_of_a_run_with_two_seconds(result, notes):
    assert concerns([(result, Limits(cpu_seconds=2))]) == notes


@pytest.mark.parametrize(
    ("limits", "unit"), [(Limits(100), "evaluations"), (Limits(cpu_seconds=1), "seconds")]
)
def test_a_run_that_has_the_optimum_may_end_early(limits, unit):
    early = replace(timed(0.03, found_at=0.01), evaluations=3)
    proven = replace(early, bound=early.value)
    mark = [f"used 3% of its {unit}"]
    assert concerns([(proven, limits)]) == []
    assert concerns([(early, limits)], optima=[early.value]) == []
    assert concerns([(early, limits)], optima=[early.value + 1]) == mark
    assert concerns([(early, limits)] * 2, optima=[early.value, None]) == mark


def test_a_run_that_is_cut_off_keeps_the_best_of_any_call():
    assert dkp.solve(SMALL, looking, evaluations=100).value == BEST.value


@pytest.mark.parametrize("call", [dkp.evaluate, dkp.repair, dkp.repair_bits])
def test_objects_are_read_and_a_bad_bit_is_named(call):
    bits = np.array([False, False, True] * SMALL.groups, object)
    assert call(SMALL, bits).value == call(SMALL, bits.astype(int)).value
    bits[4] = 0.5
    with pytest.raises(ValueError, match=r"not 0.5 \(at position 4"):
        call(SMALL, bits)
