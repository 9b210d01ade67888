"""Run records: one compressed NumPy archive for each job.

docs/workflow.md gives the format. A record is checked whole each time it is read: its checksum,
that it is the record its path says, and each solution against the instance.
"""

import hashlib
import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.atomic import write_atomically
from dkp.errors import InputError
from dkp.instances.instance import Instance, by_choice
from dkp.solvers.result import Result

FORMAT_VERSION = 3
_UNREADABLE = (OSError, EOFError, KeyError, ValueError, TypeError, RuntimeError)
_SCALARS = ("value", "cost", "evaluations", "seconds", "bound", "stopped")
_ADDED = ("self_reported", "uncounted", "unseen", "cut_elsewhere", "cpu_seconds")
_RISES = ("improvements", "timeline")


class Record(NamedTuple):
    """A job's results by seed, and its header: `algorithm_id`, `instance_digest` and provenance."""

    header: Mapping[str, Any]
    results: Mapping[int, Result]


def _checksum(arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode() + array.tobytes())
    return digest.hexdigest()


def write_record(path: Path, record: Record) -> None:
    results, none = list(record.results.values()), np.zeros((0, 2), np.int64)
    rises = {
        name: [none if (rows := getattr(result, name)) is None else rows for result in results]
        for name in _RISES
    }
    runs = [
        {"seed": seed, "algorithm": result.algorithm, "iterations": len(result.history)}
        | {name: getattr(result, name) for name in (*_SCALARS, *_ADDED)}
        | {name: len(rises[name][place]) for name in _RISES}
        for place, (seed, result) in enumerate(record.results.items())
    ]
    header = json.dumps({**record.header, "format_version": FORMAT_VERSION, "runs": runs})
    arrays: dict[str, Any] = {
        "header": np.frombuffer(header.encode(), np.uint8),
        "choices": np.stack([result.choices for result in results]),
        "history": np.concatenate([result.history for result in results]),
        **{name: np.concatenate(rows) for name, rows in rises.items()},
    }
    content = io.BytesIO()
    np.savez_compressed(content, checksum=_checksum(arrays), **arrays)
    write_atomically(path, content.getvalue())


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"run record {path}: {cause}; delete it and run the workflow again")


def read_record(path: str | os.PathLike[str]) -> Record:
    """Return a record whose checksum is right."""
    path = Path(path)
    content = io.BytesIO(path.read_bytes())
    try:
        with np.load(content) as archive:
            arrays = dict(archive)
        header = json.loads(arrays["header"].tobytes())
        version, checksum = header["format_version"], str(arrays.pop("checksum", ""))
    except (zipfile.BadZipFile, zlib.error, *_UNREADABLE):
        raise damaged(path, "it is cut off or damaged") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"run record {path} has format version {version}; upgrade dkp to read it")
    if checksum != _checksum(arrays):
        raise damaged(path, "it does not match its checksum")
    runs, results = header.pop("runs"), {}

    def by_run(array: str, length: str) -> list[NDArray[np.int64]]:
        return np.split(arrays[array], np.cumsum([run[length] for run in runs])[:-1])

    histories = by_run("history", "iterations")
    rises = {name: by_run(name, name) for name in _RISES if name in arrays}
    for place, (run, choices) in enumerate(zip(runs, arrays["choices"], strict=True)):
        fields = {name: run[name] for name in (*_SCALARS, *_ADDED) if name in run}
        fields |= {name: rows[place] for name, rows in rises.items() if len(rows[place])}
        if version == 1 and "file" in header["algorithm"]:  # it counted for itself
            fields["self_reported"] = run["evaluations"] is not None
        results[run["seed"]] = Result(
            run["algorithm"], choices=choices, history=histories[place], **fields
        )
    return Record(header, results)


def read_checked(path: Path, algorithm_id: str, instance: Instance, seeds: range) -> Record:
    """Return a record that holds feasible solutions of exactly this job."""
    record = read_record(path)
    found = record.header["algorithm_id"], record.header["instance_digest"], list(record.results)
    if found != (algorithm_id, instance.digest, list(seeds)):
        raise damaged(path, "it holds the runs of another job")
    try:
        choices = instance.check_choices([result.choices for result in record.results.values()])
    except InputError as error:
        raise damaged(path, str(error)) from None
    items = choices + np.arange(0, 4 * instance.groups, 4)
    values, costs = (
        by_choice(t).take(items).sum(axis=1) for t in (instance.values, instance.costs)
    )
    for (seed, result), value, cost in zip(record.results.items(), values, costs, strict=True):
        if cost > instance.capacity:
            raise damaged(path, f"the solution of seed {seed} exceeds the capacity")
        if (value, cost, value) != (result.value, result.cost, result.history[-1]):
            raise damaged(path, f"the solution of seed {seed} does not have its value and cost")
    return record
