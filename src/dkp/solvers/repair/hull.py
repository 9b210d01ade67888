"""A repair that downgrades and upgrades groups, on a batch of candidates at once.

A step changes one group's choice; its efficiency is the value that changes for each unit of cost.

1. Exchange: take the one most valuable step, up or down, after which the candidate fits.
   This may lose value, and so free room for the upgrades.
2. Downgrade: while it is still too dear, step down, the least efficient step first.
3. Upgrade: take every step up that fits, the most efficient first.

From a corner of a group's convex hull, the first step either way is the hull's edge. The other
steps bring in the choices below the hull where the edge does not fit.
"""

from typing import NamedTuple

import numpy as np

from dkp.common.checks import MAX_TOTAL
from dkp.instances.instance import Instance, by_choice
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import largest, pack, unpack_lanes, where
from dkp.kernel.types import Amounts, Choices, Indices, Vec, Words
from dkp.solvers.repair.candidates import Candidates, count_batches, used_lanes
from dkp.solvers.repair.two_bits import (
    Knapsack,
    by_ratio,
    choosers,
    close_accounts,
    open_accounts,
    prepare,
    tally,
    toggle,
)

_PAIRS = np.triu_indices(4, 1)
_STRETCH = 16  # steps between looks at whether any lane can still use them


class Steps(NamedTuple):
    """A list of steps. Each moves a group from the choice `source` to the choice `target`."""

    group: Indices
    source: Choices
    target: Choices
    cost: Amounts  # the change that it brings
    value: Amounts  # likewise


class Ladder(NamedTuple):
    """An instance, prepared for this repair."""

    items: Knapsack  # with room for everything, so that `tally` adds up all items
    exchanges: Steps
    downgrades: Steps
    upgrades: Steps
    capacity: int


def _ordered(steps: Steps, order: Indices) -> Steps:
    return Steps._make(column[order] for column in steps)


def _steps_up(instance: Instance, dtype: np.dtype) -> Steps:
    """Return each group's six steps from a cheaper choice to a dearer one."""
    values = by_choice(instance.values)
    costs = by_choice(instance.costs)
    by_cost = np.lexsort((values, costs)).astype(np.uint8)
    # Among equals, steps down to the cheapest choice come last, so every lane can end there.
    cheaper, dearer = (by_cost[:, places].T.ravel() for places in _PAIRS)
    group = np.arange(len(cheaper), dtype=np.uint32) % instance.groups
    cost = costs[group, dearer] - costs[group, cheaper]
    value = values[group, dearer] - values[group, cheaper]
    return Steps(group, cheaper, dearer, cost.astype(dtype), value.astype(dtype))


def prepare_ladder(instance: Instance, exchange: bool) -> Ladder:
    """List an instance's steps in the order of each pass. Without `exchange`, pass 1 has none."""
    items = prepare(Instance(instance.values, instance.costs, MAX_TOTAL))
    up = _steps_up(instance, items.sure.cost.dtype)
    down = Steps(up.group, up.target, up.source, -up.cost, -up.value)
    both = Steps._make(map(np.concatenate, zip(up, down, strict=True)))
    by_efficiency = by_ratio(np.maximum(up.value, 0).astype(np.int64), up.cost.astype(np.int64))
    by_value = np.lexsort((both.cost, -both.value))
    return Ladder(
        items=items,
        exchanges=_ordered(both, by_value if exchange else by_value[:0]),
        downgrades=_ordered(down, by_efficiency[::-1]),
        upgrades=_ordered(up, by_efficiency),
        capacity=min(instance.capacity, items.capacity),
    )


@inline
def _take(
    steps: Steps, step: int, moving: Vec, low: Words, high: Words, room: Vec, value: Vec
) -> tuple[Vec, Vec]:
    """Take a step in the lanes that are `moving`, and return the new room and value."""
    toggle(low, high, steps.group[step], steps.source[step] ^ steps.target[step], pack(moving))
    room = where(moving, room - steps.cost[step], room)
    return room, where(moving, value + steps.value[step], value)


@inline
def _exchange(
    steps: Steps, low: Words, high: Words, waiting: np.uint64, room: Vec, value: Vec
) -> tuple[Vec, Vec]:
    """Do pass 1: each `waiting` lane takes the first step after which it fits."""
    for step in range(len(steps.cost)):
        ready = choosers(low, high, steps.group[step], steps.source[step]) & waiting
        if ready:
            moving = unpack_lanes(ready) & (room >= steps.cost[step])
            room, value = _take(steps, step, moving, low, high, room, value)
            waiting = np.uint64(waiting ^ pack(moving))
    return room, value


@inline
def _downgrade(
    steps: Steps, low: Words, high: Words, used: np.uint64, room: Vec, value: Vec
) -> tuple[Vec, Vec]:
    """Do pass 2: each `used` lane steps down until it fits."""
    for step in range(len(steps.cost)):
        if step % _STRETCH == 0 and not pack(room < 0) & used:
            break
        ready = choosers(low, high, steps.group[step], steps.source[step]) & used
        room, value = _take(steps, step, unpack_lanes(ready) & (room < 0), low, high, room, value)
    return room, value


@inline
def _upgrade(steps: Steps, low: Words, high: Words, room: Vec, value: Vec) -> tuple[Vec, Vec]:
    """Do pass 3: each lane takes every step up that gains value and fits."""
    for start in range(0, len(steps.cost), _STRETCH):
        most_room = largest(room)
        for step in range(start, min(start + _STRETCH, len(steps.cost))):
            if steps.cost[step] <= most_room and steps.value[step] > 0:
                ready = choosers(low, high, steps.group[step], steps.source[step])
                moving = unpack_lanes(ready) & (room >= steps.cost[step])
                room, value = _take(steps, step, moving, low, high, room, value)
    return room, value


@kernel
def repair_by_hull(ladder: Ladder, candidates: Candidates, count: int) -> None:
    """Repair the first `count` candidates in place, and set their fitness and cost."""
    tally(ladder.items, candidates, count, 0, (0, len(ladder.items.sure_from) - 1))
    for batch in range(count_batches(count)):
        low, high = candidates.bits[batch, 0], candidates.bits[batch, 1]
        room, value = open_accounts(ladder.capacity, candidates, count, batch)
        used = used_lanes(batch, count)
        room, value = _exchange(ladder.exchanges, low, high, used, room, value)
        room, value = _downgrade(ladder.downgrades, low, high, used, room, value)
        room, value = _upgrade(ladder.upgrades, low, high, room, value)
        close_accounts(ladder.capacity, candidates, batch, room, value)
