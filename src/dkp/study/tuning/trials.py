"""An entry's tuning and its stored trials: tuning/ID/trial-N.json.

A job makes a round of trials, and leaves all so far in round-N.json. Snakemake deletes that file
if the job fails, but not the trials.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dkp.errors import InputError
from dkp.study.instances import InstanceEntry
from dkp.study.tuning.ranges import Range

ROUND = 5
ROUND_FILES = "round-*.json"


class Trial(NamedTuple):
    """`drawn` is the sampler's point, `options` what the algorithm got, and `gap` in percent."""

    drawn: dict[str, Any]
    options: dict[str, Any]
    gap: float | None
    error: str | None = None


class Tuning(NamedTuple):
    """`untuned` is the folder of the entry's runs without tuning, where imports are noted."""

    folder: Path
    untuned: Path
    ranges: Mapping[str, Range]
    instances: tuple[InstanceEntry, ...]
    seeds: int
    trials: int

    def round_file(self, last: int) -> Path:
        return self.folder / f"round-{last}.json"

    @property
    def outcome(self) -> Path:
        return self.round_file(self.trials)


def earlier_round(last: int) -> int:
    """Return the last trial of the round before, or 0."""
    return (last - 1) // ROUND * ROUND


def read_trials(path: Path) -> list[Trial]:
    try:
        return [Trial(**trial) for trial in json.loads(path.read_bytes())]
    except (ValueError, TypeError):
        raise InputError(f"{path} is damaged; delete it and run the workflow again") from None


def trials_text(trials: list[Trial]) -> str:
    return json.dumps([trial._asdict() for trial in trials], indent=1) + "\n"


def best_of(trials: list[Trial]) -> Trial:
    """Return the first with the least gap."""
    return min((trial for trial in trials if trial.gap is not None), key=lambda t: t.gap or 0)
