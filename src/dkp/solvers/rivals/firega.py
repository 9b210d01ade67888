"""The first elitist genetic algorithm of He et al. (2016), on one bit an item.

A genome holds a group's three bits in one word. Repaired children replace their genomes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import PART, WIDTH, fill, load, load_part, ramp, store, where
from dkp.kernel.streams import below, branch, happens, swap_halves, uniform, words
from dkp.kernel.types import Indices, Reals, Stream, Vec, Words
from dkp.solvers.main_loop import drive, new_best
from dkp.solvers.options import Firega as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    aligned_zeros,
    count_squads,
    count_tiles,
    has_bit,
    load_squad,
    members,
    new_candidates,
    no_bits,
    store_squad,
    with_bit,
)
from dkp.solvers.repair.three_bits import keep_one_item, preferences
from dkp.solvers.repair.two_bits import Knapsack, evaluate, prepare


class Population(NamedTuple):
    """All that the kernels of one run work on."""

    knapsack: Knapsack
    candidates: Candidates
    best: Best
    genomes: Indices
    children: Indices
    wheel: Reals  # the running total of the genomes' fitness
    preferred: Words
    crossover: float
    mutation: float
    stream: Stream


@inline
def spin(wheel: Reals, chance: float) -> int:
    """Return a genome, in proportion to its fitness."""
    if wheel[-1] == 0:
        return int(chance * len(wheel))
    passed = 0
    for genome in range(len(wheel) - 1):
        passed += wheel[genome] <= chance * wheel[-1]
    return passed


@inline
def cross_over(head: Vec, tail: Vec, tile: int, cut: int) -> Vec:
    """Return the bits before number `cut` from `head`, and the others from `tail`."""
    group = ramp() + tile * WIDTH
    within = where(group == cut // 3, fill(np.uint32((1 << cut % 3) - 1)), 0)
    return tail ^ ((head ^ tail) & where(group < cut // 3, 7, within))


@inline
def mutate(genes: Vec, chance: float, stream: Stream, counter: int) -> Vec:
    """Flip each of a group's three bits with this chance."""
    word = words(stream, 2 * counter)
    genes = where(happens(word, chance), genes ^ 1, genes)
    genes = where(happens(swap_halves(word), chance), genes ^ 2, genes)
    return where(happens(words(stream, 2 * counter + 1), chance), genes ^ 4, genes)


@inline
def breed(population: Population, mutation: float, stream: Stream) -> None:
    """Fill `children`, two from each pair of parents, by one-point crossover and mutation."""
    tiles, length = population.genomes.shape[1] // WIDTH, 3 * len(population.best.choices)
    mutating = branch(stream, len(population.children))
    for child in range(len(population.children)):
        pair, second = branch(stream, child // 2), child % 2
        head = population.genomes[spin(population.wheel, uniform(pair, second))]
        tail = population.genomes[spin(population.wheel, uniform(pair, 1 - second))]
        cut = 1 + below(pair, 2, length - 1) if uniform(pair, 3) < population.crossover else length
        for tile in range(tiles):
            genes = cross_over(load(head, tile * WIDTH), load(tail, tile * WIDTH), tile, cut)
            genes = mutate(genes, mutation, mutating, child * tiles + tile)
            store(population.children[child], tile * WIDTH, genes)


@inline
def _express(children: Indices, bits: Words) -> None:
    """Copy the children's genes into the three planes of `bits`, for the repair."""
    for group in range(0, children.shape[1], PART):
        for squad in range(count_squads(len(children))):
            one = two = three = no_bits()
            for child in members(squad, len(children)):
                genes = load_part(children[child], group)
                one = with_bit(one, child, has_bit(genes, 0))
                two = with_bit(two, child, has_bit(genes, 1))
                three = with_bit(three, child, has_bit(genes, 2))
            store_squad(bits, squad, 0, group, one)
            store_squad(bits, squad, 1, group, two)
            store_squad(bits, squad, 2, group, three)


@inline
def replace_generation(population: Population) -> None:
    """Make the repaired children the genomes, with the best so far in place of the worst."""
    bits, fitness = population.candidates.bits, population.candidates.fitness
    genomes, count = population.genomes, len(population.wheel)
    for group in range(0, genomes.shape[1], PART):
        for squad in range(count_squads(count)):
            low, high = load_squad(bits, squad, 0, group), load_squad(bits, squad, 1, group)
            for child in members(squad, count):
                one = low & 1
                store(genomes[child], group, where(has_bit(high, 0), one + one + 2, one))
                low, high = low >> 1, high >> 1
    worst = 0
    for child in range(count):
        if fitness[child] < fitness[worst]:
            worst = child
    for group in range(len(population.best.choices)):
        population.genomes[worst, group] = (1 << population.best.choices[group]) >> 1
    total = 0.0
    for child in range(len(population.wheel)):
        total += population.best.value[0] if child == worst else fitness[child]
        population.wheel[child] = total


@kernel
def _advance(population: Population, first: int, last: int) -> int:
    """Do the generations from `first` to `last`, for `drive`."""
    for done in range(first, last):
        # Mutating half the bits of empty genomes makes the first generation.
        breed(population, population.mutation if done else 0.5, branch(population.stream, done))
        _express(population.children, population.candidates.bits)
        keep_one_item(population.preferred, population.candidates.bits)
        evaluate(population.knapsack, population.candidates, len(population.wheel), population.best)
        replace_generation(population)
        population.best.history[done] = population.best.value[0]
    return last


def new_population(instance: Instance, options: Options, run: Run) -> Population:
    """Return a population of empty genomes."""
    best = new_best(options, instance.groups, run)
    knapsack = prepare(instance)
    dtype = knapsack.ranked.cost.dtype
    shape = (options.population, count_tiles(instance.groups) * WIDTH)
    return Population(
        knapsack=knapsack,
        candidates=new_candidates(instance.groups, options.population, dtype, planes=3),
        best=best,
        genomes=aligned_zeros(shape, np.uint32),
        children=aligned_zeros(shape, np.uint32),
        wheel=np.zeros(options.population),
        preferred=preferences(instance, options.keep),
        crossover=options.crossover,
        mutation=options.mutation,
        stream=np.uint64(run.key),
    )


def search(instance: Instance, options: Options, run: Run) -> Solution:
    population = new_population(instance, options, run)
    return drive(partial(_advance, population), population.best, options.population, run)
