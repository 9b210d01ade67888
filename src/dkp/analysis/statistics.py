"""The tests that the paper uses, at its level. They rest on large samples; see `inference`."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from dkp.errors import TooFewError

ALPHA = 0.05


def require(test: str, what: str, found: int, least: int) -> None:
    """Raise `TooFewError` if a test needs more seeds, instances or algorithms than were found."""
    if found < least:
        raise TooFewError(f"Too few {what} for {test}: it needs {least}, and there are {found}.")


def rank_sum(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Return the two-sided p of the rank-sum test.

    This is the normal approximation with tie and continuity correction, which MATLAB's ranksum
    uses for samples of this size. Samples that are one constant give p = 1.
    """
    # SciPy would round large integers to floats, so it gets their places in the order.
    distinct, places = np.unique(np.concatenate([first, second]), return_inverse=True)
    if len(distinct) == 1:
        return 1.0
    split = len(first)
    return float(stats.mannwhitneyu(places[:split], places[split:], method="asymptotic").pvalue)


def holm(p_values: NDArray[Any]) -> NDArray[Any]:
    """Return a family's p-values after Holm's correction, in the same order."""
    order = np.argsort(p_values)
    tests_left = np.arange(len(order), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * tests_left)
    return adjusted.clip(max=1)


def require_blocks(test: str, means: pd.DataFrame) -> None:
    """Raise `TooFewError` if a table of instances by algorithms is too small to rank."""
    instances, algorithms = means.shape
    require(test, "algorithms", algorithms, 3)
    require(test, "instances", instances, 2)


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
