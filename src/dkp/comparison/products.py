"""The comparison's figures, tables and lists, in the order of its page."""

from typing import TYPE_CHECKING

from dkp.deferred import DeferredModule
from dkp.render.product import Maker, Product, everything
from dkp.study.plan import Plan, Selection

if TYPE_CHECKING:
    from dkp.comparison import (
        attainment,
        boxes,
        convergence,
        critical_difference,
        grid,
        lists,
        overview,
        ranking,
        significance,
        summary,
        timing,
        tuning,
    )
else:
    attainment = DeferredModule("dkp.comparison.attainment")
    boxes = DeferredModule("dkp.comparison.boxes")
    convergence = DeferredModule("dkp.comparison.convergence")
    critical_difference = DeferredModule("dkp.comparison.critical_difference")
    grid = DeferredModule("dkp.comparison.grid")
    lists = DeferredModule("dkp.comparison.lists")
    overview = DeferredModule("dkp.comparison.overview")
    ranking = DeferredModule("dkp.comparison.ranking")
    significance = DeferredModule("dkp.comparison.significance")
    summary = DeferredModule("dkp.comparison.summary")
    timing = DeferredModule("dkp.comparison.timing")
    tuning = DeferredModule("dkp.comparison.tuning")


_INTERVALS = (
    "A {confidence} interval over seeds is about these instances. One over instances is about "
    "others like them, and may be too narrow if a few instances make most of the difference."
)


def _shown(plan: Plan) -> Selection:
    return plan.main.on(plan.figure_instances)


def _grids(plan: Plan) -> Selection:
    return plan.main.where(lambda algorithm: algorithm.grid)


def _tuned(plan: Plan) -> Selection:
    return plan.main.where(lambda algorithm: algorithm.tuning).on(())


def _product(maker: Maker, title: str, caption: str) -> Product:
    return Product("comparison", maker, everything, title, caption)


FIGURES = {
    "critical_difference": _product(
        critical_difference.diagram,
        "Critical-difference diagram",
        "Mean rank by average value over the instances; 1 is best. A bar joins algorithms that "
        "Wilcoxon's signed-rank test of the instances' mean gaps does not tell apart at {alpha}, "
        "with Holm's correction over all pairs. That is stricter than the ranking's, which is over "
        "the pairs with the reference.",
    ),
    "boxes": _product(
        boxes.gaps,
        "Final gaps over all seeds",
        "Boxes span the quartiles and whiskers the range. The reference is in black.",
    )._replace(select=_shown),
    "tuning": _product(
        tuning.best_by_trial,
        "Tuning",
        "The least mean gap on the training instances after each trial. Trial 1 is the defaults.",
    )._replace(select=_tuned, wanted=lambda plan: _tuned(plan).algorithms),
    "grid": _product(
        grid.heat_maps,
        "Parameter grids",
        "Each variant's mean gap to the optimum, in percent. Lighter is better.",
    )._replace(select=_grids, wanted=lambda plan: _grids(plan).algorithms),
    "convergence": _product(
        convergence.over_evaluations,
        "Convergence over all seeds",
        "The median gap by {effort}, with a band from the 10th to the 90th percentile, and a "
        "marker where the runs end, or beside the axis if that is not known. The "
        "reference is in black.",
    )._replace(select=_shown),
    "attainment": _product(
        attainment.shares,
        "Attainment",
        "The share of runs, over all instances, that have come within each gap of the optimum. A "
        "marker beside the axis is a final share at an unknown effort.",
    ),
    "gap_time": _product(
        timing.gap_against_time,
        "Gap against time",
        "Mean gap and mean CPU time a run. Lower and further left is better.",
    )._replace(shows_times=True),
}

TABLES = {
    "ranking": _product(
        ranking.ranking,
        "Ranking",
        "Mean rank by average value; 1 is best. Difference is the mean gap, in percent, less the "
        "reference's. " + _INTERVALS + " That of a mean gap may be too narrow with fewer than 30 "
        "runs in all. p is from Wilcoxon's signed-rank test of the instances' mean gaps against "
        "the reference's, and Holm p is corrected over this table's rows. By that test, at "
        "{alpha}, + is significantly better than the reference, - worse, and = means only that no "
        "difference was seen.",
    ),
    "totals": _product(
        summary.totals,
        "Totals against the reference",
        "Instances on which an algorithm is significantly better (+) or worse (-) than the "
        "reference, or not seen to differ (=), by {tests}; the same after Holm's correction "
        "over the instances; and on how many it has the top Best and Average, ties shared.",
    ),
    "summary": _product(
        summary.summary,
        "Results on each instance",
        "{setting} Gap = 100 (OPT - Average) / OPT. The best is in bold. Versus is + where the "
        "algorithm is significantly better than the reference, - where worse, and = where no "
        "difference was seen, by {tests}, each by itself.",
    ),
    "overview": _product(
        overview.mean_gaps,
        "Mean gap to the optimum, in percent",
        "With the share of runs that found the optimum, and the mean evaluations a run.",
    ),
    "attainment": _product(
        attainment.expected_effort,
        "Expected effort to reach a gap",
        "The share of all runs that came within the gap, and the instances on which any did. On "
        "each of those, the expected {effort} are those of all runs, each up to that point or its "
        "end, divided by the number that reached it. The table has their mean over those instances "
        "alone, so rows with different instances cannot be compared.",
    ),
    "wins": _product(
        significance.wins,
        "Significant wins and losses",
        "Instances on which the first algorithm is better or worse than the second: rank-sum tests "
        "at {alpha}, Holm-corrected over each pair's instances. A12 is the Vargha-Delaney chance "
        "that a run of the first beats one of the second, ties counting half. Difference is the "
        "first's mean gap less the second's. " + _INTERVALS + " The signed-rank test is of the "
        "instances' mean gaps, with Holm's correction over all pairs of the study.",
    ),
    "pairwise": _product(
        significance.pairwise,
        "Tests on each instance",
        "Rank-sum p-values, their Holm correction over each pair's instances, A12, and "
        "the first's mean gap less the second's with its {confidence} interval over seeds.",
    ),
    "parameters": _product(
        overview.parameters, "Parameters", "As used in the runs; n is the number of groups."
    )._replace(select=lambda plan: plan.main.on(())),
    "tuning": _product(
        tuning.trials,
        "Trials",
        "Options, and their mean gap on the training instances.",
    )._replace(select=_tuned, wanted=lambda plan: _tuned(plan).algorithms),
    "times": _product(
        overview.seconds,
        "Mean seconds a run",
        "CPU time, without start-up or Numba's compilation.",
    )._replace(shows_times=True),
}

# Plain CSV files at the top of the results folder.
LISTS = {
    "runs": _product(lists.runs, "Runs", "One row a run."),
    "solutions": _product(lists.solutions, "Solutions", "Each run's packing.")._replace(
        histories=True
    ),
    "traces": _product(lists.traces, "Traces", "One row an improvement, for iohinspector."),
}

BY_KIND = {"figure": FIGURES, "table": TABLES, "list": LISTS}
