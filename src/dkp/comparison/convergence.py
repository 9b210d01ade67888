"""The gap against the evaluations or the time, over all seeds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs, gap
from dkp.analysis.traces import traced, values_at
from dkp.comparison.lines import Effort, entries, highlighted, with_optima
from dkp.render import axes
from dkp.render.facets import Grid, facets, split
from dkp.render.style import Look
from dkp.study.plan import Plan

_POINTS = 40


def _draw_band(
    panel: Axes, runs: Runs, key: str, name: str, effort: Effort, look: Look
) -> np.ndarray:
    """Draw the median and its band, and return the gaps that the band spans."""
    traces = [trace for trace in runs.courses[key, name] if trace is not None]
    first, last = max(trace[0, 0] for trace in traces), effort.reach(key, [name])
    at = np.unique(np.geomspace(first, max(first, last), _POINTS).round().astype(np.int64))
    gaps = gap(np.array([values_at(trace, at) for trace in traces]), runs.optima[name])
    low, median, high = spread = np.percentile(gaps, [10, 50, 90], axis=0)
    panel.plot(at * effort.unit, median, **look.line())
    panel.fill_between(at * effort.unit, low, high, color=look.color, alpha=0.15, linewidth=0)
    return spread.ravel()


def over_evaluations(plan: Plan, runs: Runs) -> Figure:
    runs = with_optima(runs)
    looks, lined = (
        highlighted(plan, runs),
        {key: traced(runs, key, runs.names) for key in runs.keys},
    )
    effort, final = Effort(runs), runs.table("gap", "median")
    groups, labels = split(runs.keys, plan.reference.key), (effort.label, axes.GAP)
    figure, drawn = facets(groups, entries(runs, looks, lined), Grid(runs.names, 1.7), labels)
    scaled = []
    for keys, panels in drawn:
        for panel, name in zip(panels, runs.names, strict=True):
            shown = [final.loc[name].loc[keys].to_numpy()]
            for key in keys:
                if lined[key]:
                    shown.append(_draw_band(panel, runs, key, name, effort, looks[key]))
                effort.mark_end(panel, key, [name], final[key][name], looks[key])
            effort.scale(panel, [name])
            scaled.append((panel, np.concatenate(shown)))
    axes.gap_axes(scaled, "y")
    return figure
