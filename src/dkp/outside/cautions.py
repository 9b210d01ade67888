"""What to warn of once an entry's runs are read: what was passed over, and what looks wrong."""

from collections.abc import Iterator, Sequence

from dkp.errors import some_of
from dkp.outside.checks.groups import no_title_splits_the_rows
from dkp.outside.checks.proposal import Proposal
from dkp.outside.entry import EntryReading
from dkp.outside.layout import Description
from dkp.outside.outside_run import grouped, samples_in
from dkp.outside.patterns import climbs, falls_from_end_to_end, small_ones
from dkp.outside.reader import RunInTable, TableReading
from dkp.outside.table import rounding_of
from dkp.outside.unfinished import failed_rows, short_runs, telling_lines
from dkp.outside.words import heading, is_circumstance


def _unused_figures(reading: TableReading, description: Description) -> Iterator[str]:
    """Yield the columns of numbers that were neither read nor declared to be ignored."""
    table = reading.table
    yield from (field for field in table.source.unread if field not in description.ignore)
    for place in reading.open_columns(description):
        is_recomputed = heading(table.headings[place]) == "cost" and reading.runs[0].choices
        if table.has_figures(place) and not is_recomputed:
            yield str(table.named([place])[0])


def _suspect_runs(found: EntryReading, description: Description) -> Iterator[str]:
    """Yield what would not pass the checks, had the headings or the count not spoken for it."""
    for runs in samples_in(found.runs):
        values = [run.value for run in runs]
        for place in small_ones(values)[:1]:
            small = runs[place]
            yield f"{small.place}: a run of {small.value} is small beside one of {max(values)}"
        is_unlabelled = not runs[0].label and not description.down
        if is_unlabelled and len(runs) > 4 and climbs(values):
            yield f"{runs[0].place}: the values rise as steps do, but are taken for runs"


def _suspect_tables(found: EntryReading, description: Description) -> Iterator[str]:
    """Yield the tables of bare numbers that could as well be read in another way."""
    for reading in found.readings:
        first = reading.runs[0]
        layout = reading.layout
        if first.label or description.down:
            continue
        if layout.down == "steps" and layout.counter is None and len(reading.found) == 1:
            yield f"{first.place}: the rows are taken for the steps of one run, but may be runs"
        counter = layout.place("iteration")
        if layout.down == "runs" and counter is not None and reading.table.is_index(counter):
            counts = f"{reading.table.title(counter)} counts as steps do"
            yield f"{first.place}: {counts}, but the rows are taken for runs"
        rows = [[each.best for each in sample] for sample in reading.samples()]
        if layout.across == "runs" and len(rows) > 1 and all(map(falls_from_end_to_end, rows)):
            cause = "each row goes from best to worst as a summary does, but is taken for runs"
            yield f"{first.place}: {cause}"


def _kinds_of_runs(samples: Sequence[Sequence[RunInTable]], place: int) -> list[str]:
    """Return a column's few different cells, from the first sample whose runs differ in it."""
    for sample in samples:
        kinds = list(dict.fromkeys(each.rows[0].at(place) for each in sample))
        if 1 < len(kinds) <= len(sample) / 2:
            return kinds
    return []


def _pooled_rows(reading: TableReading, description: Description) -> Iterator[str]:
    """Yield each column of words, or title, that splits one algorithm's runs into kinds.

    The checks refuse such a table if it has too many runs. This warns whatever their number.
    """
    table = reading.table
    proposal = Proposal(reading, description, seeds=1)  # so that any three runs count as too many
    for place in proposal.open_columns:
        name = table.headings[place]
        may_differ = is_circumstance(name) and heading(name) != "status"
        if table.has_figures(place) or may_differ:
            continue
        if kinds := _kinds_of_runs(proposal.samples, place):
            differs = f"{table.title(place)} differs between runs ({some_of(kinds, 3)})"
            yield f"{table.source.path}: {differs}, but they are used alike"
    for doubt in no_title_splits_the_rows(proposal):
        yield f"{doubt}, but they are taken for one algorithm"


def _pooled_folders(found: EntryReading) -> Iterator[str]:
    """Yield the algorithms whose runs on an instance come from folders of different names."""
    folders: dict[tuple[str, str], dict[str, None]] = {}
    for reading in found.readings:
        if reading.is_named_by_path and "algorithm" not in reading.path_names.declared:
            for run in reading.runs:
                own = folders.setdefault((run.algorithm, run.instance), {})
                own["/".join(reading.path_names.names[:-1])] = None
    for (algorithm, _), names in folders.items():
        if len(names) > 1:
            yield f"the runs in {some_of(list(names), 3)} are all taken for {algorithm}"


def _rounded_values(found: EntryReading) -> Iterator[str]:
    """Yield a value of each table that lacks its last digits, as MATLAB's csvwrite leaves it."""
    for reading in found.readings:
        cells = (cell for place in reading.layout.values for cell in reading.table.column(place))
        for cell in cells:
            if rounding_of(cell):
                path = reading.table.source.path
                yield f"{path}: {cell} may have lost digits; save the values with all of them"
                break


def _taken_for_algorithms(found: EntryReading, description: Description) -> Iterator[str]:
    """Yield a warning if columns or variables are algorithms only by their titles."""
    columns: dict[str, None] = {}
    variables: dict[str, None] = {}
    for reading in found.readings:
        algorithms = dict.fromkeys(run.algorithm for run in reading.runs)
        source = reading.table.source
        has_other_name = len(reading.path_names.names) > 2  # as from Frogs_UDKP1.mat
        if reading.layout.across == "algorithms" and len(algorithms) > 1:
            columns |= algorithms
        elif source.path.suffix == ".mat" and has_other_name and reading.is_named_by_path:
            variables |= algorithms if reading.path_names.algorithm in source.titles else {}
    text = "are taken for algorithms; if they are, say"
    if columns and not description.across:
        listed = some_of(list(columns), 4)
        yield f"{description.path}: the columns {listed} {text} across: algorithms"
    if variables and len(grouped(found.runs)) > 1 and description.sheet is None:
        listed = some_of(list(variables), 4)
        yield f'{description.path}: the variables {listed} {text} sheet: "{{algorithm}}"'


def warnings_of(found: EntryReading, description: Description) -> Iterator[str]:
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
    yield from first_of(found.overruled)
    yield from first_of(found.remarks)
    yield from first_of(list(_suspect_runs(found, description)))
    yield from first_of(list(_suspect_tables(found, description)))
    yield from first_of(list(_rounded_values(found)))
    yield from first_of(list(_pooled_folders(found)))
    yield from first_of([text for each in found.readings for text in telling_lines(each)])
    for check in (failed_rows, _pooled_rows):
        yield from first_of([text for each in found.readings for text in check(each, description)])
    yield from first_of([text for runs in samples_in(found.runs) for text in short_runs(runs)])
    for reading in found.readings:
        source = reading.table.source
        if source.guessed_encoding and not source.text.isascii():
            names = (name for run in reading.runs for name in (run.algorithm, run.instance))
            if name := next((n for n in names if not n.isascii() and n in source.text), None):
                yield source.encoding_warning(name)
