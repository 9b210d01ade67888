"""The tables that the repair of a user's candidates needs, and what a user gets back."""

import weakref
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.kernel.types import Integers, Words
from dkp.solvers.options import KEEPS
from dkp.solvers.repair.hull import Ladder, prepare_ladder
from dkp.solvers.repair.one_row import rank_items
from dkp.solvers.repair.rows import Bits, as_bits
from dkp.solvers.repair.three_bits import preferences
from dkp.solvers.repair.two_bits import Knapsack, prepare


class Repaired(NamedTuple):
    """What `repair` and `repair_bits` return: one packing that fits, or a batch of them.

    Attributes:
        choices: n numbers from 0 to 3; for a batch of m rows, an (m, n) array.
        value: The packing's total value; for a batch, an array of m.
        cost: Its total cost, likewise.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> choices, value, cost = dkp.repair(instance, [3, 3])
        >>> choices.tolist(), value, cost
        ([3, 1], 12, 7)
    """

    choices: NDArray[np.uint8]
    value: Any
    cost: Any

    @property
    def bits(self) -> Bits:
        """The choices as two bits a group, as `repair_bits` takes them. Not within Numba.

        Example:
            >>> import dkp
            >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
            >>> dkp.repair(instance, [3, 3]).bits.tolist()
            [True, True, False, True]
        """
        return as_bits(self.choices)


class Evaluated(NamedTuple):
    """What `evaluate` returns: one packing as it was given, or a batch of them.

    Attributes:
        choices: n numbers from 0 to 3; for a batch of m rows, an (m, n) array.
        value: The packing's total value; for a batch, an array of m.
        cost: Its total cost, likewise.
        fits: Whether it is within the capacity and has at most one item a group, likewise.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> found = dkp.evaluate(instance, [3, 3])
        >>> found.value, found.cost, found.fits
        (18, 11, False)
    """

    choices: NDArray[np.uint8]
    value: Any
    cost: Any
    fits: Any


class Tables:
    """What the repairs need of an instance. Each table is made on first use."""

    def __init__(self, instance: Instance) -> None:
        self._instance = weakref.proxy(instance)
        self.shape = (instance.groups,)
        self.capacity = instance.capacity

    @cached_property
    def ranked(self) -> Integers:
        """The items by falling value/cost, for the repair of one row."""
        return rank_items(self._instance)

    @cached_property
    def knapsack(self) -> Knapsack:
        """The same for the repair of a batch."""
        return prepare(self._instance)

    @cached_property
    def ladders(self) -> dict[bool, Ladder]:
        """The steps for the repair of `hull`, without its exchange and with it."""
        return {exchange: prepare_ladder(self._instance, exchange) for exchange in (False, True)}

    @cached_property
    def preferred(self) -> dict[str, Words]:
        """For each rule of `keep`, which item stays where three bits set several."""
        return {keep: preferences(self._instance, keep) for keep in KEEPS}


_tables: dict[int, Tables] = {}  # by identity, since hashing an instance costs as much as a repair


def tables_of(instance: Instance) -> Tables:
    """Return an instance's tables, which are kept for as long as it lives."""
    if id(instance) not in _tables:
        if not isinstance(instance, Instance):
            raise InputError(f"expected a dkp.Instance, not a {type(instance).__name__}")
        _tables[id(instance)] = Tables(instance)
        weakref.finalize(instance, _tables.pop, id(instance), None)
    return _tables[id(instance)]
