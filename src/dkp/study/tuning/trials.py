"""An entry's tuning and its stored trials: tuning/ID/trial-N.json.

A job makes a round of trials, and leaves all so far in round-N.json. Snakemake deletes that file
if the job fails, but not the trials.
"""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dkp.common.atomic import write_atomically
from dkp.errors import InputError
from dkp.harness.processes import ending
from dkp.study.instances import InstanceEntry
from dkp.study.tuning.ranges import Range

ROUND = 5
ROUND_FILES = "round-*.json"
MOST_ATTEMPTS = 3  # at a trial that is killed; by then its own options are the likely cause
# SIGKILL and SIGTERM, also as a shell passes them on. A crash, by contrast, would come again.
_KILLS = (*map(ending, (-9, -15, 128 + 9, 128 + 15)), "MemoryError")


class Trial(NamedTuple):
    """One set of options, tried on all training instances.

    Attributes:
        drawn: The sampler's point.
        options: What the algorithm got, beyond the entry's own options.
        gap: The mean gap in percent, or None if a run failed.
        error: Why that run failed.
        optuna: The version of the sampler, where it was stored.
    """

    drawn: dict[str, Any]
    options: dict[str, Any]
    gap: float | None
    error: str | None = None
    optuna: str | None = None

    @property
    def was_killed(self) -> bool:
        """Whether it was ended from outside, as for lack of memory, and so may work next time."""
        return any(kill in (self.error or "") for kill in _KILLS)

    @property
    def short_error(self) -> str:
        """The error without its traceback."""
        return self.error.splitlines()[-1] if self.error else ""


class Tuning(NamedTuple):
    """How an entry is tuned.

    Attributes:
        folder: Where its trials are.
        untuned: Where the files that its trials import are noted, under its id without tuning.
        instances: The training instances, on each of which a trial makes `seeds` runs.
        also_tested: The names of the study's instances that share their groups with those.
    """

    folder: Path
    untuned: Path
    ranges: Mapping[str, Range]
    instances: tuple[InstanceEntry, ...]
    seeds: int
    trials: int
    also_tested: tuple[str, ...] = ()

    @property
    def outcome(self) -> Path:
        """The file with all its trials."""
        return round_file(self.folder, self.trials)

    @property
    def rounds(self) -> list[int]:
        """The number of the last trial of each round."""
        return [*range(ROUND, self.trials, ROUND), self.trials]


def round_file(folder: Path, last: int) -> Path:
    return folder / f"round-{last}.json"


def trial_file(folder: Path, number: int) -> Path:
    return folder / f"trial-{number}.json"


def earlier_round(last: int) -> int:
    """Return the last trial of the round before, or 0."""
    return (last - 1) // ROUND * ROUND


def read_trials(path: Path) -> list[Trial]:
    try:
        return [Trial(**trial) for trial in json.loads(path.read_bytes())]
    except (ValueError, TypeError):
        raise InputError(f"{path} is damaged; delete it and run the workflow again") from None


def write_trials(path: Path, trials: list[Trial]) -> None:
    write_atomically(path, json.dumps([trial._asdict() for trial in trials], indent=1) + "\n")


def best_of(trials: list[Trial]) -> Trial:
    """Return the first with the least gap."""
    return min((trial for trial in trials if trial.gap is not None), key=lambda t: t.gap or 0)


def discard_trials(folder: Path, after: int) -> None:
    """Remove the trials after this number, and their rounds. Each trial rests on those before."""
    for file in (*folder.glob(ROUND_FILES), *folder.glob("trial-*.json")):
        if int(file.stem.partition("-")[2]) > after:
            file.unlink(missing_ok=True)


def _kills(folder: Path, number: int) -> int:
    with contextlib.suppress(OSError, ValueError):
        return int((folder / f"kills-{number}").read_text())
    return 0


def count_kill(folder: Path, number: int) -> None:
    write_atomically(folder / f"kills-{number}", str(_kills(folder, number) + 1))


def has_trial_to_retry(folder: Path, last: int) -> bool:
    """Return whether a stored round has a trial that was killed, and has an attempt left."""
    try:
        trials = read_trials(round_file(folder, last))
    except (OSError, InputError):
        return False
    own = list(enumerate(trials, 1))[earlier_round(last) :]
    return any(trial.was_killed and _kills(folder, n) < MOST_ATTEMPTS for n, trial in own)
