"""The paper's rule, which also records how many bits it leaves at 0."""

import dkp
from dkp.salps import rule


def counting(chances, swarm):
    bits = rule.standard(chances, swarm)
    dkp.record(cleared=(~bits).sum(axis=1).mean())
    return bits
