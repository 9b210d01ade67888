"""BSSA1 and BSSA2 against the rivals: Tables 5 to 10, and the mean gaps."""

import math

from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, merits, ranks
from dkp.comparison import overview
from dkp.comparison.published import impossible_figures, name_cell
from dkp.comparison.rows import criteria_cells, name_cells
from dkp.errors import TooFewError
from dkp.outside.published import Published
from dkp.paper import findings, studies
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_NONE = "The config has no algorithm of this comparison on such an instance."
_OURS = "Rows marked published are their authors' figures; all others are our runs."


def _published(plan: Plan, wanted: tuple[str, ...]) -> list[Published]:
    """Return the published rows that have at least one of these figures."""
    return [
        row
        for row in plan.published
        if any(not math.isnan(row.figures[name.lower()]) for name in wanted)
    ]


def _source(runs: Runs, what: str) -> str:
    """Return the note that says whose `what`, such as "ranks", a table has."""
    if any(algorithm.outside for algorithm in runs.selection.algorithms):
        what += " but those made elsewhere"
    return f"All {what} are from our runs, not from the algorithms' authors."


def family(plan: Plan, runs: Runs) -> Table:
    """Return one of Tables 5 to 8: the five criteria, by instance and algorithm."""
    if runs.frame.empty:
        return Table(notes=[_NONE])
    ours = criteria_cells(runs)
    published = _published(plan, CRITERIA)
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
    """Return Table 9: each algorithm's mean rank on each criterion, by family."""
    if runs.frame.empty:
        return Table(notes=[_NONE])
    rows = []
    for name, selection in runs.selection.by_family().items():
        by_criterion = merits(criteria(runs.restrict(selection)))
        means = {criterion: ranks(merit).mean() for criterion, merit in by_criterion.items()}
        for key, label in name_cells(runs, marked_in_csv=True).items():
            cells = []
            for criterion in CRITERIA:
                rank = means[criterion][key]
                cells.append(Cell(rank, ".2f", bold=rank == means[criterion].min()))
            rows.append([name, label, *cells])
    return Table(["Family", "Algorithm", *CRITERIA], rows, [_source(runs, "ranks")])


def seconds(plan: Plan, runs: Runs) -> Table:
    """Return Table 10: the mean seconds a run on each instance, beside any published ones."""
    if runs.frame.empty:
        return Table(notes=[_NONE])
    means = runs.table("seconds")
    published = _published(plan, ("seconds",))
    theirs = list(dict.fromkeys(row.algorithm for row in published))
    stated = {(row.instance, row.algorithm): row.figures["seconds"] for row in published}
    rows = []
    for name, times in means.iterrows():
        processors = set(runs.frame["processor"][runs.frame["instance"] == name])
        ours = (Cell(time, ".3g", bold=time == times.min()) for time in times)
        others = (Cell(stated.get((str(name), algorithm)), ".6g") for algorithm in theirs)
        rows.append([name, *ours, *others, "; ".join(sorted(processors))])
    columns: list[str | Cell] = [
        *name_cells(runs, marked_in_csv=True).values(),
        *(f"{name} (published)" for name in theirs),
    ]
    notes = [f"Threads a run: at most {runs.frame['threads'].max()}."]
    return Table(["Instance", *columns, "Our processor"], rows, notes)


def mean_gaps(plan: Plan, runs: Runs) -> Table:
    """Return the mean gaps by family, and say which rivals beat BSSA2."""
    if not studies.has_rivals(plan):
        raise TooFewError("This needs bssa2 and one of its rivals among the algorithms.")
    table = overview.mean_gaps(plan, runs)
    table.findings = [findings.of_rivals(runs, plan.config.alpha)] if runs.optima else []
    return table
