"""What runs have logged with `dkp.record`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.analysis.runs import read_runs
from dkp.study.plan import Plan, Selection

Points = NDArray[np.float64]  # rows of the evaluations so far, and a value


class Series(NamedTuple):
    """One quantity of one algorithm, by its key, on one instance."""

    algorithm: str
    instance: str
    name: str


def load_recorded(plan: Plan, selection: Selection) -> dict[Series, dict[int, Points]]:
    """Return the points of every series, by seed."""
    found: dict[Series, dict[int, Points]] = defaultdict(dict)
    for entry in selection.instances:
        stored = read_runs(plan, selection.on([entry]), plan.instance(entry))
        for algorithm in selection.algorithms:
            for seed, run in stored[algorithm].items():
                for name, points in run.result.recorded.items():
                    found[Series(algorithm.key, entry.name, name)][seed] = points
    return dict(found)


def exploration(diversity: Points) -> Points:
    """Return a run's diversity in percent of its greatest. Exploitation is the rest."""
    evaluations, values = diversity.T
    greatest = values[np.isfinite(values)].max(initial=0)
    return np.column_stack([evaluations, 100 * values / greatest if greatest else 0 * values])


def over_seeds(runs: Sequence[Points], percentiles: Sequence[float], most: int = 200) -> Points:
    """Return rows of some evaluations, and the percentiles of the runs' latest values by then.

    A run counts from its first finite value, and keeps its last one after it has ended.
    """
    runs = [finite for points in runs if len(finite := points[np.isfinite(points[:, 1])])]
    if not runs:
        return np.zeros((0, 1 + len(percentiles)))
    at = np.unique(np.concatenate([points[:, 0] for points in runs]))
    at = at[np.unique(np.linspace(0, len(at) - 1, most).round().astype(int))]
    latest = []
    for points in runs:
        before = np.searchsorted(points[:, 0], at, side="right")
        latest.append(np.concatenate([[np.nan], points[:, 1]])[before])
    return np.column_stack([at, np.nanpercentile(latest, percentiles, axis=0).T])
