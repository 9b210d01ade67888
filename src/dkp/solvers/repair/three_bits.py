"""One bit an item, as most work on this problem has it, so a group can have several set.

A group keeps the set item with the best value/cost ("ratio": GROA, He et al.) or the highest value
("value": NGROA, Yang et al.), ties by index. What is left is a choice, which `two_bits` repairs.
"""

from typing import Any

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import WIDTH, load, store
from dkp.kernel.types import Words
from dkp.solvers.repair.candidates import aligned_zeros, count_tiles
from dkp.solvers.repair.two_bits import by_ratio


def preferences(instance: Instance, keep: str, bits: int = 3) -> Words:
    """Return which item each group keeps when two are set. With two `bits`, the table is empty.

    Its three rows say whether item 1 goes before 2, 1 before 3, and 2 before 3. Yes is a word of
    ones, and no is 0.
    """
    if bits == 2:
        return aligned_zeros((3, 0), np.uint64)
    places = -instance.values  # the lowest goes first
    if keep == "ratio":
        order = by_ratio(instance.values.ravel(), instance.costs.ravel())
        places.flat[order] = np.arange(places.size)
    goes_before = places[:, (0, 0, 1)] <= places[:, (1, 2, 2)]
    table = aligned_zeros((3, count_tiles(instance.groups) * WIDTH), np.uint64)
    table[:, : instance.groups][goes_before.T] = 2**64 - 1
    return table


@inline
def as_choice(one: Any, two: Any, three: Any, before: tuple[Any, Any, Any]) -> tuple[Any, Any]:
    """Return the low and high bit of the item that a group keeps, for words or vectors of them."""
    one_two, one_three, two_three = one & two, one & three, two & three
    one = one ^ ((one_two ^ one_two & before[0]) | (one_three ^ one_three & before[1]))
    two = two ^ ((one_two & before[0]) | (two_three ^ two_three & before[2]))
    three = three ^ ((one_three & before[1]) | (two_three & before[2]))
    return one | three, two | three


@kernel
def keep_one_item(preferred: Words, bits: Words) -> None:
    """Turn three planes of items into the two planes of a choice. Two planes are left alone."""
    for planes in bits:
        for at in range(0, preferred.shape[1], WIDTH):
            before = load(preferred[0], at), load(preferred[1], at), load(preferred[2], at)
            one, two, three = load(planes[0], at), load(planes[1], at), load(planes[2], at)
            low, high = as_choice(one, two, three, before)
            store(planes[0], at, low)
            store(planes[1], at, high)


@kernel
def spread_items(bits: Words) -> None:
    """Turn repaired choices back into three planes of items, if there are three."""
    for planes in bits:
        for at in range(0, bits.shape[2] * (bits.shape[1] - 2), WIDTH):
            low, high = load(planes[0], at), load(planes[1], at)
            store(planes[0], at, low ^ low & high)
            store(planes[1], at, high ^ low & high)
            store(planes[2], at, low & high)
