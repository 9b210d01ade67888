"""Local searches. A packing that one values becomes `swarm.best` if it is better."""

import numpy as np

from dkp.salps.swarm import Swarm


def none() -> None:
    """The paper has no local search."""


def flip(swarm: Swarm, rng: np.random.Generator, tries: int = 10, flips: int = 2) -> None:
    """Repair some copies of the best packing, each with a few bits flipped at random."""
    neighbours = np.tile(swarm.best, (tries, 1))
    for _ in range(flips):
        neighbours[np.arange(tries), rng.integers(len(swarm.best), size=tries)] ^= True
    swarm.repair(neighbours, rng)
