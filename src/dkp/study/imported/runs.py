"""Runs made elsewhere: a file, folder, pattern or zip, in any of the `layouts`."""

import contextlib
import glob
import hashlib
import json
import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dkp.errors import InputError, counted, some_of, suggestion
from dkp.instances.instance import Instance, totals
from dkp.sheets.books import sources_in
from dkp.sheets.files import files_in
from dkp.solvers.result import Result
from dkp.study.imported.layouts import Hints, Reading, read_table
from dkp.study.imported.outside_run import OutsideRun
from dkp.study.imported.words import Names, is_summary, role_of

UNKNOWN_COST = -1
READING = ("runs", "encoding", "columns", "runs_in", "evaluations")  # the keys of an entry
_NO_NAME = re.compile(
    r"((sheet|tabelle|feuil|hoja|工作表)\s*\d*|results?|data|output|runs|IOHprofiler.*|data_f\d+)?",
    re.I,
)
_RUN_NUMBER = re.compile(r"(?:^|[ _-])(?:run|seed|trial)?[ _-]?(\d+)$", re.I)
_IOH_NAME = re.compile(rb'"algorithm"\s*:\s*\{\s*"name"\s*:\s*"([^"]+)"|algId\s*=\s*[\'"]([^\'"]+)')


class Outside(NamedTuple):
    """Runs by algorithm and instance, and a line on how they were read."""

    digest: str
    runs: dict[str, dict[str, list[OutsideRun]]]
    reading: str
    negated: bool


def _hints(titles: Sequence[str], fallback: str, given: Hints) -> Hints:
    """Take the instance, algorithm and run from the names of folders, file and sheet."""
    instance, run, algorithm = None, None, fallback
    for title in titles:
        named, rest = given.names.split(title)
        instance = named or instance
        if instance and (numbered := _RUN_NUMBER.search(rest)) and not _NO_NAME.fullmatch(rest):
            run, rest = numbered[1], rest[: numbered.start()]
        if not _NO_NAME.fullmatch(rest) and role_of(rest) != "value":
            algorithm = rest
    return given._replace(algorithm=algorithm, instance=instance, run=run)


def _holds_no_values(title: str) -> bool:
    role = role_of(title)
    return role in ("seconds", "evaluations") or (role is None and is_summary(title))


def _readings(
    path: Path, files: Sequence[tuple[Path, bytes]], encoding: str | None, given: Hints
) -> tuple[list[Reading], list[str]]:
    """Return the tables that hold runs, and the names of the others."""
    fixed = takewhile(lambda part: path.exists() or not glob.has_magic(part), path.parts)
    top, readings, skipped = Path(*fixed), [], []
    fallback = top.stem if top.stem else "runs"
    of_ioh = {f.parent: m for f, content in files if (m := _IOH_NAME.search(content[:10_000]))}
    for file, content in files:
        if (
            file.suffix in (".json", ".info", ".png", ".pdf", ".fig", ".m", ".py")
            and len(files) > 1
        ):
            skipped += [] if file.parent in of_ioh else [file.name]
            continue
        inner = (
            file.relative_to(top) if file.is_relative_to(top) and file != top else Path(file.name)
        )
        for source in sources_in(file, content, encoding):
            titles = source.titles
            if any(map(_holds_no_values, titles)):
                skipped.append(".".join(titles))
                continue
            hints = _hints([*inner.parent.parts, inner.stem, *titles], fallback, given)
            if file == top and not titles and not hints.instance:
                hints = hints._replace(algorithm=file.stem)
            if stated := next((of_ioh[p] for p in file.parents if p in of_ioh), None):
                hints = hints._replace(algorithm=(stated[1] or stated[2]).decode())
            reading = read_table(source, hints)
            if reading and reading.runs:
                readings.append(reading)
            else:
                skipped.append(".".join(titles) or file.name)
    return readings, skipped


def _made_positive(runs: list[OutsideRun]) -> bool:
    """Negate the values of a program that minimises, and say if they were."""
    negative = next((run for run in runs if min(run.values) < 0), None)
    if negative and any(run.value > 0 for run in runs):
        raise InputError(f"{negative.place}: a value is negative, but others are positive")
    for run in runs if negative else ():
        run.values = [-value for value in run.values]
    return bool(negative)


def _grouped(runs: list[OutsideRun]) -> dict[str, dict[str, list[OutsideRun]]]:
    found: dict[str, dict[str, list[OutsideRun]]] = {}
    spelt: dict[str, str] = {}
    labelled: dict[tuple[str, str, str], OutsideRun] = {}
    for run in runs:
        folded = unicodedata.normalize("NFKC", run.algorithm).casefold()
        run.algorithm = spelt.setdefault(folded, run.algorithm)
        with contextlib.suppress(ValueError):
            run.label = str(int(re.sub(r"[.,]0+$", "", run.label)))
        first = labelled.setdefault((folded, run.instance, run.label), run)
        if run.label and first is not run:
            cause = f"seed {run.label} of {run.algorithm} on {run.instance} is repeated from"
            file = run.place.rpartition(", ")[0] + ", "
            raise InputError(f"{run.place}: {cause} {first.place.removeprefix(file)}")
        found.setdefault(run.algorithm, {}).setdefault(run.instance, []).append(run)
    return found


