"""The comparison's figures, tables and lists, in the order of its page."""

from typing import TYPE_CHECKING

from dkp.common.deferred import DeferredModule
from dkp.render.product import (
    BEST_TRIAL,
    CPU_TIME,
    GAP_MEANS,
    GRID_CELLS,
    MEAN_EFFECT,
    MEAN_GAP_COLUMNS,
    Maker,
    Product,
    everything,
)
from dkp.study.plan import Plan, Selection

if TYPE_CHECKING:
    from dkp.comparison import (
        against_reference,
        attainment,
        boxes,
        by_size,
        convergence,
        critical_difference,
        effects,
        effects_figure,
        grid,
        lists,
        overview,
        ranking,
        recorded,
        significance,
        summary,
        timing,
        tuning,
    )
else:
    against_reference = DeferredModule("dkp.comparison.against_reference")
    attainment = DeferredModule("dkp.comparison.attainment")
    boxes = DeferredModule("dkp.comparison.boxes")
    by_size = DeferredModule("dkp.comparison.by_size")
    convergence = DeferredModule("dkp.comparison.convergence")
    critical_difference = DeferredModule("dkp.comparison.critical_difference")
    effects = DeferredModule("dkp.comparison.effects")
    effects_figure = DeferredModule("dkp.comparison.effects_figure")
    grid = DeferredModule("dkp.comparison.grid")
    lists = DeferredModule("dkp.comparison.lists")
    overview = DeferredModule("dkp.comparison.overview")
    ranking = DeferredModule("dkp.comparison.ranking")
    recorded = DeferredModule("dkp.comparison.recorded")
    significance = DeferredModule("dkp.comparison.significance")
    summary = DeferredModule("dkp.comparison.summary")
    timing = DeferredModule("dkp.comparison.timing")
    tuning = DeferredModule("dkp.comparison.tuning")


_INTERVALS = (
    "The {confidence} interval over seeds holds for these instances. The one over instances holds "
    "for others like them, but may be too narrow if a few instances make most of the difference."
)
_THICK_LINE = "The reference has the thick line."
_ADDED = (
    "Added first is the mean gap with that change alone, minus the baseline's. Added last is the "
    "mean gap with all changes, minus that with all but this one. Both are in points of gap, and "
    "less is better. Where the two clearly differ, the changes interact."
)
_PAIRED_TEST = (
    "Student's test of the mean gaps, paired by seed, at {alpha} with Holm's correction over the "
    "ablation's effects"
)
FEWEST_SIZES = 3  # for a comparison by size


def _shown(plan: Plan) -> Selection:
    return plan.main.on(plan.figure_instances)


def _grids(plan: Plan) -> Selection:
    return plan.main.where(lambda algorithm: algorithm.grid)


def _arms(plan: Plan) -> Selection:
    return plan.main.where(lambda algorithm: algorithm.arm)


def _has_sizes(plan: Plan) -> bool:
    return len({instance.groups for instance in plan.main.instances}) >= FEWEST_SIZES


def _records(plan: Plan) -> bool:
    """Whether the config shows that some run records. A function's calls are not seen."""
    ours = plan.main.where(lambda algorithm: not algorithm.outside).algorithms
    return any(algorithm.runnable.options.get("record") is True for algorithm in ours)


def _tuned(plan: Plan) -> Selection:
    return plan.main.where(lambda algorithm: algorithm.tuning).on(())


def _product(maker: Maker, title: str, caption: str) -> Product:
    return Product("comparison", maker, everything, title, caption)


