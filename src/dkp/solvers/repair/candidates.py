"""A population's bits, laid out for the repair, and the best solution so far.

The two bits of a group are its choice: the low bit for item 1, the high bit for item 2, both for
the bundle. They are stored in 64-bit words, `bits[batch, plane, group]`:

- A plane is the same bit of every group: 0 for the low bits, and 1 for the high bits.
- A batch is the `LANES` candidates that share a word. Each has one bit of it, its lane.
- A tile is 16 neighbouring groups.
- A squad is 32 candidates, whose bits fit one element of a vector.

The repair works on all lanes of a batch at once, an item at a time. Algorithms work on all groups
of a tile at once, a squad at a time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dkp.kernel.jit import inline
from dkp.kernel.simd import (
    LANES,
    WIDTH,
    fill_part,
    load_part,
    lowest_one,
    narrow,
    store,
    united,
    where,
    widen,
)
from dkp.kernel.types import Amounts, Choices, Integers, Vec, Words

SQUAD = 32


class Candidates(NamedTuple):
    """Arrays for up to `LANES * len(bits)` candidates."""

    bits: Words  # with a third plane for `three_bits`
    wanted: Words  # the bits before the repair
    subtotals: Amounts  # [thread, batch, cost or value, lane]: see `two_bits.tally`
    fitness: Amounts  # each candidate's value after the repair
    costs: Amounts


class Best(NamedTuple):
    """What a run has found. The counters are arrays of one, so that kernels can change them."""

    choices: Choices
    value: Integers
    evaluations: Integers
    history: Integers
    horizon: Integers  # the iterations that the run is expected to make, which schedules follow
    improvements: Integers  # rows of evaluation and value, since `drive` last collected them
    improved: Integers  # how many of those rows are filled
    limit: int  # the most evaluations


def count_tiles(groups: int) -> int:
    return -(-groups // WIDTH)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


def new_candidates(
    groups: int, count: int, dtype: DTypeLike, threads: int = 1, planes: int = 2
) -> Candidates:
    """Return `count` candidates with no bit set, whose values and costs are of `dtype`."""
    batches = count_batches(count)
    padded_groups = count_tiles(groups) * WIDTH
    return Candidates(
        bits=aligned_zeros((batches, planes, padded_groups), np.uint64),
        wanted=aligned_zeros((batches, 2, padded_groups), np.uint64),
        subtotals=aligned_zeros((threads, batches, 2, LANES), dtype),
        fitness=np.zeros(batches * LANES, dtype),
        costs=np.zeros(batches * LANES, dtype),
    )


@inline
def count_batches(count: int) -> int:
    return (count + LANES - 1) // LANES


@inline
def count_squads(count: int) -> int:
    return (count + SQUAD - 1) // SQUAD


@inline
def members(squad: int, count: int) -> range:
    """Return the candidates in a squad, of `count` in all."""
    return range(squad * SQUAD, min(count, (squad + 1) * SQUAD))


@inline
def anywhere_in(squad_bits: Vec, squad: int, count: int) -> np.uint64:
    """Return a word of the squad's members that have their bit set in any group."""
    return np.uint64(united(squad_bits) & (1 << len(members(squad, count))) - 1)


@inline
def take_member(word: np.uint64, squad: int) -> tuple[int, np.uint64]:
    """Return the first of the candidates in a word from `anywhere_in`, and the others."""
    return squad * SQUAD + lowest_one(word), word & (word - np.uint64(1))


@inline
def used_lanes(batch: int, count: int) -> np.uint64:
    """Return the word with the bits of a batch's members set."""
    return ~np.uint64(0) >> np.uint64(64 - min(LANES, count - batch * LANES))


@inline
def lane(candidate: int) -> np.uint64:
    """Return the word with only this candidate's bit set."""
    return np.uint64(1) << np.uint64(candidate & (LANES - 1))


@inline
def no_bits() -> Vec:
    return fill_part(np.uint32(0))


@inline
def has_bit(squad_bits: Vec, candidate: int) -> Vec:
    return (squad_bits & (1 << (candidate & (SQUAD - 1)))) != 0


@inline
def with_bit(squad_bits: Vec, candidate: int, flags: Vec) -> Vec:
    """Set the candidate's bit where `flags` are true."""
    return where(flags, squad_bits | (1 << (candidate & (SQUAD - 1))), squad_bits)


@inline
def _locate(bits: Words, squad: int, plane: int, group: int) -> tuple[int, int]:
    """Return the index of the word with a squad's bits, and the lane of its first member."""
    batch, shift = squad * SQUAD // LANES, squad * SQUAD % LANES
    return (batch * bits.shape[1] + plane) * bits.shape[2] + group, shift


@inline
def load_squad(bits: Words, squad: int, plane: int, group: int) -> Vec:
    """Return a squad's bits in the `PART` groups from this one on."""
    at, shift = _locate(bits, squad, plane, group)
    return narrow(load_part(bits, at) >> shift)


@inline
def store_squad(bits: Words, squad: int, plane: int, group: int, squad_bits: Vec) -> None:
    """Write a squad's bits in the `PART` groups from this one on."""
    at, shift = _locate(bits, squad, plane, group)
    store(
        bits, at, (load_part(bits, at) & (0xFFFFFFFF << SQUAD - shift)) | widen(squad_bits) << shift
    )


@inline
def read_bits(bits: Words, candidate: int, plane: int, group: int) -> Vec:
    """Return a candidate's bits in the `PART` groups from this one on."""
    return has_bit(load_squad(bits, candidate // SQUAD, plane, group), candidate)


@inline
def read_choices(bits: Words, candidate: int, choices: Choices) -> None:
    """Write one candidate's choices into `choices`."""
    low, high = bits[candidate // LANES, 0], bits[candidate // LANES, 1]
    mine = lane(candidate)
    for group in range(len(choices)):
        choices[group] = (low[group] & mine != 0) + 2 * (high[group] & mine != 0)


@inline
def keep_best(candidates: Candidates, count: int, best: Best) -> int:
    """Count `count` repaired candidates as evaluations, and record in `best` those that improve it.

    Return the candidate that is now the best, or -1 if none improved it.
    """
    winner, value = -1, best.value[0]
    for candidate in range(count):
        if candidates.fitness[candidate] > value:
            winner, value = candidate, candidates.fitness[candidate]
            best.improvements[best.improved[0], 0] = best.evaluations[0] + candidate + 1
            best.improvements[best.improved[0], 1] = value
            best.improved[0] += 1
    best.evaluations[0] += count
    if winner >= 0:
        best.value[0] = value
        read_choices(candidates.bits, winner, best.choices)
    return winner
