"""Elementary functions from plain IEEE operations, since system libraries differ in last bits."""

from dkp.kernel.jit import inline
from dkp.kernel.simd import bits_float, float_bits, fma, to_float, where
from dkp.kernel.types import Vec

LN2 = 0.6931471805599453
LOG2E = 1.4426950408889634
SATURATION = 60.0
_ROUNDER = 1.5 * 2.0**23  # adding this to a float32 leaves its nearest integer in the low bits


@inline
def exp(x: float) -> float:
    """Return e**x for |x| up to about 40, within 1e-12 relative."""
    total = 1.0
    for term in range(16, 0, -1):
        total = 1.0 + total * (x / 64.0) / term
    for _ in range(6):
        total *= total
    return total


@inline
def log(x: float) -> float:
    """Return ln x for x above 0 and up to 3, within 1e-12."""
    doublings = 0
    while x < 1.0:
        x, doublings = 2.0 * x, doublings + 1
    ratio = (x - 1.0) / (x + 1.0)
    total = 0.0
    for term in range(41, 0, -2):
        total = 1.0 / term + total * ratio * ratio
    return 2.0 * ratio * total - doublings * LN2


@inline
def clamp(x: Vec, lower: float, upper: float) -> Vec:
    """Return `x`, with each element moved into the range from `lower` to `upper`."""
    x = where(x > lower, x, lower)
    return where(x < upper, x, upper)


@inline
def magnitude(x: Vec) -> Vec:
    """Return the absolute values."""
    return bits_float(float_bits(x) & 0x7FFFFFFF)


@inline
def signed(x: Vec, word: Vec) -> Vec:
    """Negate `x` where the word's lowest bit is set."""
    return bits_float(float_bits(x) ^ (word << 31))


@inline
def exp2(x: Vec, factor: float) -> Vec:
    """Return 2**(factor x) for exponents up to 120, within 3e-6 relative (a minimax quartic)."""
    rounded = fma(x, factor, _ROUNDER)
    f = fma(x, factor, _ROUNDER - rounded)
    power = fma(fma(f, 0.00957008, 0.05591784), f, 0.24024745)
    power = fma(fma(power, f, 0.69312182), f, 0.99999926)
    return bits_float(float_bits(power) + (float_bits(rounded) << 23))


@inline
def log2(x: Vec) -> Vec:
    """Return the binary logarithm of positive numbers, within 1e-5."""
    bits = float_bits(x) + (0x3F800000 - 0x3F3504F3)  # so that the mantissa is within sqrt(2) of 1
    mantissa = bits_float((bits & 0x007FFFFF) + 0x3F3504F3)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    square = ratio * ratio
    series = ((square * (0.4 * LOG2E) + (2 / 3 * LOG2E)) * square + 2 * LOG2E) * ratio
    return to_float(bits >> 23) - 127.0 + series


@inline
def odds_against(x: Vec, slope: float) -> Vec:
    """Return exp(-slope x), the odds against a bit of 1, for |slope x| <= SATURATION."""
    return exp2(x, -slope * LOG2E)


@inline
def beats(chance: Vec, odds: Vec) -> Vec:
    """Return True with chance 1 / (1 + odds).

    `chance` is a random word as a float. Its top 16 bits give that chance within 2e-5.
    """
    return fma(chance, odds, chance) < 2.0**32


@inline
def sigmoid_bit(chance: Vec, x: Vec, slope: float) -> Vec:
    """Return True with chance Sig(x) = 1 / (1 + exp(-slope x))."""
    return beats(chance, odds_against(x, slope))


@inline
def tangent(u: Vec) -> tuple[Vec, Vec]:
    """Return a numerator and denominator of tan(pi u / 2) for u in [0, 1], within 1e-5 relative."""
    square = u * u
    cubic = fma(fma(fma(square, -0.00206708, -0.01656144), square, -0.27892864), square, 1.57079836)
    return u * cubic, 1.0 - square
