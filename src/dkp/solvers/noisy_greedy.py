"""A control with no swarm: `greedy`'s bits with a few cleared at random, and the paper's repair."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import log
from dkp.kernel.simd import LANES
from dkp.kernel.streams import below, branch, uniform
from dkp.kernel.types import Stream, Words
from dkp.solvers.main_loop import drive, new_best
from dkp.solvers.options import NoisyGreedy as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import Best, Candidates, lane, new_candidates
from dkp.solvers.repair.two_bits import Knapsack, evaluate, prepare

_HOW_MANY, _WHICH = range(2)


class Control(NamedTuple):
    """All that the kernel of one run works on."""

    knapsack: Knapsack
    candidates: Candidates
    best: Best
    population: int
    cleared: float
    stream: Stream


@inline
def poisson(stream: Stream, mean: float) -> int:
    """Return how many events of rate 1 happen within the time `mean`."""
    events = 0
    time = -log(1.0 - uniform(stream, 0))
    while time < mean:
        events += 1
        time -= log(1.0 - uniform(stream, events))
    return events


@inline
def _clear(bits: Words, groups: int, candidate: int, count: int, stream: Stream) -> None:
    """Clear `count` different bits of a candidate."""
    draws = 0
    while count:
        group, plane = divmod(below(stream, draws, 2 * groups), 2)
        draws += 1
        if bits[candidate // LANES, plane, group] & lane(candidate):
            bits[candidate // LANES, plane, group] ^= lane(candidate)
            count -= 1


@inline
def draw(control: Control, done: int) -> None:
    """Make the candidates of one iteration."""
    bits, groups = control.candidates.bits, len(control.best.choices)
    for batch in range(len(bits)):
        for plane in range(2):
            for group in range(groups):
                bits[batch, plane, group] = ~np.uint64(0)
    for candidate in range(control.population):
        stream = branch(branch(control.stream, done), candidate)
        count = min(poisson(branch(stream, _HOW_MANY), control.cleared), 2 * groups)
        _clear(bits, groups, candidate, count, branch(stream, _WHICH))


@kernel
def _advance(control: Control, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`."""
    for done in range(first, last):
        draw(control, done)
        evaluate(control.knapsack, control.candidates, control.population, control.best)
        control.best.history[done] = control.best.value[0]
    return last


def new_control(instance: Instance, options: Options, run: Run) -> Control:
    knapsack = prepare(instance)
    candidates = new_candidates(instance.groups, options.population, knapsack.ranked.cost.dtype)
    best = new_best(options, instance.groups, run)
    return Control(
        knapsack, candidates, best, options.population, options.cleared, np.uint64(run.key)
    )


def search(instance: Instance, options: Options, run: Run) -> Solution:
    """Draw candidates until the limits, and return the best. None learns from another."""
    control = new_control(instance, options, run)
    return drive(partial(_advance, control), control.best, options.population, run)
