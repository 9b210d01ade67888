"""Figs 3 and 4: one run of each variant, and their final values over all seeds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.comparison.boxes import draw_boxes, side_by_side
from dkp.comparison.lines import compared, entries
from dkp.render import axes, style
from dkp.render.facets import Grid, Legend, facets
from dkp.render.leaving_out import Parts
from dkp.study.plan import Plan

_CLOSE = ["bssa1", "bssa2"]  # their boxes are too small to tell apart without an inset
_NONE = "No variant of BSSA is configured."
_BESIDE = "A marker beside a panel is the final value of a run whose iterations are not known."
_OPTIMUM = "optimum", style.OPTIMUM.line()


def _mark_optimum(panel: Axes, runs: Runs, name: str) -> None:
    if name in runs.optima:
        panel.axhline(runs.optima[name], **style.OPTIMUM.line())
    is_low = axes.height_of(panel) < 9 * style.em()
    panel.locator_params(axis="y", nbins=3 if is_low else 5)


def one_run(plan: Plan, runs: Runs) -> Figure:
    """Return Fig 3: the best value after each iteration. Without those, there is a marker."""
    if runs.frame.empty:
        return style.message(_NONE)
    histories = {pair: of_seeds[0] for pair, of_seeds in runs.histories.items()}
    has_line = {key: any(len(histories[key, name]) > 1 for name in runs.names) for key in runs.keys}
    looks = style.looks(plan, runs.selection)
    figure, drawn = facets(
        Parts.named("instances", runs.names),
        compared(plan, runs),
        entries(runs, looks, has_line),
        least_width=3,
        axis_labels=("Iteration", "Best value"),
        extra=[_OPTIMUM],
    )
    for keys, panels in drawn:
        for name, panel in panels.items():
            longest = max(len(histories[key, name]) for key in runs.keys)
            for key in keys:
                history = histories[key, name]
                look = looks[key]
                if has_line[key]:
                    # At most 2000 iterations, spread evenly along the logarithmic axis.
                    shown = np.unique(np.geomspace(1, len(history), 2000).round().astype(int))
                    panel.step(shown, history[shown - 1], where="post", **look.line())
                    panel.plot(len(history), history[-1], marker=look.marker, color=look.color)
                else:  # beside the panel, since we do not know at which iteration it ended
                    beside: dict[str, Any] = {
                        "transform": panel.get_yaxis_transform(),
                        "clip_on": False,
                    }
                    panel.plot(1.05, history[-1], marker=look.marker, color=look.color, **beside)
            _mark_optimum(panel, runs, name)
            axes.log_axis(panel, "x", [1, longest])
    if not all(has_line[key] for keys, _ in drawn for key in keys):
        figure.remark = _BESIDE
    return figure


def _inset(panel: Axes, samples: Mapping[str, list[float]], colours: Sequence[str]) -> None:
    """Enlarge the first two boxes below them, lowering the axis to make room."""
    bottom, top = panel.get_ylim()
    lowest = min(min(samples[key]) for key in _CLOSE)
    if (lowest - bottom) / (top - bottom) < 0.58:
        panel.set_ylim(bottom=(lowest - 0.58 * top) / 0.42)
    share = 2 / len(samples)
    inset = panel.inset_axes((0.5 * share, 0.06, 0.47 * share, 0.44), facecolor="0.96")
    draw_boxes(inset, [samples[key] for key in _CLOSE], colours[:2], "vertical")
    inset.set_xticks([])
    inset.tick_params(labelsize="x-small", length=2, pad=1)
    inset.locator_params(axis="y", nbins=3, integer=True)
    low, high = inset.get_ylim()
    highest = max(max(samples[key]) for key in _CLOSE)
    if lowest == highest or high - low < 2:  # too little range for whole-numbered ticks
        inset.set_ylim(lowest - 1.5, lowest + 2.5)


def final_values(plan: Plan, runs: Runs) -> Figure:
    """Return Fig 4: a box for each algorithm, upright as in the paper if there is room."""
    if runs.frame.empty:
        return style.message(_NONE)
    looks = style.looks(plan, runs.selection)
    grid = Grid(runs.names, 3)
    labels = list(runs.labels.values())
    room_for_label = (grid.panel_width - 8 * style.em()) / len(labels) - style.em()
    labels_fit = max(map(style.text_width, labels)) <= room_for_label
    has_outside_runs = any(algorithm.outside for algorithm in runs.selection.algorithms)
    legend = Legend([_OPTIMUM])
    room = style.most_height() - legend.height
    panels_fit = grid.height(9 * style.em()) <= room
    if not (labels_fit and panels_fit) or has_outside_runs:
        return side_by_side(runs, looks, "value", compared(plan, runs))

    colours = [looks[key].color for key in runs.keys]
    height = min(grid.height(14 * style.em()), room)
    figure, (above, below) = style.stacked(height, legend.height)
    values = {key: runs.samples(key) for key in runs.keys}
    for row, panel in enumerate(grid.draw(above, "Algorithm", "Final value")):
        samples = {key: values[key][row].tolist() for key in runs.keys}
        draw_boxes(panel, list(samples.values()), colours, "vertical")
        _mark_optimum(panel, runs, runs.names[row])
        panel.set_xticks(range(len(labels)), labels)
        if runs.keys[:2] == _CLOSE and len(runs.keys) > 2:
            _inset(panel, samples, colours)
    legend.draw(below)
    return figure
