"""Choosing what a figure shows, so that it fits a page, and saying what it leaves out.

A figure keeps its size of type. If it is too tall, it loses panels first, and then rows or lines.
Of algorithms, it keeps the reference and the best.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dkp.errors import TooFewError, all_of
from dkp.render import style

_LONGEST_LIST = 100  # characters; a longer one would take the figure's room


class Parts(NamedTuple):
    """Things of one kind that a figure may leave out.

    Attributes:
        noun: What a caption calls them, in the plural.
        names: What a caption calls each, by key, in the figure's order.
        first: The key of one that is never left out, such as the reference.
        ranking: The keys from the best to the worst, if the best are to stay. Or else the first do.
    """

    noun: str
    names: Mapping[str, str]
    first: str | None = None
    ranking: Sequence[str] = ()

    @classmethod
    def named(cls, noun: str, names: Sequence[str]) -> "Parts":
        """Return parts whose names are their keys."""
        return cls(noun, {name: name for name in names})

    def spread(self, count: int) -> list[str]:
        """Return this many keys, evenly spread from the first to the last."""
        keys = list(self.names)
        return [keys[round(place)] for place in np.linspace(0, len(keys) - 1, count)]

    def leading(self, count: int) -> list[str]:
        """Return `first` and the best of the others, this many in all, in the figure's order."""
        kept = sorted(self.ranking or self.names, key=lambda key: key != self.first)[:count]
        return [key for key in self.names if key in kept]

    def left_out(self, shown: Sequence[str]) -> str:
        """Return a caption's sentence on those that are not shown, if there are any."""
        absent = [name for key, name in self.names.items() if key not in shown]
        if not absent:
            return ""
        share = f"To fit a page, it shows only {len(shown)} of {len(self.names)} {self.noun}"
        if len(absent) > 2 and len(all_of(absent)) > _LONGEST_LIST:
            return f"{share}: {self._kept(shown)}."
        return f"{share}, and leaves out {all_of(absent)}."

    def _kept(self, shown: Sequence[str]) -> str:
        """Return by what rule those that are shown were chosen."""
        if not self.ranking or len(shown) == 1:
            return "those that it names"
        if self.first in shown:
            return "the reference, and the others that rank best"
        return "those that rank best"


class Fit(NamedTuple):
    """The keys of the panels and of the algorithms that fit, and sentences on the others."""

    panels: list[str]
    keys: list[str]
    left_out: str


def _most_that_fit(total: int, height: Callable[[int], float]) -> int:
    """Return the greatest count, from 1 to `total`, at which a figure fits."""

    def is_too_tall(count: int) -> bool:
        return height(count) > style.most_height()

    if not is_too_tall(total):
        return total
    count = bisect_left(range(1, total), True, key=is_too_tall)
    if count == 0:
        raise TooFewError("This does not fit a page. Use a smaller font_size or shorter labels.")
    return count


def fit_rows(rows: Parts, height: Callable[[list[str]], float]) -> list[str]:
    """Return the keys of as many leading rows as fit. `height` gives the inches that some need."""
    return rows.leading(_most_that_fit(len(rows.names), lambda count: height(rows.leading(count))))


def fit(panels: Parts, algorithms: Parts, height: Callable[[list[str], list[str]], float]) -> Fit:
    """Return as many algorithms as fit in one panel, and then as many panels as fit with those.

    Args:
        panels: All that the figure should have.
        algorithms: Likewise.
        height: Gives the least inches that some panels and algorithms need, from their keys.
    """
    keys = fit_rows(algorithms, lambda some: height(panels.spread(1), some))
    count = _most_that_fit(len(panels.names), lambda count: height(panels.spread(count), keys))
    shown = panels.spread(count)
    return Fit(shown, keys, f"{panels.left_out(shown)} {algorithms.left_out(keys)}".strip())
