"""PSO-GRDKP (He et al. 2016) as Dai et al. (2022) give it: binary PSO on one bit an item.

There is no inertia weight and no speed limit. The repair drops the worst-ranked items until the
rest fit, where that of the other algorithms keeps any later item that still fits.
"""

from functools import partial

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import SATURATION, beats, clamp, odds_against
from dkp.kernel.simd import (
    PART,
    WIDTH,
    fill_part,
    fma,
    load_part,
    store,
    to_float,
    where,
    word_to_float,
)
from dkp.kernel.streams import STRIDE, branch, counters, scramble
from dkp.kernel.types import Coordinates, Stream, Vec, Words
from dkp.solvers.main_loop import drive
from dkp.solvers.options import PsoGrdkp as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import (
    SQUAD,
    aligned_zeros,
    anywhere_in,
    count_squads,
    has_bit,
    keep_best,
    members,
    no_bits,
    store_squad,
    take_member,
    with_bit,
)
from dkp.solvers.repair.three_bits import keep_one_item, preferences, spread_items
from dkp.solvers.repair.two_bits import repair_by_dropping
from dkp.solvers.rivals.particles import Swarm, bearings, new_swarm, remember


@inline
def accelerate(
    velocity: Vec, pull: float, is_one: Vec, off_own: Vec, off_best: Vec, word: Vec
) -> Vec:
    """Return v + c r1 (own - x) + c r2 (best - x), with r1 and r2 from the two lowest bytes."""
    # Each is an odd number of 512ths, so that its mean is a half.
    push = where(off_own, (word << 1 | 1) & 511, 0) + where(off_best, (word >> 7 | 1) & 511, 0)
    return fma(
        to_float(push), where(is_one, fill_part(np.float32(-pull / 512)), pull / 512), velocity
    )


@inline
def _odds_at(velocity: Vec) -> Vec:
    return odds_against(clamp(velocity, -SATURATION, SATURATION), 1.0)


@inline
def _fly(
    swarm: Swarm, odds: Coordinates, pull: float, group: int, plane: int, squad: int, stream: Stream
) -> None:
    """Update a squad's velocities in `PART` groups of one plane, and draw its new bits."""
    tile, part = divmod(group, WIDTH)
    velocities, odds, count = swarm.velocities[tile, plane], odds[tile, plane], odds.shape[2]
    x, off_own, off_best = bearings(swarm, squad, plane, group)
    first = counters(stream, (3 * tile + plane) * count, part)
    # Most particles are where both bests are, and keep their velocity.
    pulled = anywhere_in(off_own | off_best, squad, count)
    while pulled:
        particle, pulled = take_member(pulled, squad)
        velocity = accelerate(
            load_part(velocities, particle * WIDTH + part),
            pull,
            has_bit(x, particle),
            has_bit(off_own, particle),
            has_bit(off_best, particle),
            scramble(stream, first + particle * STRIDE),
        )
        store(velocities, particle * WIDTH + part, velocity)
        store(odds, particle * WIDTH + part, _odds_at(velocity))
    ones, counter = no_bits(), first + squad * SQUAD * STRIDE
    for particle in members(squad, count):
        chance = word_to_float(scramble(stream, counter))
        ones = with_bit(ones, particle, beats(chance, load_part(odds, particle * WIDTH + part)))
        counter = counter + STRIDE
    store_squad(swarm.candidates.bits, squad, plane, group, ones)


@kernel
def _advance(
    swarm: Swarm, odds: Coordinates, preferred: Words, pull: float, first: int, last: int
) -> int:
    """Do the iterations from `first` to `last`, for `drive`.

    `odds` holds, for each velocity, the odds against a bit of 1, since few velocities change.
    """
    population, candidates = len(swarm.own_fitness), swarm.candidates
    for done in range(first, last):
        stream = branch(swarm.stream, done)
        if done == 0:
            for at in range(0, odds.size, PART):
                store(odds, at, _odds_at(load_part(swarm.velocities, at)))
        for group in range(0, len(swarm.velocities) * WIDTH if done else 0, PART):
            for plane in range(3):
                for squad in range(count_squads(population)):
                    _fly(swarm, odds, pull, group, plane, squad, stream)
        keep_one_item(preferred, candidates.bits)
        repair_by_dropping(swarm.knapsack, candidates, population)
        winner = keep_best(candidates, population, swarm.best)
        spread_items(candidates.bits)
        remember(swarm, winner)
        swarm.best.history[done] = swarm.best.value[0]
    return last


def search(instance: Instance, options: Options, run: Run) -> Solution:
    swarm = new_swarm(instance, options, run, planes=3)
    odds = aligned_zeros(swarm.velocities.shape)
    advance = partial(_advance, swarm, odds, preferences(instance, options.keep), options.pull)
    return drive(advance, swarm.best, options.population, run)
