"""The recipe behind the instances of He et al. (2016), on the `rand()` of Microsoft C.

The same functions run as plain Python on lists, and compiled on arrays. `state` holds the one
number of the generator. The order of the draws is part of the recipe.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from dkp.kernel.types import Integers

_PLAIN_GROUPS = 5000  # up to this many, Python is done sooner than Numba is loaded


def _draw(state: Integers, most: int, least: int) -> int:
    """Return `rand() % most + 1`, drawn again until it is at least `least`."""
    while True:
        state[0] = (214013 * state[0] + 2531011) & 0x7FFFFFFF
        number: int = (state[0] >> 16) % most + 1
        if number >= least:
            return number


def _pair(state: Integers, least: int, row: Integers) -> None:
    """Put two different numbers from `least` to 1000 at the start of a row, the lower first."""
    first = second = _draw(state, 1000, least)
    while second == first:
        second = _draw(state, 1000, least)
    row[0] = min(first, second)
    row[1] = max(first, second)


def _bundle(state: Integers, costs: Integers) -> None:
    """Draw the bundle's cost: above that of the dearer item, and below that of both."""
    costs[2] = _draw(state, costs[0] + costs[1] - 1, costs[1] + 1)


def _uncorrelated(state: Integers, values: Integers, costs: Integers) -> None:
    for group in range(len(values)):
        _pair(state, 1, values[group])
    for group in range(len(values)):
        _pair(state, 2, costs[group])
        _bundle(state, costs[group])


def _inverse(state: Integers, values: Integers, costs: Integers) -> None:
    for group in range(len(values)):
        _pair(state, 2, values[group])
    for group in range(len(values)):
        costs[group][0] = values[group][0] + 100
        costs[group][1] = values[group][1] + 100
        _bundle(state, costs[group])


def _strong(state: Integers, values: Integers, costs: Integers) -> None:
    for group in range(len(values)):
        _pair(state, 2, costs[group])
        _bundle(state, costs[group])
        values[group][0] = costs[group][0] + 100
        values[group][1] = costs[group][1] + 100


def _weak(state: Integers, values: Integers, costs: Integers) -> None:
    for group in range(len(values)):
        _pair(state, 101, costs[group])
        _bundle(state, costs[group])
    for group in range(len(values)):
        while values[group][0] >= values[group][1]:
            for item in range(2):
                cost = costs[group][item]
                values[group][item] = _draw(state, cost + 100, cost - 100)


RECIPES = {"inverse": _inverse, "strong": _strong, "uncorrelated": _uncorrelated, "weak": _weak}


@cache
def _compiled() -> dict[str, Callable[[Integers, Integers, Integers], None]]:
    """Return `RECIPES` as kernels. Numba is imported only now."""
    from dkp.kernel.jit import inline, kernel

    for step in (_draw, _pair, _bundle):
        inline(step)
    return {family: kernel(recipe) for family, recipe in RECIPES.items()}


def draw_items(family: str, groups: int, seed: int) -> tuple[Integers, Integers]:
    """Return the values and costs that the family's recipe draws from `seed`."""
    state = np.array([seed], np.int64)
    values = np.zeros((groups, 3), np.int64)
    costs = np.zeros((groups, 3), np.int64)
    if groups <= _PLAIN_GROUPS:
        value_rows: Any = values.tolist()  # plain Python is quicker on lists
        cost_rows: Any = costs.tolist()
        RECIPES[family](state.tolist(), value_rows, cost_rows)
        values[:] = value_rows
        costs[:] = cost_rows
    else:
        _compiled()[family](state, values, costs)
    values[:, 2] = values[:, 0] + values[:, 1]
    return values, costs
