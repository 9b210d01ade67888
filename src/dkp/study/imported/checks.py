"""The checks that a proposed layout must pass. Each yields its doubts about a reading.

A check is left out once the entry declares what it would doubt.
"""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from dkp.errors import some_of
from dkp.study.imported.layout import DETAIL_ROLES, Description
from dkp.study.imported.reader import Found, Reading
from dkp.study.imported.table import Row, size
from dkp.study.imported.words import (
    heading,
    is_nameless,
    is_other_quantity,
    is_run,
    is_step,
    role_of,
    words_in,
)

_SMALL = 10  # a number is small among values that are this many times as large


class Trial(NamedTuple):
    """A reading to be checked. `seeds` is the number of runs that the study needs, if known."""

    reading: Reading
    description: Description
    seeds: int | None

    def is_too_many(self, sample: Sequence[Found]) -> bool:
        """Whether there are more runs than were expected, which most misreadings give."""
        return len(sample) > (4 if self.seeds is None else max(self.seeds, 2))

    def doubt(self, found: Found, text: str) -> str:
        return f"{found.run.place}: {text}"


def sizes(rows: Sequence[Row], place: int | None) -> list[float]:
    """Return the sizes of the numbers that some rows have in a column."""
    return [number for row in rows if (number := size(row.at(place))) is not None]


def never_falls(numbers: Sequence[float]) -> bool:
    return all(before <= after for before, after in pairwise(numbers))


def climbs(numbers: Sequence[float]) -> bool:
    """Whether numbers rise as a history does, or as several do that are put end to end."""
    rises = sum(before < after for before, after in pairwise(numbers))
    falls = [n for n, (before, after) in enumerate(pairwise(numbers), 1) if before > after]
    if not falls:
        return rises > 0
    steps = math.gcd(len(numbers), *falls)  # of each history, if they are equally long
    return rises >= 8 and (steps > 2 or rises >= 2.4 * len(falls) + 2)


def best(found: Found) -> int:
    """Return the size of a run's value; those of a program that minimises are negative."""
    return max(map(abs, found.run.values))


def is_small(number: float, among: Sequence[float]) -> bool:
    return _SMALL * number < max(among)


def _is_vouched_for(reading: Reading) -> bool:
    """Whether the headings say that their columns hold values."""
    headings = [reading.table.headings[place] for place in reading.layout.values]
    return all(
        role_of(name) or is_run(name) or is_step(name) or reading.table.names.of(name)
        for name in headings
    )


def _has_own_labels(reading: Reading) -> bool:
    """Whether the table itself says which run is which."""
    headings = [reading.table.headings[place] for place in reading.layout.values]
    is_headed = reading.layout.across == "runs" and all(map(is_run, headings))
    return is_headed or "seed" in reading.layout.columns


def _open_columns(trial: Trial) -> list[int]:
    """Return the columns that are neither used nor declared to be ignored."""
    ignored = trial.reading.table.places(trial.description.ignore)
    return [place for place in trial.reading.unused() if place not in ignored]


def _each_run_once(trial: Trial) -> Iterator[str]:
    """Each run is where the layout says: not both down and across, nor many in one run's file."""
    reading = trial.reading
    description = trial.description
    is_across = reading.layout.across == "runs" and not (description.down and description.across)
    is_one_run = reading.origin.seed and not _has_own_labels(reading)
    for sample in reading.samples():
        if is_across and len({each.rows[0].line for each in sample}) > 1:
            yield trial.doubt(sample[0], "there would be runs both down and across")
        if is_one_run and len(sample) > 1 and not (description.down or description.across):
            yield trial.doubt(sample[0], "the file is named as one run, but would have several")


def _counts_steps(counts: Sequence[float]) -> bool:
    """Whether numbers rise, and fall only to start again where they began."""
    restarts = [after for before, after in pairwise(counts) if after < before]
    return len(set(counts)) > 1 and 2 * len(restarts) < len(counts) and set(restarts) <= {counts[0]}


def _runs_are_no_steps(trial: Trial) -> Iterator[str]:
    """What is taken for runs does not climb, and has no column that counts steps."""
    reading = trial.reading
    layout = trial.reading.layout
    is_declared = trial.description.across if layout.across == "runs" else trial.description.down
    if layout.down == "steps" or is_declared or _has_own_labels(reading):
        return
    for sample in reading.samples():
        is_climbing = climbs([best(each) for each in sample])
        counts = sizes([each.rows[0] for each in sample], layout.counter)
        is_suspect = trial.is_too_many(sample) or (is_climbing and len(sample) > 3)
        if layout.counter is not None and _counts_steps(counts) and is_suspect:
            yield trial.doubt(sample[0], f"{reading.table.title(layout.counter)} counts steps")
        if not trial.is_too_many(sample):
            continue
        if is_climbing:
            yield trial.doubt(sample[0], "the values rise, as the steps of a run do")
        for place in _open_columns(trial):
            counts = sizes([each.rows[0] for each in sample], place)
            is_unheaded = is_nameless(reading.table.headings[place])
            if (
                _counts_steps(counts)
                and climbs(counts)
                and (is_unheaded or not never_falls(counts))
            ):
                yield trial.doubt(sample[0], f"{reading.table.title(place)} may count steps")


