"""How a chain of salps moves, and how its positions become bits.

`positions[tile, salp, plane]` holds the float32 coordinates of one bit of 16 groups. A follower
depends on the salp before it but on no other coordinate, so a tile is moved and then sampled
down the whole chain while it is in the cache, and tiles can go to different threads.
"""

from typing import NamedTuple

import numpy as np

from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import SATURATION, clamp, exp, sigmoid_bit, signed
from dkp.kernel.simd import PART, WIDTH, fma, halves_to_floats, load, load_part, store
from dkp.kernel.streams import (
    STRIDE,
    branch,
    counters,
    scramble,
    unit,
    words,
)
from dkp.kernel.types import Coordinates, Integers, Stream, Vec, Words
from dkp.solvers.repair.candidates import (
    aligned_zeros,
    count_squads,
    count_tiles,
    members,
    no_bits,
    store_squad,
    with_bit,
)

START, LEAD, SAMPLE = range(3)


class Chain(NamedTuple):
    """The salps, their food and their parameters."""

    positions: Coordinates
    food: Coordinates  # [tile, plane]
    lower: float
    upper: float
    slope: float
    leaders: int
    horizon: Integers  # the same array as `Best.horizon`
    stream: Stream


def new_chain(
    groups: int,
    population: int,
    bounds: tuple[float, float],
    slope: float,
    leaders: int,
    horizon: Integers,
    key: int,
) -> Chain:
    """Return salps drawn uniformly within the bounds."""
    tiles = count_tiles(groups)
    positions = aligned_zeros((tiles, population, 2, WIDTH))
    food = aligned_zeros((tiles, 2, WIDTH))
    chain = Chain(positions, food, *bounds, slope, leaders, horizon, np.uint64(key))
    _scatter(chain)
    return chain


@kernel
def _scatter(chain: Chain) -> None:
    """Draw every coordinate uniformly within the bounds."""
    stream = branch(chain.stream, START)
    for vector in range(chain.positions.size // WIDTH):
        x = unit(words(stream, vector)) * (chain.upper - chain.lower) + chain.lower
        store(chain.positions, vector * WIDTH, x)


@inline
def c1(iteration: int, iterations: int) -> float:
    """Return the leader's reach (Eq 6)."""
    phase = 4.0 * iteration / iterations
    return 2.0 * exp(-phase * phase)


@inline
def lead(chain: Chain, food: Vec, reach: float, word: Vec) -> Vec:
    """Return a leader's position (Eq 5)."""
    step = (unit(word) * (chain.upper - chain.lower) + chain.lower) * reach
    return food + signed(step, word)


@inline
def follow(own: Vec, ahead: Vec) -> Vec:
    """Return a follower's position (Eq 7)."""
    return fma(ahead, 0.5, own * 0.5)


@inline
def _move(chain: Chain, tile: int, reach: float, stream: Stream) -> None:
    """Move one tile of every salp: the leaders around the food, and the others after them."""
    salps, food = chain.positions[tile], chain.food[tile]
    low, high = load(food, 0), load(food, WIDTH)  # then the salp ahead, not yet clamped
    for salp in range(len(salps)):
        if salp < chain.leaders:
            counter = 2 * (tile * len(salps) + salp)
            low = lead(chain, load(food, 0), reach, words(stream, counter))
            high = lead(chain, load(food, WIDTH), reach, words(stream, counter + 1))
        else:
            low = follow(load(salps, 2 * salp * WIDTH), low)
            high = follow(load(salps, (2 * salp + 1) * WIDTH), high)
        store(salps, 2 * salp * WIDTH, clamp(low, chain.lower, chain.upper))
        store(salps, (2 * salp + 1) * WIDTH, clamp(high, chain.lower, chain.upper))


@inline
def _sample(chain: Chain, tile: int, bits: Words, stream: Stream, saturates: bool) -> None:
    """Draw one tile of every salp's bits, each 1 with the chance Sig(x) of its coordinate.

    `saturates` says that the bounds allow coordinates too large for `sigmoid_bit`.
    """
    salps, limit = chain.positions[tile], SATURATION / chain.slope
    for part in range(0, WIDTH, PART):
        counter = counters(stream, tile * len(salps), part)
        word = scramble(stream, counter)
        for squad in range(count_squads(len(salps))):
            low = high = no_bits()
            for salp in members(squad, len(salps)):
                at = 2 * salp * WIDTH + part
                x_low, x_high = load_part(salps, at), load_part(salps, at + WIDTH)
                if saturates:
                    x_low, x_high = clamp(x_low, -limit, limit), clamp(x_high, -limit, limit)
                first, second = halves_to_floats(word)
                low = with_bit(low, salp, sigmoid_bit(first, x_low, chain.slope))
                high = with_bit(high, salp, sigmoid_bit(second, x_high, chain.slope))
                counter = counter + STRIDE
                word = scramble(stream, counter)
            store_squad(bits, squad, 0, tile * WIDTH + part, low)
            store_squad(bits, squad, 1, tile * WIDTH + part, high)


@inline
def move_and_sample(
    chain: Chain, bits: Words, done: int, moving: bool, tiles: tuple[int, int]
) -> None:
    """Make the move that ends iteration `done`, then draw the next iteration's bits."""
    leading = branch(branch(chain.stream, LEAD), done)
    sampling = branch(branch(chain.stream, SAMPLE), done)
    reach = c1(done, chain.horizon[0])
    saturates = chain.slope * max(-chain.lower, chain.upper) > SATURATION
    for tile in range(tiles[0], tiles[1]):
        if moving:
            _move(chain, tile, reach, leading)
        if saturates:  # constants, so that the usual case compiles without the extra clamp
            _sample(chain, tile, bits, sampling, True)
        else:
            _sample(chain, tile, bits, sampling, False)


@inline
def move_food_to(chain: Chain, salp: int) -> None:
    """Copy a salp's position to the food."""
    for tile in range(len(chain.food)):
        for plane in range(2):
            store(chain.food[tile, plane], 0, load(chain.positions[tile, salp, plane], 0))
