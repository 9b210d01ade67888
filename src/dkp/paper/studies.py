"""Which runs the paper's experiment and each side study consist of."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from dkp.instances.benchmark import catalogue
from dkp.instances.generator import FAMILIES as ALL_FAMILIES
from dkp.instances.recipe import RECIPES
from dkp.solvers.registry import ALGORITHMS
from dkp.study.algorithms import AlgorithmItem
from dkp.study.budget import Budget
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.plan import Plan, Selection

VARIANTS = ("bssa1", "bssa2", "bssa3", "bssa4")
COMPARED = ("bssa1", "bssa2", "bpso8", "firega", "ms1", "mmbo", "ihho")
RIVALS = ("bpso8", "firega", "ms1", "mmbo", "ihho", "pso-grdkp")
CONTROL = "noisy-greedy"
FAMILIES = {family: ALL_FAMILIES[family] for family in RECIPES}


def is_the_benchmark(selection: Selection) -> bool:
    """Whether its instances are the paper's 40."""
    digests = {instance.digest for instance in selection.instances}
    return digests == {entry.sha256 for entry in catalogue().values()}


def variants(plan: Plan) -> Selection:
    """Return the runs of BSSA1 to BSSA4, and of the user's own algorithms."""
    return plan.main.keep(VARIANTS, users=True)


def single_runs(plan: Plan) -> Selection:
    """Return the first seed of `variants` on the figures' instances, for Fig 3."""
    return replace(variants(plan).on(plan.figure_instances), seeds=1)


def compared(plan: Plan) -> Selection:
    """Return the runs of Tables 5 to 9: BSSA1, BSSA2, their rivals and the user's own."""
    return plan.main.keep(COMPARED, users=True)


def timed(plan: Plan) -> Selection:
    """Return the runs of Table 10. They are on the uncorrelated instances, if there are any."""
    pair = plan.main.keep(("bssa2", "bpso8"), users=True)
    uncorrelated = pair.family("uncorrelated")
    return uncorrelated if uncorrelated.instances else pair


def with_rivals(plan: Plan) -> Selection:
    """Return the runs of BSSA2, and of the published algorithms that are no salp swarms."""
    return plan.main.keep(("bssa2", *RIVALS))


def has_rivals(plan: Plan) -> bool:
    return bool(plan.main.keep(("bssa2",)).algorithms and plan.main.keep(RIVALS).algorithms)


def controlled(plan: Plan) -> Selection:
    """Return the runs of BSSA1 and BSSA2, and of the two algorithms that have no swarm."""
    return plan.main.keep(("bssa1", "bssa2", "greedy", CONTROL))


def has_baseline(plan: Plan) -> bool:
    """Whether BSSA2 can be set beside greedy."""
    return len(plan.main.keep(("bssa2", "greedy")).algorithms) == 2


def _absent(plan: Plan, selection: Selection) -> str:
    return ", ".join(a.label for a in plan.main.algorithms if a not in selection.algorithms)


def scope_of_figure(plan: Plan, selection: Selection) -> list[str]:
    """Return the note for a figure of the paper on whom it leaves out."""
    absent = _absent(plan, selection)
    return [f"To follow the paper's, this figure leaves out {absent}."] if absent else []


def scope(plan: Plan, selection: Selection) -> list[str]:
    """Return the notes for a table of the paper: whom it leaves out, and any other budget."""
    absent = _absent(plan, selection)
    notes = []
    if absent:
        notes.append(
            f"To follow the paper's, this table leaves out {absent}; dkp's tables summary and "
            "ranking cover all."
        )
    if plan.config.main.budget:
        notes.append("These runs have the config's budget, not the paper's 2n iterations.")
    return notes


class Reading(NamedTuple):
    """One way to fill in what the paper leaves open."""

    bounds: tuple[float, float]
    leaders: int
    positions: str

    def __str__(self) -> str:
        bounds = "[{:g}, {:g}]".format(*self.bounds)
        if self.positions == "fixed":
            return f"{bounds}, no swarm"
        leaders = "1 leader" if self.leaders == 1 else f"{self.leaders} leaders"
        return f"{bounds}, {leaders}, {self.positions}"

    def label(self, variant: str) -> str:
        return f"{variant.upper()} {self}"

    @property
    def control(self) -> "Reading":
        """The reading with the same bounds in which the salps never move."""
        return Reading(self.bounds, 1, "fixed")


def readings(plan: Plan) -> list[Reading]:
    """Return the sensitivity study's readings; each pair of bounds ends with its control."""
    points = plan.config.open_points
    found = []
    for bounds in points.bounds:
        choices = product(points.positions, points.leaders)
        found += [Reading(bounds, leaders, kind) for kind, leaders in choices]
        found.append(found[-1].control)
    return found


def sensitivity(plan: Plan) -> Selection:
    """Return each variant under each reading, and greedy."""
    algorithms = [
        AlgorithmItem(
            BuiltInAlgorithm(name=variant, options=reading._asdict()), reading.label(variant)
        )
        for reading in readings(plan)
        for variant in VARIANTS
    ]
    return plan.side_study("sensitivity", [*algorithms, AlgorithmItem.from_config("greedy")])


ENCODINGS: dict[str, dict[str, Any]] = {
    "2 bits": {"bits": 2},
    "3 by ratio": {"bits": 3, "keep": "ratio"},
    "3 by value": {"bits": 3, "keep": "value"},
}
# Each rival's write-back is the one that served it best with two bits on generated instances.
SEARCHES = {
    ALGORITHMS[name].label + remark: (name, options)
    for name, remark, options in (
        ("bssa2", "", {}),
        ("bssa2", ", no swarm", {"positions": "fixed"}),
        ("bssa2", ", written back", {"positions": "repaired"}),
        ("ms1", "", {}),
        ("ms1", ", written back", {"write_back": "sign"}),
        ("mmbo", "", {}),
        ("mmbo", ", written back", {"write_back": "bound"}),
        ("ihho", "", {}),
        ("ihho", ", written back", {"write_back": "sign"}),
    )
}


def encoded(search: str, encoding: str) -> str:
    """Return the label of one of `SEARCHES` with one of `ENCODINGS`."""
    return f"{search}, {encoding}"


def encodings(plan: Plan) -> Selection:
    """Return each of `SEARCHES` with each of `ENCODINGS`."""
    algorithms = [
        AlgorithmItem(
            BuiltInAlgorithm(name=name, options=options | bits), encoded(search, encoding)
        )
        for search, (name, options) in SEARCHES.items()
        for encoding, bits in ENCODINGS.items()
    ]
    return plan.side_study("encodings", algorithms)


def dai2022(plan: Plan) -> Selection:
    """Return the two swarms of Dai et al. with their 200 particles and n iterations."""
    budget = Budget(evaluations=200.0, per_group=True)
    swarm = BuiltInAlgorithm(name="pso-grdkp", options={"population": 200}, budget=budget)
    algorithms = [
        AlgorithmItem(swarm.with_options({"keep": keep}), label)
        for label, keep in (("PSO-GRDKP", "ratio"), ("PSO-NGROADKP", "value"))
    ]
    return plan.side_study("dai2022", algorithms)
