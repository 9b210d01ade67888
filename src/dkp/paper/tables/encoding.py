"""Table 1, which needs no runs."""

from dkp.analysis.runs import Runs
from dkp.render.table import Table
from dkp.study.plan import Plan


def encoding(plan: Plan, runs: Runs) -> Table:
    """Return each pair of bits with the choice that it stands for."""
    meanings = ("no item", "item 1", "item 2", "item 3, the bundle")
    rows = [[choice >> 1, choice & 1, choice, meaning] for choice, meaning in enumerate(meanings)]
    return Table(["First bit", "Second bit", "Choice", "Meaning"], rows)
