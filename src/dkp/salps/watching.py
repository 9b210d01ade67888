"""Looking at a run without changing it: what `record: true` logs, and bits that never rest."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dkp.harness.calls import record
from dkp.harness.meter import Meter
from dkp.kernel.types import Coordinates
from dkp.salps.swarm import Swarm
from dkp.solvers.repair.rows import Bits

_POINTS = 200  # that a run logs, about
_FEWEST_BITS = 400  # among fewer, chance alone may flip most
RESTLESS = (
    "the transfer, rule and bounds flip most bits at every step, wherever a salp is, so the swarm "
    "cannot keep what it finds. V-shaped functions are meant for bounds around 0, such as [-5, 5]"
)


def diversity(rows: NDArray[np.floating] | Bits) -> float:
    """Return the mean distance of a number from the median of its column."""
    numbers = rows.astype(np.float32)
    return float(abs(numbers - np.median(numbers, axis=0)).mean(dtype=np.float64))


class Recorder:
    """Logs the swarm's state after some of its iterations, with the run's clocks stopped."""

    def __init__(self, swarm: Swarm, meter: Meter) -> None:
        self._swarm = swarm
        self._meter = meter
        self._last = -np.inf

    def __call__(self) -> None:
        swarm = self._swarm
        is_due = swarm.iteration - self._last >= swarm.iterations / _POINTS
        if is_due or swarm.iteration == swarm.iterations:
            self._last = swarm.iteration
            with self._meter.paused():
                record(
                    diversity=diversity(swarm.positions),
                    packing_diversity=diversity(swarm.bits),
                    differing_bits=(swarm.bits != swarm.best).sum(axis=1).mean(),
                )


class RestlessBits:
    """Wraps a run's rule, to see whether it flips most bits whatever their coordinates are.

    It looks at iterations 1, 2, 4, 8 and so on, until one shows that it does not.
    """

    def __init__(self, rule: Callable[[Coordinates], Bits], swarm: Swarm) -> None:
        self._rule = rule
        self._swarm = swarm
        self._next_look = 1
        self.seen = False

    def __call__(self, chances: Coordinates) -> Bits:
        bits = self._rule(chances)
        if self._swarm.iteration == self._next_look:
            before = self._swarm.bits
            self.seen = bool(chances.min() > 0.5) and self._flips_most(before, bits)
            self._next_look = 2 * self._next_look if self.seen else 0
        return bits

    def _flips_most(self, before: Bits, after: Bits) -> bool:
        """Whether most ones became zeros, and most zeros ones."""
        cleared, raised = (before & ~after).sum(), (~before & after).sum()
        most_of_each = 2 * cleared >= before.sum() and 2 * raised >= (~before).sum()
        return bool(most_of_each) and before.size >= _FEWEST_BITS
