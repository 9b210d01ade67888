"""Runs made elsewhere, as a study takes them: read, counted and held against the instance."""

import hashlib
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.errors import InputError, counted, some_of, suggestion
from dkp.instances.instance import Instance, totals
from dkp.solvers.result import Result
from dkp.study.imported.layout import Description
from dkp.study.imported.offers import refusal
from dkp.study.imported.outside_run import OutsideRun, grouped
from dkp.study.imported.parts import Files, UnclearError
from dkp.study.imported.paths import contents_of
from dkp.study.imported.patterns import climbs, falls_from_end_to_end, is_small
from dkp.study.imported.reader import Reading
from dkp.study.imported.survey import Survey, survey
from dkp.study.imported.words import Names, heading

UNKNOWN_COST = -1
_POWER_OF_TEN = re.compile(r"[-+]?[1-9][.,]?(?P<decimals>\d*)[eE]\+?(?P<exponent>\d{1,3})")


class Outside(NamedTuple):
    """An entry's runs.

    Attributes:
        digest: It changes if any run does.
        runs: By algorithm and instance.
        reading: A sentence on how they were read.
        negated: Whether the values were all negative, and were made positive.
        warnings: What was passed over, or looks wrong.
    """

    digest: str
    runs: dict[str, dict[str, list[OutsideRun]]]
    reading: str
    negated: bool
    warnings: tuple[str, ...] = ()


def warn(text: str) -> None:
    """Warn in a sentence, since it also stands under the tables."""
    warnings.warn(f"{text}.", stacklevel=1)


def surveyed(description: Description, files: Files, names: Names, seeds: int | None) -> Survey:
    """Return `survey` of the same arguments, or refuse with the entries that could be meant."""
    try:
        return survey(description, files, names, seeds)
    except UnclearError as error:
        raise refusal(error, description, files, names, seeds) from None


def _unused_figures(reading: Reading, description: Description) -> Iterator[str]:
    """Yield the columns of numbers that were neither read nor declared to be ignored."""
    table = reading.table
    ignored = table.places(description.ignore)
    for place in reading.unused():
        is_recomputed = heading(table.headings[place]) == "cost" and reading.runs[0].choices
        if table.has_figures(place) and place not in ignored and not is_recomputed:
            yield str(table.named([place])[0])


def _suspect_runs(found: Survey, description: Description) -> Iterator[str]:
    """Yield what would not pass the checks, had the headings or the count not spoken for it."""
    for own in grouped(found.runs).values():
        for runs in own.values():
            values = [run.value for run in runs]
            top = [max(values)]
            if small := next((run for run in runs if is_small(run.value, top)), None):
                yield f"{small.place}: a run of {small.value} is small beside one of {max(values)}"
            is_unlabelled = not runs[0].label and not description.down
            if is_unlabelled and len(runs) > 4 and climbs(values):
                yield f"{runs[0].place}: the values rise as steps do, but are taken for runs"


def _suspect_tables(found: Survey, description: Description) -> Iterator[str]:
    """Yield the tables of bare numbers that could as well be read in another way."""
    for reading in found.readings:
        first = reading.runs[0]
        layout = reading.layout
        if first.label or description.down:
            continue
        if layout.down == "steps" and layout.counter is None and len(reading.found) == 1:
            yield f"{first.place}: the rows are taken for the steps of one run, but may be runs"
        rows = [[each.best for each in sample] for sample in reading.samples()]
        if layout.across == "runs" and len(rows) > 1 and all(map(falls_from_end_to_end, rows)):
            cause = "each row goes from best to worst as a summary does, but is taken for runs"
            yield f"{first.place}: {cause}"


def _rounded_values(found: Survey) -> Iterator[str]:
    """Yield a value of each table that lacks its last digits, as MATLAB's csvwrite leaves it."""
    for reading in found.readings:
        cells = (cell for place in reading.layout.values for cell in reading.table.column(place))
        for cell in cells:
            power = _POWER_OF_TEN.fullmatch(cell)
            if power and len(power["decimals"]) < int(power["exponent"]):
                path = reading.table.source.path
                yield f"{path}: {cell} may have lost digits; save the values with all of them"
                break


