"""From rows of bits to packings that fit. Each row is one evaluation."""

from dkp.harness.calls import repair_bits, repair_by_steps
from dkp.salps.swarm import Swarm
from dkp.solvers.repair.rows import Bits
from dkp.solvers.repair.toolbox import Repaired


def paper(bits: Bits, swarm: Swarm) -> Repaired:
    """The paper's Algorithm 2: keep what fits, by value for cost, and fill the empty groups."""
    return repair_bits(swarm.instance, bits)


def hull(bits: Bits, swarm: Swarm) -> Repaired:
    """Step groups down until the packing fits, and then up, by the value that a step changes."""
    return repair_by_steps(swarm.instance, bits, exchange=False)


def exchange(bits: Bits, swarm: Swarm) -> Repaired:
    """As `hull`, after the one most valuable change of a group with which the packing fits."""
    return repair_by_steps(swarm.instance, bits, exchange=True)
