"""Runs made elsewhere, as a study takes them: read, counted and held against the instance."""

import hashlib
import shlex
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkp.common.notices import distinct
from dkp.errors import InputError, counted, some_of, suggestion
from dkp.instances.instance import Instance, totals
from dkp.outside.cautions import warnings_of
from dkp.outside.confirming import NOT_CONFIRMED, in_full, is_confirmed
from dkp.outside.entry import EntryReading, read_entry
from dkp.outside.layout import Description
from dkp.outside.outside_run import ByInstance, OutsideRun, grouped, is_deterministic
from dkp.outside.paths import contents_of
from dkp.outside.problems import UnclearError
from dkp.outside.progress import Report
from dkp.outside.raw_tables import Files
from dkp.outside.refusals import refusal
from dkp.outside.words import Names
from dkp.solvers.result import Result

UNKNOWN_COST = -1
_OTHER_VALUES = (
    "Remove the run if its packing does not fit. If the value or the instance was misread, "
    "add columns: {value: HEADING} or instance: NAME to the entry"
)
_OTHER_CHOICES = (
    "Correct the run. If the column means something else, add ignore: choices to the entry, "
    "and the runs are marked as unchecked"
)


class EntryRuns(NamedTuple):
    """An entry's runs.

    Attributes:
        digest: It changes if any run does.
        runs: By algorithm and instance.
        reading: What the console says of how they were read, and of how to confirm that.
        detected: Whether the reading is not confirmed.
        negated: Whether the values were all negative, and were made positive.
        warnings: What was passed over, or looks wrong.
    """

    digest: str
    runs: dict[str, ByInstance]
    reading: str
    detected: bool
    negated: bool
    warnings: tuple[str, ...] = ()


def warn(text: str) -> None:
    """Warn in a sentence, since it also stands under the tables."""
    warnings.warn(f"{text}.", stacklevel=1)


def read_or_refuse(
    description: Description, files: Files, names: Names, seeds: int | None, report: Report = None
) -> EntryReading:
    """Return `read_entry` of the same arguments, or refuse with a way forward."""
    try:
        return read_entry(description, files, names, seeds, report)
    except UnclearError as error:
        raise refusal(error, description, files, names, seeds) from None


def described(description: Description, found: EntryReading) -> str:
    """Return a sentence on how an entry was read."""
    runs = found.runs
    kept = {
        "packings": any(run.choices for run in runs),
        "times": any(run.seconds >= 0 for run in runs),
        "evaluations": any(run.evaluations for run in runs),
        "histories": any(len(run.values) > 1 for run in runs),
    }
    layouts = " and as ".join(dict.fromkeys(each.layout.in_words() for each in found.readings))
    if all(each.is_plain for each in found.readings):
        layouts = "the plain table"
    algorithms = description.label or some_of(list(grouped(runs)), 6)
    instances = counted(len({run.instance for run in runs}), "instance")
    line = f"{Path(description.path)} was read as {layouts}: "
    line += f"{counted(len(runs), 'run')} of {algorithms} on {instances}"
    if any(kept.values()):
        line += ", with " + ", ".join(what for what, is_kept in kept.items() if is_kept)
    if found.negated:
        line += "; the negative values were read as positive"
    return line + "."


def how_to_confirm(
    description: Description, full: Description | None, names: Names, seeds: int | None
) -> list[str]:
    """Return the lines that follow a detected reading. `full` is the entry that confirms it."""
    state = NOT_CONFIRMED.capitalize()
    if full:
        return [f"{state}. If it is right, use this entry:", full.as_yaml()]
    command = ["dkp", "inspect", description.as_yaml().removeprefix("- ")]
    command += ["--seeds", str(seeds)] if seeds else []
    for name in names.study:
        command += [] if name in names.known else ["--instance", name]
    return [
        f"{state}, and no one entry describes all its files. If it is right, use the plain table:",
        shlex.join([*command, "--write", "plain.csv"]),
    ]


@lru_cache(maxsize=16)
def _read(description: Description, files: Files, names: tuple[str, ...], seeds: int) -> EntryRuns:
    known = Names(names)
    found = read_or_refuse(description, files, known, seeds)
    detected = not is_confirmed(description, found)
    lines = [described(description, found)]
    if detected:
        lines += how_to_confirm(
            description, in_full(description, found, known, seeds), known, seeds
        )
    return EntryRuns(
        digest=hashlib.sha256(repr(found.runs).encode()).hexdigest(),
        runs=grouped(found.runs),
        reading="\n".join(lines),
        detected=detected,
        negated=found.negated,
        warnings=tuple(warnings_of(found, description)),
    )


