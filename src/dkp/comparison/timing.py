"""The gap against the time."""

from matplotlib.figure import Figure

from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared, highlighted, with_optima
from dkp.comparison.overview import by_family
from dkp.render import axes
from dkp.render.facets import Entry, facets
from dkp.render.leaving_out import Parts
from dkp.study.plan import Plan


def gap_against_time(plan: Plan, runs: Runs) -> Figure:
    """Draw each algorithm's mean gap against its mean time, with a panel a family."""
    runs = with_optima(runs)
    looks = highlighted(plan, runs)
    times = 1000 * by_family(runs, "seconds")
    gaps = by_family(runs, "gap")
    markers = {key: looks[key].point() for key in runs.keys}
    legend: dict[str, Entry] = {}
    for key, label in marked_labels(runs).items():
        has_times = times.loc[key].notna().any()
        legend[key] = (label if has_times else f"{label} (no times)", markers[key])
    families = Parts.named("families", list(gaps.columns[:-1]))  # the last is of all instances
    figure, drawn = facets(families, compared(plan, runs), legend, 1.7, ("Time (ms)", axes.GAP))
    scaled = []
    for keys, panels in drawn:
        for family, panel in panels.items():
            for key in keys:
                panel.plot(times[family][key], gaps[family][key], **markers[key])
            axes.log_axis(panel, "x", times[family], 3)
            scaled.append((panel, gaps[family]))
    axes.gap_axes(scaled, "y")
    return figure
