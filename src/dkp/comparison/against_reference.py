"""The field's table of Wilcoxon tests: each algorithm against the reference."""

from typing import Any

from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.pairs import UNKNOWN, Tests
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import require
from dkp.comparison.differences import p_cells
from dkp.comparison.rows import marks_for_csv, name_cells, tests_of
from dkp.render.grid import Column, Text
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_SIGNS = ("+", "=", "-")
_BELOW = (*(f"Count of {sign}" for sign in _SIGNS), "R+", "R-", "Signed-rank p", "Holm p")
_Entry = tuple[Cell, str]  # a number, and its sign or ""


class _SignsBesideP(Table):
    """A table that shows people a p and its sign in one cell, while CSV has a column for each."""

    def for_reading(self) -> list[Column]:
        instances, *others = super().for_reading()
        columns = [instances]
        for numbers, signs in zip(others[::2], others[1::2], strict=True):
            cells = [
                Text(f"{number} ({sign})") if sign.text else number
                for number, sign in zip(numbers.cells, signs.cells, strict=True)
            ]
            columns.append(numbers._replace(cells=cells))
        return columns


def _on_each_instance(over_seeds: Tests, pair: Pair) -> list[_Entry]:
    """Return an entry for each instance, and then the count of each sign."""
    signs = over_seeds.signs(*pair).tolist()
    p = [Cell(each, ".3g") for each in over_seeds.by_instance(*pair)["p"]]
    counts = [Cell(None if UNKNOWN in signs else signs.count(sign)) for sign in _SIGNS]
    return [*zip(p, signs, strict=True), *((count, "") for count in counts)]


def _over_all(over_instances: OverInstances, pair: Pair) -> list[_Entry]:
    """Return R+, R-, p and Holm's p. R+ is for the first, whose gap is then the lesser."""
    if not over_instances.names:
        return [(Cell(None), "")] * 4
    test = over_instances.signed_ranks[pair]
    p, holm_p = p_cells(over_instances, pair)
    return [
        (Cell(test.negative, ".1f"), ""),
        (Cell(test.positive, ".1f"), ""),
        (p, ""),
        (holm_p, over_instances.sign(pair)),
    ]


def tests(plan: Plan, runs: Runs) -> Table:
    """Return a row an instance with each other algorithm's p and sign, and the test over all."""
    require("a test", "algorithms", len(runs.keys), 2)
    pairs = [(key, plan.reference.key) for key in runs.keys if key != plan.reference.key]
    over_seeds = tests_of(plan, runs)
    over_instances = OverInstances(runs, over_seeds.alpha, pairs)
    names = name_cells(runs)

    columns: list[str | Cell] = ["Instance"]
    rows: list[list[Any]] = [[name] for name in (*runs.names, *_BELOW)]
    for pair in pairs:
        name = names[pair[0]]
        columns += [Cell(f"{name.content} p", shown=name.shown), f"{name.content} sign"]
        entries = _on_each_instance(over_seeds, pair) + _over_all(over_instances, pair)
        for row, entry in zip(rows, entries, strict=True):
            row += entry

    notes = [f"The reference is {names[plan.reference.key]}."]
    deterministic = runs.selection.where(lambda algorithm: not algorithm.stochastic).algorithms
    if len(deterministic) > 1 and not plan.reference.stochastic:
        notes.append("Between two deterministic algorithms any difference is real: p is 0 or 1.")
    notes += Tests(runs, over_seeds.alpha).notes(pairs)  # without the margin, which has no column
    notes += over_instances.notes_on_signs()
    return _SignsBesideP(columns, rows, notes, marks_for_csv(runs))
