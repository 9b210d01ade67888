"""The paper's figures and tables, the verdicts and the side studies."""

from collections.abc import Callable

from dkp.instances.benchmark import catalogue
from dkp.paper import studies
from dkp.paper.studies import COMPARED, FAMILIES, VARIANTS
from dkp.render.product import Product, everything
from dkp.study.plan import Plan, Selection


def _nothing(plan: Plan) -> Selection:
    return Selection()


def _all_of_the_paper(plan: Plan) -> Selection:
    return plan.main.keep((*VARIANTS, *COMPARED))


def is_reproduction(plan: Plan) -> bool:
    """Whether a study is the paper's experiment, and no more than built-in algorithms besides."""
    digests = {instance.digest for instance in plan.main.instances}
    return (
        digests == {entry.sha256 for entry in catalogue().values()}
        and _all_of_the_paper(plan).algorithms
        == plan.main.keep(VARIANTS + COMPARED, True).algorithms
        and {*VARIANTS} <= {algorithm.key for algorithm in plan.main.algorithms}
        and plan.main.seeds >= 30
        and not (plan.config["title"] or plan.config["budget"])
    )


def _table(maker: str, select: Callable[[Plan], Selection], title: str, caption: str) -> Product:
    return Product("paper", maker, select, title, caption, notes=studies.scope)


def _family_table(families: Callable[[str], bool], title: str) -> Product:
    return _table(
        "paper.tables.rivals:family",
        lambda plan: studies.compared(plan).on(
            i for i in plan.main.instances if families(i.family)
        ),
        title,
        "The values found over all seeds. Gap = 100 (OPT - Average) / OPT. The best of our runs is "
        "in bold, and ties are shared.",
    )


def _side_study(name: str, maker: str, title: str, caption: str) -> Product:
    select = getattr(studies, name, lambda plan: plan.side_study(name))
    return Product(name, maker, select, title, caption)


FIGURES = {
    "fig1": Product(
        "paper",
        "paper.figures.functions:reach",
        _nothing,
        "Fig 1. The leader's reach",
        "c1 = 2 exp(-(4k/K)^2) over K = 100 iterations.",
    ),
    "fig2": Product(
        "paper",
        "paper.figures.functions:sigmoids",
        _nothing,
        "Fig 2. The four transfer functions",
        "The chance that a bit is 1. The shaded range is the default bounds, [1, 10].",
    ),
    "fig3": Product(
        "paper",
        "paper.figures.variants:one_run",
        studies.single_runs,
        "Fig 3. Convergence of one run",
        "The best value so far with seed 1, and the optimum.",
        histories=True,
    ),
    "fig4": Product(
        "paper",
        "paper.figures.variants:final_values",
        lambda plan: studies.variants(plan).on(plan.figure_instances),
        "Fig 4. Final values over all seeds",
        "Boxes span the quartiles and whiskers the range. Any inset enlarges BSSA1 and BSSA2.",
    ),
    "sensitivity": _side_study(
        "sensitivity",
        "paper.figures.side_studies:sensitivity",
        "The paper's conclusions under each reading",
        "Each variant's mean gap, and the number of instances on which a conclusion holds; bold "
        "where it survives, that is, on at least three quarters of them.",
    ),
    "tuned": _side_study(
        "tuned",
        "comparison.tuning:best_by_trial",
        "Equal tuning",
        "The least mean gap on the training instances after each trial. Trial 1 is the defaults.",
    ),
    "encodings": _side_study(
        "encodings",
        "paper.figures.side_studies:encodings",
        "What the encoding contributes",
        "Mean gap to the optimum in percent; lighter is better.",
    ),
    "scaling": _side_study(
        "scaling",
        "paper.figures.side_studies:scaling",
        "Time and gap by size",
        "Mean CPU time a run and mean gap, under a fixed budget of evaluations.",
    )._replace(shows_times=True),
}

