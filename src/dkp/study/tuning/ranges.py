"""What may be tried for each option."""

import math
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from dkp.errors import InputError
from dkp.solvers.options import PART_NAMES
from dkp.solvers.protocol import LIMITS, RESERVED
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.parts import UserParts
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.identity.defaults import has_real_default

Range = list[Any] | dict[str, Any]  # choices; or low, high and perhaps log
Tune = bool | Mapping[str, Range] | None  # an entry's `tune`: True asks for the usual ranges

Registered = BuiltInAlgorithm | UserParts  # those that have a built-in algorithm's options

USUAL_DIGITS = 4


def _between(low: float, high: float, log: bool = False) -> Range:
    return {"low": low, "high": high, "log": True} if log else {"low": low, "high": high}


# Those of `tune: true`, for whichever built-in algorithm has the option. They were fixed before any
# tuned run, and docs/tuning.md lists them.
DEFAULTS: dict[str, Range] = {
    "population": _between(10, 200, log=True),
    "bounds": [[1, 10], [0, 10], [2, 10], [0, 5], [1, 20], [0, 1], [-5, 5], [-8, 8]],
    "leaders": _between(1, 100, log=True),
    "positions": ["real", "repaired"],
    "bits": [2, 3],
    "keep": ["ratio", "value"],
    "encoding": ["sign", "sigmoid"],
    "write_back": ["none", "sign", "bound"],
    "first_inertia": _between(0.4, 1.2),
    "last_inertia": _between(0.1, 1.0),
    "pull": _between(0.25, 8.0, log=True),
    "max_speed": _between(1.0, 20.0, log=True),
    "crossover": _between(0.0, 1.0),
    "mutation": _between(1e-4, 0.1, log=True),
    "memory_rate": _between(0.9, 1.0),
    "best_rate": _between(0.0, 1.0),
    "neighbours": _between(3, 20),
    "perturbation": _between(1e-4, 0.1, log=True),
    "spread": _between(0.5, 20.0, log=True),
    "opposition": _between(0.0, 1.0),
    "sigma_pairs": _between(0, 25),
    "sigma_rate": _between(1e-4, 0.1, log=True),
    "cleared": _between(0.5, 30.0, log=True),
    "core": _between(8, 128, log=True),
    "repair": ["exchange", "hull", "paper"],
    "food": ["repaired", "position"],
    **{step: list(PART_NAMES[step]) for step in ("start", "lead", "transfer", "rule", "improve")},
}
_OWN: dict[str, dict[str, Range]] = {"bssa-hull": {"positions": ["real", "fixed"]}}


def _usual_ranges(algorithm: Registered, given: Collection[str]) -> dict[str, Range]:
    """Return the ranges of `tune: true`, for the options that the entry leaves open."""
    known = DEFAULTS | _OWN.get(algorithm.revised_as, {})
    fixed = {*given, *algorithm.registered.preset}
    if algorithm.budget is None:  # a larger population would simply get more evaluations
        fixed.add("population")
    open_options = [option for option in algorithm.default_options() if option not in fixed]
    return {option: known[option] for option in open_options if option in known}


def _check_range(option: str, allowed: Range) -> None:
    if option in (*LIMITS, *RESERVED):
        raise InputError(f"{option} cannot be tuned")
    if isinstance(allowed, dict) and not allowed["low"] < allowed["high"]:
        raise InputError(f"tune.{option}: low must be below high")
    if isinstance(allowed, dict) and allowed.get("log") and allowed["low"] <= 0:
        raise InputError(f"tune.{option}: with log, low must be above 0")


