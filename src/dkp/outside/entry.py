"""All the tables of an entry: each is read or left unused, and they must fit together."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from dkp.errors import InputError
from dkp.outside import ioh
from dkp.outside.checks.together import (
    check_algorithms,
    check_files,
    check_summaries,
    samples_of,
    tell_apart,
)
from dkp.outside.choice import (
    DoubtError,
    choose,
    is_of_summaries,
    plain_label,
)
from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import without_fillers
from dkp.outside.raw_tables import Files, RawTable, UnclearError, chosen_sheets, raw_tables_of
from dkp.outside.reader import TableReading
from dkp.outside.table import AbsentColumnError, read_table
from dkp.outside.words import Names, is_other_quantity, is_summary, role_of, words_in


@dataclass
class EntryReading:
    """What was made of an entry's files.

    Attributes:
        readings: One for each table that has runs.
        unused: The files, sheets and variables that gave no runs.
        unchosen: The sheets and variables that the entry's `sheet` leaves out.
        remarks: What else the user should be warned of.
        negated: Whether the values were all negative, and were made positive.
    """

    readings: list[TableReading] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    unchosen: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    negated: bool = False

    @property
    def runs(self) -> list[OutsideRun]:
        return [run for reading in self.readings for run in reading.runs]


def _is_sheet_of_other_figures(raw: RawTable, description: Description) -> bool:
    """Whether a sheet or variable has a name such as `Time` or `Mean`."""
    return description.sheet is None and any(
        role_of(title) in ("seconds", "evaluations") or (is_summary(title) and not role_of(title))
        for title in raw.source.titles
    )


def _is_companion(raw: RawTable, algorithms: set[str]) -> bool:
    """Whether a file is such as `Frogs_UDKP1_time.csv`, beside one of the algorithm Frogs."""
    if "algorithm" in raw.path_names.declared or len(raw.path_names.names) == 1:
        return False
    words = words_in(raw.path_names.algorithm)
    return any(
        is_other_quantity(" ".join(words[cut:]))
        and (not cut or " ".join(words[:cut]) in algorithms)
        for cut in range(len(words))
    )


def _read_tables(
    raws: list[RawTable], description: Description, names: Names, seeds: int | None
) -> Iterator[tuple[RawTable, TableReading | InputError | None]]:
    """Yield each table with its reading, or with why it has none if that is worth saying."""
    algorithms = {" ".join(words_in(without_fillers(p.path_names.algorithm))) for p in raws}
    for raw in raws:
        if _is_sheet_of_other_figures(raw, description):
            yield raw, None
            continue
        try:
            table = read_table(raw.source, description, names, bool(raw.path_names.seed))
            has_value = len(raws) == 1 or "value" in map(role_of, table.headings)
            if not table.rows or (not has_value and _is_companion(raw, algorithms)):
                yield raw, None
            elif is_of_summaries(table, description, raw.path_names):
                cause = "these are summaries, not runs; give the file as published"
                yield raw, raw.source.error(table.header, cause)
            else:
                yield raw, choose(table, description, raw.path_names, seeds)
        except AbsentColumnError as error:
            yield raw, error
        except InputError as error:
            raise UnclearError(str(error), raw, not isinstance(error, DoubtError)) from None


def _spell_alike(runs: list[OutsideRun]) -> None:
    spelt: dict[str, str] = {}
    for run in runs:
        folded = unicodedata.normalize("NFKC", run.algorithm).casefold()
        run.algorithm = spelt.setdefault(folded, run.algorithm)
        run.label = plain_label(run.label)


def _made_positive(runs: list[OutsideRun]) -> bool:
    """Negate the values of a program that minimises, and say if they were."""
    negative = next((run for run in runs if min(run.values) < 0), None)
    if negative is None:
        return False
    if any(run.value > 0 for run in runs):
        raise InputError(f"{negative.place}: a value is negative, but others are positive")
    for run in runs:
        run.values = [-value for value in run.values]
    return True


def read_entry(
    description: Description, files: Files, names: Names, seeds: int | None
) -> EntryReading:
    """Read an entry's files.

    Args:
        description: What the entry says.
        files: The name and content of each of its files.
        names: The instances that may be named.
        seeds: How many runs the study needs, or None if there is no study.

    Raises:
        InputError: If there are no runs, or it is not clear what they are.
    """
    raws, others = raw_tables_of(description, files, names, seeds)
    found = EntryReading(unused=others)
    read: list[tuple[RawTable, TableReading]] = []
    reasons: list[UnclearError] = []
    chosen = chosen_sheets(raws, description)
    titles = {raw.title for raw in chosen}
    found.unchosen = [raw.title for raw in raws if raw.title not in titles]
    for raw, outcome in _read_tables(chosen, description, names, seeds):
        if isinstance(outcome, TableReading):
            read.append((raw, outcome))
        else:
            found.unused.append(raw.title)
            reasons += [UnclearError(str(outcome), raw)] if outcome else []
    if not read:
        cause = f"{description.path}: found no runs, or no instance's name"
        if not chosen:
            raise InputError(cause)
        raise reasons[0] if reasons else UnclearError(cause, chosen[0])

    for raw, reading in read:
        if raw.ioh_info and (remark := ioh.agree(reading.runs, raw.source.path, raw.ioh_info)):
            found.remarks.append(f"{raw.title}: {remark}")
    found.readings = [reading for _, reading in read]
    tell_apart(read, seeds)
    _spell_alike(found.runs)
    found.negated = _made_positive(found.runs)
    samples = samples_of(read)
    found.remarks += list(check_files(samples, seeds))[:1]
    check_algorithms(samples, description)
    found.remarks += check_summaries(samples, description, names, seeds)
    for run in found.runs:
        if run.evaluations is None:
            run.evaluations = description.evaluations
    return found
