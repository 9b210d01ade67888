"""A reconstruction of IHHO (Guo et al. 2021): Harris hawks with opposition and sigma points.

The hawks of an iteration move together, from where they all stood. A perch or a besiege replaces
its hawk; a dive or an opposition point does so only if it is fitter. A second round then evaluates
the Levy dives of those whose first dive failed, and sigma points that compete with the rabbit.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import exp2, log, log2, magnitude
from dkp.kernel.simd import WIDTH, load, store
from dkp.kernel.streams import below, branch, normal, uniform, unit, words
from dkp.kernel.types import Coordinates, Integers, Stream, Vec
from dkp.solvers.main_loop import drive
from dkp.solvers.options import Ihho as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import aligned_zeros
from dkp.solvers.rivals.real_coded import (
    BOUND,
    Pool,
    accept,
    copy_row,
    evaluate_trials,
    flight,
    flight_stream,
    moves,
    new_pool,
    perturb,
    populate,
    put,
    store_flights,
    write_back,
)

LEVY_SIGMA = 0.6965745  # Mantegna's sigma for the exponent 1.5
_FORCED, _DIVE, _IF_FITTER = range(3)  # when a trial replaces its hawk; a dive has a second try


class Hunt(NamedTuple):
    """All that the kernels of one run work on.

    The pool's members are the hawks. Its last row is the rabbit, the best position so far.
    """

    pool: Pool
    centre: Coordinates  # the hawks' mean position
    owner: Integers  # by trial: its hawk
    kind: Integers  # by trial: _FORCED, _DIVE or _IF_FITTER
    opposition: float
    sigma_pairs: int
    sigma_rate: float
    spread: float


@inline
def energy_limit(progress: float) -> float:
    """Return the most escape energy, which falls logarithmically from 2 to 0."""
    return 2.0 * (1.0 - log(1.0 + (math.e - 1.0) * progress))


@inline
def levy(first: Vec, second: Vec) -> Vec:
    """Return Mantegna's steps u sigma / |v|**(2/3)."""
    return normal(first) * LEVY_SIGMA * exp2(log2(magnitude(normal(second))), -2 / 3)


@inline
def perch(hunt: Hunt, own: Coordinates, trial: Coordinates, stream: Stream) -> None:
    """Explore: beside a random hawk, or in a random tree."""
    pool, r1, r2 = hunt.pool, uniform(stream, 2), uniform(stream, 3)
    other, rabbit = pool.rows[pool.members[below(stream, 4, len(pool.members))]], pool.rows[-1]
    beside = uniform(stream, 1) < 0.5
    for at in range(0, len(own), WIDTH):
        if beside:
            x = load(other, at) - magnitude(load(other, at) - load(own, at) * (2 * r2)) * r1
        else:
            x = load(rabbit, at) - load(hunt.centre, at) - r1 * (2 * BOUND * r2 - BOUND)
        put(trial, at, x)


@inline
def besiege(
    rabbit: Coordinates, own: Coordinates, trial: Coordinates, energy: float, jump: float
) -> None:
    """Close in, softly while the rabbit has an energy of 0.5 or more."""
    for at in range(0, len(own), WIDTH):
        prey, x = load(rabbit, at), load(own, at)
        if abs(energy) >= 0.5:
            put(trial, at, prey - x - magnitude(prey * jump - x) * energy)
        else:
            put(trial, at, prey - magnitude(prey - x) * energy)


@inline
def dive(
    hunt: Hunt, hawk: int, trial: Coordinates, steps: Coordinates, energy: float, jump: float
) -> None:
    """Make a dive, and beside it the hawk's second dive, which adds Levy steps."""
    pool = hunt.pool
    origin = pool.rows[pool.members[hawk]] if abs(energy) >= 0.5 else hunt.centre
    rabbit, second = pool.rows[-1], pool.rows[pool.trials[2 * len(pool.members) + hawk]]
    for at in range(0, len(trial), WIDTH):
        x = load(rabbit, at) - magnitude(load(rabbit, at) * jump - load(origin, at)) * energy
        put(trial, at, x)
        put(second, at, x + load(steps, at))


@inline
def _draw_flights(pool: Pool, done: int) -> None:
    """Draw this iteration's row of Levy steps, which the diving hawks share."""
    stream = flight_stream(pool, done)
    for at in range(0, pool.rows.shape[1], WIDTH):
        counter = at // WIDTH * 3
        step = levy(words(stream, counter), words(stream, counter + 1))
        store_flights(pool, at, unit(words(stream, counter + 2)) * step)


