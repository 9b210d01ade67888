"""Significance tests and effect sizes."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from dkp.analysis.runs import Runs
from dkp.errors import TooFewError

ALPHA = 0.05
_RESAMPLES = 2000


def require(test: str, what: str, found: int, least: int) -> None:
    if found < least:
        raise TooFewError(f"Too few {what} for {test}: it needs {least}, and there are {found}.")


def rank_sum(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return each row's two-sided p-value and Vargha-Delaney A12.

    This is the normal approximation with tie and continuity correction, which MATLAB's ranksum
    uses for samples of this size. Samples that are one constant give p = 1.
    """
    # Ranks first, because SciPy would round large integers to floats.
    pooled = np.concatenate([first, second], axis=1)
    order = np.array([np.unique(row, return_inverse=True)[1] for row in pooled])
    split = first.shape[1]
    test = stats.mannwhitneyu(order[:, :split], order[:, split:], axis=1, method="asymptotic")
    return np.where(order.any(axis=1), test.pvalue, 1.0), test.statistic / split / second.shape[1]


@cache
def seeds_needed(tests: int) -> int:
    """Return the fewest seeds with which untied samples can pass Holm's correction for `tests`."""
    for seeds in count(2):
        apart = np.arange(2 * seeds).reshape(2, 1, seeds)
        if rank_sum(apart[0], apart[1])[0][0] * tests < ALPHA:
            break
    return seeds


def too_few_seeds(seeds: int, tests: int) -> str:
    corrected = f" after Holm's correction over {tests} instances" if tests > 1 else ""
    return (
        f"Too few seeds: with {seeds}, even runs that never overlap need not be significant"
        f"{corrected}. It takes {seeds_needed(tests)} seeds."
    )


def stochastic_keys(runs: Runs) -> list[str]:
    keys = [algorithm.key for algorithm in runs.selection.algorithms if algorithm.stochastic]
    require("a rank-sum test", "stochastic algorithms", len(keys), 2)
    return keys


def holm(p_values: NDArray[Any]) -> NDArray[Any]:
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def compare(runs: Runs, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
    """Return p, Holm's p (over a pair's instances) and A12 for each pair and instance."""
    require("a rank-sum test", "seeds", runs.selection.seeds, seeds_needed(1))
    listed = list(pairs)
    samples = {key: runs.samples(key) for key in {key for pair in listed for key in pair}}
    frames = []
    for first, second in listed:
        p, a12 = rank_sum(samples[first], samples[second])
        pair = {"first": first, "second": second, "instance": runs.names}
        frames.append(pd.DataFrame(pair | {"p": p, "holm": holm(p), "a12": a12}))
    return pd.concat(frames, ignore_index=True)


def require_blocks(test: str, means: pd.DataFrame) -> None:
    require(test, "algorithms", means.shape[1], 3)
    require(test, "instances", means.shape[0], 2)


def friedman(means: pd.DataFrame) -> tuple[float, float]:
    """Return the tie-corrected statistic and p-value for a table of instances by algorithms."""
    require_blocks("the Friedman test", means)
    if (means.nunique(axis=1) == 1).all():
        return 0.0, 1.0
    test = stats.friedmanchisquare(*means.to_numpy().T)
    return float(test.statistic), float(test.pvalue)


def nemenyi(means: pd.DataFrame) -> pd.DataFrame:
    """Return the p-values of all pairs."""
    require_blocks("the Nemenyi test", means)
    import scikit_posthocs  # late, since it takes seconds to import

    p_values = scikit_posthocs.posthoc_nemenyi_friedman(means.to_numpy()).to_numpy()
    return pd.DataFrame(p_values, index=means.columns, columns=means.columns)


def critical_difference(algorithms: int, instances: int) -> float:
    """Return the least difference of mean ranks that the Nemenyi test finds significant."""
    q = stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf)
    return float(q * _rank_error(algorithms, instances) / math.sqrt(2))


def _rank_error(algorithms: int, instances: int) -> float:
    return math.sqrt(algorithms * (algorithms + 1) / (6 * instances))


def against_control(mean_ranks: pd.Series, control: str, instances: int) -> dict[str, float]:
    """Return Holm's p for each other algorithm's difference in mean rank, as Demsar gives it."""
    z = (mean_ranks.drop(control) - mean_ranks[control]) / _rank_error(len(mean_ranks), instances)
    return dict(zip(z.index, holm(2 * stats.norm.sf(z.abs())), strict=True))


def instances_needed(algorithms: int) -> int:
    """Return the fewest instances on which first against last can pass `against_control`."""
    others = max(algorithms - 1, 1)
    z = float(stats.norm.isf(ALPHA / 2 / others))
    return math.ceil((z * _rank_error(algorithms, 1) / others) ** 2)


def mean_gap_interval(runs: Runs, key: str) -> tuple[float, float, float]:
    """Return the mean gap and its 95% percentile interval, resampling each instance's runs."""
    own = runs.frame[runs.frame["algorithm"] == key].dropna(subset="gap")
    if own.empty:
        return math.nan, math.nan, math.nan
    rng, gaps = np.random.default_rng(0), own.pivot(index="instance", columns="seed", values="gap")
    means = [rng.choice(row, (_RESAMPLES, len(row))).mean(axis=1) for row in gaps.to_numpy()]
    low, high = np.percentile(np.mean(means, axis=0), [2.5, 97.5])
    unknown = (
        gaps.shape[1] == 1
        and runs.selection.where(lambda a: a.key == key and a.stochastic).algorithms
    )
    return own["gap"].mean(), math.nan if unknown else low, math.nan if unknown else high