def _rows_are_steps(trial: Trial) -> Iterator[str]:
    """Rows that are taken for steps are counted, or else their values never fall."""
    reading = trial.reading
    layout = trial.reading.layout
    if layout.down != "steps" or trial.description.down:
        return
    has_blocks = bool(reading.table.restarts) and layout.counter is not None
    is_marked = has_blocks or _has_own_labels(reading) or bool(reading.origin.seed)
    if not has_blocks and all(len(each.rows) == 1 for each in reading.found):
        yield trial.doubt(reading.found[0], "each run would have one step")
    for sample in reading.samples():
        counts = [sizes(each.rows, layout.counter) for each in sample]
        is_counted = all(own and (len(own) == 1 or own[0] < own[-1]) for own in counts)
        starts_again = len(sample) > 1 and layout.across != "runs"
        if starts_again and not is_marked and not _counts_steps([n for own in counts for n in own]):
            yield trial.doubt(sample[1], "nothing says that a new run starts here")
        if "seed" in layout.columns and not is_counted and not reading.origin.seed:
            yield from _uncounted_logs(trial, sample)
        is_numbered = layout.across == "runs" and not _has_own_labels(reading)
        if not is_counted or is_numbered or not (is_marked or starts_again):
            yield from _bare_histories(trial, sample)


def _uncounted_logs(trial: Trial, sample: Sequence[Found]) -> Iterator[str]:
    """A seed that has a few rows may have been repeated by mistake, or for another setting."""
    for each in sample:
        if len(each.rows) < 4:
            yield trial.doubt(each, "no column counts the steps of this run")


def _columns_are_steps(trial: Trial) -> Iterator[str]:
    """Columns that are taken for steps are headed so, or else their values never fall."""
    reading = trial.reading
    description = trial.description
    if reading.layout.across != "steps" or description.across or _is_vouched_for(reading):
        return
    yield from _bare_histories(trial, reading.found)
    is_labelled = not reading.table.has_figures(0) and "instance" not in reading.layout.columns
    if description.down or reading.table.header or is_labelled:
        return
    for each in reading.found:
        steps = list(map(abs, each.run.values))
        is_short = len(steps) < 3 or (len(steps) < 6 and is_small(min(steps), steps))
        if is_short and len(steps) == len(each.places):
            yield trial.doubt(each, "these may be a run's facts rather than its steps")


def _bare_histories(trial: Trial, sample: Sequence[Found]) -> Iterator[str]:
    """Values that nothing counts are a history if they never fall, or fill a run's own file."""
    origin = trial.reading.origin
    is_one_run = bool(origin.seed) and origin.seed_is_sure and len(sample) == 1
    is_vouched_for = _is_vouched_for(trial.reading)
    for each in sample:
        steps = list(map(abs, each.run.values))
        are_alike = is_vouched_for or not is_small(min(steps[1:] or steps), steps)
        if not never_falls(steps) and not (is_one_run and are_alike and len(each.places) == 1):
            yield trial.doubt(each, "the values fall, so they are no history of a run")
        elif len(steps) == len(each.rows) == 2 and not is_vouched_for:
            yield trial.doubt(each, "two numbers may be a run's facts rather than its steps")


def _has_groups(cells: Sequence[str]) -> bool:
    """Whether cells repeat a few kinds, either equally often or in blocks."""
    counts = Counter(cells).values()
    is_even = len(set(counts)) == 1
    is_in_blocks = len(list(groupby(cells))) == len(counts)
    return len(counts) > 1 and min(counts) > 1 and (is_even or is_in_blocks)


def _splits(trial: Trial, sample: Sequence[Found], place: int) -> bool:
    """Whether a column divides one algorithm's runs on an instance, or a run's rows, into kinds."""
    reading = trial.reading
    table = trial.reading.table
    is_text = not table.has_figures(place)
    first_rows = {each.rows[0].line: each.rows[0] for each in sample}.values()
    cells = [row.at(place) for row in first_rows]
    labels = [each.run.label for each in sample if each.run.label]
    is_suspect = trial.is_too_many(sample) or len(set(labels)) < len(labels)
    if is_suspect and _has_groups(cells):
        return True
    has_names = is_text and len(set(cells)) > 1 and not any(map(str.isdigit, "".join(cells)))
    if has_names and is_nameless(table.headings[place]):
        return True
    for each in sample:
        counts = sizes(each.rows, reading.layout.counter)
        is_counted = len(set(counts)) == len(each.rows)
        cells = [row.at(place) for row in each.rows]
        if not is_counted and len(set(cells)) > 1 and (is_text or (counts and _has_groups(cells))):
            return True
    return False


def splitting_columns(trial: Trial) -> Iterator[int]:
    """Yield the columns that split the rows into groups, but are neither used nor ignored."""
    samples = trial.reading.samples()
    for place in _open_columns(trial):
        if any(_splits(trial, sample, place) for sample in samples):
            yield place