def read_outside(item: Mapping[str, Any], names: Sequence[str], seeds: int) -> EntryRuns:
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


def needed_of(own: ByInstance, seeds: int) -> int:
    """Return how many of an algorithm's runs a study needs on each instance."""
    return 1 if is_deterministic(own) else seeds


def _numbered(own: ByInstance, seeds: int) -> list[str] | None:
    """Return the labels of the first runs, if the runs are numbered alike on all instances."""
    labels = {run.label for runs in own.values() for run in runs}
    if not all(label.isdecimal() for label in labels):
        return None
    numbers = sorted(map(int, labels))
    if len(numbers) == seeds:
        return list(map(str, numbers))
    return [str(numbers[0] + n) for n in range(seeds)] if numbers[0] <= 1 else None


def surplus_warning(path: str, by_algorithm: Mapping[str, ByInstance], seeds: int) -> Iterator[str]:
    """Yield a warning if there are more runs than are needed, which is a sign of a misreading."""
    for needed in dict.fromkeys(needed_of(own, seeds) for own in by_algorithm.values()):
        counts = {
            (algorithm, name): len(runs)
            for algorithm, own in by_algorithm.items()
            for name, runs in own.items()
            if len(runs) > needed == needed_of(own, seeds)
        }
        if counts:
            extremes = sorted({min(counts.values()), max(counts.values())})
            algorithms = some_of(distinct(algorithm for algorithm, _ in counts), 3)
            instances = some_of(distinct(name for _, name in counts), 3)
            text = f"{' to '.join(map(str, extremes))} runs of {algorithms} on {instances}"
            yield f"{path} has {text}, but the study takes only the first {needed}"


def _first_of_algorithm(
    path: str, algorithm: str, own: ByInstance, names: Sequence[str], seeds: int
) -> tuple[ByInstance, list[str]]:
    """Return the runs that a study uses, and each seed that a later run stands in for."""
    wanted = _numbered(own, seeds)
    found = {}
    replaced = []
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
                replaced.append(f"seed {some_of(lacking, 8)} of {algorithm} on {name}")
        elif not runs:
            unused = [other for other in own if other not in names]
            hint = f"; {suggestion(name, unused)[:79]}" if unused else ""
            missing.append(f"{name} (all{hint})")
        else:
            detail = f"seed {some_of(lacking, 8)}" if wanted else f"it has {len(runs)} of {seeds}"
            missing.append(f"{name} ({detail})")
    if missing:
        cause = f"runs of {algorithm} are missing for {some_of(missing, 6, '; ')}"
        way = "Add them, or give the study fewer seeds or instances. To see what was read, run"
        raise InputError(f"{path}: {cause}. {way} {shlex.join(['dkp', 'inspect', path])}")
    return found, replaced


def first_runs(
    path: str, by_algorithm: Mapping[str, ByInstance], names: Sequence[str], seeds: int
) -> dict[str, ByInstance]:
    """Return each algorithm's first `seeds` runs on these instances, and warn if there are more.

    Args:
        path: The entry's path, for messages.
        by_algorithm: All its runs.
        names: The study's instances.
        seeds: How many runs are needed on each, unless an algorithm is deterministic.

    Raises:
        InputError: If there are too few.
    """
    used = {}
    absent = []
    for algorithm, own in by_algorithm.items():
        needed = needed_of(own, seeds)
        used[algorithm], replaced = _first_of_algorithm(path, algorithm, own, names, needed)
        absent += replaced
    if absent:
        warn(f"{path}: {some_of(absent, 3, '; ')} is missing; the runs that it has are used")
    in_study = {a: {name: own[name] for name in names} for a, own in by_algorithm.items()}
    for text in surplus_warning(path, in_study, seeds):
        warn(text)
    return used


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
        raise InputError(f"{run.place}: the value {run.value} {cause}. {_OTHER_VALUES}")
    try:
        choices, cost = _checked_packing(run, instance)
    except InputError as error:
        raise InputError(f"{run.place}: {error}. {_OTHER_CHOICES}") from None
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
