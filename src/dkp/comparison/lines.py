"""What the comparison's line plots share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dkp.analysis.marks import marked_labels, self_reported
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.analysis.traces import traced
from dkp.errors import TooFewError
from dkp.harness.concerns import SELF_REPORTED
from dkp.render import axes, style
from dkp.render.facets import Entry
from dkp.render.leaving_out import Parts
from dkp.study.plan import Plan

FINAL = "final value only"


def with_optima(runs: Runs) -> Runs:
    """Return the runs on the instances whose optimum is proven. The others have no gaps."""
    proven = [entry for entry in runs.selection.instances if entry.name in runs.optima]
    if not proven:
        raise TooFewError("No optimum was proven, so there are no gaps.")
    return runs.restrict(runs.selection.on(proven))


def highlighted(plan: Plan, runs: Runs) -> dict[str, style.Look]:
    """Return each algorithm's look, with a thicker line and a larger marker for the reference.

    Its marker lies under the others. So on one spot, it neither hides them nor is hidden.
    """
    looks = style.looks(plan, runs.selection)
    reference = plan.reference.key
    return looks | {reference: looks[reference]._replace(linewidth=2.4, markersize=9)}


def compared(plan: Plan, runs: Runs) -> Parts:
    """Return a figure's algorithms. If it is crowded, it keeps the reference and the best.

    The best have the least mean rank on the instances of these runs.
    """
    mean_ranks = ranks(runs.table("value")).mean().sort_values(kind="stable")
    return Parts("algorithms", runs.labels, plan.reference.key, list(mean_ranks.index))


def with_traces(runs: Runs) -> dict[str, bool]:
    """Return, for each algorithm, whether all its runs have a trace from which to draw a line."""
    return {key: traced(runs, key, runs.names) for key in runs.keys}


def entries(
    runs: Runs, looks: Mapping[str, style.Look], has_line: Mapping[str, bool]
) -> dict[str, Entry]:
    """Return each algorithm's entry in a legend. One that has no line gets a marker alone."""
    self_reporting = self_reported(runs)
    found: dict[str, Entry] = {}
    for key, label in marked_labels(runs).items():
        line: dict[str, Any] = looks[key]._asdict()
        remarks = []
        if key in self_reporting and not runs.timed:
            remarks.append(SELF_REPORTED)
        if not has_line[key]:
            line["linestyle"] = "none"
            remarks.append(FINAL)
        text = f"{label} ({', '.join(remarks)})" if remarks else label
        found[key] = (text, line)
    return found


class Effort:
    """The axis along which runs are drawn: evaluations or, in a timed study, CPU time.

    The methods work in evaluations or microseconds, on the instances in `names`.

    Attributes:
        label: The axis's label.
        unit: The factor from those units to the axis's.
    """

    def __init__(self, runs: Runs) -> None:
        self.label = "CPU seconds" if runs.timed else "Evaluations"
        self.unit = 1e-6 if runs.timed else 1.0
        self._runs = runs
        spent = runs.frame.groupby(["algorithm", "instance"])["effort"]
        self._ends = spent.max(skipna=False).unstack().reindex(runs.keys).to_dict()

    def end(self, key: str, names: list[str]) -> float:
        """Return where an algorithm's longest run ends, or NaN if any run's end is unknown."""
        return float(np.max([self._ends[name][key] for name in names]))

    def span(self, names: list[str]) -> tuple[float, float]:
        """Return where the axis starts and ends. It spans at least a factor of ten."""
        ends = [end for name in names for end in self._ends[name].values()]
        last = np.nanmax([*ends, 10])
        if not self._runs.timed:
            return 1, last
        starts = [
            course[0, 0]
            for key in self._runs.keys
            for name in names
            for course in self._runs.courses[key, name]
            if course is not None
        ]
        return min([*starts, last / 10]), last

    def line_end(self, key: str, names: list[str]) -> float:
        """Return how far to draw a line. A deterministic algorithm's goes on to the axis's end."""
        algorithm = next(entry for entry in self._runs.selection.algorithms if entry.key == key)
        return self.end(key, names) if algorithm.stochastic else self.span(names)[1]

    def mark_end(self, panel: Axes, key: str, names: list[str], y: float, look: style.Look) -> None:
        """Mark where the runs end or, if that is not known, beside the axis."""
        end = self.end(key, names)
        if end > 0:
            panel.plot(end * self.unit, y, **look.point())
        else:
            (marker,) = panel.plot(1.05, y, transform=panel.get_yaxis_transform(), **look.point())
            marker.set_in_layout(True)

    def scale(self, panel: Axes, names: list[str]) -> None:
        """Give a panel this axis, on a log scale."""
        axes.log_axis(panel, "x", np.multiply(self.span(names), self.unit), 3)
