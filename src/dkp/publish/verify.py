"""Checking an archive with nothing but the archive. None of its code is run."""

import csv
import hashlib
import io
import math
import tempfile
import warnings
import zipfile
import zlib
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path, PurePosixPath

import yaml

from dkp.analysis.runs import Runs, load_runs
from dkp.errors import InputError, some_of
from dkp.publish import provenance
from dkp.publish.archive import MANIFEST, derived_files
from dkp.sheets.text import read_bytes
from dkp.solvers.solve import solve
from dkp.study.snapshot import StoredPlan
from dkp.study.storage.records import DamagedRecordError

MAX_UNPACKED = 2_000_000_000
_PARTS = ("README.md", "versions.yaml", "study/config.yaml")


@dataclass
class Findings:
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def report(self, archive: Path) -> list[str]:
        """Return a line for each finding, and then the verdict."""
        labelled = {"checked": self.checked, "not checked": self.unchecked, "WRONG": self.faults}
        lines = [f"{label}: {' '.join(x.split())}" for label, own in labelled.items() for x in own]
        return [*lines, f"{archive}: {'it does not verify' if self.faults else 'nothing differs'}"]


def _unpacked(path: Path) -> dict[str, bytes]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path)))
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED:
            raise InputError(f"{path}: unpacked, larger than the limit of 2 GB")
        files = {entry.filename: archive.read(entry) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise InputError(f"{path}: no archive that can be read: {error}") from None
    if len(files) < len(entries):
        raise InputError(f"{path}: it has two files of one name")
    for name in files:
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise InputError(f"{path}: the name {name!r} leads out of the archive")
    if MANIFEST not in files:
        raise InputError(f"{path}: it has no {MANIFEST}, so it is no archive of dkp's")
    return files


def _check_sums(files: dict[str, bytes], findings: Findings) -> None:
    lines = files[MANIFEST].decode(errors="replace").splitlines()
    stated = {line[66:]: line[:64] for line in lines}
    for name in sorted({*stated, *files, *_PARTS} - {MANIFEST}):
        if name not in files:
            findings.faults.append(f"{name} is missing")
        elif hashlib.sha256(files[name]).hexdigest() != stated.get(name):
            findings.faults.append(f"{name} does not match the checksums")


def _check_optima(plan: StoredPlan, runs: Runs, findings: Findings) -> None:
    proven = 0
    for entry in plan.main.instances:
        stated = runs.optima.get(entry.name)
        if stated is None:
            findings.unchecked.append(f"{entry.name} has no proven optimum")
            continue
        found = solve(plan.instance(entry), progress=False, **plan.config.exact)
        assert found.bound is not None
        if not found.value <= stated <= found.bound:
            findings.faults.append(
                f"the optimum of {entry.name} is not {stated}: we found {found.value}"
            )
        elif found.optimal:
            proven += 1
        else:
            findings.faults.append(f"the optimum of {entry.name} could not be proven again here")
    findings.checked.append(f"{proven} optima, proven again")


def _is_alike(stated: str, ours: str) -> bool:
    """Libraries may differ in the last digits of a statistic."""
    try:
        is_whole = stated.isdigit() and ours.isdigit()
        return stated == ours or (
            not is_whole and math.isclose(float(stated), float(ours), rel_tol=1e-10)
        )
    except ValueError:
        return False


def _difference(name: str, stated: bytes, ours: bytes) -> str | None:
    texts = [content.decode(errors="replace").splitlines() for content in (stated, ours)]
    rows = [
        csv.reader(lines) if name.endswith(".csv") else map(str.split, lines) for lines in texts
    ]
    for number, (theirs, own) in enumerate(zip_longest(*rows, fillvalue=[]), 1):
        for one, other in zip_longest(theirs, own, fillvalue="nothing"):
            if not _is_alike(one, other):
                return (
                    f"{name}, line {number}: it has {one[:60]!r} where the runs give {other[:60]!r}"
                )
    return None


def _check_study(folder: Path, files: dict[str, bytes], findings: Findings) -> None:
    plan = StoredPlan(folder)
    runs = load_runs(plan, plan.main)
    findings.checked.append(f"{runs.frame['cost'].count()} packings, against their instances")
    for key, count in runs.frame["algorithm"][runs.frame["cost"].isna()].value_counts().items():
        findings.unchecked.append(f"{count} runs of {runs.labels[str(key)]} have no packing")
    if plan.published:
        findings.unchecked.append("the published figures are their authors' word")
    _check_optima(plan, runs, findings)
    derived = dict(derived_files(plan))
    for name, ours in derived.items():
        fault = _difference(name, files[name], ours) if name in files else f"{name} is missing"
        findings.faults += [fault] if fault else []
    strays = [name for name in files if name.startswith("tables/") and name not in derived]
    findings.faults += [f"{name} does not follow from the study" for name in strays]
    findings.checked.append(f"{len(derived)} tables and lists, recomputed")


def _cause(error: Exception) -> str:
    if isinstance(error, DamagedRecordError):
        return error.finding
    return str(error) if isinstance(error, InputError) else repr(error)


def verify(path: Path) -> Findings:
    files, findings = _unpacked(path), Findings()
    _check_sums(files, findings)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        try:
            for name, content in files.items():
                if not name.startswith("study/"):
                    Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                    Path(scratch, name).write_bytes(content)
            _check_study(Path(scratch), files, findings)
        except Exception as error:  # whatever is wrong with it, it is a finding
            cause = _cause(error).replace(f"{scratch}/", "")
            findings.faults.append(f"{cause}; the tables could not be checked")
    findings.unchecked.append("that the code gave these runs, and their counts of evaluations")
    if findings.faults and "versions.yaml" in files:
        ours = yaml.safe_dump(provenance.versions()).splitlines()
        theirs = files["versions.yaml"].decode(errors="replace").splitlines()
        if other := [line for line in theirs if line not in ours]:
            findings.unchecked.append(f"it was made with other versions ({some_of(other, 9)})")
    findings.faults = list(dict.fromkeys(findings.faults))
    return findings
