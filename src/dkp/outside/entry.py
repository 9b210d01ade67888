"""All the tables of an entry: each is read or left unused, and they must fit together."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from dkp.errors import InputError, some_of
from dkp.outside import ioh
from dkp.outside.checks.together import (
    check_algorithms,
    check_files,
    check_summaries,
    samples_of,
    tell_apart,
)
from dkp.outside.choice import (
    choose,
    is_of_summaries,
    plain_label,
)
from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import without_fillers
from dkp.outside.problems import NoRunsError, SummariesError, UnclearError
from dkp.outside.progress import Report, reported
from dkp.outside.raw_tables import Files, RawTable, chosen_sheets, raw_tables_of, refusing_at
from dkp.outside.reader import TableReading
from dkp.outside.table import read_table
from dkp.outside.words import Names, is_other_quantity, is_summary, role_of, words_in


@dataclass
class EntryReading:
    """What was made of an entry's files.

    Attributes:
        readings: One for each table that has runs.
        unused: The files, sheets and variables that gave no runs.
        unchosen: The sheets and variables that the entry's `sheet` leaves out.
        overruled: Where the files say otherwise than the entry, which wins.
        remarks: What else the user should be warned of.
        negated: Whether the values were all negative, and were made positive.
    """

    readings: list[TableReading] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    unchosen: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)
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
    raws: list[RawTable], description: Description, names: Names, seeds: int | None, report: Report
) -> Iterator[tuple[RawTable, TableReading | InputError | None]]:
    """Yield each table with its reading, or with why it has none if that is worth saying."""
    algorithms = {" ".join(words_in(without_fillers(p.path_names.algorithm))) for p in raws}
    for raw in reported(raws, "tables read", report):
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
                yield raw, SummariesError(f"{raw.source.place(table.header)}: {cause}")
            else:
                yield raw, choose(table, description, raw.path_names, seeds)
        except NoRunsError as error:
            yield raw, error
        except InputError as error:
            raise UnclearError(error, raw) from None


def _spell_alike(runs: list[OutsideRun]) -> None:
    spelt: dict[str, str] = {}
    for run in runs:
        folded = unicodedata.normalize("NFKC", run.algorithm).casefold()
        run.algorithm = spelt.setdefault(folded, run.algorithm)
        run.label = plain_label(run.label)


def _made_positive(read: Sequence[tuple[RawTable, TableReading]]) -> bool:
    """Negate the values of a program that minimises, and say if they were."""
    runs = [(raw, run) for raw, reading in read for run in reading.runs]
    negatives = [(raw, run) for raw, run in runs if min(run.values) < 0]
    if not negatives:
        return False
    if positive := next((run for _, run in runs if run.value > 0), None):
        raw, run = negatives[0]
        cause = f"a value is negative, but others are positive, as in {positive.place}"
        raise UnclearError(InputError(f"{run.place}: {cause}"), raw)
    for _, run in runs:
        run.values = [-value for value in run.values]
    return True


def _declare_instance(runs: Sequence[OutsideRun], instance: str, names: Names) -> Iterator[str]:
    """Let the entry's `instance` win over the one other name that the files give, and say so."""
    named = list(dict.fromkeys(run.instance for run in runs))
    if instance in named:
        return
    if len(named) > 1:
        cause = f"the entry says {instance}, but the files name {some_of(named, 3)}"
        raise InputError(f"{runs[0].place}: {cause}. Remove instance, or ignore that column")
    if names.of(named[0]):
        yield f"{runs[0].place}: the file names {named[0]}, but the entry's {instance} is used"
    for run in runs:
        run.instance = instance


def _declare_evaluations(
    reading: TableReading, description: Description, evaluations: int
) -> Iterator[str]:
    """Give the runs the entry's `evaluations`. A log's column still counts its steps."""
    layout = reading.layout
    has_own_column = layout.down == "runs" and description.declares("evaluations")
    if layout.down == "runs" and not has_own_column:  # it is then warned of as not used
        others = {role: own for role, own in layout.columns.items() if role != "evaluations"}
        reading.layout = replace(layout, columns=others)
    for run in reading.runs:
        if has_own_column and run.evaluations is not None:
            continue
        if layout.down == "steps" and (run.evaluations or 0) > evaluations:
            counts = f"the log counts to {run.evaluations}, beyond the entry's {evaluations}"
            yield f"{run.place}: {counts} evaluations, so its counts are not used"
            run.counts = None
        run.evaluations = evaluations


def _without_runs(chosen: Sequence[RawTable], files: Files) -> UnclearError:
    """Return the error for an entry in which no table even seems to have runs."""
    if not chosen:
        file = next((file for file, _ in files if file.suffix.lower() == ".json"), files[0][0])
        return UnclearError(NoRunsError(f"{file}: found no runs, since it has no table"), file)
    cause = "found no runs, since no column has numbers that could be their values"
    return UnclearError(NoRunsError(f"{chosen[0].source.place(1)}: {cause}"), chosen[0])


def read_entry(
    description: Description, files: Files, names: Names, seeds: int | None, report: Report = None
) -> EntryReading:
    """Read an entry's files.

    Args:
        description: What the entry says.
        files: The name and content of each of its files.
        names: The instances that may be named.
        seeds: How many runs the study needs, or None if there is no study.
        report: It is told of the progress through very many files.

    Raises:
        InputError: If there are no runs, or it is not clear what they are.
    """
    raws, others = raw_tables_of(description, files, names, seeds, report)
    found = EntryReading(unused=others)
    read: list[tuple[RawTable, TableReading]] = []
    reasons: list[UnclearError] = []
    chosen = chosen_sheets(raws, description)
    titles = {raw.title for raw in chosen}
    found.unchosen = [raw.title for raw in raws if raw.title not in titles]
    for raw, outcome in _read_tables(chosen, description, names, seeds, report):
        if isinstance(outcome, TableReading):
            read.append((raw, outcome))
        else:
            found.unused.append(raw.title)
            reasons += [UnclearError(outcome, raw)] if outcome else []
    if not read:
        raise reasons[0] if reasons else _without_runs(chosen, files)

    for raw, reading in read:
        if raw.ioh_info:
            with refusing_at(raw):
                remark = ioh.agree(reading.runs, raw.source.path, raw.ioh_info)
            found.remarks += [f"{raw.title}: {remark}"] if remark else []
    found.readings = [reading for _, reading in read]
    if instance := description.instance_among(names):
        with refusing_at(read[0][0]):
            found.overruled += _declare_instance(found.runs, instance, names)
    tell_apart(read, seeds)
    _spell_alike(found.runs)
    found.negated = _made_positive(read)
    samples = samples_of(read)
    found.remarks += list(check_files(samples, seeds))[:1]
    check_algorithms(samples, description)
    found.remarks += check_summaries(samples, description, names, seeds)
    if description.evaluations:
        for reading in found.readings:
            found.overruled += _declare_evaluations(reading, description, description.evaluations)
    return found
