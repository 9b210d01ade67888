"""Parts for the salp swarm. An entry with `parts: my_parts.py` can name them in its options."""

import numpy as np


def spiral(swarm, rng, turns=1.0):
    """A leader that circles the food, at about its present distance."""
    t = rng.uniform(-1, 1, swarm.leaders.shape)
    distance = abs(swarm.food - swarm.leaders) + swarm.c1
    return swarm.food + distance * np.exp(t) * np.cos(2 * np.pi * turns * t)


def steepening(x, swarm, last_slope=2.0):
    """A sigmoid whose slope grows from 1 over the run."""
    slope = 1 + (last_slope - 1) * swarm.iteration / swarm.iterations
    return 1 / (1 + np.exp(-slope * x))
