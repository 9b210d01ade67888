"""A reconstruction of MMBO (Feng et al. 2018): multi-strategy monarch butterfly optimisation.

The fitter 5/12 of the butterflies make neighbourhood mutations, which compete by crowding. The
others use the adjusting operator of monarch butterfly optimisation and a Gaussian perturbation.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import log, signed, tangent
from dkp.kernel.simd import (
    WIDTH,
    count_ones,
    gather,
    load,
    pack,
    ramp,
    store,
    to_float,
    where,
)
from dkp.kernel.streams import (
    below,
    branch,
    happens,
    index_below,
    uniform,
    words,
)
from dkp.kernel.types import Coordinates, Integers, Stream, Vec, Words
from dkp.solvers.main_loop import drive
from dkp.solvers.options import Mmbo as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.rivals.real_coded import (
    ELITES,
    Pool,
    accept,
    evaluate_trials,
    flight,
    flight_stream,
    moves,
    new_pool,
    perturb,
    populate,
    put,
    restore_elites,
    save_elites,
    store_flights,
)

PARTITION = 5 / 12  # also the chance of copying the best, and the adjusting rate
WEIGHT = 0.5  # F of the differential mutation
CROSSOVER = 0.9  # the chance that a trial takes a coordinate from the mutant


class Land(NamedTuple):
    """The fitter butterflies. Their distance is the number of coordinates that differ in sign."""

    signs: Words  # a row of bits for each, and one more for a trial
    distances: Integers
    neighbours: Integers


@inline
def note_signs(row: Coordinates, signs: Words) -> None:
    """Write into `signs` a bit for each coordinate of a row: 1 if it is above 0."""
    for word in range(len(signs)):
        signs[word] = 0
    for at in range(0, len(row), WIDTH):
        signs[at // 64] |= pack(load(row, at) > 0) << np.uint64(at % 64)


@inline
def measure_from(land: Land, origin: int) -> None:
    """Fill `land.distances` with each butterfly's distance from row `origin` of the signs."""
    for butterfly in range(len(land.distances)):
        distance = 0
        for word in range(land.signs.shape[1]):
            distance += count_ones(land.signs[origin, word] ^ land.signs[butterfly, word])
        land.distances[butterfly] = distance


@inline
def take_nearest(distances: Integers) -> int:
    """Return the nearest butterfly, and move it far away so that it is not taken again."""
    nearest = 0
    for butterfly in range(len(distances)):
        if distances[butterfly] < distances[nearest]:
            nearest = butterfly
    distances[nearest] = 2**62
    return nearest


