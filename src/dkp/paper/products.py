"""The paper's figures and tables, the verdicts and the side studies."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from dkp.common.deferred import DeferredModule
from dkp.paper import studies
from dkp.paper.studies import COMPARED, FAMILIES, VARIANTS
from dkp.render.product import (
    BEST_TRIAL,
    CPU_TIME,
    GAP_MEANS,
    GRID_CELLS,
    MEAN_GAP_COLUMNS,
    Maker,
    Product,
    everything,
)
from dkp.study.plan import Plan, Selection

if TYPE_CHECKING:
    from dkp.comparison import grid, lists, overview, tuning
    from dkp.paper import control, digests
    from dkp.paper.claims import judge
    from dkp.paper.figures import functions
    from dkp.paper.figures import side_studies as side_figures
    from dkp.paper.figures import variants as variant_figures
    from dkp.paper.tables import encoding, rivals
    from dkp.paper.tables import side_studies as side_tables
    from dkp.paper.tables import variants as variant_tables
else:
    grid = DeferredModule("dkp.comparison.grid")
    lists = DeferredModule("dkp.comparison.lists")
    overview = DeferredModule("dkp.comparison.overview")
    tuning = DeferredModule("dkp.comparison.tuning")
    control = DeferredModule("dkp.paper.control")
    digests = DeferredModule("dkp.paper.digests")
    judge = DeferredModule("dkp.paper.claims.judge")
    functions = DeferredModule("dkp.paper.figures.functions")
    side_figures = DeferredModule("dkp.paper.figures.side_studies")
    variant_figures = DeferredModule("dkp.paper.figures.variants")
    encoding = DeferredModule("dkp.paper.tables.encoding")
    rivals = DeferredModule("dkp.paper.tables.rivals")
    side_tables = DeferredModule("dkp.paper.tables.side_studies")
    variant_tables = DeferredModule("dkp.paper.tables.variants")

# The side studies whose algorithms are not listed in the config.
_BUILT_SIDE_STUDIES: dict[str, Callable[[Plan], Selection]] = {
    "sensitivity": studies.sensitivity,
    "encodings": studies.encodings,
    "dai2022": studies.dai2022,
}
_READINGS = (
    "Each row is one reading of what the paper leaves open. It has each variant's mean gap in "
    "percent, and the number of instances on which each conclusion holds. A number is bold if it "
    "is at least three quarters of the instances."
)
_AGAINST_THE_FIRST = (
    "Gaps are means, in percent. Better and Worse count the instances on which an algorithm is "
    "significantly better or worse than the first, by rank-sum tests at {alpha} with Holm's "
    "correction. Difference is its mean gap minus the first's, with a {confidence} interval."
)


def _nothing(plan: Plan) -> Selection:
    return Selection()


def _all_of_the_paper(plan: Plan) -> Selection:
    return plan.main.keep((*VARIANTS, *COMPARED))


def is_reproduction(plan: Plan) -> bool:
    """Whether a study is the paper's experiment, and no more than built-in algorithms besides."""
    study = plan.main
    has_the_benchmark = studies.is_the_benchmark(study)
    has_the_variants = {*VARIANTS} <= {algorithm.key for algorithm in study.algorithms}
    has_users_entries = any(algorithm.origin == "user" for algorithm in study.algorithms)
    has_own_settings = bool(plan.config.title or plan.config.main.budget or study.seeds < 30)
    return has_the_benchmark and has_the_variants and not (has_users_entries or has_own_settings)


def _table(maker: Maker, select: Callable[[Plan], Selection], title: str, caption: str) -> Product:
    return Product("paper", maker, select, title, caption, notes=studies.scope)


def _family_table(families: Callable[[str], bool], title: str) -> Product:
    return _table(
        rivals.family,
        lambda plan: studies.compared(plan).on(
            i for i in plan.main.instances if families(i.family)
        ),
        title,
        "The values found over all seeds. OPT is the optimum, and Gap = 100 (OPT - Average) / OPT. "
        "Bold marks the best of our runs on an instance, and all that tie with it.",
    )