TABLES = {
    "table1": Product(
        "paper",
        "paper.tables.encoding:encoding",
        _nothing,
        "Table 1. The encoding",
        "A group's two bits are its choice.",
    ),
    "table2": _table(
        "comparison.overview:parameters",
        lambda plan: plan.main.keep((*VARIANTS, *COMPARED), users=True).on(()),
        "Table 2. Parameters",
        "As used in our runs; n is the number of groups.",
    ),
    "table3": _table(
        "paper.tables.variants:rank_sums",
        studies.variants,
        "Table 3. Rank-sum tests",
        "Two-sided p-values with tie and continuity correction, not corrected for their number.",
    ),
    "friedman": _table(
        "paper.tables.variants:friedman",
        studies.variants,
        "Friedman test",
        "On each instance's average values. Rank 1 is best.",
    ),
    "table4": _table(
        "paper.tables.variants:nemenyi",
        studies.variants,
        "Table 4. Nemenyi test",
        "p-values for each pair, on the same ranks as the Friedman test.",
    ),
    **{
        f"table{number}": _family_table(
            family.__eq__, f"Table {number}. {prefix}: the {family} family"
        )
        for number, (family, prefix) in enumerate(FAMILIES.items(), 5)
    },
    "table_other": _family_table(
        lambda family: family not in FAMILIES, "Instances outside the paper's families"
    )._replace(wanted=lambda plan: {i.family for i in plan.main.instances} - {*FAMILIES}),
    "table9": _table(
        "paper.tables.rivals:average_ranks",
        studies.compared,
        "Table 9. Average ranks",
        "By family and criterion; 1 is best, and tied algorithms share their mean rank.",
    ),
    "table10": _table(
        "paper.tables.rivals:seconds",
        studies.timed,
        "Table 10. Mean seconds a run",
        "CPU time, without start-up or Numba's compilation.",
    )._replace(shows_times=True),
    "agreement": Product(
        "provenance",
        "paper.digests:agreement",
        everything,
        "Agreement with the reference runs",
        "Digests of the values and choices of seeds 1 to 30, for default options on benchmark "
        "instances, against those that come with dkp.",
    ),
    "sensitivity": _side_study(
        "sensitivity",
        "paper.tables.side_studies:sensitivity",
        "The paper's conclusions under each reading",
        "Mean gaps in percent, then the number of instances on which a conclusion holds; bold "
        "where it survives, that is, on at least three quarters of them.",
    ),
    "encodings": _side_study(
        "encodings",
        "paper.tables.side_studies:encodings",
        "What the encoding contributes",
        "Mean gaps in percent, then the instances on which it is significantly better or worse "
        "than BSSA2 with two bits: rank-sum tests at {alpha}, Holm-corrected.",
    ),
    "tuned": _side_study(
        "tuned",
        "paper.tables.side_studies:tuned",
        "Equal evaluations and equal tuning",
        "Mean gaps in percent. Then, against the first algorithm: the instances on which it is "
        "significantly better or worse, by rank-sum tests at {alpha}, Holm-corrected; and the "
        "difference in mean gap with its {confidence} interval.",
    ),
    "dai2022": _side_study(
        "dai2022",
        "paper.tables.side_studies:dai2022",
        "PSO-GRDKP beside the means that Dai et al. published",
        "With their 200 particles and n iterations. Gaps are in percent.",
    ),
    "ablation": _side_study(
        "ablation",
        "comparison.overview:mean_gaps",
        "BSSA-hull, a part at a time",
        "Mean gap to the optimum in percent, on generated instances.",
    ),
    "scaling": _side_study(
        "scaling",
        "paper.tables.side_studies:scaling",
        "Time and gap by size",
        "Means over the seeds, under a fixed budget of evaluations.",
    )._replace(shows_times=True),
}

LISTS = {
    "runs-variants": Product(
        "", "comparison.lists:runs", studies.variants, "Runs of the variants", "One row a run."
    ),
    "digests": Product("", "paper.digests:run_digests", everything, "Digests", "Of default runs."),
    "claims": Product(
        "",
        "paper.claims.judge:verdicts",
        _all_of_the_paper,
        "Verdicts",
        "Each claim of the paper, the rule that judges it, and the verdict.",
        histories=True,
    ),
}

BY_KIND = {"figure": FIGURES, "table": TABLES, "list": LISTS}
