"""The repair operator (the paper's Algorithm 2), on a batch of candidates at once.

Items are ranked by value/cost, highest first, ties by index. The first pass keeps each chosen
item that still fits and empties its group if not; the second adds each item whose group is empty
and that fits. See `candidates` for the layout of the bits.

The first items of the ranking, the sure items, fit whatever was chosen. `tally` adds them up
without comparing, in group order, so that threads can share the work. `finish` does the rest, and
skips 16 items at a time when no lane has room for any of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import (
    LANES,
    WIDTH,
    fill_lanes,
    largest,
    load,
    load_lanes,
    lowest_one,
    pack,
    store,
    unpack_lanes,
    where,
)
from dkp.kernel.types import Amounts, Choices, Indices, Integers, Vec, Words
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    count_batches,
    count_tiles,
    keep_best,
    used_lanes,
)


class Items(NamedTuple):
    """A list of items, as one array for each of their properties."""

    group: Indices
    choice: Choices
    cost: Amounts
    value: Amounts


class Knapsack(NamedTuple):
    """An instance, prepared for the repair."""

    ranked: Items
    cheapest_from: Amounts  # the least cost from each rank onwards
    padded_costs: Amounts  # by rank, then a vector's worth that never fit
    sure: Items  # the head of the ranking, in group order
    sure_from: Indices  # where each tile of groups starts in `sure`
    is_sure: Indices  # [item, group]
    capacity: int


def by_ratio(values: NDArray[np.int64], costs: NDArray[np.int64]) -> NDArray[np.intp]:
    """Return indices by value/cost, highest first, ties by index; 0/0 counts as 0."""
    if int(values.max(initial=0)) * int(costs.max(initial=0)) < 2**52:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.argsort(-np.where(values > 0, values / costs, 0.0), kind="stable")
    # Floats could no longer tell two ratios apart.
    ratios = list(map(_exact_ratio, values.tolist(), costs.tolist()))
    order = sorted(range(len(ratios)), key=lambda item: -ratios[item])
    return np.array(order, dtype=np.intp)


def _exact_ratio(value: int, cost: int) -> int:
    """Return value/cost with 128 binary places, which tell any two ratios of int64s apart."""
    if cost:
        return (value << 128) // cost
    return 1 << 200 if value else 0


def lane_type(instance: Instance) -> np.dtype:
    """Return int32, which halves the work, if every total fits in it."""
    most = max(instance.values.max(axis=1).sum(), instance.costs.max(axis=1).sum())
    return np.dtype(np.int32 if most < 2**31 - 1 else np.int64)


def _items(instance: Instance, indices: NDArray[np.intp], dtype: np.dtype) -> Items:
    """Return the items of these indices, where item i of group g has the index 3 g + i."""
    return Items(
        group=(indices // 3).astype(np.uint32),
        choice=(indices % 3 + 1).astype(np.uint8),
        cost=instance.costs.ravel()[indices].astype(dtype),
        value=instance.values.ravel()[indices].astype(dtype),
    )


def prepare(instance: Instance) -> Knapsack:
    """Rank an instance's items, and make the tables that the repair needs."""
    dtype = lane_type(instance)
    order = by_ratio(instance.values.ravel(), instance.costs.ravel())
    ranked = _items(instance, order, dtype)
    cheapest_from = np.minimum.accumulate(ranked.cost[::-1])[::-1].copy()
    never_fit = np.full(WIDTH, np.iinfo(dtype).max, dtype)
    padded_costs = np.concatenate([ranked.cost, never_fit])
    dearest_packing = int(instance.costs.max(axis=1).sum())
    capacity = min(instance.capacity, dearest_packing)

    sure_count = _count_sure(ranked, capacity, np.zeros(instance.groups, np.int64))
    sure = _items(instance, np.sort(order[:sure_count]), dtype)
    tiles = count_tiles(instance.groups)
    sure_from = np.searchsorted(sure.group, np.arange(tiles + 1) * WIDTH)
    is_sure = np.zeros((3, tiles * WIDTH), np.int8)
    is_sure[sure.choice - 1, sure.group] = 1
    return Knapsack(ranked, cheapest_from, padded_costs, sure, sure_from, is_sure, capacity)


