"""From chances to bits. `swarm.bits` has the salps' previous bits, as they were repaired."""

from dkp.kernel.types import Coordinates
from dkp.salps import draws
from dkp.salps.swarm import Swarm
from dkp.solvers.repair.rows import Bits


def standard(chances: Coordinates, swarm: Swarm) -> Bits:
    """The paper's rule: a bit is 1 with its chance."""
    return draws.happens(chances, swarm)


def complement(chances: Coordinates, swarm: Swarm) -> Bits:
    """A bit is flipped with its chance."""
    return swarm.bits ^ draws.happens(chances, swarm)


def static(chances: Coordinates, swarm: Swarm) -> Bits:
    """A low chance clears a bit, a high one sets it, and any other leaves it."""
    return (chances >= 2 / 3) | (swarm.bits & (chances > 1 / 3))


def elitist(chances: Coordinates, swarm: Swarm) -> Bits:
    """A bit is that of the best packing with its chance, and else 0."""
    return swarm.best & draws.happens(chances, swarm)
