"""The variants that a `grid` makes, and the mean effect of each of its options."""

import math
from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from dkp.study.plan import Selection
from dkp.study.variants import show_option


class OptionGrid(NamedTuple):
    """A grid's label, and its options' values as text, with a row for each variant's key."""

    label: str
    points: pd.DataFrame

    @property
    def is_complete(self) -> bool:
        """Whether it has every combination. Two entries of one label may make one that has not."""
        return len(self.points) == math.prod(self.points.nunique())

    def mean_gaps(self, option: str, gaps: pd.Series) -> pd.Series:
        """Return the mean of the variants' `gaps` for each value of an option."""
        return gaps[self.points.index].groupby(self.points[option], sort=False).mean()

    def effects(self, option: str, gaps: pd.Series) -> pd.Series:
        """Return `mean_gaps` less the whole grid's, or NaN if other options could be the cause."""
        whole = gaps[self.points.index].mean() if self.is_complete else math.nan
        return self.mean_gaps(option, gaps) - whole


def option_grids(study: Selection) -> list[OptionGrid]:
    """Return a study's grids. Entries with the same label and options make one."""
    points: dict[tuple[str, ...], dict[str, list[str]]] = defaultdict(dict)
    for algorithm in study.algorithms:
        if algorithm.grid:
            label, options = algorithm.grid
            points[label, *options][algorithm.key] = list(map(show_option, options.values()))
    return [
        OptionGrid(label, pd.DataFrame.from_dict(values, orient="index", columns=options))
        for (label, *options), values in points.items()
    ]
