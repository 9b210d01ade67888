"""Published figures as rows of the comparison's tables."""

import math
from typing import Any

from dkp.analysis import inference
from dkp.analysis.marks import SIGN
from dkp.analysis.runs import Runs, gap
from dkp.outside.published import Published, faults
from dkp.render.table import Cell
from dkp.study.plan import Plan


def published_on(plan: Plan, runs: Runs) -> list[Published]:
    """Return the published rows that are about the instances of these runs."""
    return [row for row in plan.published if row.instance in runs.names]


def name_cell(rows: list[Published], runs: Runs, remark: str = "") -> Cell:
    """Return the name of the algorithm of some rows, with their source and their faults."""
    wrong = [fault for row in rows for fault in faults(row, runs.optima.get(row.instance))]
    sources = ", ".join(dict.fromkeys(row.source for row in rows))
    parts = [f"published in {sources}", remark, *dict.fromkeys(wrong)]
    name = f"{rows[0].algorithm} (published)"
    return Cell(name, shown=name + SIGN if wrong else name, note="; ".join(filter(None, parts)))


def gap_of(row: Published, runs: Runs) -> float:
    """Return the gap from the mean, since papers define theirs in several ways."""
    return float(gap(row.figures["average"], runs.optima.get(row.instance)))


def welch_sign(row: Published, plan: Plan, runs: Runs) -> str:
    """Return a published row's sign against the reference: + if better, - if worse, or =.

    It is blank unless the row has a mean, a deviation and a number of runs. It is also blank if
    the digits that the mean has lost could change it.
    """
    mean = row.figures["average"]
    stdev = row.figures["stdev"]
    count = row.figures["runs"]
    reference = plan.reference
    of_reference = runs.frame[runs.frame["algorithm"] == reference.key]
    values = of_reference["value"][of_reference["instance"] == row.instance]
    variance: Any = values.var() if reference.stochastic else 0.0
    if any(map(math.isnan, (mean, stdev, count, variance))) or count < 2:
        return ""
    ours = inference.Summary(values.mean(), variance, len(values) if reference.stochastic else 1)

    def sign_of(possible_mean: float) -> str:
        p = inference.from_summaries(inference.Summary(possible_mean, stdev**2, count), ours)
        if not p < plan.config.alpha:
            return "="
        return "+" if possible_mean > ours.mean else "-"

    lowest = sign_of(mean - row.rounding)
    highest = sign_of(mean + row.rounding)
    return lowest if lowest == highest else ""


def impossible_figures(plan: Plan, runs: Runs) -> list[str]:
    """Return a note for each published row that contradicts itself or the optimum."""
    return [
        f"{SIGN} The published figures of {row.algorithm} on {row.instance} cannot be right: "
        f"{'; '.join(found)}."
        for row in published_on(plan, runs)
        if (found := faults(row, runs.optima.get(row.instance)))
    ]


def published_notes(plan: Plan, runs: Runs) -> list[str]:
    """Return what a table must say of its published rows."""
    sources = dict.fromkeys((row.algorithm, row.source) for row in published_on(plan, runs))
    listed = "; ".join(f"{algorithm} in {source}" for algorithm, source in sources)
    note = f"Published, under their authors' budgets, and in no rank or bold: {listed}."
    notes = [note, *impossible_figures(plan, runs)] if sources else []
    return notes + plan.published_warnings
