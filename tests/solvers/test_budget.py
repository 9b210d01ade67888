"""Every algorithm gets the same budget, and a user's function is measured for it."""

import contextlib
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import dkp
from dkp.kernel.clock import clock
from dkp.solvers.protocol import Run
from dkp.solvers.rivals import ihho
from dkp.solvers.salps import bssa
from tests import oracles

SWARMS = [name for name, entry in dkp.ALGORITHMS.items() if entry.stochastic]
SMALL = dkp.generate("uncorrelated", 40)


@pytest.mark.parametrize("algorithm", SWARMS)
@pytest.mark.parametrize("budget", [50, 99, 1234, 20_000])
def test_a_swarm_uses_all_but_a_partial_batch(algorithm, budget):
    result = dkp.solve(SMALL, algorithm, evaluations=budget)
    assert budget - 50 < result.evaluations <= budget
    assert (result.stopped, result.self_reported) == (None, False)
    assert set(result.history) <= set(result.improvements[:, 1])
    assert result.improvements[0, 0] == 1


@pytest.mark.parametrize("algorithm", sorted(set(SWARMS) - {"ihho"}))
def test_the_budget_of_2n_iterations_gives_the_default_run(algorithm):
    default, budgeted = (dkp.solve(SMALL, algorithm, evaluations=e) for e in (None, 4000))
    assert budgeted.history.tolist() == default.history.tolist()
    for iteration, value in enumerate(default.history, 1):
        assert default.improvements[default.improvements[:, 0] <= 50 * iteration][-1, 1] == value


def test_schedules_follow_the_budget():
    budgeted = bssa.search(SMALL, bssa.Options(bounds=(-5, 5)), Run(1, evaluations=1020))
    assert budgeted.history.tolist() == oracles.bssa(SMALL, 1, 1, 50, 20, (-5, 5), 1, "real")[1]
    for spent, closed_in in ((50, False), (999_900, True)):  # the rabbit's energy goes to 0
        hunt = ihho.new_hunt(SMALL, ihho.Options(opposition=0), Run(evaluations=10**6))
        ihho._advance(hunt, 0, 1)
        hunt.pool.best.evaluations[0], rabbit = spent, hunt.pool.rows[-1].copy()
        ihho._advance(hunt, 1, 2)
        assert (abs(hunt.pool.rows[hunt.pool.members] - rabbit).max() < 0.01) == closed_in


def test_iterations_and_evaluations_both_limit():
    assert dkp.solve(SMALL, "bssa1", evaluations=1000, iterations=3).evaluations == 150
    assert dkp.solve(SMALL, "bssa1", evaluations=100, iterations=3).evaluations == 100
    with pytest.raises(ValueError, match="49 evaluations are fewer than one population of 50"):
        dkp.solve(SMALL, "bssa1", evaluations=49)


def endless(instance, rng, rows=7):
    while True:
        dkp.repair(instance, rng.integers(4, size=(rows, instance.groups)))


def one_at_a_time(instance, rng):
    while True:
        with contextlib.suppress(Exception):
            dkp.repair_bits(instance, rng.random(3 * instance.groups) < 0.5)


def swallowing(instance, rng):
    while True:
        with contextlib.suppress(BaseException):
            dkp.repair(instance, rng.integers(4, size=instance.groups))


def in_threads(instance, rng):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(endless, [instance] * 2, rng.spawn(2)))


@numba.njit
def compiled(instance, rng):
    while True:
        dkp.repair(instance, rng.integers(0, 4, instance.groups))


def idle(instance, rng):
    dkp.repair(instance, [3] * instance.groups)
    while True:
        pass


@pytest.mark.parametrize("function", [endless, one_at_a_time, swallowing, in_threads, compiled])
def test_an_endless_function_ends_with_its_budget(function):
    result = dkp.solve(SMALL, function, evaluations=100)
    assert (result.evaluations, result.stopped) == (100, "evaluation limit")
    assert (result.self_reported, result.improvements[-1, 1]) == (False, result.value)


@pytest.mark.parametrize("function", [endless, swallowing, in_threads, compiled, idle])
def test_an_endless_function_ends_with_its_time(function):
    result = dkp.solve(SMALL, function, time_limit=0.05)
    assert (result.stopped, result.value > 0, result.seconds >= 0.05) == ("time limit", True, True)


@pytest.mark.parametrize("batch", [1, 7, 64])
def test_the_improvements_are_those_of_the_rows(batch):
    rows = np.random.default_rng(0).integers(4, size=(448, 40))
    best = np.maximum.accumulate(dkp.repair(SMALL, rows[:300]).value)

    def replay(instance, rng):
        for part in rows.reshape(-1, batch, 40):
            dkp.repair(instance, part.squeeze())

    result = dkp.solve(SMALL, replay, evaluations=300)
    values, firsts = np.unique(best, return_index=True)
    assert result.improvements.tolist() == np.c_[firsts + 1, values].tolist()


