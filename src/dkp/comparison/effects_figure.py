"""Each change's effects on one axis, with their intervals."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dkp.analysis.effects import HARMS, HELPS, UNALTERED, Change, Effect
from dkp.analysis.runs import Runs
from dkp.comparison.effects import changes_of
from dkp.comparison.lines import with_optima
from dkp.render import style
from dkp.render.facets import Legend
from dkp.render.leaving_out import Parts, fit_rows
from dkp.study.plan import Plan

_FIRST: dict[str, Any] = {"color": "#0072B2", "marker": "o"}
_LAST: dict[str, Any] = {"color": "#D55E00", "marker": "s"}
_OFFSET = 0.18  # of each from the middle of its row
_AXIS = "Effect on the mean gap, in points; less is better"


def _draw(panel: Axes, effect: Effect, y: float, look: dict[str, Any]) -> None:
    for interval, thickness in ((effect.over_instances, 0.7), (effect.over_seeds, 2.6)):
        ends = [interval.low, interval.high]
        panel.plot(ends, [y, y], color=look["color"], linewidth=thickness, solid_capstyle="butt")
    filling = look["color"] if effect.verdict in (HELPS, HARMS) else "white"
    panel.plot(effect.over_seeds.estimate, y, markerfacecolor=filling, **look)


def _label(change: Change, names_ablation: bool) -> str:
    label = f"{change.ablation}: {change.name}" if names_ablation else change.name
    return f"{label} (altered no run)" if {*change.verdicts.values()} == {UNALTERED} else label


def forest(plan: Plan, runs: Runs) -> Figure:
    """Draw a row a change, with its effects when added first and when added last."""
    changes = {str(number): change for number, change in enumerate(changes_of(plan, runs))}
    with_optima(runs)  # it refuses a study without gaps
    several = len({change.ablation for change in changes.values()}) > 1
    rows = Parts("changes", {key: _label(change, several) for key, change in changes.items()})
    labels = {key: style.wrap(label, 0.3 * style.width()) for key, label in rows.names.items()}
    row_height = max(*map(style.text_height, labels.values()), 2 * style.em()) + 0.8 * style.em()
    axis_label = style.wrap(_AXIS, 0.6 * style.width())
    below = style.text_height(axis_label) + 3.5 * style.em()
    legend = Legend([("Added first", _FIRST), ("Added last", _LAST)])

    shown = fit_rows(rows, lambda keys: len(keys) * row_height + below + legend.height)
    heights = len(shown) * row_height + below, legend.height
    figure, (above, beneath) = style.stacked(*heights, left_out=rows.left_out(shown))
    panel = above.add_subplot(xlabel=axis_label, ylim=(len(shown) - 0.5, -0.5))
    panel.axvline(0, color="black", linewidth=0.6)
    for row, key in enumerate(shown):
        if row % 2:
            panel.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
        _draw(panel, changes[key].first, row - _OFFSET, _FIRST)
        _draw(panel, changes[key].last, row + _OFFSET, _LAST)
    panel.set_yticks(range(len(shown)), [labels[key] for key in shown])
    panel.tick_params(axis="y", length=0)
    panel.xaxis.set_major_locator(MaxNLocator(max(2, int(style.width() / (10 * style.em())))))
    legend.draw(beneath)
    return figure
