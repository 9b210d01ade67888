"""Mean ranks, the Friedman test, and post-hoc tests against the reference."""

import math
from typing import Any

from dkp.analysis import inference
from dkp.analysis.pairs import UNKNOWN
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells, tests_of
from dkp.errors import TooFewError
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def ranking(plan: Plan, runs: Runs) -> Table:
    means, reference, tests = runs.table("value"), plan.reference.key, tests_of(plan, runs)
    mean_ranks, notes = ranks(means).mean(), [f"The reference is {plan.reference.label}."]
    try:
        statistic, p = inference.friedman(means)
        notes.append(
            f"Friedman test of {len(runs.keys)} algorithms on {len(means)} instances: "
            f"statistic {statistic:.2f}, p = {p:.3g}."
        )
    except TooFewError as error:
        statistic = p = math.nan
        notes.append(str(error))
    post_hoc = inference.against_control(ranks(means), reference)
    needed = inference.instances_needed(len(runs.keys), tests.alpha)
    if len(means) < needed:
        notes.append(
            f"Too few instances: no difference of mean ranks can be significant with {len(means)}; "
            f"it takes {needed}."
        )
    names, rows = name_cells(runs), []
    for key in mean_ranks.sort_values(kind="stable").index:
        if key == reference:
            sign = ""
        elif post_hoc[key] < tests.alpha:
            sign = "+" if mean_ranks[key] < mean_ranks[reference] else "-"
        else:
            sign = UNKNOWN if len(means) < needed else "="
        rank = Cell(mean_ranks[key], ".2f", mean_ranks[key] == mean_ranks.min())
        row: list[Any] = [names[key], rank, *gap_cells(tests.mean_gap(key))]
        row += [Cell(post_hoc.get(key), ".3g"), sign]
        row += gap_cells(tests.difference(key, reference) if sign else None)
        if tests.margin is not None:
            row.append(tests.equivalent(key, reference) if sign else "")
        rows.append(row)
    columns = ["Algorithm", "Mean rank", "Mean gap", "Gap low", "Gap high", "Holm p", "Versus"]
    added = [*DIFFERENCE] if tests.margin is None else [*DIFFERENCE, "Equivalent"]
    facts = {"Friedman statistic": statistic, "Friedman p": p}
    return Table([*columns, *added], rows, notes + tests.margin_note(), facts, last_in_csv=added)