@kernel
def _count_sure(ranked: Items, room: int, dearest: Integers) -> int:
    """Return how many of the first items fit, even if each group takes the dearest among them.

    `dearest` is scratch: a zero for each group.
    """
    for rank in range(len(ranked.group)):
        group = ranked.group[rank]
        extra = max(ranked.cost[rank] - dearest[group], 0)
        if extra > room:
            return rank
        dearest[group] += extra
        room -= extra
    return len(ranked.group)


@inline
def choosers(low: Words, high: Words, group: int, choice: int) -> np.uint64:
    """Return the lanes that have this choice in this group."""
    unwanted_low, unwanted_high = np.uint64((choice & 1) - 1), np.uint64((choice >> 1) - 1)
    return (low[group] ^ unwanted_low) & (high[group] ^ unwanted_high)


@inline
def toggle(low: Words, high: Words, group: int, choice: int, lanes: np.uint64) -> None:
    """Flip the bits of `choice` in these lanes."""
    low[group] ^= lanes & np.uint64(-(choice & 1))
    high[group] ^= lanes & np.uint64(-(choice >> 1))


@inline
def _set_aside(is_sure: Indices, bits: Words, wanted: Words, tiles: tuple[int, int]) -> None:
    """Copy the bits to `wanted`, and keep only the sure items."""
    for at in range(tiles[0] * WIDTH, tiles[1] * WIDTH, WIDTH):
        low, high = load(bits[0], at), load(bits[1], at)
        store(wanted[0], at, low)
        store(wanted[1], at, high)
        bundle = low & high
        kept = where(load(is_sure[2], at) != 0, bundle, 0)
        store(bits[0], at, where(load(is_sure[0], at) != 0, kept | (low ^ bundle), kept))
        store(bits[1], at, where(load(is_sure[1], at) != 0, kept | (high ^ bundle), kept))


@kernel
def tally(
    knapsack: Knapsack, candidates: Candidates, count: int, thread: int, tiles: tuple[int, int]
) -> None:
    """In a span of tiles, leave each candidate only its sure items, and add them up."""
    sure = knapsack.sure
    for batch in range(count_batches(count)):
        low, high = candidates.bits[batch, 0], candidates.bits[batch, 1]
        _set_aside(knapsack.is_sure, candidates.bits[batch], candidates.wanted[batch], tiles)
        spent = gained = fill_lanes(sure.cost.dtype.type(0))
        first, last = knapsack.sure_from[tiles[0]], knapsack.sure_from[tiles[1]]
        for item in range(np.uint64(first), np.uint64(last)):
            chosen = unpack_lanes(choosers(low, high, sure.group[item], sure.choice[item]))
            spent = where(chosen, spent + sure.cost[item], spent)
            gained = where(chosen, gained + sure.value[item], gained)
        store(candidates.subtotals[thread, batch, 0], 0, spent)
        store(candidates.subtotals[thread, batch, 1], 0, gained)


@inline
def open_accounts(capacity: int, candidates: Candidates, count: int, batch: int) -> tuple[Vec, Vec]:
    """Return each lane's room and value after `tally`. Unused lanes get no room at all."""
    subtotals = candidates.subtotals
    room, value = fill_lanes(subtotals.dtype.type(capacity)), fill_lanes(subtotals.dtype.type(0))
    for thread in range(len(subtotals)):
        room = room - load_lanes(subtotals[thread, batch, 0], 0)
        value = value + load_lanes(subtotals[thread, batch, 1], 0)
    return where(unpack_lanes(used_lanes(batch, count)), room, -1), value


@inline
def close_accounts(
    capacity: int, candidates: Candidates, batch: int, room: Vec, value: Vec
) -> None:
    """Store each lane's value and cost as those of its candidate."""
    store(candidates.fitness, batch * LANES, value)
    store(candidates.costs, batch * LANES, capacity - room)


