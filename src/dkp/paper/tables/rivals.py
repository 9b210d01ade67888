"""Tables 5 to 10: BSSA1 and BSSA2 against the rivals."""

import math

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, merits, ranks
from dkp.comparison.published import impossible_figures, name_cell
from dkp.comparison.rows import criteria_cells, name_cells
from dkp.render.table import Cell, Table
from dkp.study.imported.published import Published
from dkp.study.plan import Plan

_NONE = "The config has no algorithm of this comparison on such an instance."
_OURS = "Rows marked published are their authors' figures; all others are our runs."


def _published(plan: Plan, figures: tuple[str, ...]) -> list[Published]:
    rows = plan.published
    return [row for row in rows if not all(math.isnan(row.figures[f.lower()]) for f in figures)]


def _source(runs: Runs, what: str) -> str:
    if any(algorithm.outside for algorithm in runs.selection.algorithms):
        what += " but those made elsewhere"
    return f"All {what} are from our runs, not from the algorithms' authors."


def family(plan: Plan, runs: Runs) -> Table:
    if runs.frame.empty:
        return Table(notes=[_NONE])
    ours, published = criteria_cells(runs), _published(plan, CRITERIA)
    rows = []
    for name in runs.names:
        start = [name, runs.optima.get(name)]
        for key, label in name_cells(runs, marked_in_csv=True).items():
            rows.append([*start, label, *ours[name, key]])
        for row in published:
            if row.instance == name:
                cells = (Cell(row.figures[criterion.lower()], ".12g") for criterion in CRITERIA)
                rows.append([*start, name_cell([row], runs), *cells])
    source = _OURS if published else _source(runs, "figures")
    return Table(
        ["Instance", "OPT", "Algorithm", *CRITERIA],
        rows,
        [source, *plan.published_warnings, *impossible_figures(plan, runs)],
    )


def average_ranks(plan: Plan, runs: Runs) -> Table:
    if runs.frame.empty:
        return Table(notes=[_NONE])
    rows = []
    for name, selection in runs.selection.by_family().items():
        members = runs.restrict(selection)
        means = pd.DataFrame({c: ranks(m).mean() for c, m in merits(criteria(members)).items()})
        for key, label in name_cells(runs, marked_in_csv=True).items():
            cells = (Cell(means[c][key], ".2f", means[c][key] == means[c].min()) for c in CRITERIA)
            rows.append([name, label, *cells])
    return Table(["Family", "Algorithm", *CRITERIA], rows, [_source(runs, "ranks")])


def seconds(plan: Plan, runs: Runs) -> Table:
    if runs.frame.empty:
        return Table(notes=[_NONE])
    means, published = runs.table("seconds"), _published(plan, ("seconds",))
    theirs = list(dict.fromkeys(row.algorithm for row in published))
    stated = {(row.instance, row.algorithm): row.figures["seconds"] for row in published}
    rows = []
    for name, times in means.iterrows():
        own = runs.frame[runs.frame["instance"] == name]
        ours = (Cell(time, ".3g", time == times.min()) for time in times)
        others = (Cell(stated.get((str(name), algorithm)), ".6g") for algorithm in theirs)
        rows.append([name, *ours, *others, "; ".join(sorted(set(own["processor"])))])
    columns: list[str | Cell] = [
        *name_cells(runs, marked_in_csv=True).values(),
        *(f"{name} (published)" for name in theirs),
    ]
    notes = [f"Threads a run: at most {runs.frame['threads'].max()}."]
    return Table(["Instance", *columns, "Our processor"], rows, notes)
