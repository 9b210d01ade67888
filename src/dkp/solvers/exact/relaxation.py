"""The linear relaxation: its multiplier, its rounded-down solution, and what deviating costs.

Each group's choices have an upper convex hull in the (cost, value) plane. Taking the hulls' edges
by falling slope fills the knapsack; the slope of the first edge that does not fit, the break, is
the Lagrange multiplier. A choice's reduced loss is how far it lies below the line of that slope
through the group's base choice. No solution is worth more than the bound less its choices' losses.
"""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.types import Choices, Indices, Integers, Reals
from dkp.kernel.wide import cross


class Relaxation(NamedTuple):
    """The linear relaxation, solved and rounded down.

    The multiplier is rise / run. Losses are multiplied by `run`, so that their sign is exact.
    """

    rise: int
    run: int
    base: Choices  # feasible choices, each with no loss
    value: int  # of `base`
    slack: int  # the capacity that `base` leaves
    least_loss: Reals  # of each group's other choices; infinite if none of them could ever fit


@inline
def amount(table: Integers, group: int, choice: int) -> int:
    """Return the value or cost of a choice, which is 0 for none."""
    return table[group, choice - 1] if choice else 0


@inline
def _next_corner(
    values: Integers, costs: Integers, capacity: int, group: int, corner: int
) -> tuple[int, int, int]:
    """Return the hull's next choice, and the edge's rise and run. The rise is 0 at the end."""
    following, rise, run = corner, 0, 1
    for choice in range(1, 4):
        up = amount(values, group, choice) - amount(values, group, corner)
        along = amount(costs, group, choice) - amount(costs, group, corner)
        if up > 0 and amount(costs, group, choice) <= capacity:
            steeper = cross(up, run, rise, along)
            if steeper > 0 or (steeper == 0 and up > rise):
                following, rise, run = choice, up, along
    return following, rise, run


@inline
def _find_break(edges: Integers, count: int, room: int) -> tuple[int, int, int]:
    """Return the break's rise and run, and the room after all steeper edges, by quickselect."""
    first, last, shuffle = 0, count, 1
    while first < last:
        shuffle = shuffle * 48271 % 2147483647
        pivot = first + shuffle % (last - first)
        rise, run = edges[pivot, 0], edges[pivot, 1]
        steep, edge, flat, steep_cost, level_cost = first, first, last, 0, 0
        while edge < flat:
            up, along = edges[edge, 0], edges[edge, 1]
            steeper = cross(up, run, rise, along)
            if steeper > 0:
                other, steep_cost = steep, steep_cost + along
                steep += 1
            elif steeper < 0:
                other = flat = flat - 1
            else:
                other, level_cost = edge, level_cost + along
            edges[edge, 0], edges[edge, 1] = edges[other, 0], edges[other, 1]
            edges[other, 0], edges[other, 1] = up, along
            edge += steeper >= 0
        if steep_cost > room:
            last = steep
        elif steep_cost + level_cost > room:
            return rise, run, room - steep_cost
        else:
            first, room = flat, room - steep_cost - level_cost
    return 0, 1, room


@kernel
def _relax(
    values: Integers,
    costs: Integers,
    capacity: int,
    edges: Integers,
    base: Choices,
    least_loss: Reals,
) -> tuple[int, int, int, int]:
    """Fill `base` and `least_loss`; return the rise, run, value and slack. `edges` is scratch."""
    count = 0
    for group in range(len(base)):
        corner, up, along = _next_corner(values, costs, capacity, group, 0)
        while up > 0:
            edges[count, 0], edges[count, 1] = up, along
            count += 1
            corner, up, along = _next_corner(values, costs, capacity, group, corner)
    rise, run, slack = _find_break(edges, count, capacity)
    value = 0
    for group in range(len(base)):
        while True:
            corner, up, along = _next_corner(values, costs, capacity, group, base[group])
            steeper = cross(up, run, rise, along)
            if up == 0 or steeper < 0 or (steeper == 0 and along > slack):
                break
            if steeper == 0:
                slack -= along
            base[group], value = corner, value + up
        for choice in range(4):
            if choice != base[group] and amount(costs, group, choice) <= capacity:
                up = amount(values, group, choice) - amount(values, group, base[group])
                along = amount(costs, group, choice) - amount(costs, group, base[group])
                least_loss[group] = min(least_loss[group], cross(rise, along, run, up))
    return rise, run, value, slack


def relax(instance: Instance, capacity: int) -> Relaxation:
    """Solve the instance's linear relaxation under this capacity."""
    groups = instance.groups
    base = np.zeros(groups, np.uint8)
    least_loss = np.full(groups, np.inf)
    edges = np.empty((3 * groups, 2), np.int64)
    rise, run, value, slack = _relax(
        instance.values, instance.costs, capacity, edges, base, least_loss
    )
    return Relaxation(rise, run, base, value, slack, least_loss)


def nearest_first(relaxation: Relaxation) -> Indices:
    """Return the groups by least reduced loss.

    Ties are spread over the instance, because `base` fills tied groups from the front and a search
    needs both full and empty ones.
    """
    hashes = np.arange(len(relaxation.base), dtype=np.uint32) * np.uint32(0x9E3779B9)
    spread = np.argsort(hashes)
    return spread[np.argsort(relaxation.least_loss[spread], kind="stable")]