def _control(maker: Maker, title: str, caption: str) -> Product:
    caption += (
        " Greedy is one call of the paper's repair. The control, noisy-greedy, repeats that "
        "call with a few bits cleared at random."
    )
    return Product(
        "control", maker, studies.controlled, title, caption, wanted=studies.has_baseline
    )


def _side_study(name: str, maker: Maker, title: str, caption: str) -> Product:
    select = _BUILT_SIDE_STUDIES.get(name, lambda plan: plan.side_study(name))
    return Product(name, maker, select, title, caption)


FIGURES = {
    "fig1": Product(
        "paper",
        functions.reach,
        _nothing,
        "Fig 1. The leader's reach",
        "The factor c1 sets how far the leading salp may move from the best position so far. At "
        "iteration k of K it is 2 exp(-(4k/K)^2), shown here for K = 100.",
    ),
    "fig2": Product(
        "paper",
        functions.sigmoids,
        _nothing,
        "Fig 2. The four transfer functions",
        "Each variant turns a salp's coordinate x into the chance that a bit is 1, by a sigmoid of "
        "slope s. By default, coordinates stay within the shaded range, from 1 to 10.",
    ),
    "fig3": Product(
        "paper",
        variant_figures.one_run,
        studies.single_runs,
        "Fig 3. Convergence of one run",
        "Each line shows the best value that the run with seed 1 has found so far. Each panel is "
        "one instance, and a level dotted line marks its optimum.",
        notes=studies.scope_of_figure,
        histories=True,
    ),
    "fig4": Product(
        "paper",
        variant_figures.final_values,
        lambda plan: studies.variants(plan).on(plan.figure_instances),
        "Fig 4. Final values over all seeds",
        "Boxes span the quartiles of the runs' final values, and whiskers reach the worst and the "
        "best. Each panel is one instance. An inset, if there is one, enlarges BSSA1 and BSSA2.",
        notes=studies.scope_of_figure,
    ),
    "control": _control(
        control.gains,
        "What the swarm adds to the repair",
        "Each line shows by how many points an algorithm's mean gap is smaller than greedy's. "
        "Higher is better. Each panel is one family of instances.",
    ),
    "sensitivity": _side_study(
        "sensitivity",
        side_figures.sensitivity,
        "The paper's conclusions under each reading",
        _READINGS,
    ),
    "parts": _side_study("parts", grid.heat_maps, "The swarm with other parts", GRID_CELLS),
    "tuned": _side_study(
        "tuned",
        tuning.best_by_trial,
        "Equal tuning",
        BEST_TRIAL,
    ),
    "encodings": _side_study(
        "encodings",
        side_figures.encodings,
        "What the encoding contributes",
        "Each cell is the mean gap to the optimum, in percent, of one search (rows) with one "
        "encoding (columns). Each panel is a family of instances. Lighter is better.",
    ),
    "scaling": _side_study(
        "scaling",
        side_figures.scaling,
        "Time and gap by size",
        "The mean CPU time of a run and the mean gap, by the number of groups in the instance, "
        "under a fixed budget of evaluations.",
    )._replace(shows_times=True),
}