@inline
def mutate_among_neighbours(pool: Pool, land: Land, butterfly: int, stream: Stream) -> None:
    """Make a trial of a + F (b - c), three different neighbours, crossed with the butterfly."""
    near = land.neighbours
    measure_from(land, butterfly)
    land.distances[butterfly] = 2**62
    for place in range(len(near)):
        near[place] = pool.members[take_nearest(land.distances)]
    for place in range(3):
        other = place + below(stream, place, len(near) - place)
        near[place], near[other] = near[other], near[place]
    a, b, c = pool.rows[near[0]], pool.rows[near[1]], pool.rows[near[2]]
    own, trial = pool.rows[pool.members[butterfly]], pool.rows[pool.trials[butterfly]]
    for at in range(0, len(own), WIDTH):
        mutant = load(a, at) + (load(b, at) - load(c, at)) * WEIGHT
        crosses = happens(words(stream, at // WIDTH), CROSSOVER)
        put(trial, at, where(crosses, mutant, load(own, at)))


@inline
def cauchy(word: Vec) -> Vec:
    """Return standard Cauchy numbers from the top 16 bits."""
    numerator, denominator = tangent((to_float(word >> 17) + 0.5) * 2.0**-15)
    return signed(numerator / denominator, word >> 16)


@inline
def mix(pool: Pool, first: int, stream: Stream) -> None:
    """Fill the trials from `first` on, each coordinate from a random member from `first` on."""
    count = len(pool.members) - first
    for at in range(0, pool.rows.shape[1], WIDTH):  # by columns, which fit the fastest cache
        for place in range(count):
            store(pool.column, place * WIDTH, load(pool.rows[pool.members[first + place]], at))
            donor = index_below(words(stream, at // WIDTH * count + place), count)
            store(pool.scratch, place * WIDTH, donor * WIDTH + ramp())
        for place in range(count):
            donated = gather(pool.column, pool.scratch, place * WIDTH)
            store(pool.rows[pool.trials[first + place]], at, donated)


@inline
def adjust(pool: Pool, trial: Coordinates, done: int, stream: Stream) -> None:
    """Take each coordinate from the best, or keep the trial's `mix` and perhaps fly it."""
    weight = 1.0 / (done * done)
    # A Levy flight of s Cauchy steps is s times one step; s is exponential, mean 2 K, rounded up.
    steps = 1 + int(-2.0 * pool.best.horizon[0] * log(1.0 - uniform(stream, 2)))
    best, unit_steps = pool.rows[pool.members[0]], pool.flights[flight(pool, stream) :]
    for at in range(0, len(trial), WIDTH):
        word, x = words(stream, at // WIDTH), load(trial, at)
        flies = happens(word, PARTITION + (1 - PARTITION) ** 2)
        x = where(flies, x + (load(unit_steps, at) * steps - 0.5) * weight, x)
        put(trial, at, where(happens(word, PARTITION), load(best, at), x))


@inline
def draw_flights(pool: Pool, done: int) -> None:
    """Draw this iteration's row of Cauchy steps, which the butterflies share."""
    stream = flight_stream(pool, done)
    for at in range(0, pool.rows.shape[1], WIDTH):
        store_flights(pool, at, cauchy(words(stream, at // WIDTH)))


@inline
def crowd(pool: Pool, land: Land, trial: int) -> None:
    """Let a trial replace the butterfly nearest to it, if it is fitter."""
    note_signs(pool.rows[pool.trials[trial]], land.signs[-1])
    measure_from(land, len(land.distances))
    rival = take_nearest(land.distances)
    if pool.fitness[pool.trials[trial]] > pool.fitness[pool.members[rival]]:
        accept(pool, trial, rival)
        note_signs(pool.rows[pool.members[rival]], land.signs[rival])


@kernel
def _advance(pool: Pool, land: Land, chance: float, spread: float, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`.

    `chance` and `spread` are those of the Gaussian perturbation.
    """
    count, fitter = len(pool.members), len(land.distances)
    for done in range(first, last):
        if done == 0:
            populate(pool)
            continue
        save_elites(pool)
        for butterfly in range(fitter):
            note_signs(pool.rows[pool.members[butterfly]], land.signs[butterfly])
        for butterfly in range(fitter):
            mutate_among_neighbours(pool, land, butterfly, moves(pool, done, butterfly))
        draw_flights(pool, done)
        mix(pool, fitter, moves(pool, done, count))
        for butterfly in range(fitter, count):
            trial, stream = pool.rows[pool.trials[butterfly]], moves(pool, done, butterfly)
            adjust(pool, trial, done, stream)
            perturb(pool, trial, chance, spread, branch(stream, 1))
        evaluate_trials(pool, count, done)
        for butterfly in range(fitter):
            crowd(pool, land, butterfly)
        for butterfly in range(fitter, count):
            accept(pool, butterfly, butterfly)
        restore_elites(pool)
    return last


def new_land(pool: Pool, neighbours: int) -> Land:
    """Return empty tables for the fitter 5/12 of the butterflies, rounded up."""
    fitter = (5 * len(pool.members) + 11) // 12
    words_in_row = (pool.rows.shape[1] + 63) // 64
    return Land(
        signs=np.zeros((fitter + 1, words_in_row), np.uint64),
        distances=np.zeros(fitter, np.int64),
        neighbours=np.zeros(min(neighbours, fitter - 1), np.int64),
    )


def search(instance: Instance, options: Options, run: Run) -> Solution:
    pool = new_pool(instance, options, run, options.population, spare=ELITES)
    land = new_land(pool, options.neighbours)
    advance = partial(_advance, pool, land, options.perturbation, options.spread)
    return drive(advance, pool.best, options.population, run)