def _described(path: Path, readings: list[Reading], skipped: list[str], negated: bool) -> str:
    runs = [run for reading in readings for run in reading.runs]
    kept = {
        "packings": any(run.choices for run in runs),
        "times": any(run.seconds >= 0 for run in runs),
        "evaluations": any(run.evaluations for run in runs),
        "histories": any(len(run.values) > 1 for run in runs),
    }
    layouts = " and as ".join(dict.fromkeys(reading.layout for reading in readings))
    algorithms = some_of(list(dict.fromkeys(run.algorithm for run in runs)), 6)
    instances = counted(len({run.instance for run in runs}), "instance")
    line = (
        f"{path} was read as {layouts}: {counted(len(runs), 'run')} of {algorithms} on {instances}"
    )
    if any(kept.values()):
        line += ", with " + ", ".join(what for what, is_kept in kept.items() if is_kept)
    if negated:
        line += "; the negative values were read as positive"
    if ignored := list(dict.fromkeys([*(n for r in readings for n in r.ignored), *skipped])):
        line += f"; not used: {some_of(ignored, 6)}"
    return line + "."


@lru_cache(maxsize=16)
def _parse(
    entry: str, files: tuple[tuple[Path, bytes], ...], names: tuple[str, ...], seeds: int
) -> Outside:
    item = json.loads(entry)
    path, given = (
        Path(item["runs"]),
        Hints(Names(names), seeds, item.get("columns", {}), item.get("runs_in"), ""),
    )
    readings, skipped = _readings(path, files, item.get("encoding"), given)
    if not readings:
        raise InputError(
            f"{path}: found no runs. Expected a header with instance and value, or the names of "
            f"instances such as {names[0]} as a row, a column, or the names of files, sheets or "
            "variables. Other headings can be mapped, as in columns: {value: Score}"
        )
    runs = [run for reading in readings for run in reading.runs]
    for run in runs:
        run.evaluations = item.get("evaluations") if run.evaluations is None else run.evaluations
    if blanks := [place for reading in readings for place in reading.blanks]:
        more = f", as are {len(blanks) - 1} more" if blanks[1:] else ""
        warnings.warn(f"{blanks[0]}: a run without a value is passed over{more}", stacklevel=1)
    negated, grouped = _made_positive(runs), _grouped(runs)
    digest = hashlib.sha256(repr(runs).encode()).hexdigest()
    return Outside(digest, grouped, _described(path, readings, skipped, negated), negated)


def read_outside(item: Mapping[str, Any], names: Sequence[str], seeds: int) -> Outside:
    """Read an entry's runs for a study of these instances."""
    files = tuple((file, content) for _, file, content in files_in(Path(item["runs"])))
    entry = json.dumps({key: item[key] for key in READING if key in item})
    return _parse(entry, files, tuple(names), seeds)


def _numbered(own: Mapping[str, list[OutsideRun]], seeds: int) -> list[str] | None:
    """Return the labels of the first runs, if the runs are numbered alike on all instances."""
    labels = {run.label for runs in own.values() for run in runs}
    if not all(label.isdecimal() for label in labels):
        return None
    numbers = sorted(map(int, labels))
    if len(numbers) == seeds:
        return list(map(str, numbers))
    return [str(numbers[0] + n) for n in range(seeds)] if numbers[0] <= 1 else None


def first_runs(
    path: str, algorithm: str, own: Mapping[str, list[OutsideRun]], names: Sequence[str], seeds: int
) -> dict[str, list[OutsideRun]]:
    """Return the first `seeds` runs on each of these instances, or name those missing."""
    wanted, found, missing = _numbered(own, seeds), {}, []
    for name in names:
        runs = own.get(name, [])
        by_label = {run.label: run for run in runs}
        lacking = [label for label in wanted or () if label not in by_label]
        if wanted and not lacking:
            found[name] = [by_label[label] for label in wanted]
        elif len(runs) >= seeds:
            found[name] = runs[:seeds]
            if lacking:
                absent = f"seed {some_of(lacking, 8)} of {algorithm} on {name} is missing"
                warnings.warn(f"{path}: {absent}; the runs that it has are used", stacklevel=1)
        elif not runs:
            missing.append(f"{name} (all; {suggestion(name, own)[:79]})")
        else:
            detail = f"seed {some_of(lacking, 8)}" if wanted else f"it has {len(runs)} of {seeds}"
            missing.append(f"{name} ({detail})")
    if missing:
        raise InputError(f"{path}: runs of {algorithm} are missing for {some_of(missing, 6, '; ')}")
    return found


def checked(run: OutsideRun, instance: Instance, bound: int) -> Result:
    """Return a run as a result, unless it is impossible."""
    cost, choices = UNKNOWN_COST, np.frombuffer(run.choices.encode(), np.uint8) - ord("0")
    try:
        if run.value > bound:
            cause = f"is above the proven optimum of {instance.name}, at most {bound}"
            raise InputError(f"the value {run.value} {cause}")
        if run.choices:
            choices = instance.check_choices(choices)
            value, cost = totals(instance, choices)
            if cost > instance.capacity:
                raise InputError(f"its choices cost {cost}, over the capacity")
            if value != run.value:
                raise InputError(f"its choices are worth {value}, not {run.value}")
    except InputError as error:
        raise InputError(f"{run.place}: {error}") from None
    history, improvements = np.maximum.accumulate(run.values), None
    if run.counts:
        rises = np.flatnonzero(np.diff(history, prepend=-1))
        improvements = np.column_stack([np.maximum(run.counts, 1)[rises], history[rises]])
        history = history[-1:]
    effort, own_word = (run.evaluations, run.seconds), run.evaluations is not None
    return Result(
        "", run.value, cost, choices, history, *effort, None, None, improvements, own_word
    )
