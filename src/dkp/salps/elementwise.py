"""Compiling a formula for whole arrays, and the elementary functions that it may use.

The system's functions take one number at a time, and differ between systems in their last bits.
These are plain arithmetic in single precision, which the compiler spreads over a vector. Each is
within 3e-6 of the true function.
"""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import LOG2E, SATURATION
from dkp.kernel.types import Coordinates

_single: Callable[[float], Any] = np.float32
HALF_PI = _single(math.pi / 2)  # with a double, a formula would take three times as long
_ROUNDER = 1.5 * 2.0**23  # adding this to a single leaves its nearest integer in the low bits

# Polynomials, from the highest power down.
_POWER_OF_TWO = (0.00958285314, 0.0559064267, 0.240240986, 0.693124193, 1.0)  # for |x| <= 1/2
_ARCTAN = (-0.0117191122, 0.0526472943, -0.116426433, 0.193540359, -0.332622826, 0.999977219)
_ERF = (4.21114722e-5, 2.80720596e-4, 1.45738181e-4, 0.0092744262, 0.0422811237, 0.0705231164, 1.0)


def elementwise(formula: Callable[[float], float]) -> Callable[[ArrayLike], Coordinates]:
    """Return a function that applies a formula to each number of an array."""
    step = inline(formula)

    @kernel
    def fill(numbers: Coordinates, results: Coordinates) -> None:
        for at in range(len(numbers)):
            results[at] = step(numbers[at])

    @wraps(formula)
    def of_array(x: ArrayLike) -> Coordinates:
        numbers = np.asarray(x, np.float32)
        results = np.empty(numbers.shape, np.float32)
        fill(numbers.ravel(), results.ravel())
        return results

    return of_array


@intrinsic  # type: ignore[untyped-decorator]
def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a * b + c as a single, with one rounding."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.fma(*args)

    return types.float32(types.float32, types.float32, types.float32), generate


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = _single(coefficients[0])
    for coefficient in coefficients[1:]:
        total = _multiply_add(total, x, coefficient)
    return total


@inline
def _exp(x: float) -> float:
    """Return e**x, with x held between -60 and 60."""
    limit = _single(SATURATION)
    x = _single(x)
    x = x if x < limit else limit
    x = x if x > -limit else -limit
    rounded = _single(_multiply_add(x, LOG2E, _ROUNDER))
    fraction = _multiply_add(x, LOG2E, _single(_ROUNDER) - rounded)
    power = _single(_polynomial(_POWER_OF_TWO, fraction))
    added_to_exponent = rounded.view(np.int32) << 23
    result: Any = np.int32(power.view(np.int32) + added_to_exponent).view(np.float32)
    return result


@inline
def expit(x: float) -> float:
    """Return the sigmoid, 1 / (1 + exp(-x))."""
    return _single(1) / (_single(1) + _exp(-x))


@inline
def sqrt(x: float) -> float:
    return np.sqrt(_single(x))


@inline
def tanh(x: float) -> float:
    return _multiply_add(2, expit(2 * x), -1)


@inline
def erf(x: float) -> float:
    """The form is 7.1.28 of Abramowitz and Stegun: 1 - 1 / p(x)**16."""
    x = _single(x)
    power = _polynomial(_ERF, abs(x))
    for _ in range(4):
        power *= power
    size = _single(1) - _single(1) / power
    return size if x >= 0 else -size


@inline
def arctan(x: float) -> float:
    x = _single(x)
    one = _single(1)
    is_steep = abs(x) > one
    slope = (one if is_steep else abs(x)) / (abs(x) if is_steep else one)
    angle = slope * _polynomial(_ARCTAN, slope * slope)
    size = HALF_PI - angle if is_steep else angle
    return size if x >= 0 else -size
