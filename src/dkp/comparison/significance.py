"""Corrected tests of all pairs."""

from itertools import combinations

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA, compare, seeds_needed, stochastic_keys, too_few_seeds
from dkp.comparison.rows import name_cells
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def _all_pairs(runs: Runs) -> tuple[pd.DataFrame, list[str]]:
    tests = compare(runs, combinations(stochastic_keys(runs), 2))
    seeds, instances = runs.selection.seeds, len(runs.names)
    notes = [too_few_seeds(seeds, instances)] if seeds < seeds_needed(instances) else []
    return tests, notes


def _left_out(runs: Runs) -> list[str]:
    labels = [
        algorithm.label for algorithm in runs.selection.algorithms if not algorithm.stochastic
    ]
    return [f"Left out for having one run: {', '.join(labels)}; see summary."] if labels else []


def pairwise(plan: Plan, runs: Runs) -> Table:
    (tests, notes), names = _all_pairs(runs), name_cells(runs, marked_in_csv=True)
    rows = [
        [names[first], names[second], name, Cell(p, ".3g"), Cell(holm, ".3g"), Cell(a12, ".3f")]
        for first, second, name, p, holm, a12 in tests.itertuples(index=False)
    ]
    return Table(
        ["First", "Second", "Instance", "p", "Holm p", "A12"], rows, notes + _left_out(runs)
    )


def wins(plan: Plan, runs: Runs) -> Table:
    (all_tests, notes), rows = _all_pairs(runs), []
    names = name_cells(runs, marked_in_csv=True)
    for pair, tests in all_tests.groupby(["first", "second"], sort=False):
        effects = tests["a12"][tests["holm"] < ALPHA]
        neither: int | str = len(tests) - len(effects)
        if neither and notes:
            neither = f"too few seeds: {seeds_needed(len(tests))} needed"
        counts = (effects > 0.5).sum(), neither, (effects < 0.5).sum()
        rows.append(
            [*(names[str(key)] for key in pair), *counts, Cell(tests["a12"].median(), ".3f")]
        )
    columns = ["First", "Second", "Better", "No difference", "Worse", "Median A12"]
    return Table(columns, rows, notes + _left_out(runs))
