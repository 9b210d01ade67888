"""What a figure, table or list is, to the workflow."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from dkp.analysis.effort import is_timed, study_budget
from dkp.study.plan import Plan, Selection

if TYPE_CHECKING:
    from dkp.analysis.runs import Runs

Maker = Callable[[Plan, "Runs"], Any]  # it returns a figure, a `Table` or a data frame

# Sentences that the comparison's captions share with the paper's.
GAP_MEANS = "A gap is the distance below the optimum, in percent."
MEAN_GAP_COLUMNS = (
    "The mean is over each family of instances, and over all. Optimal % is the share of runs that "
    "found the optimum. Evaluations is the mean number that a run made."
)
CPU_TIME = (
    "Times are CPU time. For a program, they include its start-up. For a built-in algorithm or a "
    "Python function, they leave out Python's start-up and Numba's compilation. A function, or "
    "salps with a file of parts, runs in a new process, which adds some milliseconds to each run."
)
MEAN_EFFECT = "An effect is the mean gap with that value of an option, minus the whole grid's."
GRID_CELLS = (
    "Each cell is one choice of options, with its mean gap to the optimum in percent. Lighter is "
    f"better, on a scale that each grid has for itself. {MEAN_EFFECT}"
)
BEST_TRIAL = (
    "A trial tries one choice of options on the training instances. Each line shows the least mean "
    "gap of the trials so far. Trial 1 has the default options."
)


class Product(NamedTuple):
    """A figure, table or list.

    Attributes:
        section: Its place in the report, or its side study.
        maker: The function that makes it from the plan and the selected runs. It is taken from a
            `DeferredModule`, so that planning loads no plotting library.
        select: Which runs it needs.
        caption: It may have the fields of `caption_in`.
        notes: More notes, for under a table or in a figure's caption.
        histories: Whether the maker needs each run's value after each iteration.
        wanted: Whether a study's report has it.
        shows_times: Whether it compares times, and so must say if they are of different machines.
    """

    section: str
    maker: Maker
    select: Callable[[Plan], Selection]
    title: str
    caption: str
    notes: Callable[[Plan, Selection], list[str]] = lambda *_: []
    histories: bool = False
    wanted: Callable[[Plan], object] = lambda _: True
    shows_times: bool = False

    def caption_in(self, plan: Plan) -> str:
        """Return the caption, with its fields filled in for a study."""
        alpha = plan.config.alpha
        study = plan.main
        usual = study_budget(study)
        tests = f"two-sided rank-sum tests at {alpha:g}"
        if not all(algorithm.stochastic for algorithm in study.algorithms):
            tests += " (sign tests against a deterministic algorithm)"
        budget = f"a budget of {usual} a run" if usual else "no common budget"
        return self.caption.format(
            alpha=f"{alpha:g}",
            confidence=f"{100 * (1 - alpha):g}%",
            effort="CPU seconds" if is_timed(study) else "evaluations",
            setting=f"Runs on each instance: {study.seeds}, with {budget}.",
            tests=tests,
        )

    @property
    def module(self) -> str:
        """The module of its maker."""
        return self.maker.__module__


def everything(plan: Plan) -> Selection:
    return plan.main
