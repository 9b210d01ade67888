"""Two algorithms of a study against each other, on each instance and over all."""

import math
from functools import cache, cached_property

import numpy as np
import pandas as pd

from dkp.analysis import inference
from dkp.analysis.inference import Interval, Summary
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import holm

UNKNOWN = "?"
SEEDS_FOR_EQUIVALENCE = 5


class Tests:
    """Tests at a level. `margin` is in points of gap."""

    def __init__(self, runs: Runs, alpha: float, margin: float | None = None) -> None:
        self.runs, self.alpha, self.margin = runs, alpha, margin
        self._random = {a.key: a.stochastic for a in runs.selection.algorithms}
        self._samples, self.by_instance = cache(runs.samples), cache(self._by_instance)

    def seeds_needed(self, first: str, second: str, corrected: bool = False) -> int:
        random, tests = (self._random[first], self._random[second]), len(self.runs.names)
        return inference.seeds_needed(random, self.alpha, tests if corrected else 1)

    def _by_instance(self, first: str, second: str) -> pd.DataFrame:
        """Return p, Holm's p over the instances, and A12."""
        random = self._random[first], self._random[second]
        pairs = list(zip(self._samples(first), self._samples(second), strict=True))
        p = np.array([inference.p_value(*pair, random) for pair in pairs])
        effects = [inference.a12(*pair) for pair in pairs]
        return pd.DataFrame({"p": p, "holm": holm(p), "a12": effects}, self.runs.names)

    def signs(self, first: str, second: str, corrected: bool = False) -> pd.Series:
        """Return + where the first is significantly better, - where worse, and = or ? if not."""
        tests = self.by_instance(first, second)
        enough = self.runs.selection.seeds >= self.seeds_needed(first, second, corrected)
        direction = pd.Series(np.where(tests["a12"] > 0.5, "+", "-"), tests.index)
        significant = tests["holm" if corrected else "p"] < self.alpha
        return direction.where(significant, "=" if enough else UNKNOWN)

    @cached_property
    def _gaps(self) -> dict[str, dict[str, Summary]]:
        found: dict[str, dict[str, Summary]] = {key: {} for key in self.runs.keys}
        grouped = self.runs.frame.dropna(subset="gap").groupby(["algorithm", "instance"])["gap"]
        for key, name, *numbers in grouped.agg(["mean", "var", "size"]).reset_index().to_numpy():
            summary = Summary(*numbers)
            found[key][name] = summary if self._random[key] else summary._replace(variance=0)
        return found

    def mean_gap(self, key: str) -> Interval:
        return inference.interval(list(self._gaps[key].values()), [], self.alpha)

    def difference(self, first: str, second: str, instance: str | None = None) -> Interval:
        """Return the first's mean gap less the second's, on one instance or over all."""
        names = [name for name in self._gaps[first] if instance in (None, name)]
        ours, theirs = ([self._gaps[key][name] for name in names] for key in (first, second))
        return inference.interval(ours, theirs, self.alpha)

    def equivalent(self, first: str, second: str, instance: str | None = None) -> str:
        """Say whether the whole interval of the difference lies within the margin."""
        assert self.margin is not None
        _, low, high = self.difference(first, second, instance)
        is_random = self._random[first] or self._random[second]
        if math.isnan(low) or (is_random and self.runs.selection.seeds < SEEDS_FOR_EQUIVALENCE):
            return UNKNOWN
        return "yes" if -self.margin < low and high < self.margin else "not shown"

    def instances_equivalent(self, first: str, second: str) -> int | str:
        verdicts = [self.equivalent(first, second, name) for name in self.runs.names]
        return UNKNOWN if set(verdicts) == {UNKNOWN} else verdicts.count("yes")

    def notes(self, pairs: list[tuple[str, str]], corrected: bool = False) -> list[str]:
        """Return what a table must say of too few seeds, and of the margin."""
        seeds, notes = self.runs.selection.seeds, []
        needed = sorted({self.seeds_needed(*pair, corrected) for pair in pairs})
        if lacking := [str(number) for number in needed if number > seeds]:
            after = " after Holm's correction" if corrected and len(self.runs.names) > 1 else ""
            notes.append(
                f"Too few seeds for some pairs: with {seeds}, even runs that never overlap are "
                f"not significant{after}. It takes {' or '.join(lacking)} seeds."
            )
        return notes + self.margin_note()

    def margin_note(self) -> list[str]:
        if self.margin is None:
            return []
        return [
            f"Equivalent: the {100 * (1 - self.alpha):g}% interval of the difference in mean gap "
            f"lies within {self.margin:g} points of 0; it takes {SEEDS_FOR_EQUIVALENCE} seeds."
        ]
