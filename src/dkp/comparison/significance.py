"""Corrected tests of all pairs."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.pairs import UNKNOWN, Tests, stochastic_keys
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import require
from dkp.comparison import differences
from dkp.comparison.differences import BEYOND_MARGIN, MEANS_EQUIVALENT, OVER_INSTANCES
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells, tests_of
from dkp.render.table import Cell, LazyRows, Table
from dkp.study.plan import Plan

MOST_PRINTED = 12  # algorithms; on 40 instances, their pairs already fill some 50 pages


def _all_pairs(runs: Runs, tests: Tests) -> tuple[list[tuple[str, str]], list[str]]:
    """Return the pairs of stochastic algorithms, and the notes of a table about them."""
    pairs = list(combinations(stochastic_keys(runs), 2))
    require("a rank-sum test", "seeds", runs.selection.seeds, tests.seeds_needed(*pairs[0]))
    notes = tests.notes(pairs, corrected=True)
    if labels := [a.label for a in runs.selection.algorithms if not a.stochastic]:
        notes.append(f"Left out for having one run: {', '.join(labels)}; see summary.")
    return pairs, notes


def _printed_if_small(table: Table, runs: Runs) -> Table:
    if len(stochastic_keys(runs)) > MOST_PRINTED:
        table.keep_to_csv(
            f"With more than {MOST_PRINTED} stochastic algorithms, a table of all pairs is too "
            "long to print."
        )
    return table


def pairwise(plan: Plan, runs: Runs) -> Table:
    """Return the rank-sum test of each pair on each instance."""
    tests = tests_of(plan, runs)
    names = name_cells(runs, marked_in_csv=True)
    pairs, notes = _all_pairs(runs, tests)

    def rows_of(first: str, second: str) -> Iterator[list[Any]]:
        for name, p, holm, a12 in tests.by_instance(first, second).itertuples():
            row: list[Any] = [names[first], names[second], name]
            row += [Cell(p, ".3g"), Cell(holm, ".3g"), Cell(a12, ".3f")]
            row += gap_cells(tests.difference(first, second, name))
            if tests.margin is not None:
                row.append(tests.equivalent(first, second, name))
            yield row

    rows = LazyRows(len(pairs) * len(runs.names), (row for pair in pairs for row in rows_of(*pair)))
    columns: list[str | Cell] = ["First", "Second", "Instance", "p", "Holm p", "A12", *DIFFERENCE]
    if tests.margin is not None:
        columns.append("Equivalent")
    return _printed_if_small(Table(columns, rows, notes), runs)


def _counts(tests: Tests, first: str, second: str) -> list[int | str]:
    """Return on how many instances the first is better, not seen to differ, and worse."""
    signs = tests.signs(first, second, corrected=True).tolist()
    neither: int | str = signs.count("=")
    if UNKNOWN in signs:
        neither = f"too few seeds: {tests.seeds_needed(first, second, corrected=True)} needed"
    return [signs.count("+"), neither, signs.count("-")]


def wins(plan: Plan, runs: Runs) -> Table:
    """Return, for each pair, the counts of its tests on each instance, and its test over them."""
    over_seeds = tests_of(plan, runs)
    margin = over_seeds.margin
    pairs, notes = _all_pairs(runs, over_seeds)
    # The family has the deterministic algorithms too, so that Holm's p is the diagram's.
    over_instances = OverInstances(runs, over_seeds.alpha, list(combinations(runs.keys, 2)))
    names = name_cells(runs, marked_in_csv=True)

    def row_of(pair: Pair) -> list[Any]:
        first, second = pair
        row: list[Any] = [names[first], names[second], *_counts(over_seeds, first, second)]
        row.append(Cell(over_seeds.by_instance(first, second)["a12"].median(), ".3f"))
        row += gap_cells(over_seeds.difference(first, second))
        row += differences.interval_cells(over_instances, pair)
        row += differences.p_cells(over_instances, pair)
        if margin is not None:
            row += differences.margin_cells(over_instances, pair, margin)
            row.append(over_seeds.instances_equivalent(first, second))
        return row

    rows = LazyRows(len(pairs), map(row_of, pairs))
    of_signed_ranks = [*OVER_INSTANCES, "Signed-rank p", "Signed-rank Holm p"]
    columns: list[str | Cell] = ["First", "Second", "Better", "No difference", "Worse"]
    columns += ["Median A12", *DIFFERENCE, *of_signed_ranks]
    if margin is not None:
        columns += [MEANS_EQUIVALENT, *BEYOND_MARGIN, "Equivalent on"]
        notes.append(differences.margin_note(over_seeds.alpha, margin))
    notes += over_instances.notes()
    table = Table(columns, rows, notes, last_in_csv=[*of_signed_ranks, *BEYOND_MARGIN])
    return _printed_if_small(table, runs)