def test_a_function_that_declares_a_limit_receives_it_and_keeps_its_answer():
    def search(instance, rng, evaluations, time_limit):
        dkp.repair(instance, np.full((evaluations, instance.groups), 3))
        assert time_limit == 9
        return [0] * instance.groups

    result = dkp.solve(SMALL, search, evaluations=5, time_limit=9)
    assert (result.value, result.evaluations, result.stopped) == (0, 5, None)
    assert result.improvements.tolist() == [[1, 0]]


def test_one_that_minds_its_own_time_is_not_robbed_of_its_answer():
    best = dkp.solve(SMALL)

    def search(instance, rng, time_limit):
        dkp.repair(instance, [0] * instance.groups)
        end = clock() + time_limit + 0.12
        while clock() < end:
            pass
        return best.choices

    assert dkp.solve(SMALL, search, time_limit=0.05).value == best.value


def wait_out(seconds):
    end = clock() + seconds
    while clock() < end:
        pass


RISING = np.tril(np.full((10, 40), 1))  # each row has one more item


@pytest.mark.parametrize("call", [dkp.evaluate, dkp.repair])
@pytest.mark.parametrize("batches", [1, 10])
def test_one_that_minds_its_own_time_keeps_its_last_population(call, batches):
    def search(instance, rng, seconds):
        end = time.process_time() + seconds
        while time.process_time() < end:
            pass
        for batch in np.split(RISING, batches):
            call(instance, batch)

    best = call(SMALL, RISING).value.max()
    result = dkp.solve(SMALL, search, cpu_seconds=0.05)
    assert (result.value, result.evaluations, result.stopped) == (best, 10, None)


def test_one_that_ignores_its_time_gains_nothing_from_overtime():
    def search(instance, rng, time_limit):
        wait_out(time_limit)
        while True:
            dkp.evaluate(instance, RISING)

    result = dkp.solve(SMALL, search, time_limit=0.05)
    assert (result.choices.tolist(), result.evaluations) == (RISING[0].tolist(), 1)


@pytest.mark.parametrize(
    ("rows", "claimed", "expected"),
    [(9, None, (9, False)), (9, 2, (9, False)), (9, 500, (500, True)), (0, 5, (5, True))],
)
def test_a_count_that_we_could_not_observe_is_self_reported(rows, claimed, expected):
    def search(instance, rng):
        dkp.repair(instance, np.zeros((rows, instance.groups), int))
        return dkp.Solution([0] * instance.groups, evaluations=claimed)

    result = dkp.solve(SMALL, search)
    assert (result.evaluations, result.self_reported) == expected
    assert (result.improvements is None) == result.self_reported


def test_rows_of_another_instance_count_but_are_no_answer():
    def search(instance, rng):
        dkp.repair(instance, [0] * instance.groups)
        endless(dkp.Instance(instance.values, instance.costs, 10**9), rng)

    result = dkp.solve(SMALL, search, evaluations=30)
    assert (result.evaluations, result.value) == (30, dkp.repair(SMALL, [0] * 40).value)


@numba.njit
def draw_in_numba():
    return np.random.random(), random.random()


def test_global_generators_follow_the_seed_and_are_restored():
    def draws(seed):
        found = []
        search = lambda *_: found.extend([random.random(), np.random.rand(), *draw_in_numba()])  # noqa: E731
        dkp.solve(SMALL, lambda *_: search() or [0] * 40, seed)
        return found

    numba.njit(lambda: np.random.seed(3))()
    random.seed(3), np.random.seed(3)
    assert draws(1) == draws(1)
    assert len({*draws(1), *draws(2)}) == 8
    untouched = np.random.RandomState(3).rand()
    assert (np.random.rand(), draw_in_numba()[0]) == (untouched, untouched)
    assert random.random() == random.Random(3).random()


def test_the_clock_stands_still_while_numba_compiles():
    readings = []

    @numba.extending.intrinsic
    def probe(_):
        readings.extend([clock(), clock()])
        return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 0)

    numba.njit(lambda: probe())()
    assert len(set(readings)) == 1
    assert clock() > readings[0]


def test_a_function_that_needs_a_budget_is_told_how_to_get_one():
    with pytest.raises(ValueError, match=r"budget: \{evaluations: N\}"):
        dkp.solve(SMALL, lambda instance, rng, evaluations: None, cpu_seconds=1)
    timed = dkp.Supervised(lambda instance, rng, seconds: None)
    with timed, pytest.raises(ValueError, match="pass --seconds N"):
        dkp.solve(SMALL, timed, evaluations=5)


def test_what_the_repair_returns_is_an_answer_and_a_tuple_is_not():
    rows = np.random.default_rng(0).integers(4, size=(9, 40))
    values = dkp.repair(SMALL, rows).value
    assert dkp.solve(SMALL, lambda i, _: dkp.repair(i, rows[0])).value == values[0]
    assert dkp.solve(SMALL, lambda i, _: dkp.repair(i, rows)).value == values.max()
    assert dkp.solve(SMALL, lambda *_: (0,) * 40).value == 0
    with pytest.raises(ValueError, match=r"tuple of 2; return the choices alone"):
        dkp.solve(SMALL, lambda *_: (rows[0], 5))
