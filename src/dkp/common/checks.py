"""Checks of single arguments, with errors that name the argument."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from dkp.errors import InputError, unknown_name

MAX_TOTAL = 2**62 - 1  # two totals can be added in 64 bits


def _is_whole(number: object) -> bool:
    if isinstance(number, bool):
        return False
    if isinstance(number, Integral):
        return True
    return isinstance(number, Real) and float(number).is_integer()


def whole_number(name: str, number: object, least: int = 0, most: int | None = None) -> int:
    """Return `number` as an int between `least` and `most`. 12.0 counts as 12."""
    if not _is_whole(number):
        raise InputError(f"{name} must be a whole number, not {number!r}")
    whole: int = int(number)  # type: ignore[call-overload]
    if whole < least:
        raise InputError(f"{name} must be at least {least}, not {whole}")
    if most is not None and whole > most:
        raise InputError(f"{name} must be at most {most:,}, not {whole:,}")
    return whole


def real_number(
    name: str, number: object, least: float = -math.inf, most: float = math.inf
) -> float:
    """Return `number` as a finite float between `least` and `most`."""
    if isinstance(number, bool) or not isinstance(number, Real) or not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number!r}")
    if not least <= float(number) <= most:
        raise InputError(f"{name} must be between {least:g} and {most:g}, not {number}")
    return float(number)


def one_of(name: str, word: object, known: Collection[str]) -> str:
    """Return `word` if it is among `known`."""
    if not isinstance(word, str) or word not in known:
        raise unknown_name(name, word, known)
    return word
