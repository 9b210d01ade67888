"""The figures that earlier releases computed in another way.

We keep no old statistics. So in an archive from before a change, `dkp verify` lists the figure as
not checked. When you change how a figure is computed, add a line to `CHANGES`. If you forget, the
stored archives in tests/archive no longer verify. Wording, order, and new or dropped columns and
tables need no line.
"""

import re
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from dkp.analysis.over_instances import OverInstances
from dkp.analysis.runs import load_runs
from dkp.study.plan import Plan

EVERY_TABLE = "every table"
# These can stand in place of a column's heading.
EVERY_COLUMN = "every column"  # also for a change in which rows there are
MARKS = "Note"  # the column with the reasons for a dagger, and the dagger itself
BOLD = "the bold type"
NOTES = "the caption and notes"  # if a sentence keeps its words, but gets other numbers


class Change(NamedTuple):
    """Figures that are computed in a new way.

    Attributes:
        release: The first release with the new way.
        table: Such as "ranking" or "claims".
        columns: Their headings in CSV.
        concerns: Whether it makes a difference to a study.
    """

    release: str
    table: str
    columns: tuple[str, ...]
    concerns: Callable[[Plan], bool] = lambda _: True


def _has_budget_of_seconds(plan: Plan) -> bool:
    return any(each.budget and each.budget.seconds for each in plan.main.algorithms)


def _had_inexact_signed_ranks(plan: Plan) -> bool:
    """Whether a pair has over 50 differences, or over 13 with a tie. 0.4 counted all the others."""
    if len(plan.main.instances) <= 13:
        return False
    runs = load_runs(plan, plan.main)
    tests = OverInstances(runs, plan.config.alpha, [])
    for pair in combinations(runs.keys, 2):
        sizes = [abs(difference) for difference in tests.differences(pair) if difference]
        has_ties = len(set(sizes)) < len(sizes)
        if len(sizes) > (13 if has_ties else 50):
            return True
    return False


CHANGES = (
    Change("0.4.0", "ranking", ("Holm p", "Versus", "Equivalent")),
    Change("0.4.0", "wins", ("Equivalent",)),
    Change("0.4.0", "attainment", ("Expected evaluations", "Expected seconds")),
    Change("0.4.0", EVERY_TABLE, (MARKS,)),
    Change("0.4.0", "claims", (EVERY_COLUMN,), _has_budget_of_seconds),
    Change("0.5.0", "ranking", ("p", "Holm p", "Versus"), _had_inexact_signed_ranks),
    Change("0.5.0", "wins", ("Signed-rank p", "Signed-rank Holm p"), _had_inexact_signed_ranks),
)


def is_before(release: str, other: str) -> bool:
    """Return whether one release, such as "0.3.0", came before another."""

    def numbers(text: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", text)[:3]]

    return numbers(release) < numbers(other)


def changed_since(release: str, table: str, plan: Plan) -> set[str]:
    """Return the columns of a study's table that are computed otherwise than in a release."""
    return {
        column
        for change in CHANGES
        if is_before(release, change.release)
        and change.table in (table, EVERY_TABLE)
        and change.concerns(plan)
        for column in change.columns
    }
