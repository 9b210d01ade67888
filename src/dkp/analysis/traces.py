"""The best value so far against the effort: evaluations, or microseconds in a timed study."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dkp.analysis.runs import Runs, gap

LADDER = (5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.01, 0.0)  # gaps, in percent
ALLOWING_FOR_ROUNDING = 1 - 1e-12  # a factor, since a gap of exactly 1% may come out above 1


class Attained(NamedTuple):
    """When an algorithm's runs on one instance came within a gap.

    Attributes:
        at: Each run's effort when it did so, or infinity if it never did.
        spent: Each run's effort at its end.
    """

    at: NDArray[np.float64]
    spent: NDArray[np.float64]

    @property
    def expected(self) -> float:
        """The effort of all runs, each up to its success or end, over the number of successes."""
        successes = np.isfinite(self.at).sum()
        return float(np.minimum(self.at, self.spent).sum() / successes) if successes else np.inf


def traced(runs: Runs, key: str, names: Iterable[str]) -> bool:
    """Whether all of an algorithm's runs on these instances have a trace."""
    return all(trace is not None for name in names for trace in runs.courses[key, name])


def values_at(trace: NDArray[np.int64], efforts: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the best value after each effort, or NaN before the trace begins."""
    rows = np.searchsorted(trace[:, 0], efforts, "right") - 1
    return np.where(rows >= 0, trace[rows, 1], np.nan)


def own_runs(runs: Runs, key: str) -> Iterable[tuple[str, pd.DataFrame]]:
    """Yield an algorithm's rows by instance, in the order of its traces."""
    own = runs.frame[runs.frame["algorithm"] == key]
    return ((str(name), rows) for name, rows in own.groupby("instance", sort=False))


def _first_within(traces: list[NDArray[np.int64]], optimum: int) -> NDArray[np.float64]:
    """Return the effort to come within a gap, or infinity: a row a gap, and a column a run."""
    efforts, values = np.concatenate(traces).T
    is_within = gap(values, optimum) * ALLOWING_FOR_ROUNDING <= np.array(LADDER)[:, None]
    starts = np.cumsum([0, *map(len, traces[:-1])])
    return np.minimum.reduceat(np.where(is_within, efforts, np.inf), starts, axis=1)


def attainment(runs: Runs, key: str) -> dict[float, list[Attained]]:
    """Return, for each gap of the ladder, an entry for each instance that has an optimum.

    The algorithm must be `traced`.
    """
    found: dict[float, list[Attained]] = {target: [] for target in LADDER}
    for name, rows in own_runs(runs, key):
        if name not in runs.optima:
            continue
        traces = [trace for trace in runs.courses[key, name] if trace is not None]
        spent = rows["effort"].to_numpy()
        for target, at in zip(LADDER, _first_within(traces, runs.optima[name]), strict=True):
            found[target].append(Attained(at, spent))
    return found
