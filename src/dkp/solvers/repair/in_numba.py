"""What an `Instance` is inside a user's `numba.njit` function: a named tuple of arrays.

The index files of users' Numba caches name both classes by this module, and cannot be read without
them. So the classes must keep their names and their place.
"""

from typing import Any, NamedTuple

from numba import types
from numba.core.datamodel.models import TupleModel
from numba.extending import register_model
from numpy.typing import NDArray

from dkp.kernel.types import Choices, Integers, Words


class CompiledInstance(NamedTuple):
    """An instance's numbers, the tables for its repair, and where the caller counts the work."""

    values: Integers
    costs: Integers
    capacity: int
    groups: int
    ranked: Integers
    by_ratio: Words
    by_value: Words
    states: NDArray[Any]  # of `harness.state`
    best: Choices
    in_helper_thread: bool


class _InstanceType(types.NamedTuple):  # type: ignore[misc]
    def __init__(self, members: Any, code: str) -> None:
        super().__init__(members, CompiledInstance)
        self.code = code
        self.name = f"CompiledInstance({code})"  # a prange looks for the class by this name

    @property
    def key(self) -> object:
        return self.code


register_model(_InstanceType)(TupleModel)
InstanceType = _InstanceType
