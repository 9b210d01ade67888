"""The gap against the evaluations or the time, over all seeds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs, gap
from dkp.analysis.traces import values_at
from dkp.comparison.lines import Effort, compared, entries, highlighted, with_optima, with_traces
from dkp.render import axes
from dkp.render.facets import facets
from dkp.render.leaving_out import Parts
from dkp.render.style import Look
from dkp.study.plan import Plan

_POINTS = 40


def _draw_band(
    panel: Axes, runs: Runs, key: str, name: str, effort: Effort, look: Look
) -> np.ndarray:
    """Draw the median and its band, and return the gaps that the band spans."""
    traces = [trace for trace in runs.courses[key, name] if trace is not None]
    first = max(trace[0, 0] for trace in traces)  # from here on, every run has a value
    last = max(first, effort.line_end(key, [name]))
    at = np.unique(np.geomspace(first, last, _POINTS).round().astype(np.int64))
    values = np.array([values_at(trace, at) for trace in traces])
    percentiles = np.percentile(gap(values, runs.optima[name]), [10, 50, 90], axis=0)
    low, median, high = percentiles
    panel.plot(at * effort.unit, median, **look.line())
    panel.fill_between(at * effort.unit, low, high, color=look.color, alpha=0.15, linewidth=0)
    return percentiles.ravel()


def over_evaluations(plan: Plan, runs: Runs) -> Figure:
    """Draw each algorithm's median gap against the effort, with a panel an instance."""
    runs = with_optima(runs)
    looks = highlighted(plan, runs)
    has_line = with_traces(runs)
    effort = Effort(runs)
    final = runs.table("gap", "median")
    instances = Parts.named("instances", runs.names)
    legend = entries(runs, looks, has_line)
    figure, drawn = facets(instances, compared(plan, runs), legend, 1.7, (effort.label, axes.GAP))
    scaled = []
    for keys, panels in drawn:
        for name, panel in panels.items():
            shown = [final.loc[name].loc[keys].to_numpy()]
            for key in keys:
                if has_line[key]:
                    shown.append(_draw_band(panel, runs, key, name, effort, looks[key]))
                effort.mark_end(panel, key, [name], final[key][name], looks[key])
            effort.scale(panel, [name])
            scaled.append((panel, np.concatenate(shown)))
    axes.gap_axes(scaled, "y")
    return figure
