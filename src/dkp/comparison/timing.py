"""The gap against the time."""

from matplotlib.figure import Figure

from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import highlighted, with_optima
from dkp.comparison.overview import by_family
from dkp.render import axes
from dkp.render.facets import Entry, Grid, facets, split
from dkp.study.plan import Plan


def gap_against_time(plan: Plan, runs: Runs) -> Figure:
    runs = with_optima(runs)
    looks, times, gaps = (
        highlighted(plan, runs),
        1000 * by_family(runs, "seconds"),
        by_family(runs, "gap"),
    )
    markers: dict[str, Entry] = {
        key: (
            f"{label} (no times)" if times.loc[key].isna().all() else label,
            looks[key]._asdict() | {"linestyle": "none"},
        )
        for key, label in marked_labels(runs).items()
    }
    families, groups = list(gaps.columns[:-1]), split(runs.keys, plan.reference.key)
    figure, drawn = facets(groups, markers, Grid(families, 1.7), ("Time (ms)", axes.GAP))
    scaled = []
    for keys, panels in drawn:
        for panel, family in zip(panels, families, strict=True):
            for key in keys:
                panel.plot(times[family][key], gaps[family][key], **markers[key][1])
            axes.log_axis(panel, "x", times[family], 3)
            scaled.append((panel, gaps[family]))
    axes.gap_axes(scaled, "y")
    return figure
