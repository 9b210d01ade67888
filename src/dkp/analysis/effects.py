"""What each change of an ablation does to the mean gap.

The arms share their random numbers, so their runs are compared seed for seed. One seed on all
instances is one repetition of the experiment, and its mean difference is one observation.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.analysis import inference
from dkp.analysis.inference import Interval, Summary
from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.pairs import UNKNOWN
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import holm
from dkp.study.plan import Selection

HELPS = "helps"
HARMS = "harms"
NEITHER = "neither"
UNALTERED = "unaltered"


class Ablation(NamedTuple):
    """An entry with `ablate`. `arms` has each arm's key, by the changes that it has."""

    label: str
    changes: tuple[str, ...]
    arms: dict[frozenset[str], str]

    @property
    def baseline(self) -> str:
        return self.arms[frozenset()]

    def first(self, change: str) -> Pair:
        """Return the arm with this change alone, and the baseline."""
        return self.arms[frozenset([change])], self.baseline

    def last(self, change: str) -> Pair:
        """Return the arm with all changes, and that with all but this."""
        everything = frozenset(self.changes)
        return self.arms[everything], self.arms[everything - {change}]


def ablations(study: Selection) -> list[Ablation]:
    """Return a study's ablations, in the config's order."""
    arms: dict[tuple[str, tuple[str, ...]], dict[frozenset[str], str]] = defaultdict(dict)
    for algorithm in study.algorithms:
        if arm := algorithm.arm:
            arms[arm.label, arm.changes][frozenset(arm.applied)] = algorithm.key
    return [Ablation(label, changes, keys) for (label, changes), keys in arms.items()]


class Paired(NamedTuple):
    """A mean difference with its interval over the seeds, and its p. What is not known is NaN."""

    interval: Interval
    p: float


def paired(differences: NDArray[np.float64], alpha: float) -> Paired:
    """Return Student's paired test of differences with a row an instance and a column a seed."""
    if differences.size == 0:
        return Paired(Interval(math.nan, math.nan, math.nan), math.nan)
    by_seed = differences.mean(axis=0)
    interval = inference.mean_interval(by_seed, alpha)
    if len(by_seed) < 2:
        return Paired(interval, math.nan)
    sample = Summary(by_seed.mean(), by_seed.var(ddof=1), len(by_seed))
    p = inference.welch(sample, Summary(0, 0, 1))  # against a constant, it is Student's test
    # A few equal differences have no variance, but chance alone would turn them all one way.
    all_one_way = 2 * 0.5 ** int(np.count_nonzero(differences))
    return Paired(interval, min(1.0, max(p, all_one_way)))


class Effect(NamedTuple):
    """The mean gap of an arm with a change, less that of the arm without it.

    Attributes:
        verdict: `HELPS` or `HARMS` if Holm's p is significant. Otherwise it is `UNALTERED` if the
            two arms made the same runs, `UNKNOWN` if the test had too little, or else `NEITHER`.
        wins: The instances on which the change lowers the mean gap.
        losses: Those on which it raises it.
    """

    over_seeds: Interval
    over_instances: Interval
    p: float
    holm_p: float
    verdict: str
    wins: list[str]
    losses: list[str]


class Change(NamedTuple):
    """A change's effects when it is added first, to the baseline, and last, to all the others."""

    ablation: str
    name: str
    first: Effect
    last: Effect

    @property
    def verdicts(self) -> dict[str, str]:
        return {"first": self.first.verdict, "last": self.last.verdict}


class Effects:
    """The effects of a study's changes. Instances without a proven optimum are left out."""

    def __init__(self, runs: Runs, alpha: float) -> None:
        self.runs = runs
        self.alpha = alpha
        self._over_instances = OverInstances(runs, alpha, [])
        self._is_random = {entry.key: entry.stochastic for entry in runs.selection.algorithms}

    def _differences(self, pair: Pair) -> NDArray[np.float64]:
        """Return the first's gap less the second's, by instance and seed."""
        has_gaps = [name in self.runs.optima for name in self.runs.names]
        optima = np.array([max(self.runs.optima[name], 1) for name in self._over_instances.names])
        first, second = (self.runs.samples(key)[has_gaps] for key in pair)
        return np.asarray((second - first) / optima[:, None] * 100)

    def difference(self, pair: Pair) -> Paired:
        """Return the first's mean gap less the second's. Without chance in either, it is exact."""
        differences = self._differences(pair)
        if any(self._is_random[key] for key in pair) or differences.size == 0:
            return paired(differences, self.alpha)
        mean = float(differences.mean())
        return Paired(Interval(mean, mean, mean), p=float(mean == 0))

    def _what_ran(self, key: str) -> list[object]:
        """Return all that tells one algorithm's runs from another's, times aside."""
        frame = self.runs.frame
        own = frame[frame["algorithm"] == key]
        ends = own[["value", "digest", "evaluations"]].fillna(0).to_numpy().tolist()
        traces = (each for name in self.runs.names for each in self.runs.traces[key, name])
        return [*ends, *(None if trace is None else trace.tolist() for trace in traces)]

    def _verdict(self, pair: Pair, test: Paired, holm_p: float, tests: int) -> str:
        if holm_p < self.alpha:
            return HELPS if test.interval.estimate < 0 else HARMS
        differing = np.count_nonzero(self._differences(pair))
        if differing == 0 and self._what_ran(pair[0]) == self._what_ran(pair[1]):
            return UNALTERED
        if math.isnan(test.p) or 0 < differing < inference.instances_needed(tests, self.alpha):
            return UNKNOWN
        return NEITHER

    def _effect(self, pair: Pair, test: Paired, holm_p: float, tests: int) -> Effect:
        names = np.array(self._over_instances.names, object)
        by_instance = self._over_instances.differences(pair)
        return Effect(
            over_seeds=test.interval,
            over_instances=self._over_instances.interval(pair),
            p=test.p,
            holm_p=holm_p,
            verdict=self._verdict(pair, test, holm_p, tests),
            wins=names[by_instance < 0].tolist(),
            losses=names[by_instance > 0].tolist(),
        )

    def of(self, ablation: Ablation) -> list[Change]:
        """Return an ablation's changes, with Holm's correction over all their effects."""
        pairs = [*map(ablation.first, ablation.changes), *map(ablation.last, ablation.changes)]
        tests = {pair: self.difference(pair) for pair in pairs}  # a lone change has only one
        corrected = holm(np.array([test.p for test in tests.values()]))
        effects = {
            pair: self._effect(pair, test, float(holm_p), len(tests))
            for (pair, test), holm_p in zip(tests.items(), corrected, strict=True)
        }
        return [
            Change(
                ablation.label, name, effects[ablation.first(name)], effects[ablation.last(name)]
            )
            for name in ablation.changes
        ]
