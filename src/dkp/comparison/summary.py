"""Each instance's results with the test against the reference, and the totals of those tests."""

from typing import Any

import pandas as pd

from dkp.analysis.inference import RUNS_FOR_WELCH_ALONE
from dkp.analysis.pairs import UNKNOWN
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, first_places
from dkp.comparison import published
from dkp.comparison.rows import criteria_cells, name_cells, tests_of
from dkp.outside.published import Published
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_MOST_TALLIES = 15  # in a note; the table of totals has them all


def _against_reference(plan: Plan, runs: Runs) -> list[tuple[str, str]]:
    return [(key, plan.reference.key) for key in runs.keys if key != plan.reference.key]


def _tally(signs: pd.Series) -> str:
    """Return the counts of +, = and -, such as "12/21/7"."""
    counts = signs.value_counts()
    neither = UNKNOWN if UNKNOWN in counts else counts.get("=", 0)
    return f"{counts.get('+', 0)}/{neither}/{counts.get('-', 0)}"


def _published_row(plan: Plan, runs: Runs, row: Published) -> list[Any]:
    """Return a row of the summary for published figures."""
    cells: list[Any] = [row.instance, runs.optima.get(row.instance)]
    cells.append(published.name_cell([row], runs))
    cells += [Cell(row.figures[name], ".12g") for name in ("best", "average", "worst", "stdev")]
    cells.append(Cell(published.gap_of(row, runs), ".4f"))
    cells.append(published.welch_sign(row, plan, runs))
    if plan.config.margin is not None:
        cells.append("")
    return cells


def summary(plan: Plan, runs: Runs) -> Table:
    """Return the five criteria and the sign against the reference, by instance and algorithm."""
    tests = tests_of(plan, runs)
    names = name_cells(runs)
    pairs = _against_reference(plan, runs)
    signs = {key: tests.signs(key, reference) for key, reference in pairs}
    theirs = published.published_on(plan, runs)
    rows = []
    for (name, key), cells in criteria_cells(runs).items():
        row: list[Any] = [name, runs.optima.get(name), names[key], *cells]
        row.append(signs[key][name] if key in signs else "")
        if tests.margin is not None:
            row.append(tests.equivalent(key, plan.reference.key, name) if key in signs else "")
        rows.append(row)
        if key == runs.keys[-1]:
            rows += [_published_row(plan, runs, each) for each in theirs if each.instance == name]
    tallies = "; ".join(f"{runs.labels[key]} {_tally(own)}" for key, own in signs.items())
    notes = [f"The reference is {plan.reference.label}."]
    if len(signs) <= _MOST_TALLIES:
        notes[0] += f" Totals +/=/-: {tallies or 'none'}."
    notes += published.published_notes(plan, runs)
    if theirs:
        notes.append(
            "Their Gap is from their mean. Their sign is by Welch's test, which assumes normal "
            "means, and needs a mean, a deviation and a number of runs. With under "
            f"{RUNS_FOR_WELCH_ALONE} runs on a side, Student's test must agree."
        )
    columns = ["Instance", "OPT", "Algorithm", *CRITERIA, "Versus"]
    if tests.margin is not None:
        columns.append("Equivalent")
    return Table(columns, rows, notes + tests.notes(pairs), last_in_csv=["OPT", "Equivalent"])


def totals(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's counts of signs against the reference, and of first places."""
    tests = tests_of(plan, runs)
    reference = plan.reference.key
    results = criteria(runs)
    top_best = first_places(results["Best"]).sum()
    top_average = first_places(results["Average"]).sum()
    rows = []
    for key, name in name_cells(runs).items():
        tallies = ["reference", ""]
        if key != reference:
            uncorrected = tests.signs(key, reference)
            corrected = tests.signs(key, reference, corrected=True)
            tallies = [_tally(uncorrected), _tally(corrected)]
        row: list[Any] = [name, *tallies, top_best[key], top_average[key]]
        if tests.margin is not None:
            row.append("" if key == reference else tests.instances_equivalent(key, reference))
        rows.append(row)
    columns = ["Algorithm", "Total +/=/-", "Holm +/=/-", "Top Best", "Top Average"]
    if tests.margin is not None:
        columns.append("Equivalent on")
    notes = tests.notes(_against_reference(plan, runs), corrected=True)
    return Table(columns, rows, notes, last_in_csv=["Equivalent on"])
