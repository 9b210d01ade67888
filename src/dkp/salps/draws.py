"""The random numbers that `bssa2` draws, for the parts that are to repeat its runs.

A number follows from the run, the iteration, the salp and the coordinate. So two calls in one
iteration give the same numbers; a part that needs others draws them from its `rng`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.errors import InputError
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import WIDTH, store
from dkp.kernel.streams import branch, swap_halves, unit, words
from dkp.kernel.types import Coordinates, Stream
from dkp.salps.swarm import Swarm
from dkp.solvers.repair.candidates import count_tiles
from dkp.solvers.repair.rows import Bits
from dkp.solvers.salps.chain import LEAD, SAMPLE, START


def for_start(swarm: Swarm) -> Coordinates:
    """Return a uniform number in [0, 1) for each coordinate of each salp."""
    numbers = np.empty_like(swarm.positions)
    _fill_start(swarm.key, _planes(swarm, np.uint32), numbers)
    return numbers


def for_leaders(swarm: Swarm) -> tuple[Coordinates, Coordinates]:
    """Return, for each coordinate of each leader, a uniform number in [0, 1) and a sign, ±1."""
    numbers, signs = np.empty((2, *swarm.leaders.shape), np.float32)
    planes = _planes(swarm, np.uint32)
    _fill_leaders(swarm.key, swarm.iteration, len(swarm.positions), planes, numbers, signs)
    return numbers, signs


def happens(chances: ArrayLike, swarm: Swarm) -> Bits:
    """Return r < chance for each coordinate of each salp, where r is uniform in [0, 1)."""
    chances = np.ascontiguousarray(chances, np.float32)
    if chances.shape != swarm.positions.shape:
        raise InputError(f"chances must have shape {swarm.positions.shape}, not {chances.shape}")
    outcomes = np.empty(chances.shape, bool)
    _fill_outcomes(swarm.key, swarm.iteration, _planes(swarm, np.float32), chances, outcomes)
    return outcomes


def _planes(swarm: Swarm, dtype: type) -> NDArray[Any]:
    """Return room for one salp's numbers, as `solvers.salps.chain` lays them out.

    Plane 0 is for the second coordinate of each group, and plane 1 for the first.
    """
    return np.empty((2, count_tiles(swarm.instance.groups) * WIDTH), dtype)


@inline
def _draw_words(stream: Stream, population: int, salp: int, planes: NDArray[np.uint32]) -> None:
    for tile in range(planes.shape[1] // WIDTH):
        for plane in range(2):
            vector = 2 * (tile * population + salp) + plane
            store(planes[plane], tile * WIDTH, words(stream, vector))


@inline
def _unit(word: np.uint32) -> np.float32:
    return np.float32(np.int32(word >> 8)) * np.float32(2.0**-24)


@kernel
def _fill_start(key: Stream, planes: NDArray[np.uint32], numbers: Coordinates) -> None:
    for salp in range(len(numbers)):
        _draw_words(branch(key, START), len(numbers), salp, planes)
        for group in range(numbers.shape[1] // 2):
            numbers[salp, 2 * group] = _unit(planes[1, group])
            numbers[salp, 2 * group + 1] = _unit(planes[0, group])


@kernel
def _fill_leaders(
    key: Stream,
    iteration: int,
    population: int,
    planes: NDArray[np.uint32],
    numbers: Coordinates,
    signs: Coordinates,
) -> None:
    for salp in range(len(numbers)):
        _draw_words(branch(branch(key, LEAD), iteration), population, salp, planes)
        for group in range(numbers.shape[1] // 2):
            for side in range(2):
                word = planes[1 - side, group]
                numbers[salp, 2 * group + side] = _unit(word)
                signs[salp, 2 * group + side] = np.float32(-1) if word & 1 else np.float32(1)


@kernel
def _fill_outcomes(
    key: Stream, iteration: int, planes: Coordinates, chances: Coordinates, outcomes: Bits
) -> None:
    """One word serves both bits of a group."""
    stream = branch(branch(key, SAMPLE), iteration - 1)
    second, first = planes[0], planes[1]
    for salp in range(len(chances)):
        for tile in range(len(first) // WIDTH):
            word = words(stream, tile * len(chances) + salp)
            store(first, tile * WIDTH, unit(swap_halves(word)))
            store(second, tile * WIDTH, unit(word))
        chance, outcome = chances[salp], outcomes[salp]
        for group in range(len(chance) // 2):
            outcome[2 * group] = first[group] < chance[2 * group]
            outcome[2 * group + 1] = second[group] < chance[2 * group + 1]
