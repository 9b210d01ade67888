"""Where the salps begin. Each of these returns their positions, a row a salp."""

import numpy as np

from dkp.kernel.types import Coordinates, Reals
from dkp.salps import draws
from dkp.salps.swarm import Swarm


def uniform(swarm: Swarm) -> Coordinates:
    """The paper's start: anywhere within the bounds."""
    lower, upper = swarm.bounds
    return draws.for_start(swarm) * (upper - lower) + lower


def opposition(swarm: Swarm, rng: np.random.Generator) -> Coordinates:
    """The better half of uniform positions and their opposites. Each of them is an evaluation."""
    lower, upper = swarm.bounds
    positions = uniform(swarm)
    both = np.concatenate([positions, lower + upper - positions])
    best_first = np.argsort(-swarm.values_of(both, rng), kind="stable")
    return both[best_first[: len(positions)]]


def chaotic(swarm: Swarm, rng: np.random.Generator) -> Reals:
    """Each salp is one step of the logistic map after the salp ahead of it."""
    lower, upper = swarm.bounds
    z = np.empty(swarm.positions.shape)  # in doubles: singles soon fall into short cycles
    z[0] = rng.random(len(swarm.food))
    for salp in range(1, len(z)):
        z[salp] = 4 * z[salp - 1] * (1 - z[salp - 1])
        stuck = (z[salp] == 0) | (z[salp] == 0.75)  # the map's fixed points
        z[salp, stuck] = rng.random(stuck.sum())
    return z * (upper - lower) + lower