FIGURES = {
    "critical_difference": _product(
        critical_difference.diagram,
        "Critical-difference diagram",
        "The algorithms are ranked on each instance by their average value, and placed by their "
        "mean rank; 1 is best. A bar joins those that do not differ significantly at {alpha}, by "
        "Wilcoxon's signed-rank test of their mean gaps on the instances. Holm's correction is "
        "over all pairs here, so it is stricter than in the ranking. " + _THICK_LINE,
    ),
    "boxes": _product(
        boxes.gaps,
        "Final gaps over all seeds",
        "Boxes span the quartiles of the runs' final gaps, and whiskers reach the best and the "
        f"worst. {GAP_MEANS} Each panel is one instance. The reference's name is in bold.",
    )._replace(select=_shown),
    "tuning": _product(tuning.best_by_trial, "Tuning", BEST_TRIAL)._replace(
        select=_tuned, wanted=lambda plan: _tuned(plan).algorithms
    ),
    "grid": _product(
        grid.heat_maps,
        "Parameter grids",
        GRID_CELLS,
    )._replace(select=_grids, wanted=lambda plan: _grids(plan).algorithms),
    "effects": _product(
        effects_figure.forest,
        "The effect of each change",
        _ADDED + " A thick line is the {confidence} interval over seeds, and a thin one that over "
        f"instances. A marker is filled if the effect is significant by {_PAIRED_TEST}.",
    )._replace(select=_arms, wanted=lambda plan: _arms(plan).algorithms),
    "convergence": _product(
        convergence.over_evaluations,
        "Convergence over all seeds",
        "Each line shows the median gap after so many {effort} on one instance, and its band holds "
        "the middle 80% of the runs. A marker shows where the runs end; it stands beside the panel "
        "if that is not known. " + _THICK_LINE,
    )._replace(select=_shown),
    "attainment": _product(
        attainment.shares,
        "Attainment",
        "Each line shows the share of runs, on all instances, that have come within the panel's "
        "gap of the optimum after so many {effort}. A marker shows the final share; it stands "
        "beside the panel if the {effort} are not known. " + _THICK_LINE,
    ),
    "gap_time": _product(
        timing.gap_against_time,
        "Gap against time",
        "Each marker shows an algorithm's mean gap and the mean CPU time of its runs, on one "
        "family of instances. Lower and further left is better.",
    )._replace(shows_times=True),
    "by_size": _product(
        by_size.lines,
        "Gap and time by size",
        "Each line shows an algorithm's mean gap, or the mean CPU time of its runs, against the "
        "number of groups. Each panel is one family of instances. " + _THICK_LINE,
    )._replace(shows_times=True, wanted=_has_sizes),
    "recorded": _product(
        recorded.curves,
        "Recorded quantities",
        "Each line shows the median over the seeds of a quantity that the runs recorded, and its "
        "band holds the middle 80% of the runs. A run that has ended keeps its last value.",
    )._replace(select=_shown, wanted=_records),
    "exploration": _product(
        recorded.exploration_curves,
        "Exploration and exploitation",
        "Exploration is a run's diversity, in percent of the greatest that it recorded, and "
        "exploitation is the rest. Each line shows the median over the seeds.",
    )._replace(select=_shown, wanted=_records),
}

