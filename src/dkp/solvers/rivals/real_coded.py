"""What MS1, MMBO and IHHO share: real vectors in [-5, 5] that stand for a group's bits.

A row holds the coordinates of each plane of bits in turn, each padded to whole tiles.
The members of a population are rows of one pool and are listed by row number, so accepting a
trial or sorting moves no coordinates.
"""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import LN2, clamp, log, log2, magnitude, sigmoid_bit
from dkp.kernel.simd import (
    PART,
    WIDTH,
    count_ones,
    load,
    load_part,
    pack,
    running_total,
    store,
    to_whole,
    where,
    word_to_float,
)
from dkp.kernel.streams import (
    below,
    branch,
    counters,
    normal,
    scramble,
    unit,
    words,
)
from dkp.kernel.types import Coordinates, Indices, Integers, Stream, Vec, Words
from dkp.solvers.main_loop import new_best
from dkp.solvers.options import RealCoded
from dkp.solvers.protocol import Run
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    aligned_zeros,
    count_squads,
    count_tiles,
    members,
    new_candidates,
    no_bits,
    read_bits,
    store_squad,
    with_bit,
)
from dkp.solvers.repair.three_bits import keep_one_item, preferences, spread_items
from dkp.solvers.repair.two_bits import Knapsack, evaluate, prepare

BOUND = 5.0
ELITES = 2
_BEYOND_ANY_ROW = 2.0**27  # and a vector of such gaps adds up to less than 2**32
_ROWS_AT_ONCE = 4  # few enough for the processor to prefetch
_SAMPLE, _MOVE, _FLY = range(3)


class Pool(NamedTuple):
    """All that the kernels of one run work on.

    A member belongs to the population. A trial is a new position, which may replace a member.
    """

    knapsack: Knapsack
    candidates: Candidates
    best: Best
    preferred: Words
    rows: Coordinates
    fitness: Integers  # by row
    lineup: Indices  # row numbers: the members, then the trials
    members: Indices  # a view of the first part of `lineup`
    trials: Indices  # a view of the rest
    column: Coordinates  # scratch: one vector of each member
    scratch: Indices  # a word for each coordinate of a row, or of a column
    donors: Indices  # scratch: a place in `lineup` for each coordinate of a row
    flights: Coordinates  # an iteration's row of random steps, twice: see `flight`
    samples: bool  # whether bits are drawn by the sigmoid, and not read from the signs
    writes_back: bool  # whether coordinates follow their repaired bits
    writes_bound: bool  # whether they follow all the way to the bound
    stream: Stream


def new_pool(instance: Instance, options: RealCoded, run: Run, trials: int, spare: int = 0) -> Pool:
    """Return a pool of zeros: a row for each member, then `trials` rows, then `spare` ones."""
    best = new_best(options, instance.groups, run)
    knapsack = prepare(instance)
    dtype = knapsack.ranked.cost.dtype
    count = options.population
    length = options.bits * count_tiles(instance.groups) * WIDTH
    lineup = np.arange(count + trials, dtype=np.uint32)
    return Pool(
        knapsack=knapsack,
        candidates=new_candidates(instance.groups, trials, dtype, planes=options.bits),
        best=best,
        preferred=preferences(instance, options.keep, options.bits),
        rows=aligned_zeros((count + trials + spare, length)),
        fitness=np.full(count + trials + spare, -1, np.int64),
        lineup=lineup,
        members=lineup[:count],
        trials=lineup[count:],
        column=aligned_zeros((count, WIDTH)),
        scratch=aligned_zeros((max(length + WIDTH, count * WIDTH),), np.uint32),
        donors=aligned_zeros((length,), np.uint32),
        flights=aligned_zeros((2 * length,)),
        samples=options.encoding == "sigmoid",
        writes_back=options.write_back != "none",
        writes_bound=options.write_back == "bound",
        stream=np.uint64(run.key),
    )


@inline
def anywhere(word: Vec) -> Vec:
    """Return uniform coordinates within the bounds."""
    return unit(word) * (2 * BOUND) - BOUND


@inline
def put(row: Coordinates, at: int, x: Vec) -> None:
    """Store coordinates within the bounds, and away from the slow subnormal numbers near 0."""
    size = clamp(magnitude(x), 1e-20, BOUND)
    store(row, at, where(x > 0, size, 0.0 - size))


@inline
def flight_stream(pool: Pool, done: int) -> Stream:
    return branch(branch(pool.stream, _FLY), done)


@inline
def store_flights(pool: Pool, at: int, steps: Vec) -> None:
    """Store steps twice, a row apart, so that a whole row can be read from any place."""
    store(pool.flights, at, steps)
    store(pool.flights, at + pool.rows.shape[1], steps)


@inline
def flight(pool: Pool, stream: Stream) -> int:
    """Return a random place in this iteration's `flights`, where a member's row of steps starts.

    Heavy-tailed steps are dear to draw, so members share them, at different coordinates.
    """
    return below(stream, 0, pool.rows.shape[1])


