"""Repairing rows of choices. They become the lanes of `candidates`, and then rows again.

A word has a bit for each of `LANES` rows. Its bytes are made first, from eight rows each, since a
vector holds eight times as many bytes as words.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import LANES
from dkp.kernel.types import Choices, Integers, Words
from dkp.solvers.repair.candidates import Candidates, count_batches, new_candidates
from dkp.solvers.repair.hull import Ladder, repair_by_hull
from dkp.solvers.repair.two_bits import Knapsack, repair_candidates

Bits: TypeAlias = NDArray[np.bool_]  # two for each group, in the paper's order

_BYTES = LANES // 8  # of a word


class Scratch(NamedTuple):
    """Room for the repair of one batch."""

    candidates: Candidates
    octets: Choices  # [plane, byte, group]


_of_thread = threading.local()


def _scratch(groups: int, dtype: DTypeLike) -> Scratch:
    """Return this thread's scratch, which is kept since making it takes as long as a repair."""
    if getattr(_of_thread, "made_for", None) != (groups, dtype):
        octets = np.zeros((2, _BYTES, groups), np.uint8)
        _of_thread.scratch = Scratch(new_candidates(groups, LANES, dtype), octets)
        _of_thread.made_for = groups, dtype
    return _of_thread.scratch


@inline
def _into_lanes(rows: Choices, octets: Choices, bits: Words) -> None:
    groups = rows.shape[1]
    for byte in range(_BYTES):
        low, high = octets[0, byte], octets[1, byte]
        for group in range(groups):
            low[group] = high[group] = 0
        for row in range(8 * byte, min(8 * byte + 8, len(rows))):
            choices, own = rows[row], np.uint8(1 << row % 8)
            for group in range(groups):
                low[group] |= own if choices[group] & 1 else np.uint8(0)
                high[group] |= own if choices[group] & 2 else np.uint8(0)
    for plane in range(2):
        words, parts = bits[plane], octets[plane]
        for group in range(groups):
            word = np.uint64(0)
            for byte in range(_BYTES):
                word |= np.uint64(parts[byte, group]) << np.uint64(8 * byte)
            words[group] = word


@inline
def _out_of_lanes(bits: Words, octets: Choices, rows: Choices) -> None:
    groups = rows.shape[1]
    for byte in range((len(rows) + 7) // 8):
        for plane in range(2):
            words, part = bits[plane], octets[plane, byte]
            for group in range(groups):
                part[group] = words[group] >> np.uint64(8 * byte)
        low, high = octets[0, byte], octets[1, byte]
        for row in range(8 * byte, min(8 * byte + 8, len(rows))):
            choices, own = rows[row], np.uint8(1 << row % 8)
            for group in range(groups):
                choices[group] = (low[group] & own != 0) + 2 * (high[group] & own != 0)


def _on_rows(repair: Callable[..., None]) -> Callable[..., None]:
    """Return a kernel that applies a repair of candidates to rows, in place."""

    @kernel
    def repair_rows_in_lanes(
        tables: Knapsack | Ladder,
        scratch: Scratch,
        rows: Choices,
        values: Integers,
        costs: Integers,
    ) -> None:
        candidates, octets = scratch
        for batch in range(count_batches(len(rows))):
            first = batch * LANES
            members = rows[first : first + LANES]
            _into_lanes(members, octets, candidates.bits[0])
            repair(tables, candidates, len(members))
            _out_of_lanes(candidates.bits[0], octets, members)
            for member in range(len(members)):
                values[first + member] = candidates.fitness[member]
                costs[first + member] = candidates.costs[member]

    return repair_rows_in_lanes


@inline
def _by_paper(knapsack: Knapsack, candidates: Candidates, count: int) -> None:
    repair_candidates(knapsack, candidates, count)


@inline
def _by_hull(ladder: Ladder, candidates: Candidates, count: int) -> None:
    repair_by_hull(ladder, candidates, count)


_KERNELS = {Knapsack: _on_rows(_by_paper), Ladder: _on_rows(_by_hull)}


def repair_rows(tables: Knapsack | Ladder, rows: Choices) -> tuple[Integers, Integers]:
    """Repair rows of checked choices in place, by the repair that the `tables` are for.

    Return their values and their costs.
    """
    items = tables.items if isinstance(tables, Ladder) else tables
    scratch = _scratch(rows.shape[1], items.padded_costs.dtype)
    values = np.empty(len(rows), np.int64)
    costs = np.empty(len(rows), np.int64)
    _KERNELS[type(tables)](tables, scratch, rows, values, costs)
    return values, costs


def as_bits(choices: Choices) -> Bits:
    """Return each choice as its two bits, the high one first."""
    bits = np.empty((*choices.shape[:-1], 2 * choices.shape[-1]), bool)
    _spell(choices.ravel(), bits.ravel().view(np.uint16))
    return bits


def as_choices(bits: Bits) -> Choices:
    """Return the choice that each two bits spell."""
    choices = np.empty((*bits.shape[:-1], bits.shape[-1] // 2), np.uint8)
    _read(bits.ravel().view(np.uint16), choices.ravel())
    return choices


@kernel
def _spell(choices: Choices, pairs: np.ndarray) -> None:
    for at in range(len(choices)):
        pairs[at] = choices[at] >> 1 | (choices[at] & 1) << 8  # the low byte comes first in memory


@kernel
def _read(pairs: np.ndarray, choices: Choices) -> None:
    for at in range(len(choices)):
        choices[at] = 2 * (pairs[at] & 0xFF != 0) + (pairs[at] >> 8 != 0)
