"""Choosing a table's layout: the one proposal that passes the checks."""

import contextlib
import re
from dataclasses import replace

from dkp.errors import InputError
from dkp.outside.checks import first_doubt
from dkp.outside.checks.proposal import Proposal
from dkp.outside.layout import Description, Layout
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import PathNames
from dkp.outside.patterns import never_falls
from dkp.outside.problems import DoubtError
from dkp.outside.proposals import known_columns, proposals
from dkp.outside.reader import TableReading, read
from dkp.outside.table import Table, size, sizes
from dkp.outside.words import FIGURE_WORDS, is_run, is_summary, words_in

_SPREAD = f"{FIGURE_WORDS['average']} {FIGURE_WORDS['stdev']} median".split()
_UNHEADED = "nothing says which of these columns are values, runs or steps"


def is_of_summaries(table: Table, description: Description, path_names: PathNames) -> bool:
    """Whether a table has a best and a mean of runs, and not the runs."""
    columns = known_columns(table, description, path_names)
    if description.columns or path_names.seed or columns.keys() & {"seed", "iteration"}:
        return False
    if "value" not in columns or not is_summary(table.headings[columns["value"][0]]):
        return False
    if sum(is_run(name) or name.isdigit() for name in table.headings) > 1:
        return False
    headings = map(words_in, table.headings)
    return any(words[0] in _SPREAD and "time" not in words for words in headings if words)


def plain_label(label: str) -> str:
    """Return a label that is a whole number as one: 1 for 001, 1.0 and 1.0e+00."""
    digits = re.sub(r"[.,]0+$", "", label)
    if digits.isdecimal():
        return str(int(digits))
    number = size(label) if re.fullmatch(r"\d\.\d+e\+\d+", label) else None
    return str(int(number)) if number is not None and number.is_integer() else label


def refuse_repeats(runs: list[OutsideRun]) -> None:
    """Raise an error if two runs of an algorithm on an instance have the same label."""
    labelled: dict[tuple[str, str, str], OutsideRun] = {}
    for run in runs:
        label = plain_label(run.label)
        first = labelled.setdefault((run.algorithm, run.instance, label), run)
        if label and first is not run:
            cause = f"seed {label} of {run.algorithm} on {run.instance} is repeated from"
            same_file = run.place.rpartition(", ")[0] + ", "
            raise InputError(f"{run.place}: {cause} {first.place.removeprefix(same_file)}")


def _is_running_total(reading: TableReading, role: str) -> bool:
    """Whether a log's column grows through each run, and so is not each step's own share."""
    logs = [sizes(each.rows, reading.layout.place(role)) for each in reading.found]
    logs = [log for log in logs if len(log) > 1]
    growth = 1.5 if role == "seconds" else 1  # the times of steps may creep up by chance
    grows = any(log[-1] > growth * log[0] for log in logs)
    return not logs or (grows and all(map(never_falls, logs)))


def _without_shares(reading: TableReading, description: Description) -> TableReading:
    """Read a log again without a time or count that may be each step's, and not the run's."""
    columns = dict(reading.layout.columns)
    for role in ("seconds", "evaluations"):
        is_proposed = role in columns and not description.declares(role)
        if is_proposed and not _is_running_total(reading, role):
            del columns[role]
    if len(columns) == len(reading.layout.columns):
        return reading
    return read(reading.table, reading.path_names, replace(reading.layout, columns=columns))


def _values(reading: TableReading) -> list[tuple[str, str, list[int]]]:
    return [(run.algorithm, run.instance, run.values) for run in reading.runs]


def _has_enough(reading: TableReading, seeds: int | None) -> bool:
    if reading.path_names.seed or seeds is None:
        return True
    return all(len(sample) >= seeds for sample in reading.samples())


def _as_plain(table: Table, description: Description, path_names: PathNames) -> TableReading | None:
    """Return the plain table's runs, unless the entry or a repeated seed says that it is none."""
    is_described = description.columns or description.across or description.down == "steps"
    if not table.is_plain or is_described or description.ignore:
        return None
    layout = Layout(known_columns(table, description, path_names), "runs", None)
    with contextlib.suppress(InputError):
        reading = read(table, path_names, layout)
        refuse_repeats(reading.runs)
        if reading.found and reading.is_plain:
            return reading
    return None


def choose(
    table: Table, description: Description, path_names: PathNames, seeds: int | None
) -> TableReading | None:
    """Return a table's one reading that passes the checks, or None if it has no runs.

    Raises:
        InputError: If no reading passes, or several do.
    """
    if plain := _as_plain(table, description, path_names):
        return plain
    passed: list[TableReading] = []
    doubts: list[InputError] = []
    for layout in proposals(table, description, path_names):
        try:
            reading = _without_shares(read(table, path_names, layout), description)
            if not reading.found:
                continue
            if doubt := first_doubt(Proposal(reading, description, seeds)):
                raise DoubtError(doubt)
            refuse_repeats(reading.runs)
        except InputError as error:
            doubts.append(error)
        else:
            if _values(reading) not in map(_values, passed):
                passed.append(reading)
    passed = [reading for reading in passed if _has_enough(reading, seeds)] or passed
    if len(passed) > 1:
        ways = "; or ".join(reading.layout.in_words() for reading in passed)
        cause = f"each row or each column could be a run: it may be {ways}"
        if len({reading.layout.across for reading in passed}) == 1:
            cause = "its rows could be runs or steps"
        raise DoubtError(f"{table.source.place(table.rows[0].line)}: {cause}")
    if len(doubts) > 2 and not passed:
        raise DoubtError(f"{table.source.place(table.rows[0].line)}: {_UNHEADED}")
    if doubts and not passed:
        raise doubts[0]
    return passed[0] if passed else None
