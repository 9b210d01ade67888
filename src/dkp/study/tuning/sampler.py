"""Choosing the next trial with Optuna."""

from collections.abc import Mapping, Sequence
from typing import Any

import optuna
from optuna import distributions

from dkp.study.tuning.ranges import Range, digits_for, is_whole
from dkp.study.tuning.trials import Trial

VERSION = optuna.__version__


def _distribution(allowed: Range) -> distributions.BaseDistribution:
    if isinstance(allowed, list):  # by place, since a choice may itself be a list
        return distributions.CategoricalDistribution(range(len(allowed)))
    kind = distributions.IntDistribution if is_whole(allowed) else distributions.FloatDistribution
    return kind(allowed["low"], allowed["high"], allowed.get("log", False))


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
    """Return the options that a point of the sampler stands for."""
    return {
        name: allowed[point[name]] if isinstance(allowed, list) else point[name]
        for name, allowed in ranges.items()
    }


def _rounded(allowed: Range, value: Any) -> Any:
    if isinstance(allowed, dict) and isinstance(value, float):
        rounded = float(f"{value:.{digits_for(allowed)}g}")
        return float(min(max(rounded, allowed["low"]), allowed["high"]))
    return value


def next_point(ranges: Mapping[str, Range], earlier: Sequence[Trial]) -> dict[str, Any]:
    """Draw the next trial. It depends on the earlier ones alone, not on where a job began."""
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
