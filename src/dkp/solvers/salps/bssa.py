"""The binary salp swarm algorithm (the paper's Algorithm 3)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import PART, WIDTH, fill_part, store, where
from dkp.kernel.threads import shared_tiles
from dkp.kernel.types import Coordinates, Words
from dkp.solvers.main_loop import drive, new_best
from dkp.solvers.options import POSITIONS
from dkp.solvers.options import Bssa as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    count_squads,
    count_tiles,
    has_bit,
    keep_best,
    load_squad,
    members,
    new_candidates,
)
from dkp.solvers.repair.three_bits import keep_one_item, preferences, spread_items
from dkp.solvers.repair.two_bits import Knapsack, finish, prepare, tally
from dkp.solvers.salps.chain import Chain, move_and_sample, move_food_to, new_chain

_REAL, _REPAIRED, _FIXED = range(3)


class Swarm(NamedTuple):
    """All that the kernels of one run work on."""

    chain: Chain
    knapsack: Knapsack
    candidates: Candidates
    best: Best
    sampled: Words  # the candidates' bits as two planes, like the chain's, however many there are
    preferred: Words  # see `three_bits.preferences`
    reading: int  # the option `positions`, as an index into POSITIONS


@inline
def _adopt_bits(positions: Coordinates, bits: Words) -> None:
    """Set every coordinate to its repaired bit, 0 or 1."""
    population, one = positions.shape[1], fill_part(np.float32(1))
    for tile in range(len(positions)):
        for at in range(0, 2 * WIDTH, PART):
            for squad in range(count_squads(population)):
                ones = load_squad(bits, squad, at // WIDTH, tile * WIDTH + at % WIDTH)
                for salp in members(squad, population):
                    store(positions[tile, salp], at, where(has_bit(ones, salp), one, 0.0))


@kernel
def _propose(swarm: Swarm, done: int, thread: int, tiles: tuple[int, int]) -> None:
    """Move the salps and draw their bits in a span of tiles. Threads can share this."""
    moving = done > 0 and swarm.reading != _FIXED
    move_and_sample(swarm.chain, swarm.sampled, done, moving, tiles)
    if swarm.candidates.bits.shape[1] == 2:
        tally(swarm.knapsack, swarm.candidates, swarm.chain.positions.shape[1], thread, tiles)


@kernel
def _judge(swarm: Swarm, done: int) -> None:
    """End an iteration: repair the salps' bits, and move the food if one is the new best."""
    population, candidates = swarm.chain.positions.shape[1], swarm.candidates
    if candidates.bits.shape[1] == 3:
        keep_one_item(swarm.preferred, candidates.bits)
        tally(swarm.knapsack, candidates, population, 0, (0, len(swarm.knapsack.sure_from) - 1))
    finish(swarm.knapsack, candidates, population)
    winner = keep_best(candidates, population, swarm.best)
    if swarm.reading == _REPAIRED:
        spread_items(candidates.bits)
        _adopt_bits(swarm.chain.positions, swarm.sampled)
    if winner >= 0:
        move_food_to(swarm.chain, winner)
    swarm.best.history[done] = swarm.best.value[0]


@kernel
def _advance(swarm: Swarm, first: int, last: int) -> int:
    """Do the iterations from `first` to `last` on one thread, for `drive`."""
    for done in range(first, last):
        _propose(swarm, done, 0, (0, len(swarm.chain.food)))
        _judge(swarm, done)
    return last


def new_swarm(instance: Instance, options: Options, run: Run) -> Swarm:
    """Return salps at random positions, with subtotals for as many threads as can be used."""
    best = new_best(options, instance.groups, run)
    knapsack = prepare(instance)
    tiles = count_tiles(instance.groups)
    if options.bits == 3:
        tiles += tiles % 2  # so that three planes split evenly into two
    candidates = new_candidates(
        tiles * WIDTH,
        options.population,
        knapsack.ranked.cost.dtype,
        threads=min(run.threads, tiles),
        planes=options.bits,
    )
    sampled = candidates.bits.reshape(len(candidates.bits), 2, -1)
    chain = new_chain(
        groups=sampled.shape[2],
        population=options.population,
        bounds=options.bounds,
        slope=options.slope,
        leaders=options.leaders,
        horizon=best.horizon,
        key=run.key,
    )
    preferred = preferences(instance, options.keep, options.bits)
    reading = POSITIONS.index(options.positions)
    return Swarm(chain, knapsack, candidates, best, sampled, preferred, reading)


def search(instance: Instance, options: Options, run: Run) -> Solution:
    """Run the swarm to its limits, and return the best solution that it found."""
    swarm = new_swarm(instance, options, run)
    threads = len(swarm.candidates.subtotals)
    if threads == 1:
        return drive(partial(_advance, swarm), swarm.best, options.population, run)
    with shared_tiles(len(swarm.chain.food), threads, partial(_propose, swarm)) as propose:

        def advance(first: int, last: int) -> int:
            for done in range(first, last):
                propose(done)
                _judge(swarm, done)
            return last

        return drive(advance, swarm.best, options.population, run)
