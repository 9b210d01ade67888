"""Each instance's results with the test against the reference, and the totals of those tests."""

import numpy as np
import pandas as pd

from dkp.analysis import statistics
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA, compare, seeds_needed
from dkp.analysis.summaries import CRITERIA, criteria, first_places
from dkp.comparison.rows import criteria_cells, name_cells
from dkp.render.table import Table
from dkp.study.plan import Plan

UNKNOWN = "?"


def _signs(plan: Plan, runs: Runs, corrected: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """Return the signs by instance and algorithm, and a note if the seeds cannot show any."""
    reference, tests = plan.reference.key, len(runs.names) if corrected else 1
    enough = runs.selection.seeds >= seeds_needed(tests)
    signs = pd.DataFrame("=" if enough else UNKNOWN, runs.names, runs.keys)
    others = [key for key in runs.keys if key != reference]
    if others and runs.selection.seeds >= seeds_needed(1):
        for key, own in compare(runs, [(key, reference) for key in others]).groupby("first"):
            significant = own["holm" if corrected else "p"] < ALPHA
            signs[key] = np.where(significant, np.where(own["a12"] > 0.5, "+", "-"), signs[key])
    signs[reference] = "="
    return signs, [] if enough else [statistics.too_few_seeds(runs.selection.seeds, tests)]


def _tally(signs: pd.Series) -> str:
    counts = signs.value_counts()
    neither = UNKNOWN if UNKNOWN in counts else counts.get("=", 0)
    return f"{counts.get('+', 0)}/{neither}/{counts.get('-', 0)}"


def summary(plan: Plan, runs: Runs) -> Table:
    (signs, notes), names = _signs(plan, runs), name_cells(runs)
    cells = criteria_cells(runs)
    rows = [[name, names[key], *own, signs[key][name]] for (name, key), own in cells.items()]
    others = [key for key in runs.keys if key != plan.reference.key]
    tallies = "; ".join(f"{runs.labels[key]} {_tally(signs[key])}" for key in others)
    notes = [f"The reference is {plan.reference.label}. Totals +/=/-: {tallies or 'none'}.", *notes]
    return Table(["Instance", "Algorithm", *CRITERIA, "Versus"], rows, notes)


def totals(plan: Plan, runs: Runs) -> Table:
    (signs, alone), (corrected, together) = (_signs(plan, runs, each) for each in (False, True))
    firsts = [first_places(criteria(runs)[name]).sum() for name in ("Best", "Average")]
    rows = []
    for key, name in name_cells(runs).items():
        tallies = [_tally(each[key]) for each in (signs, corrected)]
        shown = ["reference", ""] if key == plan.reference.key else tallies
        rows.append([name, *shown, *(count[key] for count in firsts)])
    columns = ["Algorithm", "Total +/=/-", "Holm +/=/-", "Top Best", "Top Average"]
    return Table(columns, rows, alone or together)
