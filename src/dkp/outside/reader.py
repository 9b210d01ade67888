"""The one reader: it takes the runs from a table as a layout says, and guesses nothing."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from dkp.errors import InputError
from dkp.outside.layout import DETAIL_ROLES, NAMING_ROLES, Description, Layout, yaml_line
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import PathNames
from dkp.outside.problems import DetailError
from dkp.outside.table import Row, Table, is_missing, is_number, size
from dkp.outside.words import role_of
from dkp.sheets.formulas import from_text

Detail = TypeVar("Detail")


class RunInTable(NamedTuple):
    """A run, and the rows and columns that have its values."""

    run: OutsideRun
    rows: list[Row]
    places: tuple[int, ...]

    @property
    def sizes(self) -> list[int]:
        """Its values without their sign, which is negative if a program minimises."""
        return list(map(abs, self.run.values))

    @property
    def best(self) -> int:
        return max(self.sizes)

    def at(self, text: str) -> str:
        """Return a message about this run, with its place."""
        return f"{self.run.place}: {text}"


@dataclass
class TableReading:
    """The runs of a table under one layout. `blanks` are the places of runs without a value."""

    table: Table
    path_names: PathNames
    layout: Layout
    found: list[RunInTable] = field(default_factory=list)
    blanks: list[str] = field(default_factory=list)

    @property
    def runs(self) -> list[OutsideRun]:
        return [each.run for each in self.found]

    @property
    def is_named_by_path(self) -> bool:
        """Whether the algorithm's name comes from the path or the sheet."""
        return "algorithm" not in self.layout.columns and self.layout.across != "algorithms"

    @property
    def is_plain(self) -> bool:
        """Whether the table is the plain table, and is read as its headings say."""
        headings = self.table.headings
        as_headed = (
            [headings[place].lower() for place in places] == [role]
            for role, places in self.layout.columns.items()
        )
        is_a_row_a_run = self.layout.down == "runs" and self.layout.across is None
        has_seeds = all(run.label for run in self.runs)
        return self.table.is_plain and is_a_row_a_run and all(as_headed) and has_seeds

    def samples(self) -> list[list[RunInTable]]:
        """Return the runs of each algorithm on each instance."""
        samples: dict[tuple[str, str], list[RunInTable]] = {}
        for each in self.found:
            samples.setdefault((each.run.algorithm, each.run.instance), []).append(each)
        return list(samples.values())

    def open_columns(self, description: Description) -> list[int]:
        """Return the places of the columns that are neither used nor declared to be ignored."""
        ignored = self.table.places(description.ignore)
        return [place for place in self.unused() if place not in ignored]

    def without_role(self) -> list[int]:
        """Return the places of the columns that have cells but no role."""
        used = self.layout.used
        if self.table.is_plain:  # its `source` is for people to read
            used |= {p for p, name in enumerate(self.table.headings) if name.lower() == "source"}
        spare = (place for place in range(len(self.table.headings)) if place not in used)
        return [place for place in spare if self.table.column(place)]

    def unused(self) -> list[int]:
        """Return the places of the columns without a role, less any that only number the rows."""
        return [place for place in self.without_role() if not self.table.is_index(place)]


def _text(row: Row, layout: Layout, role: str) -> str:
    """Return a row's cell for a role, or its cells joined if the role has several columns."""
    return " ".join(row.at(place) for place in layout.columns.get(role, ())).strip()


def _starts_again(above: Row, row: Row, table: Table, layout: Layout) -> bool:
    """Whether a row of a log starts a new run: the header was repeated, or the count fell."""
    if row.line in table.restarts and "seed" not in layout.columns:
        return True
    before = size(above.at(layout.counter))
    after = size(row.at(layout.counter))
    return before is not None and after is not None and after < before


def _rows_of_runs(table: Table, layout: Layout) -> list[list[Row]]:
    """Gather the rows that belong to one run."""
    if layout.down == "runs":
        return [[row] for row in table.rows]
    by_names: dict[tuple[str, ...], list[Row]] = {}
    for row in table.rows:
        key = tuple(_text(row, layout, role) for role in NAMING_ROLES)
        by_names.setdefault(key, []).append(row)
    logs: list[list[Row]] = []
    for rows in by_names.values():
        if "seed" in layout.columns and layout.counter is not None:  # a resumed job repeats rows
            rows = list({tuple(row.cells): row for row in rows}.values())
        counts = {size(row.at(layout.place("iteration"))) for row in rows}
        if "seed" in layout.columns and len(counts) == len(rows):  # its steps may be in any order
            rows.sort(key=lambda row: size(row.at(layout.place("iteration"))) or 0)
        logs.append([rows[0]])
        for above, row in pairwise(rows):
            if _starts_again(above, row, table, layout):
                logs.append([])
            logs[-1].append(row)
    return logs


def _steps(rows: list[Row], places: tuple[int, ...], table: Table) -> Iterator[tuple[Row, int]]:
    """Yield a run's values, each with its row.

    A row of words is a remark, unless it is under a heading such as `value`.
    """
    is_strict = bool(role_of(table.headings[places[0]]))
    for row in rows:
        if is_strict or any(map(is_number, row.cells)):
            filled = (place for place in places if not is_missing(row.at(place)))
            yield from ((row, table.whole(row, place)) for place in filled)


