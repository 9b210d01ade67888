"""What tuning tried, and what it chose."""

import numpy as np
from matplotlib.figure import Figure

from dkp.analysis.marks import marked
from dkp.analysis.runs import Runs
from dkp.analysis.trials import trials_of
from dkp.render import axes, style
from dkp.render.facets import facets
from dkp.render.leaving_out import Parts
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan
from dkp.study.tuning.trials import best_of
from dkp.study.variants import show_options

_NONE = "No algorithm of the config has tune."


def best_by_trial(plan: Plan, runs: Runs) -> Figure:
    """Draw each tuned algorithm's least mean gap so far, trial by trial."""
    tuned = runs.selection.where(lambda algorithm: algorithm.tuning)
    if not tuned.algorithms:
        return style.message(_NONE)
    looks = style.looks(plan, tuned)
    legend = {a.key: (marked(a), looks[a.key]._asdict()) for a in tuned.algorithms}
    best = {
        a.key: np.fmin.accumulate(np.array([trial.gap for trial in trials_of(a)], float))
        for a in tuned.algorithms
    }
    title = "Best trial so far"
    labels = {a.key: a.label for a in tuned.algorithms}
    by_best_trial = sorted(best, key=lambda key: best[key][-1])
    algorithms = Parts("algorithms", labels, plan.reference.key, by_best_trial)
    panel_names = Parts.named("panels", [title])
    figure, drawn = facets(panel_names, algorithms, legend, 3, ("Trial", axes.GAP))
    scaled = []
    for keys, panels in drawn:
        panel = panels[title]
        for key in keys:
            numbers = np.arange(1, len(best[key]) + 1)
            panel.step(numbers, best[key], where="post", markevery=[0, -1], **legend[key][1])
        panel.locator_params(axis="x", integer=True)
        scaled.append((panel, np.concatenate([best[key] for key in keys])))
    axes.gap_axes(scaled, "y")
    return figure


def trials(plan: Plan, runs: Runs) -> Table:
    """List every trial, with each algorithm's best in bold."""
    rows = []
    for algorithm in runs.selection.algorithms:
        tried = trials_of(algorithm)
        for number, trial in enumerate(tried, 1):
            gap = Cell(trial.gap, ".4f", trial is best_of(tried))
            options = show_options(trial.options) or "the defaults"
            rows.append([marked(algorithm), number, gap, options, trial.short_error])
    return Table(
        ["Algorithm", "Trial", "Mean gap", "Options", "Error"], rows, [] if rows else [_NONE]
    )