TABLES = {
    "ranking": _product(
        ranking.ranking,
        "Ranking",
        "Mean rank is from ranking the algorithms on each instance by average value; 1 is best. "
        + GAP_MEANS
        + " Versus is + if an algorithm is significantly better than the reference at {alpha}, - "
        "if it is worse, and = if no difference was seen. The test is Wilcoxon's signed-rank test "
        "of the mean gaps on the instances, and Holm p is its p corrected for the number of "
        "algorithms that are tested. "
        "Difference is the mean gap minus the reference's. "
        + _INTERVALS
        + " The interval of a mean gap may be too narrow with fewer than 30 runs in all.",
    ),
    "totals": _product(
        summary.totals,
        "Totals against the reference",
        "Total counts the instances on which an algorithm is significantly better than the "
        "reference (+), not seen to differ (=), or significantly worse (-), by {tests}. Holm "
        "counts the same after correcting for the number of instances. Top Best and Top Average "
        "count the instances on which no algorithm has a higher best or average value.",
    ),
    "summary": _product(
        summary.summary,
        "Results on each instance",
        "{setting} OPT is the optimum, and Gap = 100 (OPT - Average) / OPT. The best is in bold. "
        "Versus is + if the algorithm is significantly better than the reference, - if it is "
        "worse, and = if no difference was seen. These are {tests}, not corrected for their "
        "number.",
    ),
    "tests": _product(
        against_reference.tests,
        "Wilcoxon tests against the reference",
        "The row of an instance has the p of {tests}, not corrected for their number. The sign is "
        "+ if the column's algorithm is significantly better than the reference, - if it is worse, "
        "and = if no difference was seen. The last rows have the signed-rank test of the mean gaps "
        "on all instances. R+ is the sum of the ranks where the column's algorithm is better, and "
        "R- where the reference is; ties are left out. Holm p is corrected for the number of "
        "columns.",
    ),
    "effects": _product(
        effects.effects,
        "The effect of each change",
        f"{_ADDED} {_INTERVALS} The verdict holds for these instances, and is by {_PAIRED_TEST}. "
        "Neither means that no significant effect was seen. The intervals are not corrected. "
        "W/L counts the instances on which the change lowers, and raises, the mean gap, "
        "by however little.",
    )._replace(select=_arms, wanted=lambda plan: _arms(plan).algorithms),
    "arms": _product(
        effects.arms,
        "Ablation",
        "A tick marks each change that an algorithm has. " + GAP_MEANS + " Difference is the mean "
        "gap minus the baseline's. It is paired by seed, so its interval is not that of the "
        "ranking. The {confidence} intervals hold for these "
        "instances. Mean rank is among the algorithms of one ablation; 1 is best.",
    )._replace(select=_arms, wanted=lambda plan: _arms(plan).algorithms),
    "grid": _product(
        grid.option_effects,
        "The mean effect of each option",
        "Gap is the mean gap, in percent, of all the variants that have that value of an option. "
        f"{MEAN_EFFECT} Less is better, and each option's best is in bold.",
    )._replace(select=_grids, wanted=lambda plan: _grids(plan).algorithms),
    "overview": _product(
        overview.mean_gaps,
        "Mean gap to the optimum, in percent",
        MEAN_GAP_COLUMNS,
    ),
    "attainment": _product(
        attainment.expected_effort,
        "Expected effort to reach a gap",
        "Reached % is the share of all runs that came within the gap. Reached on counts the "
        "instances on which any run did. On such an instance, we add up the {effort} that the runs "
        "spent until they reached the gap or ended, and divide by the number that reached it. The "
        "table has the mean of that over those instances alone, so rows that reached the gap on "
        "different instances cannot be compared.",
    ),
    "wins": _product(
        significance.wins,
        "Significant wins and losses",
        "Better and Worse count the instances on which the first algorithm is significantly better "
        "or worse than the second, by rank-sum tests at {alpha} with Holm's correction over the "
        "instances. A12 is the chance that a run of the first beats a run of the second, with ties "
        "counting half (Vargha and Delaney). Difference is the first's mean gap minus the "
        "second's. " + _INTERVALS + " The signed-rank test compares their mean gaps on the "
        "instances; its Holm p is corrected for all pairs of the study.",
    ),
    "pairwise": _product(
        significance.pairwise,
        "Tests on each instance",
        "p is from a rank-sum test of the two algorithms' runs, and Holm p is corrected for the "
        "number of instances. A12 is the chance that a run of the first beats a run of the second, "
        "with ties counting half. Difference is the first's mean gap minus the second's, with its "
        "{confidence} interval over seeds.",
    ),
    "parameters": _product(
        overview.parameters,
        "Parameters",
        "The options with which the runs were made. n is the number of groups in an instance.",
    )._replace(select=lambda plan: plan.main.on(())),
    "tuning": _product(
        tuning.trials,
        "Trials",
        "Each row is one choice of options that tuning tried, with its mean gap on the training "
        "instances. The one that was chosen is in bold.",
    )._replace(select=_tuned, wanted=lambda plan: _tuned(plan).algorithms),
    "times": _product(overview.seconds, "Mean seconds a run", CPU_TIME)._replace(shows_times=True),
    "by_size": _product(
        by_size.table,
        "Gap and time by size",
        "The mean gap and the mean seconds a run, over the instances of one family and size. "
        f"{GAP_MEANS} The least is in bold. {CPU_TIME}",
    )._replace(shows_times=True, wanted=_has_sizes),
}

# Plain CSV files at the top of the results folder.
LISTS = {
    "runs": _product(lists.runs, "Runs", "One row a run."),
    "solutions": _product(lists.solutions, "Solutions", "Each run's packing.")._replace(
        histories=True
    ),
    "traces": _product(lists.traces, "Traces", "One row an improvement, for iohinspector."),
    "recorded": _product(recorded.listed, "Recorded", "One row a point that a run recorded."),
}

BY_KIND = {"figure": FIGURES, "table": TABLES, "list": LISTS}
