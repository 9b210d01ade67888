"""The one part of our best swarm that is not a named one."""

import numpy as np


def few(x, cleared=3.0):
    """The paper's sigmoid, lifted so that a salp clears at most so many bits on average."""
    against = 1 / (1 + np.exp(x))
    expected = against.sum(axis=1, keepdims=True)
    return 1 - against * np.minimum(1, cleared / expected)
