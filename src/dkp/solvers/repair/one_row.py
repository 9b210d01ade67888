"""The repair of `two_bits` for one candidate, which is quicker than a batch with one lane used."""

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.types import Choices, Indices, Integers, Words
from dkp.solvers.repair.three_bits import as_choice
from dkp.solvers.repair.two_bits import by_ratio

_GROUP, _CHOICE, _COST, _VALUE, _CHEAPEST = range(5)  # the last is the least cost from here on
INVALID = -1  # in place of a value: a number is out of range


def rank_items(instance: Instance) -> Integers:
    """Return a row for each item, by falling value/cost, with the columns named above."""
    values = instance.values.ravel()
    costs = instance.costs.ravel()
    order = by_ratio(values, costs)
    cheapest = np.minimum.accumulate(costs[order][::-1])[::-1]
    return np.column_stack([order // 3, order % 3 + 1, costs[order], values[order], cheapest])


@inline
def _within(numbers: Indices, most: int) -> bool:
    """Return whether all are whole numbers from 0 to `most`."""
    valid = True
    for at in range(len(numbers)):
        valid &= (numbers[at] >= 0) & (numbers[at] <= most) & (numbers[at] == int(numbers[at]))
    return valid


@inline
def repair_row(ranked: Integers, capacity: int, given: Indices, row: Choices) -> tuple[int, int]:
    """Repair `given` into `row`, and return its value and cost."""
    if not _within(given, 3):
        return INVALID, 0
    for group in range(len(row)):
        row[group] = given[group]
    room, value = capacity, 0
    for rank in range(len(ranked)):
        at = np.uint64(ranked[rank, _GROUP])
        chosen = -np.int64(
            row[at] == ranked[rank, _CHOICE]
        )  # a mask: a branch would be a coin toss
        if ranked[rank, _COST] & chosen > room:
            row[at] = 0
        else:
            room -= ranked[rank, _COST] & chosen
            value += ranked[rank, _VALUE] & chosen
    for rank in range(len(ranked)):
        if room < ranked[rank, _CHEAPEST]:
            break
        at = np.uint64(ranked[rank, _GROUP])
        if (ranked[rank, _COST] <= room) & (row[at] == 0):
            row[at] = ranked[rank, _CHOICE]
            room -= ranked[rank, _COST]
            value += ranked[rank, _VALUE]
    return value, capacity - room


@kernel
def decode_bits(preferred: Words, bits: Indices, choices: Choices) -> bool:
    """Turn rows of bits in the paper's order into choices, or return False if one is not a bit."""
    groups = choices.shape[1]
    for row in range(len(bits)):
        x, decoded = bits[row], choices[row]
        if not _within(x, 1):
            return False
        if len(x) == 2 * groups:
            for group in range(groups):
                decoded[group] = 2 * x[2 * group] + x[2 * group + 1]
        else:
            for group in range(groups):
                low, high = as_choice(
                    np.uint64(x[3 * group]),
                    np.uint64(x[3 * group + 1]),
                    np.uint64(x[3 * group + 2]),
                    (preferred[0, group], preferred[1, group], preferred[2, group]),
                )
                decoded[group] = low + high + high
    return True


@kernel
def weigh_row(
    values: Integers, costs: Integers, given: Indices, row: Choices
) -> tuple[int, int, bool]:
    """Read n choices or 3n bits into `row`.

    Return their value, their cost, and whether no group has more than one item.
    """
    as_bits, value, cost, single = len(given) != len(row), 0, 0, True
    if not _within(given, 1 if as_bits else 3):
        return INVALID, 0, False
    for group in range(len(row)):
        row[group] = 0
        for item in range(3):
            if given[3 * group + item] == 1 if as_bits else given[group] == item + 1:
                single &= row[group] == 0
                row[group] = item + 1
                value += values[group, item]
                cost += costs[group, item]
    return value, cost, single
