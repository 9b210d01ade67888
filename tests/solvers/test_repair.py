"""The repairs that users may call, against plain versions."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dkp
from dkp.kernel.simd import LANES
from dkp.solvers.options import KEEPS
from dkp.solvers.repair import three_bits, two_bits
from dkp.solvers.repair.candidates import new_candidates, read_choices
from tests import oracles

SMALL = dkp.Instance([[1, 9, 10]], [[2, 3, 4]], 9)  # by ratio 2, 3, 1; by value 3, 2, 1


@numba.njit
def repair_in_numba(instance, choices):
    return dkp.repair(instance, choices)


@numba.njit
def repair_bits_in_numba(instance, bits, keep):
    return dkp.repair_bits(instance, bits, keep=keep)


def assert_repaired(instance, repair, rows, expected):
    together = repair(rows)
    assert together.choices.tolist() == expected
    totals = [instance.evaluate(row) for row in expected]
    assert totals == list(zip(together.value, together.cost, strict=True))
    alone = repair(rows[-1])
    assert (alone.choices.tolist(), alone.value, alone.cost) == (expected[-1], *totals[-1])


@given(oracles.instances(most_groups=40), st.sampled_from([1, 50, 64, 70]))
def test_the_repair_is_algorithm_2(instance, count):
    rows = np.random.default_rng(count).integers(0, 4, (count, instance.groups))
    items, bits = (
        oracles.ranked_items(instance),
        np.dstack([rows >> 1, rows & 1]).reshape(count, -1),
    )
    expected = [oracles.repair(instance, row, items) for row in rows]
    assert_repaired(instance, lambda x: dkp.repair(instance, x), rows, expected)
    assert_repaired(instance, lambda x: repair_in_numba(instance, x), rows, expected)
    assert_repaired(instance, lambda x: dkp.repair_bits(instance, x), bits, expected)


@given(oracles.instances(most_groups=40), st.sampled_from([1, 70]), st.sampled_from(KEEPS))
def test_three_bits_keep_one_item_and_are_repaired(instance, count, keep):
    bits = np.random.default_rng(count).random((count, 3 * instance.groups)) < 0.6
    items = oracles.ranked_items(instance)
    kept = [oracles.one_item_a_group(instance, row, keep, items) for row in bits]
    expected = [oracles.repair(instance, row, items) for row in kept]
    assert_repaired(instance, lambda x: dkp.repair_bits(instance, x, keep), bits, expected)
    assert_repaired(instance, lambda x: repair_bits_in_numba(instance, x, keep), bits, expected)

    knapsack, found = two_bits.prepare(instance), np.zeros(instance.groups, np.uint8)
    candidates = new_candidates(instance.groups, count, knapsack.ranked.cost.dtype, planes=3)
    for number, row in enumerate(bits.astype(np.uint64)):
        planes = row.reshape(-1, 3).T << np.uint64(number % LANES)
        candidates.bits[number // LANES, :, : instance.groups] |= planes
    three_bits.keep_one_item(three_bits.preferences(instance, keep), candidates.bits)
    two_bits.repair_by_dropping(knapsack, candidates, count)
    for number in {0, count // 2, count - 1}:
        read_choices(candidates.bits, number, found)
        assert found.tolist() == oracles.repair_by_dropping(instance, kept[number], items)


def test_every_pattern_of_a_worked_group():
    patterns = [[pattern >> item & 1 for item in range(3)] for pattern in range(1, 8)]
    assert dkp.repair_bits(SMALL, patterns).choices.ravel().tolist() == [1, 2, 2, 3, 3, 2, 2]
    by_value = dkp.repair_bits(SMALL, np.array(patterns, float), keep="value")
    assert by_value.choices.ravel().tolist() == [1, 2, 2, 3, 3, 3, 3]


def test_ratios_too_close_for_floats_are_ranked():
    big = 10**9
    instance = dkp.Instance([[big + 1, big, 0]], [[big, big - 1, 0]], big)
    assert dkp.repair(instance, [0]).choices.tolist() == [2]


@pytest.mark.parametrize(
    "choices", [[4], [-1], [0.5], [np.nan], [256], [[4]], [True], ["1"], [1, 1]]
)
def test_bad_choices_are_refused(choices):
    with pytest.raises(ValueError, match="choice"):
        dkp.repair(SMALL, choices)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 2],), "0 or 1"),
        (([0.4, 1, 0],), "0 or 1"),
        ((["0", "1"],), "a number, not '0'"),
        (([1],), "rows of 2 or 3"),
        (([1, 1, 1], "valeu"), "did you mean value"),
    ],
)
def test_bad_bits_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dkp.repair_bits(SMALL, *arguments)


def test_compiled_code_is_refused_bad_input_too():
    for choices in (np.array([4]), np.array([1, 1]), np.array([[1], [-1]])):
        with pytest.raises(ValueError, match="choice"):
            repair_in_numba(SMALL, choices)
    with pytest.raises(ValueError, match="rows of two or three"):
        repair_bits_in_numba(SMALL, np.array([True]), "ratio")