@inline
def oppose(source: Coordinates, trial: Coordinates, reflected: bool, stream: Stream) -> None:
    """Draw a point between the middle of the bounds and the source, or its opposite."""
    side = 1.0 if reflected else -1.0
    for at in range(0, len(source), WIDTH):
        put(trial, at, load(source, at) * unit(words(stream, at // WIDTH)) * side)


@inline
def sigma_pair(hunt: Hunt, plus: Coordinates, minus: Coordinates, stream: Stream) -> None:
    """Make two points that differ from the rabbit by the same noise, with opposite signs."""
    rabbit = hunt.pool.rows[-1]
    for at in range(0, len(plus), WIDTH):
        store(plus, at, load(rabbit, at))
        store(minus, at, load(rabbit, at))
    perturb(hunt.pool, plus, hunt.sigma_rate, hunt.spread, stream)
    perturb(hunt.pool, minus, hunt.sigma_rate, -hunt.spread, stream)


@inline
def _find_centre(hunt: Hunt) -> None:
    """Set `hunt.centre` to the hawks' mean position."""
    pool, centre, count = hunt.pool, hunt.centre, len(hunt.pool.members)
    for hawk in range(count):
        row = pool.rows[pool.members[hawk]]
        for at in range(0, len(centre), WIDTH):
            share = load(row, at) * (1 / count)
            store(centre, at, load(centre, at) + share if hawk else share)


@inline
def _next_trial(hunt: Hunt, count: int, hawk: int, kind: int) -> tuple[Coordinates, int]:
    """Give a hawk the trial after the `count` in use. Return its row and the new count."""
    hunt.owner[count], hunt.kind[count] = hawk, kind
    return hunt.pool.rows[hunt.pool.trials[count]], count + 1


@inline
def _move_hawk(hunt: Hunt, hawk: int, count: int, limit: float, stream: Stream) -> int:
    """Add a hawk's trials to the `count` there are, and return the new count."""
    pool, energy = hunt.pool, limit * (2 * uniform(stream, 0) - 1)
    own, jump = pool.rows[pool.members[hawk]], 2 * (1 - uniform(stream, 2))
    dives = abs(energy) < 1 and uniform(stream, 1) < 0.5
    moved, count = _next_trial(hunt, count, hawk, _DIVE if dives else _FORCED)
    if abs(energy) >= 1:
        perch(hunt, own, moved, stream)
        return count
    if dives:
        dive(hunt, hawk, moved, pool.flights[flight(pool, branch(stream, 5)) :], energy, jump)
    else:
        besiege(pool.rows[-1], own, moved, energy, jump)
    if uniform(stream, 3) < hunt.opposition:
        trial, count = _next_trial(hunt, count, hawk, _IF_FITTER)
        oppose(moved, trial, uniform(stream, 4) < 0.5, branch(stream, 6))
    return count


@kernel
def settle(hunt: Hunt, count: int, extra: int, done: int) -> int:
    """Evaluate hawks' trials and `extra` others, within the budget, and keep those that win.

    The second dives that are now due become the first trials, and their number is returned.
    """
    pool, due = hunt.pool, 0
    allowed = min(count + extra, pool.best.limit - pool.best.evaluations[0])
    winner = evaluate_trials(pool, allowed, done)
    if winner >= 0:
        if pool.writes_back:
            write_back(pool, winner)
        copy_row(pool, pool.trials[winner], len(pool.rows) - 1)
    for trial in range(min(count, allowed)):
        hawk, kind = hunt.owner[trial], hunt.kind[trial]
        if kind == _FORCED or pool.fitness[pool.trials[trial]] > pool.fitness[pool.members[hawk]]:
            accept(pool, trial, hawk)
        elif kind == _DIVE:
            second = 2 * len(pool.members) + hawk
            pool.trials[due], pool.trials[second] = pool.trials[second], pool.trials[due]
            _, due = _next_trial(hunt, due, hawk, _IF_FITTER)
    return due


@kernel
def _advance(hunt: Hunt, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`, or until the budget is spent."""
    pool, best, hawks = hunt.pool, hunt.pool.best, len(hunt.pool.members)
    for done in range(first, last):
        if best.evaluations[0] == best.limit:
            return done
        if done == 0:
            populate(pool)
            copy_row(pool, pool.members[0], len(pool.rows) - 1)
            continue
        _find_centre(hunt)
        _draw_flights(pool, done)
        progress = max(done / best.horizon[0], best.evaluations[0] / best.limit)
        count, limit = 0, energy_limit(progress)
        for hawk in range(hawks):
            count = _move_hawk(hunt, hawk, count, limit, moves(pool, done, hawk))
        count = settle(hunt, count, 0, done)
        for pair in range(hunt.sigma_pairs):
            plus, minus = pool.trials[count + 2 * pair], pool.trials[count + 2 * pair + 1]
            sigma_pair(hunt, pool.rows[plus], pool.rows[minus], moves(pool, done, hawks + pair))
        settle(hunt, count, 2 * hunt.sigma_pairs, done)
    return last


def new_hunt(instance: Instance, options: Options, run: Run) -> Hunt:
    """Return a hunt whose hawks are yet to be placed, by the first iteration."""
    trials = 3 * options.population  # two for each hawk, then its second dive
    pool = new_pool(instance, options, run, trials, spare=1)
    return Hunt(
        pool=pool,
        centre=aligned_zeros(pool.rows.shape[1:]),
        owner=np.zeros(trials, np.int64),
        kind=np.zeros(trials, np.int64),
        opposition=options.opposition,
        sigma_pairs=options.sigma_pairs,
        sigma_rate=options.sigma_rate,
        spread=options.spread,
    )


def search(instance: Instance, options: Options, run: Run) -> Solution:
    hunt = new_hunt(instance, options, run)
    return drive(partial(_advance, hunt), hunt.pool.best, options.population, run)