@kernel
def pick_coordinates(pool: Pool, chance: float, stream: Stream) -> int:
    """Pick each coordinate of a row with this chance. List them in `scratch`, and return how many.

    It draws the gaps between them, which is quicker than a draw for each coordinate.
    """
    if chance < 1e-12:
        return 0
    scale, length = LN2 / log(1.0 - chance) if chance < 1 else 0.0, pool.rows.shape[1]
    start = count = 0
    while start <= length:
        gaps = log2(1.0 - unit(words(stream, count // WIDTH))) * scale
        strides = to_whole(where(gaps < _BEYOND_ANY_ROW, gaps, _BEYOND_ANY_ROW)) + 1
        store(pool.scratch, count, running_total(strides) + (start - 1))
        count += WIDTH
        start = pool.scratch[count - 1] + 1
    return count - WIDTH + count_ones(pack(load(pool.scratch, count - WIDTH) < length))


@kernel
def perturb(pool: Pool, row: Coordinates, chance: float, spread: float, stream: Stream) -> None:
    """Add Gaussian noise to each coordinate with a chance."""
    noise, noises = pool.column[0], branch(stream, 0)
    for hit in range(pick_coordinates(pool, chance, stream)):
        if hit % WIDTH == 0:
            store(noise, 0, normal(words(noises, hit // WIDTH)) * spread)
        at = pool.scratch[hit]
        row[at] = min(max(row[at] + noise[hit % WIDTH], -BOUND), BOUND)


@kernel
def copy_row(pool: Pool, source: int, target: int) -> None:
    """Copy a row's coordinates and fitness."""
    for at in range(0, pool.rows.shape[1], WIDTH):
        store(pool.rows[target], at, load(pool.rows[source], at))
    pool.fitness[target] = pool.fitness[source]


@inline
def _read_bit(pool: Pool, trial: int, at: int, count: int, stream: Stream, samples: bool) -> Vec:
    """Return the bits that a trial's `PART` coordinates from `at` on stand for."""
    x = load_part(pool.rows[pool.trials[np.uint64(trial)]], at)
    if not samples:
        return x > 0
    counter = counters(stream, at // WIDTH * count + trial, at % WIDTH)
    return sigmoid_bit(word_to_float(scramble(stream, counter)), x, 1.0)


@inline
def _encode(pool: Pool, count: int, stream: Stream, samples: bool) -> None:
    """Turn the coordinates of the first `count` trials into the candidates' bits."""
    bits, length, ones = pool.candidates.bits, pool.rows.shape[1], pool.scratch
    for squad in range(count_squads(count)):
        trials = members(squad, count)
        for at in range(0, length, PART):
            store(ones, at, no_bits())
        for first in range(trials.start, trials.stop, _ROWS_AT_ONCE):
            for at in range(0, length, PART):
                found = load_part(ones, at)
                for step in range(_ROWS_AT_ONCE):
                    trial = min(first + step, trials.stop - 1)  # the last may be read again
                    is_one = _read_bit(pool, trial, at, count, stream, samples)
                    found = with_bit(found, trial, is_one)
                store(ones, at, found)
        for at in range(0, length, PART):
            store_squad(bits, squad, 0, at, load_part(ones, at))  # it runs on into the next planes


@kernel
def write_back(pool: Pool, trial: int) -> None:
    """Bring an evaluated trial's coordinates into line with its repaired bits."""
    row, bits = pool.rows[pool.trials[trial]], pool.candidates.bits
    least = BOUND if pool.writes_bound else 1e-10
    for at in range(0, len(row), PART):
        size = clamp(magnitude(load_part(row, at)), least, BOUND)
        store(row, at, where(read_bits(bits, trial, 0, at), size, 0.0 - size))


@kernel
def evaluate_trials(pool: Pool, count: int, done: int) -> int:
    """Give the first `count` trials their fitness; return the one that is the new best, or -1."""
    stream = branch(branch(pool.stream, _SAMPLE), pool.best.evaluations[0])
    if pool.samples:  # constants, so that each case compiles to a loop of its own
        _encode(pool, count, stream, True)
    else:
        _encode(pool, count, stream, False)
    keep_one_item(pool.preferred, pool.candidates.bits)
    winner = evaluate(pool.knapsack, pool.candidates, count, pool.best)
    if pool.writes_back:
        spread_items(pool.candidates.bits)
    for trial in range(count):
        pool.fitness[pool.trials[trial]] = pool.candidates.fitness[trial]
    pool.best.history[done] = pool.best.value[0]
    return winner


@inline
def accept(pool: Pool, trial: int, member: int) -> None:
    """Make an evaluated trial a member."""
    if pool.writes_back:
        write_back(pool, trial)
    pool.members[member], pool.trials[trial] = pool.trials[trial], pool.members[member]


@inline
def moves(pool: Pool, done: int, member: int) -> Stream:
    """Return the stream for a member's move in an iteration."""
    return branch(branch(branch(pool.stream, _MOVE), done), member)


@kernel
def populate(pool: Pool) -> None:
    """Do the first iteration: uniform members, evaluated and sorted."""
    for member in range(len(pool.members)):
        row, stream = pool.rows[pool.trials[member]], moves(pool, 0, member)
        for at in range(0, len(row), WIDTH):
            put(row, at, anywhere(words(stream, at // WIDTH)))
    evaluate_trials(pool, len(pool.members), 0)
    for member in range(len(pool.members)):
        accept(pool, member, member)
    sort_members(pool)


@kernel
def sort_members(pool: Pool) -> None:
    """Put the fittest first, keeping the order of equals."""
    for place in range(1, len(pool.members)):
        row = pool.members[place]
        while place and pool.fitness[pool.members[place - 1]] < pool.fitness[row]:
            pool.members[place] = pool.members[place - 1]
            place -= 1
        pool.members[place] = row


@inline
def save_elites(pool: Pool) -> None:
    """Copy the best of the sorted members into the spare rows."""
    for elite in range(ELITES):
        copy_row(pool, pool.members[elite], len(pool.rows) - 1 - elite)


@inline
def restore_elites(pool: Pool) -> None:
    """Put the saved members in place of the worst, and sort."""
    sort_members(pool)
    for elite in range(ELITES):
        copy_row(pool, len(pool.rows) - 1 - elite, pool.members[len(pool.members) - 1 - elite])
    sort_members(pool)
