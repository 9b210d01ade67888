"""What the comparison's line plots share."""

from collections.abc import Mapping
from typing import Any

from dkp.analysis.marks import marked_labels, self_reported
from dkp.analysis.runs import Runs
from dkp.errors import TooFewError
from dkp.render import style
from dkp.render.facets import Entry
from dkp.study.plan import Plan

FINAL = "final value only"


def with_optima(runs: Runs) -> Runs:
    """Return the runs that have gaps."""
    proven = [entry for entry in runs.selection.instances if entry.name in runs.optima]
    if not proven:
        raise TooFewError("No optimum was proven, so there are no gaps.")
    return runs.restrict(runs.selection.on(proven))


def highlighted(plan: Plan, runs: Runs) -> dict[str, style.Look]:
    return style.looks(plan, runs.selection) | {plan.reference.key: style.REFERENCE}


def entries(
    runs: Runs, looks: Mapping[str, style.Look], lined: Mapping[str, bool]
) -> dict[str, Entry]:
    """Return legend entries: a line for those that are `lined`, and a mere marker for the rest."""
    found, own_word = dict[str, Entry](), self_reported(runs)
    for key, label in marked_labels(runs).items():
        line: dict[str, Any] = looks[key]._asdict()
        remarks = ["self-reported"] if key in own_word else []
        if not lined[key]:
            line["linestyle"] = "none"
            remarks.append(FINAL)
        found[key] = f"{label} ({', '.join(remarks)})" if remarks else label, line
    return found
