"""Choosing the next trial with Optuna."""

from collections.abc import Mapping, Sequence
from typing import Any

import optuna
from optuna import distributions

from dkp.study.tuning.ranges import Range
from dkp.study.tuning.trials import Trial


def _distribution(allowed: Range) -> distributions.BaseDistribution:
    if isinstance(allowed, list):  # by place, since a choice may itself be a list
        return distributions.CategoricalDistribution(range(len(allowed)))
    low, high, log = allowed["low"], allowed["high"], allowed.get("log", False)
    if isinstance(low, int) and isinstance(high, int):
        return distributions.IntDistribution(low, high, log)
    return distributions.FloatDistribution(low, high, log)


def point_of(ranges: Mapping[str, Range], options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sampler's point for those of the options that lie within their ranges."""
    point: dict[str, Any] = {}
    for name, allowed in ranges.items():
        value = list(options[name]) if isinstance(options.get(name), tuple) else options.get(name)
        if isinstance(allowed, list):
            if name in options and value in allowed:
                point[name] = allowed.index(value)
        elif isinstance(value, int | float) and allowed["low"] <= value <= allowed["high"]:
            point[name] = value
    return point


def options_at(ranges: Mapping[str, Range], point: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: allowed[point[name]] if isinstance(allowed, list) else point[name]
        for name, allowed in ranges.items()
    }


def _rounded(allowed: Range, value: Any) -> Any:
    """Four digits can be copied into a paper, and hide the last bits of a machine's arithmetic."""
    if isinstance(allowed, dict) and isinstance(value, float):
        return float(min(max(float(f"{value:.4g}"), allowed["low"]), allowed["high"]))
    return value


def next_point(ranges: Mapping[str, Range], earlier: Sequence[Trial]) -> dict[str, Any]:
    """It depends on the earlier trials alone, and not on where a job began."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    space = {name: _distribution(allowed) for name, allowed in ranges.items()}
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=len(earlier)))
    for trial in earlier:
        study.add_trial(
            optuna.trial.create_trial(
                params=trial.drawn,
                distributions={name: space[name] for name in trial.drawn},
                value=100.0 if trial.gap is None else trial.gap,  # so that it avoids failures
            )
        )
    point = study.ask(space).params
    return {name: _rounded(ranges[name], value) for name, value in point.items()}