def ranges_of(algorithm: Runnable, tune: Tune, fixed: Collection[str] = ()) -> dict[str, Range]:
    """Return the checked ranges of an entry's `tune`.

    `tune: true` leaves the `fixed` options alone: those that the entry gives, even as defaults.
    """
    if not algorithm.stochastic:
        raise InputError(f"{algorithm.default_label} has nothing to tune")
    if isinstance(tune, Mapping):
        for option, allowed in tune.items():
            _check_range(option, allowed)
        if isinstance(algorithm, BuiltInAlgorithm):
            algorithm.registered.check_names(tune)
        return dict(tune)
    if not isinstance(algorithm, Registered):
        raise InputError(
            "tune: true is for built-in algorithms. For yours, give a range for each option, as in "
            "tune: { rate: { low: 0.1, high: 0.9 } }"
        )
    return _usual_ranges(algorithm, fixed)


def made_to_fit(algorithm: Registered, tried: Mapping[str, Any]) -> dict[str, Any]:
    """Return a built-in algorithm's trial within the limits that its options set each other."""
    options = {**algorithm.default_options(), **algorithm.options, **tried}
    fitted = dict(tried)
    for option in ("leaders", "sigma_pairs"):
        if isinstance(fitted.get(option), int):
            fitted[option] = min(fitted[option], options["population"])
    if options.get("bits") == 2:
        fitted.pop("keep", None)
    return fitted


def files_among_choices(algorithm: Runnable, ranges: Mapping[str, Range]) -> list[Path]:
    """Return the files that reach a program only through a choice that tuning may make."""
    if not isinstance(algorithm, UserProgram):
        return []
    files = []
    for option, allowed in ranges.items():
        if isinstance(allowed, list):
            files += [file for x in allowed for file in algorithm.with_options({option: x}).files()]
    usual = algorithm.files()
    return [file for file in dict.fromkeys(files) if file not in usual]


def is_whole(allowed: Range) -> bool:
    """Return whether a range is one of whole numbers from `low` to `high`."""
    return isinstance(allowed, dict) and all(isinstance(allowed[e], int) for e in ("low", "high"))


def _is_real(algorithm: Runnable, option: str) -> bool | None:
    """Whether an option's default, or its value in the entry, is real; None if we cannot tell."""
    if isinstance(algorithm.starting_options().get(option), float):
        return True
    if not isinstance(algorithm, UserFunction):
        return False
    if isinstance(algorithm, UserParts):
        return False if option in algorithm.starting_options() else None
    is_real = has_real_default(Path(algorithm.file), algorithm.function, option)
    return bool(is_real) if option in algorithm.options else is_real


def with_real_ends(algorithm: Runnable, ranges: Mapping[str, Range]) -> dict[str, Range]:
    """Make a range such as 0 to 1 one of real numbers, where the option's default is real."""
    typed = dict(ranges)
    for option, allowed in ranges.items():
        if not (isinstance(allowed, dict) and is_whole(allowed)):
            continue
        is_real = _is_real(algorithm, option)
        has_only_its_ends = allowed["high"] - allowed["low"] == 1
        if is_real:
            typed[option] = allowed | {"low": float(allowed["low"])}
        elif is_real is None or has_only_its_ends:
            warnings.warn(
                f"Only whole numbers are tried for {option}, since both ends of its range are "
                "whole and dkp sees no real default. For real numbers, write an end with a point, "
                "as in 0.0. If whole ones are meant, list them as choices.",
                stacklevel=1,
            )
    return typed


def digits_for(allowed: Mapping[str, Any]) -> int:
    """Return to how many significant digits the values of a real range are rounded.

    Four can be copied into a paper, and hide the last bits of a machine's arithmetic. A range in
    which those leave under 50 values, such as 0.9999 to 0.99999, gets enough for 1000.
    """
    width = allowed["high"] - allowed["low"]
    middle = abs(allowed["low"] + width / 2)
    if middle <= width:
        return USUAL_DIGITS
    last_place = 10.0 ** (math.floor(math.log10(middle)) + 1 - USUAL_DIGITS)
    values = width / last_place
    if values >= 50:
        return USUAL_DIGITS
    return USUAL_DIGITS + math.ceil(math.log10(1000 / values))