@inline
def _take(
    ranked: Items, rank: int | np.uint64, bits: Words, lanes: np.uint64, room: Vec, value: Vec
) -> tuple[Vec, Vec, np.uint64]:
    """Add an item in those `lanes` that have room. Return the room, value and those lanes."""
    cost = ranked.cost[rank]
    taken = unpack_lanes(lanes) & (room >= cost)
    toggle(bits[0], bits[1], ranked.group[rank], ranked.choice[rank], pack(taken))
    return (
        where(taken, room - cost, room),
        where(taken, value + ranked.value[rank], value),
        pack(taken),
    )


@inline
def _take_what_fits(
    knapsack: Knapsack, bits: Words, wanted: Words, room: Vec, value: Vec, filling: bool
) -> tuple[Vec, Vec]:
    """Do a pass: take the items that are `wanted` or, when filling, whose group is empty."""
    ranked, low, high, most_room = knapsack.ranked, bits[0], bits[1], largest(room)
    used = pack(room >= 0)
    for start in range(0 if filling else len(knapsack.sure.group), len(ranked.group), WIDTH):
        if most_room < knapsack.cheapest_from[start]:
            break
        affordable = pack(load(knapsack.padded_costs, start) <= most_room)
        if not affordable:
            continue
        while affordable:
            rank = np.uint64(start + lowest_one(affordable))
            affordable = np.uint64(affordable & (affordable - np.uint64(1)))
            group, choice = ranked.group[rank], ranked.choice[rank]
            if filling:
                lanes = choosers(low, high, group, 0)
            else:
                lanes = choosers(wanted[0], wanted[1], group, choice)
            if lanes & used:
                room, value, _ = _take(ranked, rank, bits, lanes, room, value)
        most_room = largest(room)
    return room, value


@kernel
def finish(knapsack: Knapsack, candidates: Candidates, count: int) -> None:
    """Repair tallied candidates in place, and set their fitness and cost."""
    for batch in range(count_batches(count)):
        bits, wanted = candidates.bits[batch], candidates.wanted[batch]
        room, value = open_accounts(knapsack.capacity, candidates, count, batch)
        room, value = _take_what_fits(knapsack, bits, wanted, room, value, False)
        room, value = _take_what_fits(knapsack, bits, wanted, room, value, True)
        close_accounts(knapsack.capacity, candidates, batch, room, value)


@kernel
def repair_candidates(knapsack: Knapsack, candidates: Candidates, count: int) -> None:
    """Repair the first `count` candidates on one thread."""
    tally(knapsack, candidates, count, 0, (0, len(knapsack.sure_from) - 1))
    finish(knapsack, candidates, count)


@kernel
def repair_by_dropping(knapsack: Knapsack, candidates: Candidates, count: int) -> None:
    """Repair with another first pass: drop the worst-ranked items until the rest fit."""
    ranked = knapsack.ranked
    tally(knapsack, candidates, count, 0, (0, len(knapsack.sure_from) - 1))
    for batch in range(count_batches(count)):
        bits, wanted = candidates.bits[batch], candidates.wanted[batch]
        room, value = open_accounts(knapsack.capacity, candidates, count, batch)
        unbroken = used_lanes(batch, count)
        for rank in range(len(knapsack.sure.group), len(ranked.group)):
            lanes = (
                choosers(wanted[0], wanted[1], ranked.group[rank], ranked.choice[rank]) & unbroken
            )
            if lanes:
                room, value, taken = _take(ranked, rank, bits, lanes, room, value)
                unbroken ^= lanes ^ taken
            if not unbroken:
                break
        room, value = _take_what_fits(knapsack, bits, wanted, room, value, True)
        close_accounts(knapsack.capacity, candidates, batch, room, value)


@inline
def evaluate(knapsack: Knapsack, candidates: Candidates, count: int, best: Best) -> int:
    """Repair the candidates; return the one that became the new best, or -1."""
    repair_candidates(knapsack, candidates, count)
    return keep_best(candidates, count, best)
