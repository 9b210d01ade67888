"""Simulated annealing in Numba, with delta evaluation: it tells dkp what it has spent."""

import numba
import numpy as np

import dkp


@numba.njit(cache=True)
def search(instance: dkp.Instance, rng: np.random.Generator, heat: float = 50.0) -> None:
    nothing = np.zeros((instance.groups, 1), np.int64)
    values, costs = np.hstack((nothing, instance.values)), np.hstack((nothing, instance.costs))
    choices = np.zeros(instance.groups, np.int64)
    best = choices.copy()
    value = cost = best_value = moves = 0
    while True:
        group, new = rng.integers(0, instance.groups), rng.integers(0, 4)
        gain = values[group, new] - values[group, choices[group]]
        extra = costs[group, new] - costs[group, choices[group]]
        moves += 1
        if cost + extra <= instance.capacity and gain >= -heat * rng.exponential():
            choices[group], value, cost = new, value + gain, cost + extra
        improved = value > best_value
        if improved:
            best[:], best_value = choices, value
        if improved or moves == 1000:  # now and then, so that the budget can end the run
            dkp.submit(instance, best, evaluations=moves)
            moves = 0
