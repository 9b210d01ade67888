"""Corrected tests of all pairs."""

from itertools import combinations
from typing import Any

from dkp.analysis.pairs import UNKNOWN, Tests, stochastic_keys
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import require
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells, tests_of
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def _all_pairs(runs: Runs, tests: Tests) -> tuple[list[tuple[str, str]], list[str]]:
    """Return the pairs of stochastic algorithms, and the notes of a table about them."""
    pairs = list(combinations(stochastic_keys(runs), 2))
    require("a rank-sum test", "seeds", runs.selection.seeds, tests.seeds_needed(*pairs[0]))
    notes = tests.notes(pairs, corrected=True)
    if labels := [a.label for a in runs.selection.algorithms if not a.stochastic]:
        notes.append(f"Left out for having one run: {', '.join(labels)}; see summary.")
    return pairs, notes


def pairwise(plan: Plan, runs: Runs) -> Table:
    """Return the rank-sum test of each pair on each instance."""
    tests = tests_of(plan, runs)
    names = name_cells(runs, marked_in_csv=True)
    pairs, notes = _all_pairs(runs, tests)
    rows = []
    for first, second in pairs:
        for name, p, holm, a12 in tests.by_instance(first, second).itertuples():
            row: list[Any] = [names[first], names[second], name]
            row += [Cell(p, ".3g"), Cell(holm, ".3g"), Cell(a12, ".3f")]
            row += gap_cells(tests.difference(first, second, name))
            if tests.margin is not None:
                row.append(tests.equivalent(first, second, name))
            rows.append(row)
    columns = ["First", "Second", "Instance", "p", "Holm p", "A12", *DIFFERENCE]
    return Table(columns if tests.margin is None else [*columns, "Equivalent"], rows, notes)


def wins(plan: Plan, runs: Runs) -> Table:
    """Return, for each pair, on how many instances the first is better or worse."""
    tests = tests_of(plan, runs)
    names = name_cells(runs, marked_in_csv=True)
    pairs, notes = _all_pairs(runs, tests)
    rows = []
    for pair in pairs:
        signs = tests.signs(*pair, corrected=True).tolist()
        neither: int | str = signs.count("=")
        if UNKNOWN in signs:
            neither = f"too few seeds: {tests.seeds_needed(*pair, corrected=True)} needed"
        row: list[Any] = [
            *(names[key] for key in pair),
            signs.count("+"),
            neither,
            signs.count("-"),
        ]
        row.append(Cell(tests.by_instance(*pair)["a12"].median(), ".3f"))
        row += gap_cells(tests.difference(*pair))
        if tests.margin is not None:
            row += [tests.equivalent(*pair), tests.instances_equivalent(*pair)]
        rows.append(row)
    columns = ["First", "Second", "Better", "No difference", "Worse", "Median A12", *DIFFERENCE]
    if tests.margin is not None:
        columns += ["Equivalent", "Equivalent on"]
    return Table(columns, rows, notes)