TABLES = {
    "table1": Product(
        "paper",
        encoding.encoding,
        _nothing,
        "Table 1. The encoding",
        "Two bits say which item of a group is packed, if any.",
    ),
    "table2": _table(
        overview.parameters,
        lambda plan: plan.main.keep((*VARIANTS, *COMPARED), users=True).on(()),
        "Table 2. Parameters",
        "The options with which our runs were made. n is the number of groups in an instance.",
    ),
    "table3": _table(
        variant_tables.rank_sums,
        studies.variants,
        "Table 3. Rank-sum tests",
        "Each cell is the two-sided p-value of a rank-sum test between two algorithms' runs on one "
        "instance. It is corrected for ties and continuity, but not for the number of tests. As in "
        "the paper, BSSA1 is tested against the others; without BSSA1, the first algorithm is.",
    ),
    "friedman": _table(
        variant_tables.friedman,
        studies.variants,
        "Friedman test",
        "The algorithms are ranked on each instance by their average value; rank 1 is best. The "
        "test asks whether their mean ranks differ by more than chance. As in the paper, p is from "
        "the chi-square distribution. With under 20 instances, the table ranking uses permutations "
        "instead.",
    ),
    "table4": _table(
        variant_tables.nemenyi,
        studies.variants,
        "Table 4. Nemenyi test",
        "Each cell is the p-value for the difference between two algorithms' mean ranks. The ranks "
        "are those of the Friedman test.",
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
        rivals.average_ranks,
        studies.compared,
        "Table 9. Average ranks",
        "The algorithms are ranked on each instance by each criterion, and the ranks are averaged "
        "over a family. Rank 1 is best, and tied algorithms share their mean rank.",
    ),
    "table10": _table(
        rivals.seconds,
        studies.timed,
        "Table 10. Mean seconds a run",
        f"{CPU_TIME} Like the paper's, it covers only the UDKP instances, if the study has any.",
    )._replace(shows_times=True),
    "rivals": Product(
        "rivals",
        rivals.mean_gaps,
        studies.with_rivals,
        "Mean gaps of BSSA2 and its rivals",
        f"{GAP_MEANS} {MEAN_GAP_COLUMNS}",
        wanted=studies.has_rivals,
    ),
    "control": _control(
        control.table,
        "Mean gaps with and without a swarm",
        f"{GAP_MEANS} Each row is the mean over the instances of one size, and its least is bold.",
    ),
    "agreement": Product(
        "provenance",
        digests.agreement,
        everything,
        "Agreement with the reference runs",
        "Whether this study's runs have the same values and packings as the reference runs that "
        "come with dkp. Those cover seeds 1 to 30 on the benchmark, with default options.",
    ),
    "sensitivity": _side_study(
        "sensitivity",
        side_tables.sensitivity,
        "The paper's conclusions under each reading",
        _READINGS,
    ),
    "encodings": _side_study(
        "encodings",
        side_tables.encodings,
        "What the encoding contributes",
        "Gaps are means, in percent. Better and Worse count the instances on which a row is "
        "significantly better or worse than BSSA2 with two bits, by rank-sum tests at {alpha} with "
        "Holm's correction.",
    ),
    "parts": _side_study(
        "parts",
        side_tables.parts,
        "The swarm with other parts",
        _AGAINST_THE_FIRST,
    ),
    "tuned": _side_study(
        "tuned",
        side_tables.tuned,
        "Equal evaluations and equal tuning",
        _AGAINST_THE_FIRST,
    ),
    "dai2022": _side_study(
        "dai2022",
        side_tables.dai2022,
        "PSO-GRDKP beside the means that Dai et al. published",
        "Our runs have their settings: 200 particles, and as many iterations as the instance has "
        "groups. Gaps are in percent.",
    ),
    "ablation": _side_study(
        "ablation",
        overview.mean_gaps,
        "BSSA-hull, a part at a time",
        "The mean gap to the optimum, in percent, on generated instances, when parts of BSSA-hull "
        "are taken away or replaced.",
    ),
    "scaling": _side_study(
        "scaling",
        side_tables.scaling,
        "Time and gap by size",
        "The CPU seconds of a run and its gap in percent, as means over the seeds, under a "
        "fixed budget of evaluations.",
    )._replace(shows_times=True),
}

LISTS = {
    "runs-variants": Product(
        "", lists.runs, studies.variants, "Runs of the variants", "One row a run."
    ),
    "digests": Product("", digests.run_digests, everything, "Digests", "Of default runs."),
    "claims": Product(
        "",
        judge.verdicts,
        _all_of_the_paper,
        "Verdicts",
        "Each claim of the paper, the rule that judges it, and the verdict.",
        histories=True,
    ),
}

BY_KIND = {"figure": FIGURES, "table": TABLES, "list": LISTS}
