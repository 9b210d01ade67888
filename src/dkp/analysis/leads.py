"""Whether the lead between two algorithms changes with the size or the family of the instances.

A split divides the instances in two. Fisher's exact test asks whether an algorithm is ahead as
often on one side as on the other, and Tarone's correction allows for all pairs and splits.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from dkp.analysis.runs import Runs
from dkp.errors import all_of
from dkp.study.plan import Selection

_MOST_CUTS = 9  # by size; further ones would divide the instances much as their neighbours do


class Split(NamedTuple):
    """A division of the instances.

    Attributes:
        by: "size" or "family".
        inside: For each instance, whether it is on the first side.
        sides: Words for the two sides, such as "of up to 500 groups" and "above".
    """

    by: str
    inside: NDArray[np.bool_]
    sides: tuple[str, str]


class Reversal(NamedTuple):
    """A pair whose first is mostly ahead on a split's first side, and whose second on the other.

    Attributes:
        pair: The keys of the two.
        ahead: On how many instances of each side the first has the higher average value.
        behind: On how many it has the lower.
        p: Fisher's, before the correction.
    """

    pair: tuple[str, str]
    split: Split
    ahead: tuple[int, int]
    behind: tuple[int, int]
    p: float

    def in_words(self, names: Mapping[str, str]) -> str:
        first, second = (names[key] for key in self.pair)
        inside = self.split.inside
        one_side, other_side = self.split.sides
        return (
            f"The lead changes with {self.split.by}: {first} is ahead of {second} on "
            f"{self.ahead[0]} of the {inside.sum()} instances {one_side}, and behind on "
            f"{self.behind[1]} of the {(~inside).sum()} {other_side}."
        )


def _splits_by_size(study: Selection) -> Iterator[Split]:
    sizes = np.array([instance.groups for instance in study.instances])
    cuts = np.unique(sizes)[:-1]
    if len(cuts) > _MOST_CUTS:
        shares = np.arange(1, _MOST_CUTS + 1) / (_MOST_CUTS + 1)
        cuts = np.intersect1d(cuts, np.quantile(sizes, shares, method="lower"))
    for cut in cuts:
        yield Split("size", sizes <= cut, (f"of up to {cut:,} groups", "above"))


def _splits_by_family(study: Selection) -> Iterator[Split]:
    families = study.by_family()
    first, *others = families
    for number in range(len(others)):
        for companions in combinations(others, number):
            chosen = [first, *companions]
            rest = [name for name in others if name not in chosen]
            members = {instance for name in chosen for instance in families[name].instances}
            inside = np.array([instance in members for instance in study.instances])
            yield Split("family", inside, (f"of {all_of(chosen)}", f"of {all_of(rest)}"))


def splits(study: Selection) -> list[Split]:
    """Return the cuts between two sizes, and each way to divide the families in two."""
    return [*_splits_by_size(study), *_splits_by_family(study)]


def _tarones_level(least_p: NDArray[np.float64], alpha: float) -> float:
    """Return the level for each test: Bonferroni's, over those alone that could reach it."""
    ordered = np.sort(least_p, axis=None)
    return next(alpha / tests for tests in count(1) if ordered.searchsorted(alpha / tests) <= tests)


def significant_reversals(
    leads: NDArray[np.float64], inside: NDArray[np.bool_], alpha: float
) -> NDArray[np.float64]:
    """Return Fisher's p for each pair and split if the lead significantly reverses, or else NaN.

    Args:
        leads: A row a pair and a column an instance. Only the sign counts, and 0 is left out.
        inside: A row a split, as `Split.inside`.
        alpha: The chance of any finding at all, if no lead depends on the instance.
    """
    wins = (leads > 0).astype(int)
    decided = (leads != 0).astype(int)
    wins_inside = wins @ inside.T
    decided_inside = decided @ inside.T
    all_wins = wins.sum(axis=1, keepdims=True)
    all_decided = decided.sum(axis=1, keepdims=True)
    decided_outside = all_decided - decided_inside

    by_chance = stats.hypergeom(np.maximum(all_decided, 1), all_wins, decided_inside)
    fewest, most = by_chance.support()
    level = _tarones_level(2 * np.minimum(by_chance.pmf(fewest), by_chance.pmf(most)), alpha)
    p = 2 * np.minimum(by_chance.cdf(wins_inside), by_chance.sf(wins_inside - 1))

    margin_inside = 2 * wins_inside - decided_inside
    margin_outside = 2 * (all_wins - wins_inside) - decided_outside
    reverses = margin_inside * margin_outside < 0
    return np.where(reverses & (p < level), p, np.nan)


def _reversal(
    pair: tuple[str, str], leads: NDArray[np.float64], split: Split, p: float
) -> Reversal:
    if np.sign(leads[split.inside]).sum() < 0:
        pair, leads = (pair[1], pair[0]), -leads
    inside, outside = leads[split.inside], leads[~split.inside]
    ahead = int((inside > 0).sum()), int((outside > 0).sum())
    behind = int((inside < 0).sum()), int((outside < 0).sum())
    return Reversal(pair, split, ahead, behind, p)


def reversals(runs: Runs, alpha: float) -> list[Reversal]:
    """Return each pair's clearest reversal by size, and that by family. The least p come first."""
    tried = splits(runs.selection)
    pairs = list(combinations(runs.keys, 2))
    if not (tried and pairs):
        return []
    means = {key: column.to_numpy() for key, column in runs.table("value").items()}
    leads = np.array([means[first] - means[second] for first, second in pairs])
    p = significant_reversals(leads, np.array([split.inside for split in tried]), alpha)
    clearest: dict[tuple[int, str], Reversal] = {}
    for row, column in sorted(np.argwhere(~np.isnan(p)).tolist(), key=lambda at: p[at[0], at[1]]):
        split = tried[column]
        if (row, split.by) not in clearest:
            clearest[row, split.by] = _reversal(pairs[row], leads[row], split, p[row, column])
    return list(clearest.values())
