"""What a figure, table or list is, to the workflow."""

from collections.abc import Callable
from typing import NamedTuple

from dkp.analysis.effort import is_timed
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
        effort = "CPU seconds" if is_timed(plan.main) else "evaluations"
        return self.caption.format(effort=effort)

    @property
    def module(self) -> str:
        return "dkp." + self.maker.partition(":")[0]


def everything(plan: Plan) -> Selection:
    return plan.main
