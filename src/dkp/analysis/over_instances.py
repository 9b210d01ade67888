"""Two algorithms against each other, with each instance as one observation.

The observation is the difference of their mean gaps. So nothing here depends on the other
algorithms of a study, except Holm's correction. An instance with no proven optimum has no gaps, and
is left out.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dkp.analysis import inference
from dkp.analysis.inference import Interval, SignedRank
from dkp.analysis.pairs import UNKNOWN, equivalence
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import holm
from dkp.errors import counted

INSTANCES_FOR_EQUIVALENCE = 5
Pair = tuple[str, str]  # the keys of two algorithms


class OverInstances:
    """The comparison's test and interval over the instances.

    Args:
        runs: The runs to compare.
        alpha: The level of the tests.
        family: The pairs over which Holm's correction is made.

    Attributes:
        names: The instances that have gaps.
        instances_needed: The fewest with which a pair can be the family's first significant one.
        signed_ranks: Each pair's test, by Wilcoxon, of its `differences`.
        p: Each pair's p.
        holm_p: The same after Holm's correction.
    """

    def __init__(self, runs: Runs, alpha: float, family: Sequence[Pair]) -> None:
        self.runs = runs
        self.alpha = alpha
        self.names = [name for name in runs.names if name in runs.optima]
        self.instances_needed = inference.instances_needed(len(family), alpha)
        self._totals = cache(self._sum_values)
        self.signed_ranks: dict[Pair, SignedRank] = {
            pair: inference.signed_rank(self.differences(pair)) for pair in family
        }
        self.p = {pair: test.p for pair, test in self.signed_ranks.items()}
        corrected = holm(np.array(list(self.p.values())))
        self.holm_p: dict[Pair, float] = dict(zip(family, corrected.tolist(), strict=True))

    def _sum_values(self, key: str) -> dict[str, int]:
        """Return the sum of an algorithm's values over the seeds, by instance."""
        by_instance = zip(self.runs.names, self.runs.samples(key).tolist(), strict=True)
        return {name: sum(values) for name, values in by_instance}

    def differences(self, pair: Pair) -> NDArray[np.float64]:
        """Return the first's mean gap less the second's, on each instance that has gaps.

        Each comes from one division of whole numbers, so that rounding splits no tie and hides no
        zero. A difference of two rounded means would do both.
        """
        first, second = map(self._totals, pair)
        differences = []
        for name in self.names:
            optimal_total = self.runs.selection.seeds * max(self.runs.optima[name], 1)
            differences.append(100 * (second[name] - first[name]) / optimal_total)
        return np.array(differences)

    @property
    def has_too_few_instances(self) -> bool:
        """Whether no pair could be significant, even if it differed one way on every instance."""
        return len(self.names) < self.instances_needed

    def tells_apart(self, pair: Pair) -> bool:
        """Whether the pair differs significantly, after Holm's correction."""
        return self.holm_p[pair] < self.alpha

    def sign(self, pair: Pair) -> str:
        """Return + if the first is significantly better, and - if worse.

        Otherwise it is =, or ? if the instances are too few for significance. The test leaves out
        those on which the two tie, so a pair that differs on only a few also gets ?.
        """
        if self.tells_apart(pair):
            test = self.signed_ranks[pair]
            return "+" if test.negative > test.positive else "-"
        differing = np.count_nonzero(self.differences(pair))
        if self.has_too_few_instances or 0 < differing < self.instances_needed:
            return UNKNOWN
        return "="

    def interval(self, pair: Pair) -> Interval:
        """Return the first's mean gap less the second's, with its interval over the instances."""
        return inference.mean_interval(self.differences(pair), self.alpha)

    def equivalent(self, pair: Pair, margin: float) -> str:
        """Say whether the pair's means over the instances are equivalent."""
        if len(self.names) < INSTANCES_FOR_EQUIVALENCE:
            return UNKNOWN
        return equivalence(self.interval(pair), margin)

    def beyond(self, pair: Pair, margin: float) -> int:
        """Return on how many instances the pair's mean gaps differ by more than the margin."""
        return int((abs(self.differences(pair)) > margin).sum())

    def largest_difference(self, pair: Pair) -> float:
        """Return the most by which the pair's mean gaps differ on an instance, either way."""
        return float(max(abs(self.differences(pair)), default=math.nan))

    def notes(self) -> list[str]:
        """Return what must be said of instances that are left out, or too few."""
        notes = []
        if left_out := len(self.runs.names) - len(self.names):
            notes.append(
                f"The signed-rank tests and the differences in gap leave out "
                f"{counted(left_out, 'instance')} of {len(self.runs.names)}, for lack of a proven "
                "optimum."
            )
        if self.p and self.has_too_few_instances:
            notes.append(
                f"Too few instances: with {len(self.names)}, no signed-rank test of "
                f"{counted(len(self.p), 'pair')} can be significant; it takes "
                f"{self.instances_needed}."
            )
        return notes

    def notes_on_signs(self) -> list[str]:
        """Return the `notes`, and what a sign of ? means in a family against the reference."""
        notes = self.notes()
        if not self.has_too_few_instances and UNKNOWN in map(self.sign, self.p):
            notes.append(
                f"{UNKNOWN}: its mean gap differs from the reference's on too few instances. After "
                f"Holm's correction, significance can take {self.instances_needed}."
            )
        return notes
