"""The figures of the sensitivity, encoding and scaling studies."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from dkp.analysis.marks import SIGN, marked_labels
from dkp.analysis.runs import Runs
from dkp.comparison.lines import with_optima
from dkp.comparison.overview import by_family
from dkp.paper import studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render import axes, style
from dkp.render.facets import Grid, Legend, facets, split
from dkp.render.heat import gap_colours, heat_map
from dkp.study.plan import Plan


def sensitivity(plan: Plan, runs: Runs) -> Figure:
    readings, instances = studies.readings(plan), len(runs.names)
    frame, beside = by_reading(runs, readings), style.width() > 55 * style.em()
    looks = {key.upper(): style.look(number) for number, key in enumerate(studies.VARIANTS)}
    markers = [(label, look._asdict() | {"linestyle": "none"}) for label, look in looks.items()]
    legend = Legend([*markers, ("greedy", style.OPTIMUM.line())])
    height, rows = (2 - beside) * (13 + 2 * len(frame)) * style.em(), np.arange(len(frame)) + 0.5
    figure, (above, below) = style.stacked(height, legend.height)
    left, right = above.subplots(2 - beside, 1 + beside, sharey=True)
    counts = frame[list(CONCLUSIONS)].astype(float)
    sns.heatmap(
        counts, ax=right, annot=True, cmap="Blues", vmin=0, vmax=1.15 * instances, cbar=False
    )
    for text in right.texts:
        survives = float(text.get_text()) >= SURVIVAL * instances
        text.set(color="white" if survives else "black", weight="bold" if survives else "normal")
    right.set_xticks(np.arange(len(CONCLUSIONS)) + 0.5, CONCLUSIONS, rotation=90)
    right.set_xlabel(f"Instances, of {instances},\non which BSSA ...")
    right.tick_params(length=0)
    for label, line in markers:
        left.plot(frame[label], rows, **line)
    greedy = runs.table("gap")["greedy"].mean()
    left.axvline(greedy, **style.OPTIMUM.line())
    axes.gap_axes([(left, [greedy, *frame[list(looks)].to_numpy().flat])], "x", 4)
    left.set_xlabel("Mean gap (%)")
    left.grid(axis="y", color="0.92")
    for panel in (left, right):
        panel.set_yticks(rows, frame.index, rotation=0)
        for row, reading in enumerate(readings[:-1], 1):
            if reading == reading.control:
                panel.axhline(row, color="0.3", linewidth=0.6)
    legend.draw(below)
    return figure


def encodings(plan: Plan, runs: Runs) -> Figure:
    gaps, searches = by_family(with_optima(runs), "gap"), list(studies.SEARCHES)
    families = list(gaps.columns[:-1])
    noted = {s for s in searches for e in studies.ENCODINGS if studies.encoded(s, e) in runs.notes}
    labels = [search + SIGN if search in noted else search for search in searches]
    grid = Grid(families, 1.3, margin=max(map(style.text_width, labels)) + 0.15)
    figure = style.figure(grid.height((2 * len(searches) + 2) * style.em()) + 2 * style.em())
    figure.suptitle("Mean gap to the optimum (%)", size="medium")
    for place, (panel, family) in enumerate(zip(grid.draw(figure, "", ""), families, strict=True)):
        cells = [[gaps[family][studies.encoded(s, e)] for e in studies.ENCODINGS] for s in searches]
        heat_map(panel, pd.DataFrame(cells), gap_colours(gaps), (grid.panel_width - 0.15) / 3)
        names = ["\n".join(name.rsplit(maxsplit=1)) for name in studies.ENCODINGS]
        panel.set_xticks(np.arange(len(names)) + 0.5, names)
        shown = labels if place % grid.columns == 0 else []
        panel.set_yticks(np.arange(len(searches)) + 0.5, shown, rotation=0)
    return figure


def scaling(plan: Plan, runs: Runs) -> Figure:
    looks, sizes = style.looks(plan, runs.selection), [i.groups for i in runs.selection.instances]
    legend = {key: (label, looks[key]._asdict()) for key, label in marked_labels(runs).items()}
    figure, drawn = facets(split(runs.keys, None), legend, Grid(["Time", "Gap"], 3), ("Groups", ""))
    scaled = []
    for keys, panels in drawn:
        for panel, column in zip(panels, ("seconds", "gap"), strict=True):
            by_size = runs.table(column).set_axis(sizes).groupby(level=0).mean()
            for key in keys:
                panel.plot(by_size[key], **legend[key][1])
            axes.log_axis(panel, "x", sizes)
            panel.set_ylabel(axes.GAP if column == "gap" else "Seconds a run")
            if column == "gap":
                scaled.append((panel, by_size.to_numpy()))
            else:
                axes.log_axis(panel, "y", by_size.to_numpy(), 6)
    axes.gap_axes(scaled, "y", 6)
    return figure
