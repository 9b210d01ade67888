"""The critical-difference diagram, laid out in inches so that any label has room."""

import math

import numpy as np
from matplotlib.figure import Figure

from dkp.analysis import statistics
from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.comparison.lines import highlighted
from dkp.render import style
from dkp.study.plan import Plan


def cliques(sorted_ranks: list[float], difference: float) -> list[tuple[int, int]]:
    """Return the first and last place of each longest run of ranks within the difference."""
    lasts = np.searchsorted(sorted_ranks, np.add(sorted_ranks, difference), "right") - 1
    return [
        (first, int(last))
        for first, last in enumerate(lasts)
        if last > first and (first == 0 or last > lasts[first - 1])
    ]


def diagram(plan: Plan, runs: Runs) -> Figure:
    means, looks, em, width = (
        runs.table("value"),
        highlighted(plan, runs),
        style.em(),
        style.width(),
    )
    statistics.require_blocks("the Nemenyi test", means)
    mean_ranks, count = ranks(means).mean().sort_values(kind="stable"), len(runs.keys)
    difference = statistics.critical_difference(count, len(means), plan.config["alpha"])
    names = marked_labels(runs)
    labels = [style.wrap(f"{names[str(k)]} ({r:.2f})", 0.31 * width) for k, r in mean_ranks.items()]
    heading = f"Mean rank over {len(means)} instances (critical difference {difference:.2f}"
    heading += f" at {plan.config['alpha']:g})"
    if difference >= count - 1:
        heading += ": too few instances to tell any two apart"
    heading, margin = style.wrap(heading, width - 0.2), max(map(style.text_width, labels)) + 0.15
    bars, half = cliques(mean_ranks.tolist(), difference), math.ceil(count / 2)
    row, axis = max(map(style.text_height, labels)) + em / 2, style.text_height(heading) + 3 * em
    first_row = axis + (len(bars) + 1) * 0.6 * em + row / 2
    figure = Figure(figsize=(width, first_row + half * row))
    panel = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(figure.get_figheight(), 0))
    panel.set_axis_off()

    def x(rank: float) -> float:
        return margin + 0.1 + (rank - 1) / (count - 1) * (width - 2 * margin - 0.2)

    panel.text(width / 2, em / 2, heading, ha="center", va="top")
    panel.plot([x(1), x(count)], [axis, axis], color="black", linewidth=0.8)
    for rank in range(1, count + 1, math.ceil(2 * em / (x(2) - x(1)))):
        panel.plot([x(rank)] * 2, [axis, axis - em / 3], color="black", linewidth=0.8)
        panel.text(x(rank), axis - em / 2, str(rank), ha="center", va="bottom")
    for place, (key, label) in enumerate(zip(mean_ranks.index, labels, strict=True)):
        left, at = place < half, x(mean_ranks[key])
        y, end = (
            first_row + row * (place if left else count - 1 - place),
            margin if left else width - margin,
        )
        panel.plot([at, at, end], [axis, y, y], color=looks[key].color, linewidth=1)
        beside = end + (-0.05 if left else 0.05)
        panel.text(beside, y, label, ha="right" if left else "left", va="center")
    for number, places in enumerate(bars, 1):
        ends = [x(mean_ranks.iloc[place]) for place in places]
        panel.plot(ends, [axis + 0.6 * em * number] * 2, color="black", linewidth=2.2)
    return figure
