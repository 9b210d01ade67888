"""A run that was made elsewhere. study.json stores its fields, so a new one needs a default."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class OutsideRun:
    """One run of an algorithm on an instance, as a user's file gives it.

    Attributes:
        place: The file and the line at which it was read.
        label: Its seed or number, or "" if the file gives none.
        values: Its one value, or its value at each step.
        counts: The evaluations at each step, if the file gives them.
        choices: Its packing as a digit for each group, or "".
    """

    place: str
    algorithm: str
    instance: str
    label: str
    values: list[int]
    counts: list[int] | None = None
    choices: str = ""
    evaluations: int | None = None
    seconds: float = math.nan
    deterministic: bool = False

    @property
    def value(self) -> int:
        """The best of its values."""
        return max(self.values)


ByInstance = dict[str, list[OutsideRun]]


def grouped(runs: Sequence[OutsideRun]) -> dict[str, ByInstance]:
    """Return runs by algorithm and instance."""
    found: dict[str, ByInstance] = {}
    for run in runs:
        found.setdefault(run.algorithm, {}).setdefault(run.instance, []).append(run)
    return found


def samples_in(runs: Sequence[OutsideRun]) -> list[list[OutsideRun]]:
    """Return the runs of each algorithm on each instance."""
    return [sample for own in grouped(runs).values() for sample in own.values()]


def is_deterministic(own: ByInstance) -> bool:
    """Whether an algorithm's runs say that it needs only one on each instance."""
    return all(run.deterministic for runs in own.values() for run in runs)
