"""Whether a reading rests on detection, and the entry that would confirm it."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from dkp.errors import InputError
from dkp.outside.entry import EntryReading, read_entry
from dkp.outside.layout import COLUMN_ROLES, Description, Layout
from dkp.outside.paths import contents_of, fixed_part
from dkp.outside.progress import BETWEEN_REPORTS, Report
from dkp.outside.reader import TableReading
from dkp.outside.table import Table
from dkp.outside.words import Names

NOT_CONFIRMED = "layout detected, not confirmed"


def _declares_layout(description: Description, reading: TableReading) -> bool:
    """Whether the entry gives a table's header, its columns, and what both stand for."""
    layout = reading.layout
    roles = set(layout.columns)
    if layout.down == "runs":
        roles.discard("iteration")  # only a log has a use for it
    return (
        reading.table.header_is_declared
        and all(map(description.declares, roles))
        and layout.down == description.down
        and layout.across in (None, description.across)
    )


def _names_from_path(description: Description, reading: TableReading) -> set[str]:
    """Return which of algorithm, instance and seed a table's runs take from its path or sheet."""
    layout = reading.layout
    path_names = reading.path_names
    has_instances = "instance" in layout.columns or layout.across == "instances"
    key = description.instance_among(reading.table.names)
    is_of_key = all(run.instance == key for run in reading.runs)
    taken = {
        "algorithm": reading.is_named_by_path,
        "instance": not (has_instances or is_of_key),
        "seed": bool(path_names.seed) and "seed" not in layout.columns,
    }
    return {role for role, is_taken in taken.items() if is_taken}


def _detected_names(description: Description, found: EntryReading) -> set[str]:
    """Return the roles that some path or sheet fills, though no wildcard says so."""
    detected = set()
    for reading in found.readings:
        said = reading.path_names.declared | reading.path_names.stated
        detected |= _names_from_path(description, reading) - said
    if len({run.algorithm for run in found.runs}) == 1:
        detected.discard("algorithm")  # the name then divides no runs
    if len(found.readings) == 1:
        detected.discard("seed")
    return detected


def is_confirmed(description: Description, found: EntryReading) -> bool:
    """Whether each table is the plain table, or the entry declares all that its reading uses."""
    are_known = (each.is_plain or _declares_layout(description, each) for each in found.readings)
    return all(are_known) and not _detected_names(description, found)


def declaring(description: Description, table: Table, layout: Layout) -> Description:
    """Return a description that says all of a layout."""
    roles = [role for role in COLUMN_ROLES if role in layout.columns]
    columns = tuple((role, table.named(layout.columns[role])) for role in roles)
    return replace(description, columns=columns, down=layout.down, across=layout.across)


def _own_words(found: EntryReading) -> dict[str, str]:
    """Return each algorithm's name, less the words that all names have.

    `GA_UDKP1_log.csv` is detected as `GA log`, but a wildcard can only take `GA` from it.
    """
    words = {run.algorithm: run.algorithm.split(" ") for run in found.runs}
    shared = set.intersection(*map(set, words.values()))
    return {
        name: " ".join(word for word in own if word not in shared) or name
        for name, own in words.items()
    }


def _with_wildcards(text: str, reading: TableReading, own_words: Mapping[str, str]) -> str:
    """Put wildcards in a path or a sheet's name, for what the runs took from it."""
    path_names = reading.path_names
    algorithm = reading.runs[0].algorithm
    if algorithm not in text:
        algorithm = own_words[algorithm]
    taken = {
        "instance": re.escape(path_names.instance or ""),
        "algorithm": re.escape(algorithm) if reading.is_named_by_path else "",
        "seed": path_names.seed and rf"{path_names.seed}(?!.*\d)",
    }
    for role, name in taken.items():
        if name:
            before = r"(?<!\d)" if role == "seed" else r"(?<![^\W_])(?<!{)"
            text = re.sub(rf"{before}{name}(?![^\W_])", f"{{{role}}}", text, flags=re.I)
    return text


def _common_pattern(patterns: Sequence[str]) -> str:
    """Return one pattern for several, with a star for each word in which they differ."""
    split = [re.split(r"([/_. -])", pattern) for pattern in dict.fromkeys(patterns)]
    if len(set(map(len, split))) > 1:
        return patterns[0]
    places = zip(*split, strict=True)
    return "".join(words[0] if len(set(words)) == 1 else "*" for words in places)


def _path_pattern(description: Description, found: EntryReading) -> str:
    top = fixed_part(description.path)
    files = [reading.table.source.path for reading in found.readings]
    if top in files:
        return description.path
    own_words = _own_words(found)
    patterns = [
        _with_wildcards(file.relative_to(top).as_posix(), reading, own_words)
        for file, reading in zip(files, found.readings, strict=True)
    ]
    return str(PurePosixPath(top, _common_pattern(patterns)))


def _additions(description: Description, found: EntryReading) -> Iterator[dict[str, Any]]:
    """Yield keys that may be added to an entry, as its tables were read."""
    first = found.readings[0]
    path = _path_pattern(description, found)
    yield {"path": path}
    sheet = description.sheet
    if first.table.source.titles and sheet is None:
        own_words = _own_words(found)
        titles = [
            _with_wildcards(".".join(each.table.source.titles), each, own_words)
            for each in found.readings
        ]
        sheet = _common_pattern(titles)
        yield {"sheet": sheet}
    instance, *others = dict.fromkeys(run.instance for run in found.runs)
    has_wildcard = "{instance}" in f"{path} {sheet}"
    if not (others or has_wildcard) and "instance" in _detected_names(description, found):
        yield {"instance": instance}
    if len({each.table.header for each in found.readings}) == 1:
        yield {"header": first.table.header}
    laid_out = declaring(description, first.table, first.layout)
    yield {"columns": laid_out.columns, "down": laid_out.down, "across": laid_out.across}


def in_full(
    description: Description,
    found: EntryReading,
    names: Names,
    seeds: int | None,
    report: Report = None,
) -> Description | None:
    """Return an entry that gives the same runs and confirms them, or None if we find none."""
    own_words = _own_words(found)
    renamed = [replace(run, algorithm=own_words[run.algorithm]) for run in found.runs]
    same = {repr(found.runs), repr(renamed)}

    def same_reading(fuller: Description) -> EntryReading | None:
        if report and len(found.readings) >= BETWEEN_REPORTS:
            report("reading them again, to try the entry in full")
        with contextlib.suppress(InputError):
            again = read_entry(fuller, tuple(contents_of(fuller.path)), names, seeds, report)
            if repr(again.runs) in same:
                return again
        return None

    additions = list(_additions(description, found))
    fullest = replace(description, **{key: x for keys in additions for key, x in keys.items()})
    if again := same_reading(fullest):
        description, found = fullest, again
    else:
        for keys in additions:  # one of them does not fit every table
            fuller = replace(description, **keys)
            if fuller != description and (again := same_reading(fuller)):
                description, found = fuller, again
    return description if is_confirmed(description, found) else None
