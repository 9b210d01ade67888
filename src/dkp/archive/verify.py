"""Checking an archive of any release with nothing but the archive. None of its code is run."""

import hashlib
import io
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import yaml

import dkp
from dkp import __version__
from dkp.analysis.runs import Runs, load_runs
from dkp.archive.checks.authors_files import check_authors_files, copy_faults
from dkp.archive.checks.changes import is_before
from dkp.archive.checks.findings import Findings
from dkp.archive.checks.settings import algorithm_faults, config_faults
from dkp.archive.checks.tables import check_tables
from dkp.archive.layout import CONFIG, Layout
from dkp.archive.writing import MANIFEST, VERSIONS, derived_files, source_digest, write_out
from dkp.errors import InputError, some_of
from dkp.outside import NOT_CONFIRMED
from dkp.publish import provenance
from dkp.sheets.text import read_bytes
from dkp.study import snapshot
from dkp.study.entries.imported import ImportedRuns
from dkp.study.snapshot import StoredPlan
from dkp.study.storage.records import DamagedRecordError
from dkp.study.storage.replays import differing

MAX_UNPACKED = 2_000_000_000
_PARTS = ("README.md", VERSIONS, CONFIG)
_FIRST_RELEASE = "0.3.0"  # that made archives
# The exact solver gets at least this, so that an archive cannot escape the proof by low limits.
_LEAST_SECONDS = 60
_LEAST_MEMORY_MB = 512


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


def _stated_versions(files: dict[str, bytes]) -> dict[str, object]:
    try:
        return dict(yaml.safe_load(files[VERSIONS]))
    except (KeyError, ValueError, TypeError, yaml.YAMLError):
        return {}


def _other_versions(files: dict[str, bytes]) -> list[str]:
    """Return such as "scipy 1.16.0" for each version that made the archive and is not ours."""
    stated = _stated_versions(files)
    return [
        f"{name} {stated[name]}"
        for name, version in provenance.versions().items()
        if name in stated and str(stated[name]) != version
    ]


def _note_release(files: dict[str, bytes], findings: Findings) -> None:
    release = str(_stated_versions(files).get("dkp"))
    if re.fullmatch(r"\d+\.\d+\.\d+\S*", release) and not is_before(release, _FIRST_RELEASE):
        findings.release = release
    elif VERSIONS in files:
        findings.faults.append(f"{VERSIONS} names no release of dkp that made archives")


def _check_sums(files: dict[str, bytes], findings: Findings) -> None:
    stated = {}
    for line in files[MANIFEST].decode(errors="replace").splitlines():
        checksum, _, name = line.partition("  ")
        stated[name] = checksum
    for name in sorted({*stated, *files, *_PARTS} - {MANIFEST}):
        if name not in files:
            findings.faults.append(f"{name} is missing")
        elif hashlib.sha256(files[name]).hexdigest() != stated.get(name):
            findings.faults.append(f"{name} does not match the checksums")


def _note_packings(runs: Runs, findings: Findings) -> None:
    """Say what reading the runs has checked."""
    has_packing = runs.frame["cost"].notna()
    findings.checked.append(f"{has_packing.sum()} packings, against their instances")
    for key, count in runs.frame["algorithm"][~has_packing].value_counts().items():
        findings.unchecked.append(f"{count} runs of {runs.labels[str(key)]} have no packing")


def _check_optima(plan: StoredPlan, runs: Runs, findings: Findings) -> None:
    time_limit = max(plan.config.exact["time_limit"], _LEAST_SECONDS)
    memory_mb = max(plan.config.exact["memory_mb"], _LEAST_MEMORY_MB)
    proven = 0
    for entry in plan.main.instances:
        stated = runs.optima.get(entry.name)
        if stated is None:
            findings.unchecked.append(f"{entry.name} has no proven optimum")
            continue
        instance = plan.instance(entry)
        found = dkp.solve(instance, progress=False, time_limit=time_limit, memory_mb=memory_mb)
        assert found.bound is not None
        if not found.value <= stated <= found.bound:
            findings.faults.append(
                f"the optimum of {entry.name} is not {stated}: we found {found.value}"
            )
        elif found.optimal:
            proven += 1
        else:
            findings.unchecked.append(
                f"the optimum of {entry.name}: within its limits, the exact solver showed only "
                f"that it lies between {found.value} and {found.bound}"
            )
    findings.checked.append(f"{proven} optima, proven again")


def _check_config(
    plan: StoredPlan, files: dict[str, bytes], layout: Layout, findings: Findings
) -> None:
    stored = json.loads(files[snapshot.FILE])["config"]
    faults = [*config_faults(files[CONFIG], stored, layout), *algorithm_faults(plan)]
    findings.faults += faults
    if not faults:
        findings.checked.append(
            f"{CONFIG}, against the runs: seeds, algorithms, labels, options, budget, tuning "
            "and the settings of the tests"
        )


def _check_content(folder: Path, files: dict[str, bytes], findings: Findings) -> None:
    """Write the archive into an empty folder, and check all that rests on its runs."""
    layout = Layout.from_files(files)
    findings.is_of_this_code = layout.made_by == source_digest() and not _other_versions(files)
    findings.faults += copy_faults(files, layout)
    write_out(folder, files, layout)
    plan = StoredPlan(folder)
    runs = load_runs(plan, plan.main)
    _note_packings(runs, findings)
    for entry in plan.main.algorithms:
        if isinstance(entry.definition, ImportedRuns) and entry.definition.detected:
            findings.unchecked.append(f"how the runs of {entry.label} were read: {NOT_CONFIRMED}")
    for algorithm in dict.fromkeys(run.block.algorithm for run in differing(plan)):
        findings.unchecked.append(
            f"the authors found that a run of {algorithm.label} did not repeat"
        )
    if plan.published:
        findings.unchecked.append("the published figures are their authors' word")
    _check_optima(plan, runs, findings)
    check_tables(plan, files, dict(derived_files(plan)), findings)
    if CONFIG in files:
        _check_config(plan, files, layout, findings)
        check_authors_files(plan, layout, findings)


def _cause(error: Exception) -> str:
    if isinstance(error, DamagedRecordError):
        return error.finding
    if isinstance(error, FileNotFoundError) and error.filename:
        return f"{error.filename} is missing"
    return str(error) if isinstance(error, InputError) else repr(error)


def _note_other_versions(files: dict[str, bytes], findings: Findings) -> None:
    """Name what else might explain a fault."""
    if is_before(__version__, findings.release):
        findings.leave_to_its_release("whether a later release computes these figures otherwise")
    if others := _other_versions(files):
        findings.unchecked.append(f"it was made with other versions ({some_of(others, 9)})")


def verify(path: Path) -> Findings:
    """Check an archive's checksums, packings, optima, tables and study/.

    Raises:
        InputError: If the file is no archive of dkp's. All else that is wrong is a finding.
    """
    files = _unpacked(path)
    findings = Findings()
    _note_release(files, findings)
    _check_sums(files, findings)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        folder = Path(scratch).resolve()
        try:
            _check_content(folder, files, findings)
        except Exception as error:  # whatever is wrong with it, it is a finding
            cause = _cause(error).replace(f"{folder}/", "")
            findings.faults.append(f"{cause}; the rest could not be checked")
    findings.unchecked.append("that the code gave these runs, and their counts of evaluations")
    if findings.faults:
        _note_other_versions(files, findings)
    findings.faults = list(dict.fromkeys(findings.faults))
    return findings
