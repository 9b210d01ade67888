"""Mean ranks, the Friedman test, and post-hoc tests against the reference."""

import math

from dkp.analysis import statistics
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA
from dkp.analysis.summaries import ranks
from dkp.comparison.rows import name_cells
from dkp.comparison.summary import UNKNOWN
from dkp.errors import TooFewError
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def ranking(plan: Plan, runs: Runs) -> Table:
    means, reference = runs.table("value"), plan.reference.key
    mean_ranks, notes = ranks(means).mean(), [f"The reference is {plan.reference.label}."]
    try:
        statistic, p = statistics.friedman(means)
        notes.append(
            f"Friedman test of {len(runs.keys)} algorithms on {len(means)} instances: "
            f"statistic {statistic:.2f}, p = {p:.3g}."
        )
    except TooFewError as error:
        statistic = p = math.nan
        notes.append(str(error))
    post_hoc = statistics.against_control(mean_ranks, reference, len(means))
    needed = statistics.instances_needed(len(runs.keys))
    if len(means) < needed:
        notes.append(
            f"Too few instances: no difference of mean ranks can be significant with {len(means)}; "
            f"it takes {needed}."
        )
    names, rows = name_cells(runs), []
    order = list(mean_ranks.sort_values(kind="stable").index)
    for key in order:
        sign = UNKNOWN if len(means) < needed and key != reference else "="
        if post_hoc.get(key, 1) < ALPHA:
            sign = "+" if mean_ranks[key] < mean_ranks[reference] else "-"
        gaps = (Cell(gap, ".4f") for gap in statistics.mean_gap_interval(runs, key))
        rank = Cell(mean_ranks[key], ".2f", mean_ranks[key] == mean_ranks.min())
        rows.append([names[key], rank, *gaps, Cell(post_hoc.get(key), ".3g"), sign])
    columns = ["Algorithm", "Mean rank", "Mean gap", "Gap low", "Gap high", "Holm p", "Versus"]
    return Table(columns, rows, notes, {"Friedman statistic": statistic, "Friedman p": p})
