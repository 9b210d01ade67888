"""The gap and the time against the number of groups, and the leads that change."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.leads import reversals, splits
from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import require
from dkp.comparison.lines import compared, highlighted
from dkp.comparison.products import FEWEST_SIZES
from dkp.comparison.rows import name_cells
from dkp.errors import counted
from dkp.render import axes, style
from dkp.render.facets import Grid, Legend, split
from dkp.render.leaving_out import Parts, fit
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_MOST_NAMED = 4  # of the leads that change
_MOST_DRAWN = 15  # algorithms; with more, a page would have room for only some of the families
_LOWEST_PANEL = 6  # in ems
_USUAL_PANEL = 11


def _means(runs: Runs, column: str) -> dict[str, pd.DataFrame]:
    """Return for each family the means of a column, with a row a size and a column an algorithm."""
    sizes = pd.Series({instance.name: instance.groups for instance in runs.selection.instances})
    require("a comparison by size", "sizes of instance", sizes.nunique(), FEWEST_SIZES)
    means = runs.table(column).astype(float)
    return {
        family: means.loc[[instance.name for instance in part.instances]].groupby(sizes).mean()
        for family, part in runs.selection.by_family().items()
    }


def findings(plan: Plan, runs: Runs) -> list[str]:
    """Return a paragraph on the leads that change with size or family, if any do."""
    found = reversals(runs, plan.config.alpha)
    if not found:
        return []
    found.sort(key=lambda reversal: plan.reference.key not in reversal.pair)
    names = marked_labels(runs)
    sentences = [reversal.in_words(names) for reversal in found[:_MOST_NAMED]]
    named = {frozenset(reversal.pair) for reversal in found[:_MOST_NAMED]}
    if others := {frozenset(reversal.pair) for reversal in found} - named:
        sentences.append(f"It changes for {counted(len(others), 'more pair')}.")
    pairs = counted(len(runs.keys) * (len(runs.keys) - 1) // 2, "pair")
    sentences.append(
        f"That is significant at {plan.config.alpha:g} by Fisher's exact test, allowing for "
        f"{pairs} and {counted(len(splits(runs.selection)), 'split')} of the instances."
    )
    return [" ".join(sentences)]


def table(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's mean gap and time, for each size within each family."""
    gaps = _means(runs, "gap")
    seconds = _means(runs, "seconds")
    names = name_cells(runs)
    rows = []
    for family, part in runs.selection.by_family().items():
        sizes = [instance.groups for instance in part.instances]
        for size in sorted(set(sizes)):
            of_size = gaps[family].loc[size].to_dict()
            times = seconds[family].loc[size].to_dict()
            least = gaps[family].loc[size].min()
            for key, name in names.items():
                gap = Cell(of_size[key], ".4f", bold=of_size[key] == least)
                rows.append([family, size, name, sizes.count(size), gap, Cell(times[key], ".3g")])
    columns = ["Family", "Groups", "Algorithm", "Instances", "Gap", "Seconds"]
    return Table(columns, rows, findings(plan, runs))


def _draw_lines(panel: Axes, means: pd.DataFrame, looks: Mapping[str, style.Look]) -> None:
    for key, line in means.items():
        look = looks[str(key)]
        panel.plot(line, **look.line())
        panel.plot(line, **look._replace(markersize=0.6 * look.markersize).point())
    axes.log_axis(panel, "x", means.index, 3)


def lines(plan: Plan, runs: Runs) -> Figure:
    """Draw the mean gap against the number of groups, a panel a family, and below it the time."""
    by_label = {axes.GAP: _means(runs, "gap"), "Seconds": _means(runs, "seconds")}
    quantities = {
        label: means
        for label, means in by_label.items()
        if any(family.notna().any(axis=None) for family in means.values())
    }
    require("a comparison by size", "proven optima or times", len(quantities), 1)
    looks = highlighted(plan, runs)
    names = marked_labels(runs)
    everyone = compared(plan, runs)
    families = Parts.named("families", list(runs.selection.by_family()))

    def legend_of(keys: list[str]) -> Legend:
        return Legend([(names[key], looks[key]._asdict()) for key in keys])

    def heights(shown: list[str], keys: list[str], ems: float = _LOWEST_PANEL) -> list[float]:
        """Return the inches of each group's grids, and of its legend."""
        grids = [Grid(shown, 1.6).height(ems * style.em())] * len(quantities)
        groups = split(keys, everyone.first)
        return [height for group in groups for height in (*grids, legend_of(group).height)]

    def needed(shown: list[str], keys: list[str]) -> float:
        return sum(heights(shown, keys)) if len(keys) <= _MOST_DRAWN else math.inf

    shown, keys, left_out = fit(families, everyone, needed)
    is_roomy = sum(heights(shown, keys, _USUAL_PANEL)) <= style.most_height()
    ems = _USUAL_PANEL if is_roomy else _LOWEST_PANEL
    figure, parts = style.stacked(*heights(shown, keys, ems), left_out=left_out)
    next_part = iter(parts)
    gap_panels = []
    for group in split(keys, everyone.first):
        for label, means in quantities.items():
            panels = Grid(shown, 1.6).draw(next(next_part), "Groups", label)
            for family, panel in zip(shown, panels, strict=True):
                drawn = means[family][group]
                _draw_lines(panel, drawn, looks)
                if label == axes.GAP:
                    gap_panels.append((panel, drawn.to_numpy()))
                else:
                    axes.log_axis(panel, "y", drawn.to_numpy())
        legend_of(group).draw(next(next_part))
    axes.gap_axes(gap_panels, "y")
    return figure
