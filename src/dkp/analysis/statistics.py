"""The tests that the paper uses, at its level. They rest on large samples; see `inference`."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from dkp.analysis.runs import Runs
from dkp.errors import TooFewError

ALPHA = 0.05
_FEWEST_SEEDS = 4  # with which the rank-sum test can reach that level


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
    require("a rank-sum test", "seeds", runs.selection.seeds, _FEWEST_SEEDS)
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


@cache
def critical_difference(algorithms: int, instances: int, alpha: float = ALPHA) -> float:
    """Return the least difference of mean ranks that the Nemenyi test finds significant."""
    q = stats.studentized_range.ppf(1 - alpha, algorithms, np.inf)
    return float(q * math.sqrt(algorithms * (algorithms + 1) / (12 * instances)))
