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

from dkp.common.atomic import write_atomically
from dkp.errors import InputError
from dkp.instances.instance import Instance, by_choice
from dkp.solvers.result import Result
from dkp.study import earlier_releases
from dkp.study.entries.runnable import Runnable

FORMAT_VERSION = 4
_UNREADABLE = (OSError, EOFError, KeyError, ValueError, TypeError, RuntimeError)
_SCALARS = ("value", "cost", "evaluations", "seconds", "bound", "stopped")
_ADDED = ("self_reported", "uncounted", "unseen", "cut_elsewhere", "cpu_seconds", "held_back")
_RISES = ("improvements", "timeline")


class DamagedRecordError(InputError):
    """A record that cannot be used. `finding` says why, without the advice."""

    def __init__(self, path: Path, cause: str) -> None:
        self.finding = f"run record {path}: {cause}"
        super().__init__(f"{self.finding}; delete it and run the workflow again")


class Record(NamedTuple):
    """The runs of one job: an algorithm on an instance, for a block of seeds.

    Attributes:
        header: What was run and where: `algorithm`, `instance`, `instance_digest`, `processor`,
            `versions` and more.
        results: Each seed's `dkp.Result`.

    Example:
        >>> import dkp
        >>> from dkp.study.records import Record
        >>> record = Record({"instance": "UDKP1"}, {1: dkp.solve(dkp.benchmark("UDKP1"))})
        >>> record.results[1].value
        85740
    """

    header: Mapping[str, Any]
    results: Mapping[int, Result]


def _checksum(arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode() + array.tobytes())
    return digest.hexdigest()


def write_record(path: Path, record: Record) -> None:
    """Write a record, whole or not at all."""
    results = list(record.results.values())
    none = np.zeros((0, 2), np.int64)
    rises = {
        name: [none if (rows := getattr(result, name)) is None else rows for result in results]
        for name in _RISES
    }
    runs = [
        {"seed": seed, "algorithm": result.algorithm, "iterations": len(result.history)}
        | {name: getattr(result, name) for name in (*_SCALARS, *_ADDED)}
        | {name: len(rises[name][place]) for name in _RISES}
        | {"recorded": {name: len(rows) for name, rows in result.recorded.items()}}
        | {"warnings": result.warnings}
        for place, (seed, result) in enumerate(record.results.items())
    ]
    recorded = [rows for result in results for rows in result.recorded.values()]
    header = json.dumps({**record.header, "format_version": FORMAT_VERSION, "runs": runs})
    arrays: dict[str, Any] = {
        "header": np.frombuffer(header.encode(), np.uint8),
        "choices": np.stack([result.choices for result in results]),
        "history": np.concatenate([result.history for result in results]),
        **{name: np.concatenate(rows) for name, rows in rises.items()},
        "recorded": np.concatenate([np.zeros((0, 2)), *recorded]),
    }
    content = io.BytesIO()
    np.savez_compressed(content, checksum=_checksum(arrays), **arrays)
    write_atomically(path, content.getvalue())


def read_record(path: str | os.PathLike[str]) -> Record:
    """Read a run record of any release.

    Args:
        path: A file such as results/runs/ALGORITHM/INSTANCE/1-30.npz.

    Returns:
        A `Record`: its header, and each seed's `dkp.Result`.

    Raises:
        ValueError: If the file is cut off, fails its checksum, or is of a later release.

    Example:
        >>> import dkp, pathlib
        >>> from dkp.study.records import read_record
        >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
        >>> path = next(pathlib.Path("results/runs").glob("exact-*/UDKP1-*/1-1.npz"))
        >>> read_record(path).results[1].value
        85740
    """
    path = Path(path)
    content = io.BytesIO(path.read_bytes())
    try:
        with np.load(content) as archive:
            arrays = dict(archive)
        header = json.loads(arrays["header"].tobytes())
        version = header["format_version"]
        checksum = str(arrays.pop("checksum", ""))
    except (zipfile.BadZipFile, zlib.error, *_UNREADABLE):
        raise DamagedRecordError(path, "it is cut off or damaged") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"run record {path} has format version {version}; upgrade dkp to read it")
    if checksum != _checksum(arrays):
        raise DamagedRecordError(path, "it does not match its checksum")
    runs = header.pop("runs")

    def by_run(array: str, length: str) -> list[NDArray[np.int64]]:
        return np.split(arrays[array], np.cumsum([run[length] for run in runs])[:-1])

    histories = by_run("history", "iterations")
    rises = {name: by_run(name, name) for name in _RISES if name in arrays}
    recorded = arrays.get("recorded", np.zeros((0, 2)))  # the rows of the runs still to be read
    results = {}
    for place, (run, choices) in enumerate(zip(runs, arrays["choices"], strict=True)):
        fields = {name: run[name] for name in (*_SCALARS, *_ADDED) if name in run}
        fields |= {name: rows[place] for name, rows in rises.items() if len(rows[place])}
        fields |= {"recorded": {}, "warnings": tuple(run.get("warnings", ()))}
        for name, length in run.get("recorded", {}).items():
            fields["recorded"][name], recorded = recorded[:length], recorded[length:]
        fields |= earlier_releases.missing_fields(header, run)
        results[run["seed"]] = Result(
            run["algorithm"], choices=choices, history=histories[place], **fields
        )
    return Record(header, results)


def read_header(path: Path) -> Mapping[str, Any]:
    """Return a record's header, unchecked and quickly; empty if it cannot be read."""
    try:
        with np.load(path) as archive:
            return dict(json.loads(archive["header"].tobytes()))
    except (zipfile.BadZipFile, zlib.error, *_UNREADABLE):
        return {}  # whoever reads its runs will say what is wrong


def has_options(header: Mapping[str, Any], definition: Runnable) -> bool:
    """Return whether a record's runs were made with just the options of a definition."""
    expected = json.loads(json.dumps(definition.stored()["options"]))
    return bool(header) and header["algorithm"]["options"] == expected


def read_checked(path: Path, algorithm_id: str, instance: Instance, seeds: range) -> Record:
    """Return a record that holds feasible solutions of exactly this job."""
    record = read_record(path)
    found = record.header["algorithm_id"], record.header["instance_digest"], list(record.results)
    if found != (algorithm_id, instance.digest, list(seeds)):
        raise DamagedRecordError(path, "it holds the runs of another job")
    try:
        choices = instance.check_choices([result.choices for result in record.results.values()])
    except InputError as error:
        raise DamagedRecordError(path, str(error)) from None
    items = choices + np.arange(0, 4 * instance.groups, 4)
    values = by_choice(instance.values).take(items).sum(axis=1)
    costs = by_choice(instance.costs).take(items).sum(axis=1)
    for (seed, result), value, cost in zip(record.results.items(), values, costs, strict=True):
        if cost > instance.capacity:
            raise DamagedRecordError(path, f"the solution of seed {seed} exceeds the capacity")
        if (value, cost, value) != (result.value, result.cost, result.history[-1]):
            raise DamagedRecordError(
                path, f"the solution of seed {seed} does not have its value and cost"
            )
    return record
