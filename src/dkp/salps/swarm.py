"""The state of a run, which is also what its parts see of it."""

import copy
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.errors import InputError
from dkp.harness.meter import Meter
from dkp.instances.instance import Instance
from dkp.kernel.jit import kernel
from dkp.kernel.types import Choices, Coordinates, Integers
from dkp.solvers.options import Salps
from dkp.solvers.repair.rows import Bits, as_bits
from dkp.solvers.repair.toolbox import Repaired

if TYPE_CHECKING:
    from dkp.salps.parts import Parts

_Array = TypeVar("_Array", bound=NDArray[Any])


def _read_only(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


@kernel
def _clamp(numbers: Coordinates, lower: float, upper: float) -> None:
    """As `np.clip` in place, which takes several times as long."""
    least, most = np.float32(lower), np.float32(upper)
    for at in range(len(numbers)):
        number = numbers[at] if numbers[at] > least else least
        numbers[at] = number if number < most else most


class Swarm:
    """What a part sees. It cannot change these arrays, and may keep them.

    On n groups a salp has 2n coordinates and 2n bits. The bits 2g and 2g + 1 are the choice in
    group g, in binary: 00 is none, 01 item 1, 10 item 2 and 11 the bundle.

    Attributes:
        instance: What is being solved.
        bounds: The lower and the upper bound of every coordinate.
        iteration: The number of this iteration, from 1; 0 for `start`.
        iterations: How many the run is expected to make, given its budget.
        positions: A row of coordinates for each salp.
        food: The position that has given the best packing so far.
        values: The value of each salp's latest packing.
        memory: Where parts keep what they need in later iterations. Each run starts with it empty.
    """

    def __init__(
        self,
        instance: Instance,
        options: Salps,
        key: int,
        meter: Meter,
        parts_for: Callable[["Swarm", np.random.Generator], "Parts"],
    ) -> None:
        self.instance = instance
        self.bounds = options.bounds
        self.iteration = 0
        self.iterations = 1
        self.key = np.uint64(key)  # from which `draws` makes its numbers
        shape = options.population, 2 * instance.groups
        self.positions: Coordinates = _read_only(np.zeros(shape, np.float32))
        self.food: Coordinates = self.positions[0]
        self.values: Integers = _read_only(np.zeros(options.population, np.int64))
        self.memory: dict[str, Any] = {}
        self._leaders = options.leaders
        self._meter = meter
        self._parts_for = parts_for
        self._food_value = -1
        rng = np.random.default_rng(key)
        self._choices: Choices = rng.integers(4, size=(shape[0], instance.groups), dtype=np.uint8)
        self._bits: Bits | None = None
        self._best = -1, self.bits[0]  # a value, and its bits

    @property
    def leaders(self) -> Coordinates:
        """The first rows of `positions`."""
        return self.positions[: self._leaders]

    @property
    def followers(self) -> Coordinates:
        """The other rows."""
        return self.positions[self._leaders :]

    @property
    def bits(self) -> Bits:
        """A row for each salp: its latest packing, as repaired. At first they are random."""
        if self._bits is None:
            self._bits = _read_only(as_bits(self._choices))
        return self._bits

    @property
    def best(self) -> Bits:
        """The bits of the best packing that any part has valued. At first they are random."""
        if self._best[0] != self._meter.best_value:
            self._best = self._meter.best_value, _read_only(as_bits(self._meter.choices))
        return self._best[1]

    @property
    def c1(self) -> float:
        """The leader's reach, which falls from 2 to nearly 0 (the paper's Eq 6)."""
        return 2 * math.exp(-((4 * self.iteration / self.iterations) ** 2))

    def repair(self, bits: ArrayLike, rng: np.random.Generator) -> Repaired:
        """Give rows of bits to the run's repair. Each is an evaluation."""
        return self._parts_for(self, rng).repair(np.array(bits, ndmin=2))

    def values_of(self, positions: ArrayLike, rng: np.random.Generator) -> Integers:
        """Value rows of coordinates by the run's transfer, rule and repair. Each is an evaluation.

        The random numbers come from `rng`, so the salps' own stay what they would have been.
        """
        rows = np.array(positions, np.float32, order="C", ndmin=2)
        if rows.shape[1:] != self.food.shape or np.isnan(rows).any():
            raise InputError(f"values_of takes rows of {len(self.food)} numbers, without NaN")
        trial = copy.copy(self)
        trial.key = rng.integers(2**64, dtype=np.uint64)
        trial.move_within_bounds(rows)
        salps = np.arange(len(rows)) % len(self.positions)  # whose previous packings they get
        trial.carry(Repaired(self._choices[salps], self.values[salps], None))
        parts = self._parts_for(trial, rng)
        return parts.repair(parts.rule(parts.transfer(trial.positions))).value

    # The rest is for the loop, and not for parts.

    def move_within_bounds(self, positions: NDArray[Any]) -> None:
        """Take new positions, and move any coordinate beyond a bound onto it."""
        positions = np.ascontiguousarray(positions, np.float32)
        _clamp(positions.ravel(), *self.bounds)
        self.positions = _read_only(positions)

    def move_to_bits(self) -> None:
        """Set each coordinate to its repaired bit, 0 or 1."""
        self.positions = _read_only(self.bits.astype(np.float32))

    def carry(self, packings: Repaired) -> None:
        """Give each salp its new packing."""
        self._choices = packings.choices
        self._bits = None
        self.values = _read_only(packings.value)

    def update_food(self) -> None:
        """Move the food to the best salp, if that has a better packing than any salp had before."""
        salp = self.values.argmax()
        if self.values[salp] > self._food_value:
            self._food_value = self.values[salp]
            self.food = _read_only(self.positions[salp].copy())


class SwarmInNumba(NamedTuple):
    """What a part under `numba.njit` gets as its `swarm`."""

    instance: Instance
    bounds: tuple[float, float]
    iteration: int
    iterations: int
    c1: float
    positions: Coordinates
    leaders: Coordinates
    followers: Coordinates
    food: Coordinates
    bits: Bits
    values: Integers
    best: Bits

    @classmethod
    def of(cls, swarm: Swarm) -> "SwarmInNumba":
        return cls(*(getattr(swarm, name) for name in cls._fields))
