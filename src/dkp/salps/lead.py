"""Where the leaders go. Each of these returns their new positions, a row a leader."""

import math

import numpy as np

from dkp.kernel.types import Coordinates
from dkp.salps import draws
from dkp.salps.swarm import Swarm


def paper(swarm: Swarm) -> Coordinates:
    """The paper's Eq 5."""
    lower, upper = swarm.bounds
    c2, sign = draws.for_leaders(swarm)
    return swarm.food + sign * swarm.c1 * ((upper - lower) * c2 + lower)


def amended(swarm: Swarm) -> Coordinates:
    """Eq 5 without the lower bound, so that a step does not depend on where the bounds lie."""
    lower, upper = swarm.bounds
    c2, sign = draws.for_leaders(swarm)
    return swarm.food + sign * swarm.c1 * ((upper - lower) * c2)


def levy(swarm: Swarm, rng: np.random.Generator, levy_exponent: float = 1.5) -> Coordinates:
    """A Lévy flight from the food, by Mantegna's method."""
    b = levy_exponent
    numerator = math.gamma(1 + b) * math.sin(math.pi * b / 2)
    denominator = math.gamma((1 + b) / 2) * b * 2 ** ((b - 1) / 2)
    sigma = (numerator / denominator) ** (1 / b)
    u, v = rng.standard_normal((2, *swarm.leaders.shape))
    step = swarm.c1 * sigma * u / abs(v) ** (1 / b)
    return (swarm.food + step).astype(np.float32)  # or the whole chain would become doubles
