"""Which groups `bssa-hull` searches, and how likely it is to change each.

It searches only the core: the groups whose choice in the linear relaxation costs least to change.
`exact.relaxation` explains the terms. A core group's two bits are a code: 00 is its choice in the
relaxation, and 01, 10 and 11 are its other choices by rising reduced loss. So each likely change
takes one bit. The k-th cheapest bit of the core rests at the coordinate that gives it the chance
1 / (1 + (k/4)**2), at most 1/2.
"""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance, by_choice, totals
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import log
from dkp.kernel.types import Choices, Indices, Reals, Words
from dkp.solvers.exact.relaxation import Relaxation, nearest_first, relax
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
    """Fill `resting` with each bit's coordinate, which depends on its rank in `cheapest_first`."""
    for rank, bit in enumerate(cheapest_first):
        resting[bit // 2, bit % 2] = 2.0 * log(min(1.0, 4.0 / (rank + 1)))


def _losses(core: Instance, base: Choices, relaxation: Relaxation) -> Reals:
    """Return the reduced loss of each group's four choices, for sorting them.

    The relaxation's own choice, `base`, gets minus infinity, and one that cannot fit infinity.
    """
    values = by_choice(core.values)
    costs = by_choice(core.costs)
    rows = np.arange(core.groups)
    losses = float(relaxation.rise) * costs - float(relaxation.run) * values
    losses -= losses[rows, base][:, None]
    losses[costs > core.capacity] = np.inf
    losses[rows, base] = -np.inf
    return losses


def near_the_break(instance: Instance, size: int) -> Focus:
    """Return a focus on the `size` groups of least reduced loss. The others keep their choice."""
    relaxation = relax(instance, instance.capacity)
    groups = nearest_first(relaxation)[:size]
    settled = relaxation.base.copy()
    settled[groups] = 0
    _, settled_cost = totals(instance, settled)
    room = instance.capacity - settled_cost
    core = Instance(instance.values[groups], instance.costs[groups], room)

    losses = _losses(core, relaxation.base[groups], relaxation)
    codes = np.argsort(losses, kind="stable").astype(np.uint8)
    losses_of_bits = np.sort(losses)[:, 1:3]  # those of the codes 01 and 10
    resting = np.zeros((core.groups, 2))
    _rest(np.argsort(losses_of_bits, axis=None, kind="stable"), resting)
    # An even chance: salps that kept all of the food's deviations got stuck more often.
    return Focus(core, groups, settled, codes, resting, holding=0.0)


def everywhere(instance: Instance, bounds: tuple[float, float]) -> Focus:
    """Return no focus at all: every group, the paper's encoding, and food at the bounds."""
    lower, upper = bounds
    return Focus(
        core=instance,
        groups=np.arange(instance.groups),
        settled=np.zeros(instance.groups, np.uint8),
        codes=np.tile(np.arange(4, dtype=np.uint8), (instance.groups, 1)),
        resting=np.full((instance.groups, 2), lower),
        holding=upper,
    )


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
