"""How the other salps follow. `chain` has the leaders' new positions, then the others' old ones."""

from dkp.kernel.jit import kernel
from dkp.kernel.types import Coordinates
from dkp.salps.swarm import Swarm


def paper(chain: Coordinates, swarm: Swarm) -> Coordinates:
    """The paper's Eq 7: each goes halfway to the new position of the salp ahead of it."""
    _go_halfway(chain, len(swarm.leaders))
    return chain


@kernel
def _go_halfway(chain: Coordinates, leaders: int) -> None:
    for salp in range(leaders, len(chain)):
        own, ahead = chain[salp], chain[salp - 1]
        for j in range(len(own)):
            own[j] = (own[j] + ahead[j]) / 2
