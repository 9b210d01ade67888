"""From coordinates to chances: the transfer functions of Mirjalili and Lewis (2013).

Each takes an array. `expit(x)` is the sigmoid, 1 / (1 + exp(-x)). A copy of one runs without the
decorator, with `expit` and `erf` from `scipy.special`, and the other functions from NumPy.
"""

from math import pi

from dkp.salps.elementwise import HALF_PI, arctan, elementwise, erf, expit, sqrt, tanh


@elementwise
def s1(x: float) -> float:
    return expit(2 * x)


@elementwise
def s2(x: float) -> float:
    return expit(x)


@elementwise
def s3(x: float) -> float:
    return expit(x / 2)


@elementwise
def s4(x: float) -> float:
    return expit(x / 3)


@elementwise
def v1(x: float) -> float:
    return abs(erf(sqrt(pi) / 2 * x))


@elementwise
def v2(x: float) -> float:
    return abs(tanh(x))


@elementwise
def v3(x: float) -> float:
    return abs(x / sqrt(1 + x * x))


@elementwise
def v4(x: float) -> float:
    return abs(arctan(HALF_PI * x) / HALF_PI)
