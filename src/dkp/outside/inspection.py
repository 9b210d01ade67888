"""What `dkp inspect` shows: how an entry's files are read, with no study."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from dkp.errors import InputError, some_of
from dkp.outside.cautions import warnings_of
from dkp.outside.entry import EntryReading, read_entry
from dkp.outside.layout import Description
from dkp.outside.offers import as_yaml, declaring
from dkp.outside.outside_run import grouped
from dkp.outside.paths import contents_of, fixed_part, has_wildcards
from dkp.outside.patterns import is_small
from dkp.outside.reader import TableReading
from dkp.outside.runs import described, read_or_refuse, surplus_warning
from dkp.outside.words import Names


def _with_wildcards(text: str, reading: TableReading) -> str:
    """Put wildcards in a path or a sheet's name, for what the runs took from it."""
    run = reading.runs[0]
    path_names = reading.path_names
    taken = {
        "instance": re.escape(path_names.instance or ""),
        "algorithm": re.escape(run.algorithm) if reading.is_named_by_path else "",
        "seed": path_names.seed and rf"{path_names.seed}(?!.*\d)",
    }
    for role, name in taken.items():
        if name:
            before = r"(?<!\d)" if role == "seed" else r"(?<![^\W_])(?<!{)"
            text = re.sub(rf"{before}{name}(?![^\W_])", f"{{{role}}}", text, flags=re.I)
    return text


def _fuller(description: Description, found: EntryReading) -> Iterator[dict[str, Any]]:
    """Yield keys that may be added to an entry, as its first table suggests them."""
    reading = found.readings[0]
    source = reading.table.source
    top = fixed_part(description.path)
    if source.path != top and not has_wildcards(description.path):
        path = _with_wildcards(source.path.relative_to(top).as_posix(), reading)
        yield {"path": (top / path).as_posix()}
    if source.titles and description.sheet is None:
        yield {"sheet": _with_wildcards(".".join(source.titles), reading)}
    if len({each.table.header for each in found.readings}) == 1:
        yield {"header": reading.table.header}
    laid_out = declaring(description, reading.table, reading.layout)
    yield {"columns": laid_out.columns, "down": laid_out.down, "across": laid_out.across}


def in_full(
    description: Description, found: EntryReading, names: Names, seeds: int | None
) -> Description:
    """Return the description with all that was detected, as far as one entry can say it."""
    for keys in _fuller(description, found):
        fuller = replace(description, **keys)
        with contextlib.suppress(InputError):
            again = read_entry(fuller, tuple(contents_of(fuller.path)), names, seeds)
            if repr(again.runs) == repr(found.runs):
                description = fuller
    return description


def _table_of_runs(found: EntryReading) -> Iterator[str]:
    rows = [["Algorithm", "Instance", "Runs", "Best", "Mean", "Worst", "First run"]]
    for algorithm, own in grouped(found.runs).items():
        for instance, runs in own.items():
            values = [run.value for run in runs]
            figures = [len(values), max(values), f"{fmean(values):.1f}", min(values)]
            rows.append([algorithm, instance, *map(str, figures), runs[0].place])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<<>>>><", widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def _unused(found: EntryReading) -> Iterator[str]:
    yield from found.unused
    yield from found.unchosen
    for reading in found.readings:
        yield from map(reading.table.title, reading.unused())
        titles = [line for line in reading.table.breaks if line < reading.table.rows[0].line]
        yield from (f"line {line}" for line in titles if line != reading.table.header)
        yield from (f"row {label}" for label in reading.table.summaries)


def _far_from_optimum(found: EntryReading, names: Names) -> Iterator[str]:
    for run in found.runs:
        optimum = names.optimum(run.instance)
        if optimum is not None and run.value > optimum:
            yield f"{run.place}: {run.value} is above the optimum of {run.instance}, {optimum}"
        elif optimum is not None and run.value and is_small(run.value, [optimum]):
            yield f"{run.place}: {run.value} is under a tenth of the optimum, {optimum}"


def inspection(
    item: Mapping[str, Any], instances: Sequence[str] = (), seeds: int | None = None
) -> tuple[str, list[str]]:
    """Return a report on how an entry is read, and the warnings that a study would give.

    Args:
        item: The entry's keys.
        instances: The names of the user's own instances.
        seeds: How many runs a study would need on each.
    """
    description = Description.of(item)
    names = Names(instances)
    found = read_or_refuse(description, tuple(contents_of(description.path)), names, seeds)
    entry = as_yaml(in_full(description, found, names, seeds))
    unused = some_of(list(dict.fromkeys(_unused(found))), 40, "; ") or "nothing"
    lines = [described(description.path, found), "", entry, "", *_table_of_runs(found)]
    warnings = list(warnings_of(found, description))
    warnings += list(_far_from_optimum(found, names))[:1]
    if seeds:
        for algorithm, own in grouped(found.runs).items():
            warnings += surplus_warning(description.path, algorithm, own, seeds)
            # A deterministic algorithm needs only one run.
            too_few = [name for name, runs in own.items() if 1 < len(runs) < seeds]
            if too_few:
                warnings.append(f"{algorithm} has fewer than {seeds} runs on {some_of(too_few, 3)}")
    return "\n".join([*lines, "", f"Not used: {unused}"]), warnings
