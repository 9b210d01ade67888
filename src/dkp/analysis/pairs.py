"""Two algorithms against each other, with each run as one observation."""

import math
from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np
import pandas as pd

from dkp.analysis import inference
from dkp.analysis.inference import Interval, Summary
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import holm, rank_sum, require

UNKNOWN = "?"
SEEDS_FOR_EQUIVALENCE = 5
_SEEDS_FOR_THE_PAPERS_TEST = 4  # with fewer, it cannot reach the paper's level


def stochastic_keys(runs: Runs) -> list[str]:
    """Return the keys of the stochastic algorithms, of which a rank-sum test needs two."""
    keys = [algorithm.key for algorithm in runs.selection.algorithms if algorithm.stochastic]
    require("a rank-sum test", "stochastic algorithms", len(keys), 2)
    return keys


def compare(runs: Runs, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
    """Return the paper's rank-sum test, with a row for each pair and instance.

    The columns are first, second, instance, p, holm (over the pair's instances) and a12.
    """
    require("a rank-sum test", "seeds", runs.selection.seeds, _SEEDS_FOR_THE_PAPERS_TEST)
    frames = []
    for first, second in pairs:
        samples = list(zip(runs.samples(first), runs.samples(second), strict=True))
        p = np.array([rank_sum(*pair) for pair in samples])
        effects = [inference.a12(*pair) for pair in samples]
        names = {"first": first, "second": second, "instance": runs.names}
        frames.append(pd.DataFrame(names | {"p": p, "holm": holm(p), "a12": effects}))
    return pd.concat(frames, ignore_index=True)


def equivalence(difference: Interval, margin: float) -> str:
    """Say whether a difference's whole interval lies within the margin: yes, not shown, or ?."""
    if math.isnan(difference.low):
        return UNKNOWN
    return "yes" if -margin < difference.low and difference.high < margin else "not shown"


class Tests:
    """The comparison's tests and intervals over the seeds. Algorithms are named by their keys.

    Args:
        runs: The runs to compare.
        alpha: The level of the tests.
        margin: The points of gap within which two algorithms are equivalent, if that is asked.
    """

    def __init__(self, runs: Runs, alpha: float, margin: float | None = None) -> None:
        self.runs = runs
        self.alpha = alpha
        self.margin = margin
        self.by_instance = cache(self._by_instance)
        self._samples = cache(runs.samples)
        self._is_random = {entry.key: entry.stochastic for entry in runs.selection.algorithms}

    def seeds_needed(self, first: str, second: str, corrected: bool = False) -> int:
        """Return the fewest seeds for significance, after Holm's correction if `corrected`."""
        random = self._is_random[first], self._is_random[second]
        tests = len(self.runs.names) if corrected else 1
        return inference.seeds_needed(random, self.alpha, tests)

    def _by_instance(self, first: str, second: str) -> pd.DataFrame:
        """Return p, Holm's p over the instances, and A12, with a row an instance."""
        random = self._is_random[first], self._is_random[second]
        samples = self._samples(first), self._samples(second)
        p = inference.p_values(*samples, random)
        effects = list(map(inference.a12, *samples))
        return pd.DataFrame({"p": p, "holm": holm(p), "a12": effects}, self.runs.names)

    def signs(self, first: str, second: str, corrected: bool = False) -> pd.Series:
        """Return each instance's sign: + if the first is significantly better, and - if worse.

        Otherwise it is =, or ? if the seeds are too few for significance.
        """
        tests = self.by_instance(first, second)
        has_enough_seeds = self.runs.selection.seeds >= self.seeds_needed(first, second, corrected)
        direction = np.where(tests["a12"].to_numpy() > 0.5, "+", "-")
        significant = tests["holm" if corrected else "p"].to_numpy() < self.alpha
        otherwise = "=" if has_enough_seeds else UNKNOWN
        return pd.Series(np.where(significant, direction, otherwise), tests.index)

    @cached_property
    def _gaps(self) -> dict[str, dict[str, Summary]]:
        """The gaps by algorithm and instance, for the instances that have an optimum."""
        found: dict[str, dict[str, Summary]] = {key: {} for key in self.runs.keys}
        grouped = self.runs.frame.dropna(subset="gap").groupby(["algorithm", "instance"])["gap"]
        summaries = grouped.agg(["mean", "var", "size"]).reset_index()
        for key, name, mean, variance, size in summaries.to_numpy():
            found[key][name] = Summary(mean, variance if self._is_random[key] else 0, size)
        return found

    def mean_gap(self, key: str) -> Interval:
        """Return an algorithm's mean gap, with its interval over the seeds."""
        return inference.interval(list(self._gaps[key].values()), [], self.alpha)

    def difference(self, first: str, second: str, instance: str | None = None) -> Interval:
        """Return the first's mean gap less the second's, with its interval over the seeds.

        It is that of one instance, or else the mean over all.
        """
        with_gaps = self._gaps[first].keys()
        names = with_gaps if instance is None else with_gaps & {instance}
        of_first = [self._gaps[first][name] for name in names]
        of_second = [self._gaps[second][name] for name in names]
        return inference.interval(of_first, of_second, self.alpha)

    def equivalent(self, first: str, second: str, instance: str) -> str:
        """Say whether the two are equivalent on an instance."""
        assert self.margin is not None
        is_random = self._is_random[first] or self._is_random[second]
        if is_random and self.runs.selection.seeds < SEEDS_FOR_EQUIVALENCE:
            return UNKNOWN
        return equivalence(self.difference(first, second, instance), self.margin)

    def instances_equivalent(self, first: str, second: str) -> int | str:
        """Return on how many instances the two are equivalent, or ? if none can be judged."""
        verdicts = [self.equivalent(first, second, name) for name in self.runs.names]
        return UNKNOWN if set(verdicts) == {UNKNOWN} else verdicts.count("yes")

    def notes(self, pairs: list[tuple[str, str]], corrected: bool = False) -> list[str]:
        """Return what a table of these pairs must say of too few seeds, and of the margin."""
        seeds = self.runs.selection.seeds
        needed = sorted({self.seeds_needed(*pair, corrected) for pair in pairs})
        lacking = [str(number) for number in needed if number > seeds]
        notes = []
        if lacking:
            after = " after Holm's correction" if corrected and len(self.runs.names) > 1 else ""
            which = (
                ", the larger number against a deterministic algorithm" if len(lacking) > 1 else ""
            )
            notes.append(
                f"Too few seeds for some pairs, so they have no wins or losses, and {UNKNOWN} "
                f"means that the test cannot tell: with {seeds}, even runs that never overlap are "
                f"not significant{after}. It takes {' or '.join(lacking)} seeds{which}."
            )
        if self.margin is not None:
            notes.append(
                f"Equivalent on an instance: the {100 * (1 - self.alpha):g}% interval over seeds "
                f"of the difference in mean gap lies within {self.margin:g} points of 0; it takes "
                f"{SEEDS_FOR_EQUIVALENCE} seeds."
            )
        return notes
