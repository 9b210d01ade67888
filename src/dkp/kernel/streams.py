"""Counter-based random numbers.

A number is a hash of a 64-bit stream and a counter. Nothing is consumed, so numbers can be drawn
in any order and on any thread. Streams branch by SplitMix64; vectors use the constants of Chris
Wellons's 32-bit integer hash, with half of the stream mixed in before each multiplication.
"""

import numpy as np

from dkp.kernel.jit import inline
from dkp.kernel.simd import WIDTH, ramp, ramp_part, to_float
from dkp.kernel.types import Stream, Vec

_WEYL = 0x9E3779B9
STRIDE = WIDTH * _WEYL


@inline
def branch(stream: Stream, number: int) -> Stream:
    """Return the independent stream that `number` selects."""
    x = np.uint64(stream) + np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inline
def uniform(stream: Stream, counter: int) -> float:
    """Return one number in [0, 1)."""
    return float(branch(stream, counter) >> np.uint64(11)) * 2.0**-53


@inline
def below(stream: Stream, counter: int, count: int) -> int:
    """Return one of 0 to count - 1."""
    return int(uniform(stream, counter) * count)


@inline
def counters(stream: Stream, counter: int, part: int) -> Vec:
    """Return the input of `scramble` that gives `PART` of the elements of `words(stream, counter)`.

    They start at element `part`. Adding `STRIDE` to the result moves on to the next counter, which
    is quicker than calling this again.
    """
    return (ramp_part() + part) * _WEYL + (np.uint64(counter) * np.uint64(STRIDE) + stream)


@inline
def scramble(stream: Stream, x: Vec) -> Vec:
    """Hash a vector from `counters` into 32 random bits an element."""
    x = (x ^ (x >> 16)) * 0x7FEB352D
    x = (x ^ (x >> 15) ^ (stream >> np.uint64(32))) * 0x846CA68B
    return x ^ (x >> 16)


@inline
def words(stream: Stream, counter: int) -> Vec:
    """Return a vector of 32 random bits each. The counter must stay below 2**28."""
    return scramble(stream, ramp() * _WEYL + (np.uint64(counter) * np.uint64(STRIDE) + stream))


@inline
def unit(word: Vec) -> Vec:
    """Return numbers in [0, 1) from the top 24 bits."""
    return to_float(word >> 8) * 2.0**-24


@inline
def swap_halves(word: Vec) -> Vec:
    """Return a second word whose top 16 bits are independent of the first one's."""
    return (word << 16) | (word >> 16)


@inline
def happens(word: Vec, chance: float) -> Vec:
    """Return True with the given chance. The top 16 bits of the word give it within 2e-5."""
    return (word >> 1) < np.uint32(chance * 2.0**31)


@inline
def index_below(word: Vec, count: int) -> Vec:
    """Return one of 0 to count - 1, for counts up to 2**16, from the top 16 bits."""
    return ((word >> 16) * count) >> 16


@inline
def normal(word: Vec) -> Vec:
    """Return nearly normal numbers, never 0: the standardised sum of the word's four bytes."""
    pairs = (word & 0x00FF00FF) + ((word >> 8) & 0x00FF00FF)
    return (to_float((pairs & 0xFFFF) + (pairs >> 16)) - 510.01) * (1 / 147.8)
