"""What the comparison's line plots share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dkp.analysis.marks import marked_labels, self_reported
from dkp.analysis.runs import Runs
from dkp.errors import TooFewError
from dkp.render import axes, style
from dkp.render.facets import Entry
from dkp.solvers.harness.concerns import SELF_REPORTED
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
        remarks = [SELF_REPORTED] if key in own_word and not runs.timed else []
        if not lined[key]:
            line["linestyle"] = "none"
            remarks.append(FINAL)
        found[key] = f"{label} ({', '.join(remarks)})" if remarks else label, line
    return found


class Effort:
    """The axis along which runs are drawn, in the units of their courses."""

    def __init__(self, runs: Runs) -> None:
        self.label, self.unit = ("CPU seconds", 1e-6) if runs.timed else ("Evaluations", 1.0)
        self._runs, spent = runs, runs.frame.groupby(["algorithm", "instance"])["effort"]
        self._ends = spent.max(skipna=False).unstack().reindex(runs.keys)

    def end(self, key: str, names: list[str]) -> float:
        """Return where an algorithm's longest run ends, or NaN if we do not know of them all."""
        return float(self._ends.loc[[key], names].to_numpy().max())

    def span(self, names: list[str]) -> tuple[float, float]:
        most = np.nanmax([*self._ends[names].to_numpy().flat, 10])
        if not self._runs.timed:
            return 1, most
        courses = (c for key in self._runs.keys for n in names for c in self._runs.courses[key, n])
        return min([course[0, 0] for course in courses if course is not None] + [most / 10]), most

    def reach(self, key: str, names: list[str]) -> float:
        """Return how far to draw a line. A deterministic answer stands from its end onwards."""
        is_baseline = self._runs.selection.where(lambda a: a.key == key and not a.stochastic)
        return self.span(names)[1] if is_baseline.algorithms else self.end(key, names)

    def mark_end(self, panel: Axes, key: str, names: list[str], y: float, look: style.Look) -> None:
        """Mark where the runs end or, if that is not known, beside the axis."""
        end, shape = self.end(key, names), dict[str, Any](marker=look.marker, color=look.color)
        if end > 0:
            panel.plot(end * self.unit, y, **shape)
        else:
            panel.plot(1.05, y, transform=panel.get_yaxis_transform(), clip_on=False, **shape)

    def scale(self, panel: Axes, names: list[str]) -> None:
        axes.log_axis(panel, "x", np.multiply(self.span(names), self.unit), 3)
