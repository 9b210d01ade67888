"""Where `bssa-hull` spends its randomness: on the cheapest deviations from the relaxation.

Only the groups nearest the break, the core, are searched. A core group's two bits are a code: 00
is its choice in the relaxation, and 01, 10 and 11 are its other choices by rising reduced loss. So
each likely deviation is one bit. The k-th cheapest bit of the core rests at the coordinate that
gives it the chance 1 / (1 + (k/4)**2), at most 1/2.
"""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance, by_choice, totals
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import log
from dkp.kernel.types import Choices, Indices, Reals, Words
from dkp.solvers.exact.relaxation import nearest_first, relax
from dkp.solvers.repair.two_bits import choosers, toggle


class Focus(NamedTuple):
    """The part of an instance that the swarm searches."""

    core: Instance
    groups: Indices  # the core's groups in the whole instance
    settled: Choices  # the whole instance's choices, with none in the core
    codes: Choices  # [group, code]: the choice that the code stands for
    resting: Reals  # [group, plane]: the coordinate of a bit that the food does not have
    holding: float  # the coordinate of a bit that it has


@kernel
def _rest(cheapest_first: Indices, resting: Reals) -> None:
    for rank, bit in enumerate(cheapest_first):
        resting[bit // 2, bit % 2] = 2.0 * log(min(1.0, 4.0 / (rank + 1)))


def near_the_break(instance: Instance, size: int) -> Focus:
    relaxation = relax(instance, instance.capacity)
    groups, settled = nearest_first(relaxation)[:size], relaxation.base.copy()
    settled[groups] = 0
    room = instance.capacity - totals(instance, settled)[1]
    core = Instance(instance.values[groups], instance.costs[groups], room)
    values, costs = by_choice(core.values), by_choice(core.costs)
    losses = float(relaxation.rise) * costs - float(relaxation.run) * values
    rows, base = np.arange(core.groups), relaxation.base[groups]
    losses -= losses[rows, base][:, None]
    losses[costs > room] = np.inf
    losses[rows, base] = -np.inf
    resting = np.zeros((core.groups, 2))
    _rest(np.argsort(np.sort(losses)[:, 1:3], axis=None, kind="stable"), resting)
    codes = np.argsort(losses, kind="stable").astype(np.uint8)
    # An even chance: salps that kept all of the food's deviations got stuck more often.
    return Focus(core, groups, settled, codes, resting, holding=0.0)


def everywhere(instance: Instance, bounds: tuple[float, float]) -> Focus:
    """Return no focus at all: every group, the paper's encoding, and food at the bounds."""
    count = instance.groups
    codes, resting = (
        np.tile(np.arange(4, dtype=np.uint8), (count, 1)),
        np.full((count, 2), bounds[0]),
    )
    return Focus(instance, np.arange(count), np.zeros(count, np.uint8), codes, resting, bounds[1])


@inline
def decode(codes: Choices, bits: Words) -> None:
    """Turn sampled codes into choices, in place."""
    for batch in range(len(bits)):
        low, high = bits[batch, 0], bits[batch, 1]
        for group in range(len(codes)):
            lanes = (
                choosers(low, high, group, 0),
                choosers(low, high, group, 1),
                choosers(low, high, group, 2),
                choosers(low, high, group, 3),
            )
            for code in range(4):
                toggle(low, high, group, code ^ codes[group, code], lanes[code])
