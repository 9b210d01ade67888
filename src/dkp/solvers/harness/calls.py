"""Numba's cache of a function that calls `dkp.evaluate` names this class."""

from dkp.solvers.repair.toolbox import Evaluated

__all__ = ["Evaluated"]
