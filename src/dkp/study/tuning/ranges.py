"""What may be tried for each option."""

from collections.abc import Mapping
from typing import Any

from dkp.errors import InputError
from dkp.solvers.protocol import LIMITS, RESERVED
from dkp.solvers.registry import built_in

Range = list[Any] | dict[str, Any]  # choices; or low, high and perhaps log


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
    "core": _between(8, 128, log=True),
    "repair": ["exchange", "hull", "paper"],
    "food": ["repaired", "position"],
}
_OWN: dict[str, dict[str, Range]] = {"bssa-hull": {"positions": ["real", "fixed"]}}


def ranges_of(source: Mapping[str, Any], tune: Any, has_budget: bool) -> dict[str, Range]:
    """Return the checked ranges of an entry's `tune`."""
    name = source.get("algorithm")
    if name and not built_in(name).stochastic:
        raise InputError(f"{name} has nothing to tune")
    if tune is True:
        if not name:
            raise InputError("tune: true is for built-in algorithms; give yours a range an option")
        known = DEFAULTS | _OWN.get(name, {})
        own = [option for option in vars(built_in(name).options({})) if option in known]
        fixed = {*source["options"], *built_in(name).preset}
        if not has_budget:  # a larger population would simply get more evaluations
            fixed.add("population")
        return {option: known[option] for option in own if option not in fixed}
    for option, allowed in tune.items():
        if option in (*LIMITS, *RESERVED):
            raise InputError(f"{option} cannot be tuned")
        if isinstance(allowed, dict) and not allowed["low"] < allowed["high"]:
            raise InputError(f"tune.{option}: low must be below high")
        if isinstance(allowed, dict) and allowed.get("log") and allowed["low"] <= 0:
            raise InputError(f"tune.{option}: with log, low must be above 0")
        if name:
            built_in(name).check_names([option])
    return dict(tune)


def made_to_fit(name: str, given: Mapping[str, Any], tried: Mapping[str, Any]) -> dict[str, Any]:
    """Return a built-in algorithm's trial within the limits that its options set each other."""
    options, fitted = vars(built_in(name).options({})) | {**given, **tried}, dict(tried)
    for option in ("leaders", "sigma_pairs"):
        if isinstance(fitted.get(option), int):
            fitted[option] = min(fitted[option], options["population"])
    if options.get("bits") == 2:
        fitted.pop("keep", None)
    return fitted


def typed_like(ranges: Mapping[str, Range], defaults: Mapping[str, Any]) -> dict[str, Range]:
    """Make a range such as 0 to 1 real, where the option's default is."""
    return {
        name: allowed | {"low": float(allowed["low"])}
        if isinstance(allowed, dict) and isinstance(defaults.get(name), float)
        else allowed
        for name, allowed in ranges.items()
    }
