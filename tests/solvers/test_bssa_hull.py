from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import dkp
from dkp.common.sources import dependencies
from dkp.solvers.repair.candidates import new_candidates, read_choices
from dkp.solvers.repair.hull import prepare_ladder, repair_by_hull
from tests import oracles


def hull_repair(instance, rows, exchange):
    ladder = prepare_ladder(instance, exchange)
    candidates = new_candidates(instance.groups, len(rows), ladder.upgrades.cost.dtype)
    for lane, row in enumerate(rows.astype(np.uint64)):
        candidates.bits[0, :, : len(row)] |= np.array([row & 1, row >> 1]) << np.uint64(lane)
    repair_by_hull(ladder, candidates, len(rows))
    repaired = np.zeros(rows.shape, np.uint8)
    for lane, row in enumerate(repaired):
        read_choices(candidates.bits, lane, row)
        assert instance.evaluate(row) == (candidates.fitness[lane], candidates.costs[lane])
    return repaired


def plain_hull_repair(instance, choices):
    """One step at a time, each the best that there is now."""
    values, costs = (
        np.pad(t, ((0, 0), (1, 0))).tolist() for t in (instance.values, instance.costs)
    )
    choices = list(choices)

    def steps(sign):
        for group, source in enumerate(choices):
            for target in range(4):
                cost = costs[group][target] - costs[group][source]
                if sign * cost > 0:
                    gain = values[group][target] - values[group][source]
                    yield Fraction(gain, cost), cost, group, target

    def room():
        return instance.capacity - instance.evaluate(choices)[1]

    while room() < 0:
        *_, group, target = min(steps(-1))
        choices[group] = target
    while fitting := [step for step in steps(1) if step[0] > 0 and step[1] <= room()]:
        *_, group, target = max(fitting)
        choices[group] = target
    return choices


@given(oracles.instances(most_groups=20))
def test_the_repair_is_feasible_and_only_the_exchange_can_lose_value(instance):
    rows = np.random.default_rng(0).integers(0, 4, (20, instance.groups))
    for exchange in (False, True):
        for row, repaired in zip(rows, hull_repair(instance, rows, exchange), strict=True):
            (before, its_cost), (after, cost) = map(instance.evaluate, (row, repaired))
            assert cost <= instance.capacity
            assert after >= before or its_cost > instance.capacity or exchange


def test_from_empty_or_full_it_follows_the_hulls():
    for seed in range(10):
        instance = dkp.generate("uncorrelated", 15, seed)
        rows = np.array([[0] * 15, [3] * 15])
        expected = [plain_hull_repair(instance, row) for row in rows]
        assert hull_repair(instance, rows, exchange=False).tolist() == expected


def test_the_exchange_takes_the_most_valuable_step():
    instance = dkp.Instance([[6, 0, 0], [9, 0, 0]], [[5, 99, 99], [10, 99, 99]], 10)
    empty = np.zeros((1, 2), int)
    assert hull_repair(instance, empty, exchange=False).tolist() == [[1, 0]]
    assert hull_repair(instance, empty, exchange=True).tolist() == [[0, 1]]


@pytest.mark.parametrize("family", ["uncorrelated", "weak", "strong", "inverse"])
def test_the_mean_gap_on_new_instances_is_at_most_a_hundredth_of_a_percent(family):
    made = [dkp.generate(family, 150, 500 + n, r) for n, r in enumerate(np.linspace(0.3, 0.8, 11))]
    assert np.mean([1 - dkp.solve(i, "bssa-hull").value / dkp.solve(i).value for i in made]) <= 1e-4


def test_it_does_not_use_the_exact_solver():
    used = dependencies("dkp.solvers.salps.bssa_hull")
    assert "dkp.solvers.salps.chain" in used
    assert "dkp.solvers.exact.programme" not in used
