"""A reconstruction of MS1 (Feng and Wang 2018): moth search with a harmony search mutation."""

from functools import partial

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import WIDTH, fill, load, store, where
from dkp.kernel.streams import branch, happens, index_below, swap_halves, uniform, words
from dkp.kernel.types import Stream, Vec
from dkp.solvers.main_loop import drive
from dkp.solvers.options import Ms1 as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.rivals.real_coded import (
    ELITES,
    Pool,
    accept,
    anywhere,
    copy_row,
    evaluate_trials,
    moves,
    new_pool,
    pick_coordinates,
    populate,
    put,
    restore_elites,
    save_elites,
)

GOLDEN = 0.6180339887498949


@inline
def improvise(pool: Pool, moth: int, memory_rate: float, best_rate: float, stream: Stream) -> None:
    """Make a harmony, as global-best harmony search does: the best moth, with a few changes."""
    copy_row(pool, pool.members[0], pool.trials[moth])
    row, changing = pool.rows[pool.trials[moth]], 1.0 - memory_rate * best_rate
    changes, draws = pick_coordinates(pool, changing, stream), branch(stream, 0)
    fresh, donors = pool.flights, pool.donors  # moths have no use for the flights
    itself = len(pool.members) + moth
    for first in range(0, changes, WIDTH):
        word = words(draws, first // WIDTH)
        is_fresh = happens(word, (1.0 - memory_rate) / changing)
        donor = index_below(swap_halves(word), len(pool.members))
        store(fresh, first, anywhere(swap_halves(word)))
        store(donors, first, where(is_fresh, itself, donor))
    for hit in range(np.uint64(changes)):
        at = pool.scratch[hit]
        row[at] = fresh[hit]
        row[at] = pool.rows[pool.lineup[donors[hit]], at]  # its own if fresh, to spare a branch


@inline
def fly_straight(own: Vec, best: Vec, word: Vec, scale: float) -> Vec:
    """Fly each coordinate short of the best moth or beyond it, then scale the whole position."""
    acceleration = where((word & 1) == 0, fill(np.float32(GOLDEN)), 1 / GOLDEN)
    return (own + acceleration * (best - own)) * scale


@kernel
def _advance(pool: Pool, memory_rate: float, best_rate: float, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`.

    The fitter half of the moths improvise, and the others fly straight towards the best.
    """
    count = len(pool.members)
    for done in range(first, last):
        if done == 0:
            populate(pool)
            continue
        save_elites(pool)
        best, fitter = pool.rows[pool.members[0]], (count + 1) // 2
        for moth in range(count):
            own, trial = pool.rows[pool.members[moth]], pool.rows[pool.trials[moth]]
            stream = moves(pool, done, moth)
            if moth < fitter:
                improvise(pool, moth, memory_rate, best_rate, stream)
                continue
            scale, word = 1.0 - uniform(stream, 0), words(stream, 0)
            for at in range(0, len(own), WIDTH):
                put(trial, at, fly_straight(load(own, at), load(best, at), word, scale))
                vectors = at // WIDTH + 1  # each takes one bit of the words
                word = word >> 1 if vectors % 32 else words(stream, vectors // 32)
        evaluate_trials(pool, count, done)
        for moth in range(count):
            accept(pool, moth, moth)
        restore_elites(pool)
    return last


def search(instance: Instance, options: Options, run: Run) -> Solution:
    pool = new_pool(instance, options, run, options.population, spare=ELITES)
    advance = partial(_advance, pool, options.memory_rate, options.best_rate)
    return drive(advance, pool.best, options.population, run)
