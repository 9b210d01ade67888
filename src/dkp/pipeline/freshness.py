"""Telling Snakemake, by the times of files, what the stamps know by content.

Each output has a small input file, its trigger. Before the graph is built, the trigger of an
output that is out of date is made newer than it, and an output that is up to date is made as new
as its inputs. Snakemake's own rules do the rest, with or without its metadata.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dkp.common.atomic import write_atomically
from dkp.common.resources import ROOT
from dkp.pipeline.stamps import Stamps
from dkp.publish.products import Output, every_output
from dkp.study.identity.code import fingerprint
from dkp.study.storage import replays
from dkp.study.storage.store import Store
from dkp.study.tuning.trials import ROUND_FILES, Tuning, has_trial_to_retry, round_file

SCRATCH = Path(".snakemake/dkp")
_COARSEST = 2 * 10**9  # nanoseconds that some file systems cannot tell apart
_LONG_AGO = 10**18  # in 2001
_PATHS_A_COMMAND = 2000
_ROUNDS = f"tuning/*/{ROUND_FILES}"


def scratch(results: Path) -> Path:
    """Return the folder of the triggers that belong to a results folder."""
    return SCRATCH / f"results-{fingerprint(results)[:8]}"


def trigger(results: Path, output: Output) -> Path:
    """Return the input file that is made newer than an output when that is out of date."""
    return scratch(results) / f"{output.kind}-{output.name}"


def triggered_by(trigger: str) -> Output:
    """Return the output to which a trigger belongs."""
    kind, _, name = Path(trigger).name.partition("-")
    return Output(kind, name)


def _date(path: Path, nanoseconds: int) -> None:
    with contextlib.suppress(OSError):  # another user's file; the last check will tell
        os.utime(path, ns=(nanoseconds, nanoseconds))


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns


def _file_system_time(folder: Path) -> int:
    """Return the time of the file system, which may be another machine's."""
    folder.mkdir(parents=True, exist_ok=True)
    clock = folder / "clock"
    clock.touch()
    return _modified(clock)


def _show_as_current(files: list[Path], inputs: list[Path], due: Path) -> None:
    due.touch()
    _date(due, 0)
    newest = max(map(_modified, inputs), default=0)
    for file in files:
        if _modified(file) < newest:
            _date(file, newest)


def _show_as_outdated(files: list[Path], due: Path, now: int) -> None:
    # The trigger gets new content too, or Snakemake would find its checksum unchanged.
    due.write_text(f"found out of date at {time.time_ns()}\n")
    for file in files:
        if _modified(file) > now - _COARSEST:
            _date(file, now - _COARSEST)


def _settle_replays(results: Path) -> None:
    """Make each note of a replay as old as its record, or remove it if that was solved again."""
    for note, record in replays.notes(results):
        if replays.read_verdict(note, record):
            _date(note, _modified(record))
        elif record.exists():
            note.unlink()


def settle(stamps: Stamps) -> None:
    """Set the times of the outputs and their triggers, so that Snakemake agrees with the stamps."""
    results = stamps.plan.results
    now = _file_system_time(scratch(results))

    outputs = [file for output in every_output() for file in output.files(results)]
    marks = results.glob(".workflow/compiled/*")
    for path in (*results.glob("runs/*/*/*.npz"), *marks, *outputs):
        if path.exists() and _modified(path) > now + _COARSEST:
            _date(path, now)  # from another time zone, by way of a zip

    for path in results.glob(_ROUNDS):  # so that a copy solves nothing again
        _date(path, _LONG_AGO)
    _settle_replays(results)
    notes = [note for note, _ in replays.notes(results)]

    for output in every_output():
        due = trigger(results, output)
        files = [file for file in output.files(results) if file.exists()]
        if not files:
            due.touch()
        elif stamps.is_current(output):
            _show_as_current(files, [*stamps.inputs(output), *notes], due)
        else:
            _show_as_outdated(files, due, now)


def gathered_file(results: Path, records: list[str]) -> Path:
    """Return the output of the rule `gather`, which stands for these records."""
    return scratch(results) / f"gathered-{fingerprint(records)[:12]}"


def settle_gathered(gathered: Path, records: list[str]) -> None:
    """Make that file as new as the newest of its records, or remove it if any is missing."""
    try:
        newest = max(_modified(Path(record)) for record in records)
    except FileNotFoundError:
        gathered.unlink(missing_ok=True)
    else:
        gathered.touch()
        _date(gathered, newest)


def round_trigger(results: Path, tuning: Tuning, last: int) -> Path:
    """Return the input file that is made newer than a round of trials if that must be redone."""
    return scratch(results) / "tuning" / tuning.folder.name / f"round-{last}"


def settle_rounds(results: Path, tuning: Tuning) -> None:
    """Write the triggers of an entry's rounds of trials.

    The trigger of a stored round gets some text. If its job runs all the same, it has been forced
    or has a killed trial, and so it knows not to take up the stored trials.
    """
    for last in tuning.rounds:
        due = round_trigger(results, tuning, last)
        is_stored = round_file(tuning.folder, last).exists()
        due.parent.mkdir(parents=True, exist_ok=True)
        due.write_text(f"found stored at {time.time_ns()}\n" if is_stored else "")
        if not has_trial_to_retry(tuning.folder, last):
            _date(due, 0)


def forget_older_rules(store: Store, in_conda: bool) -> None:
    """Clean up Snakemake's metadata of the records if the rule or its environment has changed.

    A record's path says all that its runs depend on, so neither is a reason to solve them again.
    """
    texts = [
        (ROOT / file).read_text(encoding="utf-8")
        for file in ("workflow/rules/solve.smk", "envs/environment.yaml")
    ]
    results = store.root.parent
    seen = scratch(results) / "solve-rule"
    digest = fingerprint(texts, in_conda)
    if seen.exists() and seen.read_text() == digest:
        return
    stored = *store.root.glob("*/*/*[0-9].npz"), *results.glob(_ROUNDS)
    records = sorted(map(str, stored))
    with tempfile.NamedTemporaryFile(suffix=".smk") as no_rules:
        command = [sys.executable, "-Pm", "snakemake", "--snakefile", no_rules.name]
        command += ["--profile=none", "--workflow-profile=none", "--cleanup-metadata"]
        for first in range(0, len(records), _PATHS_A_COMMAND):
            # It ends with an error if some had no metadata, having cleaned up the others.
            subprocess.run(command + records[first : first + _PATHS_A_COMMAND], capture_output=True)
    write_atomically(seen, digest)
