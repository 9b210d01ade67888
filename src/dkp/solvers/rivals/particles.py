"""What the two binary particle swarms share. A particle's position is its repaired bits."""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import LANES, PART, WIDTH
from dkp.kernel.streams import branch, counters, happens, scramble
from dkp.kernel.types import Coordinates, Integers, Stream, Vec, Words
from dkp.solvers.main_loop import new_best
from dkp.solvers.options import SwarmOptions
from dkp.solvers.protocol import Run
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    aligned_zeros,
    count_squads,
    count_tiles,
    lane,
    load_squad,
    members,
    new_candidates,
    no_bits,
    store_squad,
    with_bit,
)
from dkp.solvers.repair.two_bits import Knapsack, prepare


class Swarm(NamedTuple):
    """All that the kernels of one run work on."""

    knapsack: Knapsack
    candidates: Candidates
    best: Best
    velocities: Coordinates  # [tile, plane, particle]
    own_bits: Words  # each particle's best position
    own_fitness: Integers
    best_bits: Words  # the swarm's best position, in every lane of one batch
    stream: Stream


def new_swarm(instance: Instance, options: SwarmOptions, run: Run, planes: int) -> Swarm:
    """Return particles at rest, with `planes` random bits a group."""
    best = new_best(options, instance.groups, run)
    knapsack = prepare(instance)
    count = options.population
    candidates = new_candidates(instance.groups, count, knapsack.ranked.cost.dtype, planes=planes)
    swarm = Swarm(
        knapsack=knapsack,
        candidates=candidates,
        best=best,
        velocities=aligned_zeros((count_tiles(instance.groups), planes, count, WIDTH)),
        own_bits=aligned_zeros(candidates.bits.shape, np.uint64),
        own_fitness=np.full(count, -1, np.int64),
        best_bits=aligned_zeros((1, *candidates.bits.shape[1:]), np.uint64),
        stream=np.uint64(run.key),
    )
    _scatter(candidates.bits, count, swarm.stream)
    return swarm


@kernel
def _scatter(bits: Words, population: int, key: Stream) -> None:
    """Set each bit of each particle with an even chance."""
    planes, tiles, stream = bits.shape[1], bits.shape[2] // WIDTH, branch(key, 0)
    for squad in range(count_squads(population)):
        for plane in range(planes):
            for group in range(0, bits.shape[2], PART):
                x = no_bits()
                for particle in members(squad, population):
                    counter = (particle * tiles + group // WIDTH) * planes + plane
                    word = scramble(stream, counters(stream, counter, group % WIDTH))
                    x = with_bit(x, particle, happens(word, 0.5))
                store_squad(bits, squad, plane, group, x)


@inline
def bearings(swarm: Swarm, squad: int, plane: int, group: int) -> tuple[Vec, Vec, Vec]:
    """Return a squad's bits, where they differ from each one's best, and from the swarm's."""
    x = load_squad(swarm.candidates.bits, squad, plane, group)
    own = load_squad(swarm.own_bits, squad, plane, group)
    return x, x ^ own, x ^ load_squad(swarm.best_bits, 0, plane, group)


@kernel
def remember(swarm: Swarm, winner: int) -> None:
    """Update each particle's best position, and the swarm's if `winner` is not -1."""
    bits, fitness, population = (
        swarm.candidates.bits,
        swarm.candidates.fitness,
        len(swarm.own_fitness),
    )
    for batch in range(len(bits)):
        improved = np.uint64(0)
        for particle in range(LANES * batch, min(LANES * (batch + 1), population)):
            if fitness[particle] > swarm.own_fitness[particle]:
                swarm.own_fitness[particle] = fitness[particle]
                improved |= lane(particle)
        for plane in range(bits.shape[1]):
            own, now, best = (
                swarm.own_bits[batch, plane],
                bits[batch, plane],
                swarm.best_bits[0, plane],
            )
            for group in range(len(own) if improved else 0):
                own[group] ^= (own[group] ^ now[group]) & improved
            for group in range(len(own) if winner // LANES == batch else 0):
                best[group] = np.uint64(-np.int64(now[group] & lane(winner) != 0))