def _named_run(reading: TableReading, row: Row, place: int, values: list[int]) -> OutsideRun:
    """Return a run with its names: from its column's heading, its row, or the table's path."""
    table = reading.table
    layout = reading.layout
    path_names = reading.path_names
    algorithm = path_names.algorithm
    if layout.across == "algorithms":
        algorithm = from_text(table.headings[place])
    elif "algorithm" in layout.columns:
        algorithm = from_text(_text(row, layout, "algorithm"))

    instance = path_names.instance or ""
    if layout.across == "instances" or "instance" in layout.columns:
        is_across = layout.across == "instances"
        cell = table.headings[place] if is_across else _text(row, layout, "instance")
        instance = table.names.of(cell) or from_text(cell)

    if not algorithm or not instance:
        cause = "a run needs its instance and its algorithm; fill in blank or merged cells"
        raise table.source.error(row.line, cause)
    labels = [_text(row, layout, "seed"), table.headings[place] if layout.across == "runs" else ""]
    label = " ".join(filter(None, labels))
    return OutsideRun(table.source.place(row.line), algorithm, instance, label, values)


def _add_details(run: OutsideRun, steps: list[Row], table: Table, layout: Layout) -> None:
    """Give a run its packing, time and evaluations. Those of a log are in its last row."""
    last = steps[-1]

    def cell(role: str, row: Row = last) -> str:
        text = row.at(layout.place(role))
        return "" if is_missing(text) else text

    def packing(line: int, text: str) -> str:
        digits = re.sub(r"[\s,;|'\[\]]", "", text)
        if re.search("[^0-3]", digits):
            raise table.source.error(line, "choices are a digit from 0 to 3 for each group")
        return digits

    def count(line: int, text: str) -> int:
        return table.sheet.number(line, text, False)

    def parsed(role: str, parse: Callable[[int, str], Detail], row: Row = last) -> Detail:
        try:
            return parse(row.line, cell(role, row))
        except InputError as error:
            (column,) = table.named(layout.columns[role][:1])
            way = f"Correct it, or leave the column out with {yaml_line({'ignore': column})[1:-1]}"
            raise DetailError(f"{error} (column {column}). {way}", role, column) from None

    run.choices = parsed("choices", packing)
    run.deterministic = cell("deterministic").lower() in ("true", "yes", "1")
    if cell("seconds"):
        run.seconds = parsed("seconds", table.sheet.real)
    elif cell("step_seconds"):
        run.seconds = sum(parsed("step_seconds", table.sheet.real, row) for row in steps)
    if cell("evaluations"):
        run.evaluations = parsed("evaluations", count)
    if layout.down == "steps" and all(cell("evaluations", row) for row in steps):
        counts = [parsed("evaluations", count, row) for row in steps]
        is_constant = len(counts) > 1 and counts[0] == counts[-1]
        if not is_constant and all(before <= after for before, after in pairwise(counts)):
            run.counts = counts


def _label_by_path(reading: TableReading) -> None:
    """Give runs the seed in the path, if they have no label or a wildcard declares it."""
    path_names = reading.path_names
    for sample in reading.samples():
        for number, each in enumerate(sample, 1):
            run = each.run
            if not run.label or "seed" in path_names.declared:
                run.label = path_names.seed + (f"-{run.label or number}" if len(sample) > 1 else "")


def _of_one_column(table: Table, layout: Layout, number: int) -> Layout:
    """Return the layout of one of several columns of runs, with its own time, packing and so on."""
    columns = dict(layout.columns)
    for role in DETAIL_ROLES:
        places = columns.get(role, ())
        if len(places) == len(layout.values):
            columns[role] = (places[number],)
        elif len(places) > 1:
            cause = f"{len(places)} columns for {role} do not pair with {len(layout.values)} values"
            raise table.source.error(table.header or 1, cause)
    return replace(layout, columns=columns)


def read(table: Table, path_names: PathNames, layout: Layout) -> TableReading:
    """Return the runs that a table has under a layout.

    Raises:
        InputError: If a cell is not what the layout takes it for.
    """
    reading = TableReading(table, path_names, layout)
    if layout.across in (None, "steps") or len(layout.values) == 1:
        runs_in_a_row = [(layout.values, layout)]
    else:
        runs_in_a_row = [
            ((place,), _of_one_column(table, layout, number))
            for number, place in enumerate(layout.values)
        ]
    for rows in _rows_of_runs(table, layout):
        for places, own in runs_in_a_row:
            steps = list(_steps(rows, places, table))
            if not steps:
                reading.blanks.append(table.source.place(rows[0].line))
                continue
            run = _named_run(reading, rows[0], places[0], [value for _, value in steps])
            if layout.across == "steps":
                _add_details(run, rows, table, own)
            else:
                _add_details(run, [row for row, _ in steps], table, own)
            reading.found.append(RunInTable(run, rows, places))
    if layout.down == "runs":
        reading.blanks += map(table.source.place, table.gaps)
    if path_names.seed:
        _label_by_path(reading)
    return reading
