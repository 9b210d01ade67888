"""How many runs reach each of a ladder of gaps, and how soon."""

import numpy as np
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.analysis.traces import LADDER, attainment, traced
from dkp.comparison.lines import FINAL, Effort, entries, highlighted, with_optima, with_traces
from dkp.comparison.rows import name_cells, remarked
from dkp.render.facets import Grid, facets, split
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def _final_share(runs: Runs, key: str, target: float) -> float:
    """Return the percentage of an algorithm's runs that ended within a gap."""
    gaps = runs.frame["gap"][runs.frame["algorithm"] == key]
    return 100 * float((gaps * (1 - 1e-12) <= target).mean())


def shares(plan: Plan, runs: Runs) -> Figure:
    """Draw the share of runs within a gap against the effort, with a panel a gap."""
    runs = with_optima(runs)
    looks = highlighted(plan, runs)
    has_line = with_traces(runs)
    effort = Effort(runs)
    start, _ = effort.span(runs.names)
    reached = {key: attainment(runs, key) for key in runs.keys if has_line[key]}
    grid = Grid([f"Within {target:g}%" if target else "Optimal" for target in LADDER], 1.7)
    groups = split(runs.keys, plan.reference.key)
    legend = entries(runs, looks, has_line)
    figure, drawn = facets(groups, legend, grid, (effort.label, "Runs (%)"))
    for keys, panels in drawn:
        for panel, target in zip(panels, LADDER, strict=True):
            for key in keys:
                if has_line[key]:
                    at = np.geomspace(start, effort.line_end(key, runs.names), 200)
                    hits = np.sort(reached[key][target].at)
                    share = 100 * np.searchsorted(hits, at * (1 + 1e-12), "right") / len(hits)
                    panel.step(at * effort.unit, share, where="post", **looks[key].line())
                effort.mark_end(panel, key, runs.names, _final_share(runs, key, target), looks[key])
            effort.scale(panel, runs.names)
            panel.set(ylim=(-5, 105), yticks=(0, 50, 100))
    return figure


def expected_effort(plan: Plan, runs: Runs) -> Table:
    runs = with_optima(runs)
    rows = []
    unit, spec, what = (1e-6, ".3g", "seconds") if runs.timed else (1, ".0f", "evaluations")
    for key, name in name_cells(runs).items():
        reached = attainment(runs, key) if traced(runs, key, runs.names) else {}
        label = name if reached else remarked(name, FINAL)
        for target in LADDER:
            expected = unit * reached[target].expected if reached else None
            effort = Cell(expected, spec, shown="never" if expected == np.inf else None)
            share = Cell(_final_share(runs, key, target), ".1f")
            rows.append([label, Cell(target, "g"), share, effort])
    return Table(["Algorithm", "Gap", "Reached %", f"Expected {what}"], rows)
