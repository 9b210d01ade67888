"""Bounds for values that nearly follow the costs, where the relaxation alone proves little.

For a slope p / q up to the multiplier, write q value = p cost + residual. With shop prices the
residuals are small multiples of one step: a fixed rebate makes them count the bundles. Two things
follow. The most residual that fits, itself an easy knapsack problem, bounds the value; this covers
the bounds on the number of items of Martello, Pisinger and Toth's combo. And the residual that a
better solution needs can be rounded up to that step, which leaves it less loss to spend.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dkp.common.checks import MAX_TOTAL
from dkp.instances.instance import Instance, by_choice
from dkp.kernel.jit import kernel
from dkp.kernel.types import Integers, Reals
from dkp.kernel.wide import cross
from dkp.solvers.exact.programme import SOLVED, advance, start, with_room
from dkp.solvers.exact.relaxation import Relaxation

_LARGEST_DENOMINATOR = 1000
MARGIN = 1 + 1e-9  # losses are floats, within 1e-15 of the truth


class Changes(NamedTuple):
    """The changes from the relaxation's solution that a better solution could still make.

    Each gives one group another choice. `cost` and `value` are differences, and `loss` is the
    choice's reduced loss.
    """

    group: Integers
    cost: Integers
    value: Integers
    loss: Reals

    def within(self, limit: float) -> "Changes":
        """Return the changes whose loss is at most `limit`."""
        return Changes._make(column[self.loss <= limit] for column in self)


@kernel
def _find_losses(rise: int, run: int, changes: Changes) -> None:
    for at in range(len(changes.loss)):
        changes.loss[at] = cross(rise, changes.cost[at], run, changes.value[at])


def list_changes(instance: Instance, relaxation: Relaxation) -> Changes:
    """Return every change to a choice that fits in the empty knapsack."""
    values = by_choice(instance.values)
    costs = by_choice(instance.costs)
    base = relaxation.base
    is_another = np.arange(4) != base[:, None]
    group, choice = np.nonzero(is_another & (costs <= instance.capacity))
    changes = Changes(
        group=np.ascontiguousarray(group),
        cost=costs[group, choice] - costs[group, base[group]],
        value=values[group, choice] - values[group, base[group]],
        loss=np.empty(len(group)),
    )
    _find_losses(relaxation.rise, relaxation.run, changes)
    return changes


def _convergents(number: Fraction) -> Iterator[Fraction]:
    """Yield ever closer fractions p / q, by the continued fraction, while q is small."""
    p = [0, 1]
    q = [1, 0]
    while True:
        whole, remainder = divmod(number, 1)
        p.append(whole * p[-1] + p[-2])
        q.append(whole * q[-1] + q[-2])
        if q[-1] > _LARGEST_DENOMINATOR:
            return
        yield Fraction(p[-1], q[-1])
        if not remainder:
            return
        number = 1 / remainder


def likely_slopes(instance: Instance, relaxation: Relaxation) -> list[Fraction]:
    """Return simple fractions near the multiplier, or near an item's line across the groups."""
    multiplier = Fraction(relaxation.rise, relaxation.run)
    guesses = [multiplier]
    for values, costs in zip(instance.values.T, instance.costs.T, strict=True):
        if np.ptp(costs):
            rise = values[costs.argmax()] - values[costs.argmin()]
            guesses.append(Fraction(max(int(rise), 0), int(np.ptp(costs))))
    largest = instance.groups * int(max(instance.values.max(), instance.costs.max()))
    slopes = {Fraction(0)}.union(*map(_convergents, guesses))
    return sorted(
        slope
        for slope in slopes
        if slope <= multiplier and largest * (slope.numerator + slope.denominator) <= MAX_TOTAL
    )


def _residuals(slope: Fraction, values: Integers, costs: Integers) -> Integers:
    return slope.denominator * values - slope.numerator * costs


def _step(numbers: Integers) -> int:
    """Return the greatest common divisor, which also divides any sum of these numbers."""
    return int(np.gcd.reduce(numbers)) or 1


def loss_limit(
    relaxation: Relaxation, changes: Changes, slopes: list[Fraction], gain: int
) -> tuple[float, Changes]:
    """Return how much loss a solution can have and still beat `gain`, and the changes within that.

    `gain` is the best value so far, less the relaxation's. A negative limit proves that no solution
    is better. Dropping changes may make the steps larger and so the limit lower, so this repeats
    until no change is dropped.
    """
    multiplier = Fraction(relaxation.rise, relaxation.run)
    while len(changes.loss):
        slack = relaxation.slack - relaxation.slack % _step(changes.cost)
        needed = gain + 1 + -(gain + 1) % _step(changes.value)
        most = multiplier * slack - needed
        for slope in slopes:
            residual = slope.denominator * needed - slope.numerator * slack
            residual += -residual % _step(_residuals(slope, changes.value, changes.cost))
            most = min(most, (multiplier - slope) * slack - Fraction(residual, slope.denominator))
        limit = float(most * relaxation.run) * MARGIN
        before = len(changes.loss)
        changes = changes.within(limit)
        if len(changes.loss) == before:
            return limit, changes
    return -1.0, changes


def residual_bound(
    instance: Instance, changes: Changes, slopes: list[Fraction], states: int
) -> int:
    """Return an upper bound on the value, from the most residual that fits in the knapsack.

    It uses the slope whose residuals take the fewest steps. If there is no slope, or if `states`
    states are too few to find that residual, it returns `MAX_TOTAL`, which proves nothing.
    """

    def steps(slope: Fraction) -> int:
        residuals = _residuals(slope, changes.value, changes.cost)
        return int(abs(residuals).max(initial=0)) // _step(residuals)

    if not slopes:
        return MAX_TOTAL
    slope = min(slopes, key=steps)
    residuals = _residuals(slope, instance.values, instance.costs).clip(min=0)
    inner = with_room(start(Instance(residuals, instance.costs, instance.capacity)), states)
    if advance(inner, 20 * states) != SOLVED:
        return MAX_TOTAL
    most = inner.relaxation.value + inner.gain
    return (slope.numerator * inner.capacity + most) // slope.denominator
