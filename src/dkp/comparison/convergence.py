"""The gap against the evaluations or the time, over all seeds."""

import numpy as np
import pandas as pd
import seaborn as sns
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
    # Three numbers a point, whose range is the band, spare seaborn the percentiles.
    spread = np.percentile(gaps, [10, 50, 90], axis=0)
    sns.lineplot(
        pd.DataFrame({"x": np.tile(at * effort.unit, 3), "y": spread.ravel()}),
        x="x",
        y="y",
        ax=panel,
        estimator=lambda three: three.to_numpy()[1],
        errorbar=lambda three: (three.to_numpy()[0], three.to_numpy()[2]),
        sort=False,
        err_kws={"alpha": 0.15, "linewidth": 0},
        **look.line(),
    )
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
            titles = panel.get_xlabel(), panel.get_ylabel()  # seaborn writes its own
            for key in keys:
                if lined[key]:
                    shown.append(_draw_band(panel, runs, key, name, effort, looks[key]))
                effort.mark_end(panel, key, [name], final[key][name], looks[key])
            panel.set_xlabel(titles[0], visible=True)
            panel.set_ylabel(titles[1], visible=True)
            effort.scale(panel, [name])
            scaled.append((panel, np.concatenate(shown)))
    axes.gap_axes(scaled, "y")
    return figure
