"""The binary salp swarm algorithm: Algorithm 3 of Dang and Truong (2022)."""

import numpy as np

from dkp.salps.parts import Parts
from dkp.salps.schedule import Schedule
from dkp.salps.swarm import Swarm


def salp_swarm(swarm: Swarm, parts: Parts, schedule: Schedule, positions: str = "real") -> None:
    """Search until the schedule ends. A salp is a row of `swarm.positions`."""
    swarm.move_within_bounds(parts.start())

    for swarm.iteration, swarm.iterations in schedule:
        # Turn each salp's position into bits, and those into a packing that fits.
        bits = parts.rule(parts.transfer(swarm.positions))
        swarm.carry(parts.repair(bits))
        if positions == "repaired":
            swarm.move_to_bits()

        # The food is the position that has given the best packing so far.
        swarm.update_food()
        parts.improve()

        # The leaders move around the food, and each other salp follows the one ahead of it.
        if positions != "fixed":
            chain = np.concatenate([parts.lead(), swarm.followers])
            swarm.move_within_bounds(parts.follow(chain))