def _no_groups_are_merged(trial: Trial) -> Iterator[str]:
    """No unused column, and no title, splits the rows into groups."""
    table = trial.reading.table
    for place in splitting_columns(trial):
        kinds = some_of(list(dict.fromkeys(table.column(place))), 3)
        text = f"{table.title(place)} splits the rows into groups ({kinds})"
        yield trial.doubt(trial.reading.found[0], text)
    if trial.description.down or trial.reading.layout.down == "steps":
        return
    for sample in filter(trial.is_too_many, trial.reading.samples()):
        sections = Counter(bisect(table.breaks, each.rows[0].line) for each in sample)
        if len(sections) > 1 and min(sections.values()) > 1 and not sample[0].run.label:
            yield trial.doubt(sample[-1], "a title or header splits the rows into groups")


def _runs_are_values(trial: Trial) -> Iterator[str]:
    """No run is a heading, a count or a summary among the values."""
    reading = trial.reading
    description = trial.description
    if _is_vouched_for(reading) or (description.declares("value") and description.down):
        return
    for sample in reading.samples():
        values = [best(each) for each in sample]
        for each, value in zip(sample, values, strict=True):
            is_failed_run = value == 0 and each is not sample[0]
            if is_small(value, values) and not is_failed_run:
                yield trial.doubt(each, f"{value} is small among values up to {max(values)}")
        is_nameless_first = is_nameless(reading.table.headings[sample[0].places[0]])
        if is_nameless_first and not _has_own_labels(reading) and trial.is_too_many(sample):
            yield from _stray_first_run(trial, sample)


def _stray_first_run(trial: Trial, sample: Sequence[Found]) -> Iterator[str]:
    """Of too many runs, the first may be a row of counts, the capacity or the optimum."""
    first, *others = map(best, sample)
    margin = max(3 * (max(others) - min(others)), 0.05 * max(others))
    if not min(others) - margin <= first <= max(others) + margin:
        yield trial.doubt(sample[0], f"{first} is far from the other runs, and may be none")
    optimum = trial.reading.table.names.optimum(sample[0].run.instance)
    if first == optimum and first > max(others) and len(others) == trial.seeds:
        yield trial.doubt(sample[0], f"{first} is the optimum, and may be no run")


def _rivals(trial: Trial) -> Iterator[tuple[str, list[float]]]:
    """Yield each unused column of numbers: its heading, and its largest number for each run."""
    reading = trial.reading
    for place in filter(reading.table.has_figures, _open_columns(trial)):
        tops = [max(sizes(each.rows, place), default=0) for each in reading.found]
        yield reading.table.headings[place], tops


def _no_better_column(trial: Trial) -> Iterator[str]:
    """The column that is taken for the value has no rival among those that are not used."""
    reading = trial.reading
    table = trial.reading.table
    if len(reading.layout.values) > 1 or trial.description.declares("value"):
        return
    if table.sheet.delimiter == " " and not table.column(len(table.headings) - 1):
        yield f"{table.source.place(table.header)}: there are more headings than columns"
    chosen = table.headings[reading.layout.values[0]]
    values = list(map(best, reading.found))
    samples = reading.samples()
    is_constant = all(len(set(map(best, sample))) == 1 for sample in samples)
    may_be_bound = is_constant and heading(chosen) not in ("value", "profit", "fitness")
    for name, tops in _rivals(trial):
        pairs = list(zip(values, tops, strict=True))
        varies = len(set(tops)) > len(samples) or reading.layout.down == "steps"
        is_near = varies and all(0.8 * value <= top <= 1.25 * value for value, top in pairs)
        is_above = any(top > value for value, top in pairs)
        if is_other_quantity(name):
            is_rival = not _is_vouched_for(reading) and is_small(max(values), tops)
        elif is_above:
            is_better = role_of(name) == "value" and "best" in words_in(name) and is_near
            is_rival = is_better or (not _is_vouched_for(reading) and varies)
        else:
            is_rival = is_near and may_be_bound and len(set(tops)) > len(samples)
        if is_rival:
            yield trial.doubt(reading.found[0], f"the value could be {chosen or 'this'} or {name}")


def _columns_are_algorithms(trial: Trial) -> Iterator[str]:
    """A table with a column for each algorithm has no steps, and no facts of a single run."""
    reading = trial.reading
    table = trial.reading.table
    is_proposed = reading.layout.across == "algorithms" and not trial.description.across
    if not is_proposed or len(reading.layout.values) == 1:
        return
    has_details = any(role_of(table.headings[p]) in DETAIL_ROLES for p in _open_columns(trial))
    if has_details or reading.layout.down == "steps":
        yield f"{table.source.place(table.header)}: no heading says which column has the value"


_CHECKS: tuple[Callable[[Trial], Iterator[str]], ...] = (
    _no_groups_are_merged,
    _each_run_once,
    _runs_are_values,
    _runs_are_no_steps,
    _rows_are_steps,
    _columns_are_steps,
    _columns_are_algorithms,
    _no_better_column,
)


def first_doubt(trial: Trial) -> str | None:
    """Return the first reason to doubt a reading, if there is any."""
    return next((doubt for check in _CHECKS for doubt in check(trial)), None)
