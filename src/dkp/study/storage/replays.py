"""What was found when stored runs were made again: replays/ALGORITHM/INSTANCE/FIRST-LAST/SEED.json.

Each run has a note of its own, so no replay changes what is known of another run. A note holds the
digest of the run's record, and is void once that has been solved again.
"""

import contextlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from dkp.common.atomic import write_atomically
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.identity.code import ID_DIGITS
from dkp.study.identity.user_code import file_digest
from dkp.study.plan import Block, Plan


class Verdict(NamedTuple):
    """How a run came out when it was made again. One that the clock ended shows nothing."""

    outcome: Literal["same", "different", "timed out"]
    difference: str = ""


class Run(NamedTuple):
    """One of the seeds of a record."""

    block: Block
    seed: int

    @property
    def note(self) -> Path:
        return _folder(self.block.path) / f"{self.seed}.json"


def _folder(record: Path) -> Path:
    algorithm, instance = record.parts[-3:-1]
    return record.parents[3] / "replays" / algorithm / instance / record.stem


def notes(results: Path) -> Iterator[tuple[Path, Path]]:
    """Yield each note of a results folder, with the path of its record."""
    for note in sorted(results.glob("replays/*/*/*/[0-9]*.json")):
        algorithm, instance, seeds = note.parts[-4:-1]
        yield note, results / "runs" / algorithm / instance / f"{seeds}.npz"


def write_verdict(record: Path, seed: int, verdict: Verdict) -> None:
    content = {"record": file_digest(record), **verdict._asdict()}
    write_atomically(_folder(record) / f"{seed}.json", json.dumps(content) + "\n")


def remove_notes(record: Path) -> None:
    """Remove the notes on a record's runs, and the folders that this empties."""
    folder = _folder(record)
    shutil.rmtree(folder, ignore_errors=True)
    with contextlib.suppress(OSError):
        folder.parent.rmdir()
        folder.parent.parent.rmdir()


def read_verdict(note: Path, record: Path) -> Verdict | None:
    """Return what a note says, or None if it is not about the record that is there now."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        content = json.loads(note.read_bytes())
        if content["record"] == file_digest(record):
            return Verdict(content["outcome"], content["difference"])
    return None


def verdicts(plan: Plan) -> dict[Run, Verdict]:
    """Return what is known of the runs that the main study uses."""
    by_record: dict[Path, list[Path]] = {}
    for note, record in notes(plan.results):
        by_record.setdefault(record, []).append(note)
    found = {}
    for block in plan.needed(plan.main) if by_record else ():
        for note in by_record.get(block.path, ()):
            run = Run(block, int(note.stem))
            if run.seed <= plan.main.seeds and (verdict := read_verdict(note, block.path)):
                found[run] = verdict
    return found


def differing(plan: Plan) -> list[Run]:
    """Return the runs of the main study that came out otherwise when they were last made again."""
    return [run for run, verdict in verdicts(plan).items() if verdict.outcome == "different"]


def copy_differences(plan: Plan, archived: Plan) -> None:
    """Note the runs that differed beside an archive's records, so that its tables are marked."""
    records = {(b.algorithm.id, b.instance.id): b.path for b in archived.needed(archived.main)}
    for block, seed in differing(plan):
        write_verdict(records[block.algorithm.id, block.instance.id], seed, Verdict("different"))


def take_over_older_notes(plan: Plan) -> None:
    """Convert the notes of release 0.4: for each algorithm, the records in which a run differed.

    They name no seed, so a record's first stands for it. A note without a record is a pass.
    """
    for older in plan.results.glob(".workflow/replayed-*"):
        with contextlib.suppress(OSError, ValueError):
            digests = json.loads(older.read_bytes())
            for path, digest in digests.items():
                record = plan.results / path
                if file_digest(record) == digest:
                    first = int(record.stem.partition("-")[0])
                    write_verdict(record, first, Verdict("different"))
            if digests:
                older.unlink()


def has_older_pass(results: Path, algorithm: AlgorithmEntry) -> bool:
    """Whether the `replay` of release 0.4 found an algorithm's runs the same."""
    older = results / ".workflow" / f"replayed-{algorithm.id[-ID_DIGITS:]}"
    return older.exists() and older.read_bytes() == b"{}"