def _taken_for_algorithms(found: Survey, description: Description) -> Iterator[str]:
    """Yield a warning if columns or variables are algorithms only by their titles."""
    columns: dict[str, None] = {}
    variables: dict[str, None] = {}
    for reading in found.readings:
        algorithms = dict.fromkeys(run.algorithm for run in reading.runs)
        source = reading.table.source
        has_other_name = len(reading.origin.names) > 2  # as from Frogs_UDKP1.mat
        if reading.layout.across == "algorithms" and len(algorithms) > 1:
            columns |= algorithms
        elif source.path.suffix == ".mat" and has_other_name and reading.is_named_by_origin:
            variables |= algorithms if reading.origin.algorithm in source.titles else {}
    text = "are taken for algorithms; if they are, say"
    if columns and not description.across:
        listed = some_of(list(columns), 4)
        yield f"{description.path}: the columns {listed} {text} across: algorithms"
    if variables and len(grouped(found.runs)) > 1 and description.sheet is None:
        listed = some_of(list(variables), 4)
        yield f'{description.path}: the variables {listed} {text} sheet: "{{algorithm}}"'


def warnings_of(found: Survey, description: Description) -> Iterator[str]:
    """Yield a warning for each kind of thing that was passed over, or that looks wrong."""

    def first_of(texts: Sequence[str]) -> Iterator[str]:
        if texts:
            yield texts[0] + (f"; likewise in {len(texts) - 1} more" if texts[1:] else "")

    blanks = [place for reading in found.readings for place in reading.blanks]
    yield from first_of([f"{place}: a run without a value is passed over" for place in blanks])
    if found.unused:
        yield f"{description.path}: no runs are taken from {some_of(found.unused, 6, '; ')}"
    columns = (name for each in found.readings for name in _unused_figures(each, description))
    if unused := list(dict.fromkeys(columns)):
        which = "column" if len(unused) == 1 else "columns"
        yield f"{description.path}: the figures in {which} {some_of(unused, 8)} are not used"
    yield from _taken_for_algorithms(found, description)
    yield from first_of(found.remarks)
    yield from first_of(list(_suspect_runs(found, description)))
    yield from first_of(list(_suspect_tables(found, description)))
    yield from first_of(list(_rounded_values(found)))
    for reading in found.readings:
        source = reading.table.source
        if source.guessed_encoding and not source.text.isascii():
            names = (name for run in reading.runs for name in (run.algorithm, run.instance))
            if name := next((n for n in names if not n.isascii() and n in source.text), None):
                yield source.encoding_warning(name)


def described(path: str, found: Survey) -> str:
    """Return a sentence on how an entry was read."""
    runs = found.runs
    kept = {
        "packings": any(run.choices for run in runs),
        "times": any(run.seconds >= 0 for run in runs),
        "evaluations": any(run.evaluations for run in runs),
        "histories": any(len(run.values) > 1 for run in runs),
    }
    layouts = " and as ".join(dict.fromkeys(each.layout.in_words() for each in found.readings))
    algorithms = some_of(list(dict.fromkeys(run.algorithm for run in runs)), 6)
    instances = counted(len({run.instance for run in runs}), "instance")
    line = f"{Path(path)} was read as {layouts}: "
    line += f"{counted(len(runs), 'run')} of {algorithms} on {instances}"
    if any(kept.values()):
        line += ", with " + ", ".join(what for what, is_kept in kept.items() if is_kept)
    if found.negated:
        line += "; the negative values were read as positive"
    return line + "."


@lru_cache(maxsize=16)
def _read(description: Description, files: Files, names: tuple[str, ...], seeds: int) -> Outside:
    found = surveyed(description, files, Names(names), seeds)
    return Outside(
        digest=hashlib.sha256(repr(found.runs).encode()).hexdigest(),
        runs=grouped(found.runs),
        reading=described(description.path, found),
        negated=found.negated,
        warnings=tuple(warnings_of(found, description)),
    )


def read_outside(item: Mapping[str, Any], names: Sequence[str], seeds: int) -> Outside:
    """Read an entry's runs, and warn of all that is passed over.

    Args:
        item: The entry's keys.
        names: The study's instances.
        seeds: How many runs the study needs on each.
    """
    description = Description.of(item)
    found = _read(description, tuple(contents_of(description.path)), tuple(names), seeds)
    for text in found.warnings:
        warn(text)
    return found


