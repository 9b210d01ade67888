"""What `dkp inspect` shows and writes: how an entry's files are read, with no study."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from dkp.common.atomic import write_atomically
from dkp.common.notices import distinct
from dkp.errors import InputError, counted, some_of
from dkp.outside.cautions import warnings_of
from dkp.outside.confirming import in_full, is_confirmed
from dkp.outside.entry import EntryReading, read_entry
from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun, grouped, samples_in
from dkp.outside.paths import contents_of
from dkp.outside.patterns import is_small
from dkp.outside.plain import plain_table
from dkp.outside.problems import NoInstanceError, UnclearError
from dkp.outside.progress import Report
from dkp.outside.raw_tables import Files
from dkp.outside.runs import described, how_to_confirm, read_or_refuse, surplus_warning
from dkp.outside.words import Names


def _figures(sample: Sequence[OutsideRun]) -> dict[str, str]:
    """Return the figures of one algorithm's runs on one instance, by their headings."""
    values = [run.value for run in sample]
    evaluations = [run.evaluations for run in sample if run.evaluations is not None]
    seconds = [run.seconds for run in sample if not math.isnan(run.seconds)]
    return {
        "Runs": str(len(values)),
        "Best": str(max(values)),
        "Mean": f"{fmean(values):.1f}",
        "Worst": str(min(values)),
        "Mean evaluations": f"{fmean(evaluations):.0f}" if evaluations else "",
        "Mean seconds": f"{fmean(seconds):g}" if seconds else "",
    }


def _table_of_runs(runs: Sequence[OutsideRun]) -> Iterator[str]:
    rows = []
    for sample in samples_in(runs):
        first = sample[0]
        names = {"Algorithm": first.algorithm, "Instance": first.instance}
        rows.append(names | _figures(sample) | {"First run": first.place})
    columns = []
    for heading in rows[0]:
        cells = [heading, *(row[heading] for row in rows)]
        align = str.ljust if heading in ("Algorithm", "Instance", "First run") else str.rjust
        width = max(map(len, cells))
        if any(cells[1:]):
            columns.append([align(cell, width) for cell in cells])
    for line in zip(*columns, strict=True):
        yield "  ".join(line).rstrip()


def _unused(found: EntryReading) -> Iterator[str]:
    yield from found.unused
    yield from found.unchosen
    for reading in found.readings:
        yield from map(reading.table.title, reading.without_role())
        yield from (f"the arrays in {field}" for field in reading.table.source.unread)
        titles = [line for line in reading.table.breaks if line < reading.table.rows[0].line]
        yield from (f"line {line}" for line in titles if line != reading.table.header)
        yield from (f"row {label}" for label in reading.table.summaries)


def _far_from_optimum(runs: Sequence[OutsideRun], names: Names) -> Iterator[str]:
    for run in runs:
        optimum = names.optimum(run.instance)
        if optimum is not None and run.value > optimum:
            yield f"{run.place}: {run.value} is above the optimum of {run.instance}, {optimum}"
        elif optimum is not None and run.value and is_small(run.value, [optimum]):
            yield f"{run.place}: {run.value} is under a tenth of the optimum, {optimum}"


def _of_their_number(path: str, runs: Sequence[OutsideRun], seeds: int) -> Iterator[str]:
    by_algorithm = grouped(runs)
    yield from surplus_warning(path, by_algorithm, seeds)
    # One run may be all that a deterministic algorithm needs.
    too_few = [sample[0] for sample in samples_in(runs) if 1 < len(sample) < seeds]
    if too_few:
        algorithms = distinct(run.algorithm for run in too_few)
        have = f"{some_of(algorithms, 3)} {'have' if algorithms[1:] else 'has'}"
        instances = some_of(distinct(run.instance for run in too_few), 3)
        yield f"{have} fewer than {seeds} runs on {instances}"


def _labelled(description: Description, runs: list[OutsideRun]) -> list[OutsideRun]:
    """Return the runs under the name that a study gives them."""
    if not description.label:
        return runs
    algorithms = list(grouped(runs))
    if len(algorithms) > 1:
        has = f"{description.path} has {len(algorithms)} algorithms ({some_of(algorithms, 3)})"
        raise InputError(f"{has}, but one label cannot name them all; remove it")
    return [replace(run, algorithm=description.label) for run in runs]


def _write(runs: Sequence[OutsideRun], file: Path, names: Names) -> Iterator[str]:
    """Write the plain table, and yield what to say of it."""
    write_atomically(file, plain_table(runs, file, names))
    yield f"Wrote {counted(len(runs), 'run')} to {file}. If they are right, use this entry:"
    yield Description(str(file)).as_yaml()
    if any(len(run.values) > 1 for run in runs):
        yield (
            "The plain table has no histories: each run keeps its best value. For convergence and "
            "attainment, read the files that have them."
        )


def _names_no_instance(
    description: Description, files: Files, names: Names, seeds: int | None
) -> bool:
    try:
        read_entry(description, files, names, seeds)
    except UnclearError as error:
        return isinstance(error.cause, NoInstanceError)
    return False


def inspection(
    item: Mapping[str, Any],
    instances: Sequence[str] = (),
    seeds: int | None = None,
    write: Path | None = None,
    report: Report = None,
) -> tuple[str, list[str]]:
    """Return a text on how an entry is read, and the warnings that a study would give.

    Args:
        item: The entry's keys.
        instances: The names of the user's own instances.
        seeds: How many runs a study would need on each.
        write: Where to write the runs as the plain table.
        report: It is told of the progress through very many files.
    """
    description = Description.of(item)
    names = Names(instances)
    files = tuple(contents_of(description.path))
    if len(instances) == 1 and _names_no_instance(description, files, names, seeds):
        description = replace(description, instance=instances[0])
    found = read_or_refuse(description, files, names, seeds, report)
    runs = _labelled(description, found.runs)

    lines = [described(description, found)]
    if write:
        lines += _write(runs, write, names)
    elif is_confirmed(description, found):
        lines += ["The reading is confirmed. Its entry is:", description.as_yaml()]
    else:
        full = in_full(description, found, names, seeds, report)
        lines += how_to_confirm(description, full, names, seeds)
    unused = some_of(list(dict.fromkeys(_unused(found))), 40, "; ") or "nothing"
    lines += ["", *_table_of_runs(runs), "", f"Not used: {unused}"]

    warnings = list(warnings_of(found, description))
    warnings += list(_far_from_optimum(runs, names))[:1]
    if seeds:
        warnings += _of_their_number(description.path, runs, seeds)
    return "\n".join(lines), warnings
