"""What the swarm adds: BSSA beside `greedy`, and beside the control that has no swarm."""

import pandas as pd
from matplotlib.figure import Figure

from dkp.analysis.marks import marked_labels
from dkp.analysis.over_instances import OverInstances
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared, with_optima
from dkp.comparison.rows import name_cells
from dkp.errors import TooFewError, all_of, counted
from dkp.paper.studies import CONTROL
from dkp.render import axes, style
from dkp.render.facets import Entry, facets
from dkp.render.leaving_out import Parts
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_BY_SIGN = {
    "+": "the control is significantly better",
    "-": "the control is significantly worse",
    "=": "no significant difference is seen",
    "?": "too few instances differ to tell which is better",
}


def _comparable(runs: Runs) -> Runs:
    if not {"bssa2", "greedy"} <= {*runs.keys}:
        raise TooFewError("This needs bssa2 and greedy among the algorithms.")
    return with_optima(runs)


def _gaps_by_size(runs: Runs) -> pd.DataFrame:
    """Return the mean gaps, with a row for each number of groups."""
    sizes = [instance.groups for instance in runs.selection.instances]
    return runs.table("gap").set_axis(sizes).groupby(level=0).mean()


def _of_gaps(runs: Runs) -> str:
    gaps = runs.table("gap").mean()
    each = [f"{gaps[key]:.3g}% for {name}" for key, name in marked_labels(runs).items()]
    return (
        f"On {counted(len(runs.names), 'instance')}, the mean gap to the optimum is "
        f"{all_of(each)}. Greedy is one call of the paper's repair, on the bundle of every group."
    )


def _of_control(runs: Runs, alpha: float) -> str:
    pair = CONTROL, "bssa2"
    test = OverInstances(runs, alpha, [pair])
    differences = test.differences(pair)
    return (
        f"The control, {marked_labels(runs)[CONTROL]}, has no swarm: it only repeats greedy with "
        f"a few bits cleared at random. It is ahead of {marked_labels(runs)['bssa2']} on "
        f"{(differences < 0).sum()} of those instances, and behind on {(differences > 0).sum()}. "
        f"By the signed-rank test at {alpha:g}, {_BY_SIGN[test.sign(pair)]} "
        f"(p = {test.p[pair]:.2g})."
    )


def table(plan: Plan, runs: Runs) -> Table:
    """Return the mean gaps for each size of instance, and for all."""
    runs = _comparable(runs)
    gaps = _gaps_by_size(runs)
    gaps.loc["All"] = runs.table("gap").mean()
    rows = []
    for size, means in gaps.iterrows():
        rows.append([str(size), *(Cell(mean, ".4f", bold=mean == means.min()) for mean in means)])
    findings = [_of_gaps(runs)]
    if CONTROL in runs.keys:
        findings.append(_of_control(runs, plan.config.alpha))
    return Table(["Groups", *name_cells(runs).values()], rows, findings=findings)


def gains(plan: Plan, runs: Runs) -> Figure:
    """Draw each algorithm's gain over greedy against the number of groups, a panel a family."""
    runs = _comparable(runs)
    looks = style.looks(plan, runs.selection)
    legend: dict[str, Entry] = {
        key: (label, looks[key]._asdict()) for key, label in marked_labels(runs).items()
    }
    by_family = runs.selection.by_family()
    families = Parts.named("families", list(by_family))
    labels = "Groups", "Gain over greedy (points)"
    figure, drawn = facets(families, compared(plan, runs), legend, 3, labels)
    for keys, panels in drawn:
        for family, panel in panels.items():
            gaps = _gaps_by_size(runs.restrict(by_family[family]))
            for key in keys:
                panel.plot(gaps["greedy"] - gaps[key], **looks[key]._asdict())
            axes.log_axis(panel, "x", gaps.index)
    return figure