def _numbered(own: Mapping[str, list[OutsideRun]], seeds: int) -> list[str] | None:
    """Return the labels of the first runs, if the runs are numbered alike on all instances."""
    labels = {run.label for runs in own.values() for run in runs}
    if not all(label.isdecimal() for label in labels):
        return None
    numbers = sorted(map(int, labels))
    if len(numbers) == seeds:
        return list(map(str, numbers))
    return [str(numbers[0] + n) for n in range(seeds)] if numbers[0] <= 1 else None


def surplus_warning(
    path: str, algorithm: str, own: Mapping[str, list[OutsideRun]], seeds: int
) -> Iterator[str]:
    """Yield a warning if there are more runs than `seeds`, which is a sign of a misreading."""
    counts = {name: len(runs) for name, runs in own.items() if len(runs) > seeds}
    if counts:
        extremes = sorted({min(counts.values()), max(counts.values())})
        runs = " to ".join(map(str, extremes))
        text = f"{path} has {runs} runs of {algorithm} on {some_of(list(counts), 3)}"
        yield f"{text}, but the study takes only the first {seeds}"


def first_runs(
    path: str, algorithm: str, own: Mapping[str, list[OutsideRun]], names: Sequence[str], seeds: int
) -> dict[str, list[OutsideRun]]:
    """Return the first `seeds` runs on each of these instances, and warn if there are more.

    Args:
        path: The entry's path, for messages.
        algorithm: The name that its files give the algorithm.
        own: That algorithm's runs by instance.
        names: The study's instances.
        seeds: How many runs are needed on each.

    Raises:
        InputError: If there are too few.
    """
    wanted = _numbered(own, seeds)
    found = {}
    missing = []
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
                warn(f"{path}: {absent}; the runs that it has are used")
        elif not runs:
            missing.append(f"{name} (all; {suggestion(name, own)[:79]})")
        else:
            detail = f"seed {some_of(lacking, 8)}" if wanted else f"it has {len(runs)} of {seeds}"
            missing.append(f"{name} ({detail})")
    if missing:
        cause = f"runs of {algorithm} are missing for {some_of(missing, 6, '; ')}"
        raise InputError(f"{path}: {cause}. To see how it was read, use dkp inspect")
    for text in surplus_warning(path, algorithm, {name: own[name] for name in names}, seeds):
        warn(text)
    return found


def _checked_packing(run: OutsideRun, instance: Instance) -> tuple[NDArray[np.uint8], int]:
    """Return a run's choices and their cost, unless they are not what it says."""
    choices = np.frombuffer(run.choices.encode(), np.uint8) - ord("0")
    if not run.choices:
        return choices, UNKNOWN_COST
    choices = instance.check_choices(choices)
    value, cost = totals(instance, choices)
    if cost > instance.capacity:
        raise InputError(f"its choices cost {cost}, over the capacity")
    if value != run.value:
        raise InputError(f"its choices are worth {value}, not {run.value}")
    return choices, cost


def checked(run: OutsideRun, instance: Instance, bound: int) -> Result:
    """Return a run as a result, unless it is impossible. No value can exceed `bound`."""
    if run.value > bound:
        cause = f"is above the proven optimum of {instance.name}, at most {bound}"
        raise InputError(f"{run.place}: the value {run.value} {cause}")
    try:
        choices, cost = _checked_packing(run, instance)
    except InputError as error:
        raise InputError(f"{run.place}: {error}") from None
    history = np.maximum.accumulate(run.values)
    improvements = None
    if run.counts:
        rises = np.flatnonzero(np.diff(history, prepend=-1))
        improvements = np.column_stack([np.maximum(run.counts, 1)[rises], history[rises]])
        history = history[-1:]
    return Result(
        algorithm="",
        value=run.value,
        cost=cost,
        choices=choices,
        history=history,
        evaluations=run.evaluations,
        seconds=run.seconds,
        stopped=None,
        bound=None,
        improvements=improvements,
        self_reported=run.evaluations is not None,
    )
