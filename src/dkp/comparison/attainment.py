"""How many runs reach each of a ladder of gaps, and how soon."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.analysis.traces import ALLOWING_FOR_ROUNDING, LADDER, Attained, attainment, traced
from dkp.comparison.lines import (
    FINAL,
    Effort,
    compared,
    entries,
    highlighted,
    with_optima,
    with_traces,
)
from dkp.comparison.rows import name_cells, remarked
from dkp.render.facets import facets
from dkp.render.leaving_out import Parts
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def _ended_within(runs: Runs) -> pd.DataFrame:
    """Return whether each run ended within each gap, indexed by algorithm and instance."""
    gaps = runs.frame.set_index(["algorithm", "instance"])["gap"]
    return pd.DataFrame({target: gaps * ALLOWING_FOR_ROUNDING <= target for target in LADDER})


def _final_shares(runs: Runs) -> pd.DataFrame:
    """Return the percentage of runs that ended within a gap: a column a gap, a row an algorithm."""
    return 100 * _ended_within(runs).groupby("algorithm").mean()


def shares(plan: Plan, runs: Runs) -> Figure:
    """Draw the share of runs within a gap against the effort, with a panel a gap."""
    runs = with_optima(runs)
    looks = highlighted(plan, runs)
    has_line = with_traces(runs)
    effort = Effort(runs)
    start, _ = effort.span(runs.names)
    final = _final_shares(runs)
    targets = {f"Within {target:g}%" if target else "Optimal": target for target in LADDER}
    titles = Parts.named("panels", list(targets))
    legend = entries(runs, looks, has_line)
    figure, drawn = facets(titles, compared(plan, runs), legend, 1.7, (effort.label, "Runs (%)"))
    for keys, panels in drawn:
        reached = {key: attainment(runs, key) for key in keys if has_line[key]}
        for title, panel in panels.items():
            target = targets[title]
            for key in keys:
                if has_line[key]:
                    at = np.geomspace(start, effort.line_end(key, runs.names), 200)
                    hits = np.sort(np.concatenate([each.at for each in reached[key][target]]))
                    share = 100 * np.searchsorted(hits, at * (1 + 1e-12), "right") / len(hits)
                    panel.step(at * effort.unit, share, where="post", **looks[key].line())
                effort.mark_end(panel, key, runs.names, final[target][key], looks[key])
            effort.scale(panel, runs.names)
            panel.set(ylim=(-5, 105), yticks=(0, 50, 100))
    return figure


def _expected_cell(instances: list[Attained], timed: bool) -> tuple[Cell, int]:
    """Return the mean expected effort on the instances where a run succeeded, and their number."""
    efforts = [each.expected for each in instances if each.expected < np.inf]
    if not efforts:
        return Cell(np.inf, shown="never"), 0
    mean = float(np.mean(efforts))
    cell = Cell(1e-6 * mean, ".3g") if timed else Cell(mean, ".0f")
    return cell, len(efforts)


def expected_effort(plan: Plan, runs: Runs) -> Table:
    """Return, for each algorithm and gap, how often it was reached and at what effort."""
    runs = with_optima(runs)
    instances = len(runs.names)
    final = _final_shares(runs)
    ended_on = (
        _ended_within(runs).groupby(["algorithm", "instance"]).any().groupby("algorithm").sum()
    )
    rows = []
    for key, name in name_cells(runs).items():
        reached = attainment(runs, key) if traced(runs, key, runs.names) else None
        label = name if reached else remarked(name, FINAL)
        for target in LADDER:
            if reached:
                effort, reached_on = _expected_cell(reached[target], runs.timed)
            else:
                effort = Cell(None)
                reached_on = int(ended_on[target][key])
            share = Cell(float(final[target][key]), ".1f")
            count = Cell(reached_on, shown=f"{reached_on} of {instances}")
            rows.append([label, Cell(target, "g"), share, count, effort])
    expected = "Expected seconds" if runs.timed else "Expected evaluations"
    return Table(
        ["Algorithm", "Gap", "Reached %", "Reached on", expected],
        rows,
        facts={"Instances": instances},
        last_in_csv=["Reached on", "Instances"],
    )
