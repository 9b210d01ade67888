"""What a figure, table or list is, to the workflow."""

from collections.abc import Callable
from typing import NamedTuple

from dkp.analysis.effort import budget_of, is_timed, standard
from dkp.study.plan import Plan, Selection


class Product(NamedTuple):
    """A figure, table or list.

    Attributes:
        section: Its place in the report, or its side study.
        maker: "module:function" under dkp. It is named and not imported, so that planning loads
            no plotting library. The function takes the plan and the selected runs.
        caption: It may have the fields of `caption_in`.
        notes: More notes for a table, whether or not it has rows.
        histories: Whether the maker needs each run's value after each iteration.
        wanted: Whether a study's report has it.
        shows_times: Whether it compares times, and so must say if they are of different machines.
    """

    section: str
    maker: str
    select: Callable[[Plan], Selection]
    title: str
    caption: str
    notes: Callable[[Plan, Selection], list[str]] = lambda *_: []
    histories: bool = False
    wanted: Callable[[Plan], object] = lambda _: True
    shows_times: bool = False

    def caption_in(self, plan: Plan) -> str:
        alpha, study, usual = plan.config["alpha"], plan.main, standard(plan.main)
        tests = f"two-sided rank-sum tests at {alpha:g}"
        if not all(algorithm.stochastic for algorithm in study.algorithms):
            tests += " (sign tests against a deterministic algorithm)"
        budget = f"a budget of {budget_of(usual)} a run" if usual else "no common budget"
        return self.caption.format(
            alpha=f"{alpha:g}",
            confidence=f"{100 * (1 - alpha):g}%",
            effort="CPU seconds" if is_timed(study) else "evaluations",
            setting=f"Runs on each instance: {study.seeds}, with {budget}.",
            tests=tests,
        )

    @property
    def module(self) -> str:
        return "dkp." + self.maker.partition(":")[0]


def everything(plan: Plan) -> Selection:
    return plan.main
