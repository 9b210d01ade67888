"""The compiled repair, for users' own algorithms. `in_numba` offers it to their compiled code."""

import weakref
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.checks import one_of
from dkp.errors import InputError
from dkp.instances.instance import BAD_BIT, BAD_CHOICE, Instance
from dkp.kernel.types import Integers, Words
from dkp.solvers.harness.current import end_run, meter_arrays
from dkp.solvers.harness.meter import count_rows
from dkp.solvers.options import KEEPS
from dkp.solvers.repair.one_row import INVALID, OVER, decode_bits, rank_items, repair_row
from dkp.solvers.repair.three_bits import preferences
from dkp.solvers.repair.two_bits import Knapsack, prepare, repair_choices


class Repaired(NamedTuple):
    """Feasible choices, with their value and cost: numbers for one row, arrays for several."""

    choices: NDArray[np.uint8]
    value: Any
    cost: Any


class Tables:
    """What the repairs need of an instance, made on first use."""

    def __init__(self, instance: Instance) -> None:
        self._instance = weakref.proxy(instance)
        self.shape, self.capacity = (instance.groups,), instance.capacity

    @cached_property
    def ranked(self) -> Integers:
        return rank_items(self._instance)

    @cached_property
    def knapsack(self) -> Knapsack:
        return prepare(self._instance)

    @cached_property
    def preferred(self) -> dict[str, Words]:
        return {keep: preferences(self._instance, keep) for keep in KEEPS}


_tables: dict[int, Tables] = {}  # by identity, since hashing an instance costs as much as a repair


def tables_of(instance: Instance) -> Tables:
    if id(instance) not in _tables:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a dkp.Instance, not a {type(instance).__name__}")
        _tables[id(instance)] = Tables(instance)
        weakref.finalize(instance, _tables.pop, id(instance), None)
    return _tables[id(instance)]


def repair(instance: Instance, choices: ArrayLike) -> Repaired:
    """Make choices feasible and fill the room left, by the paper's Algorithm 2.

    During `solve`, each row counts as an evaluation. It also works inside `numba.njit`.

    Args:
        instance: Its ranking of the items is computed once and remembered.
        choices: n numbers from 0 to 3, or an (m, n) array of them, which is faster than m calls.
            They are not changed. Rows of 3n bits go to `repair_bits`.

    Raises:
        ValueError: For a wrong shape or a number outside 0 to 3.
    """
    tables, given = tables_of(instance), np.asarray(choices)
    if given.shape[-1:] == (3 * instance.groups,):
        return repair_bits(instance, given)
    state, best = meter_arrays(instance)
    if given.shape == tables.shape and given.dtype.kind in "iuf":
        given = np.ascontiguousarray(given, np.float64 if given.dtype.kind == "f" else np.int64)
        row = np.empty(tables.shape, np.uint8)
        value, cost = repair_row(tables.ranked, tables.capacity, given, row, state, best)
        if value == INVALID:
            raise InputError(BAD_CHOICE)
        if value == OVER:
            end_run()
        return Repaired(row, value, cost)
    rows = instance.check_choices(given)
    candidates = repair_choices(tables.knapsack, rows)
    values = candidates.fitness[: len(rows)].astype(np.int64)
    if not count_rows(state, best, rows, values):
        end_run()
    return Repaired(rows, values, candidates.costs[: len(rows)].astype(np.int64))


def repair_bits(instance: Instance, bits: ArrayLike, keep: str = "ratio") -> Repaired:
    """Turn bits into choices, and `repair` those.

    Args:
        instance: As for `repair`.
        bits: A row of 2n or 3n bits, or several, group after group. Two bits are a choice in
            binary: 01 is item 1, 10 item 2 and 11 the bundle. Three stand for items 1, 2 and 3.
        keep: Which item stays where three bits set several: the one with the best value/cost
            ("ratio", GROA) or the highest "value" (NGROA). Ties go to the first.

    Raises:
        ValueError: For a wrong shape, a number other than 0 and 1, or an unknown rule.
    """
    preferred, given = tables_of(instance).preferred[one_of("keep", keep, KEEPS)], np.asarray(bits)
    groups, kind = instance.groups, given.dtype.kind
    if given.ndim not in (1, 2) or given.shape[-1] not in (2 * groups, 3 * groups):
        raise InputError(
            f"bits must be rows of {2 * groups} or {3 * groups} for {groups} groups, "
            f"not shape {given.shape}"
        )
    if kind not in "biuf":
        raise InputError(BAD_BIT)
    rows = np.ascontiguousarray(
        np.atleast_2d(given), {"b": np.uint8, "f": np.float64}.get(kind, np.int64)
    )
    choices = np.empty((len(rows), groups), np.uint8)
    if not decode_bits(preferred, rows, choices):
        raise InputError(BAD_BIT)
    return repair(instance, choices if given.ndim == 2 else choices[0])
