"""Figs 1 and 2, which need no runs."""

from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.paper.studies import VARIANTS
from dkp.render import style
from dkp.solvers.registry import ALGORITHMS
from dkp.study.plan import Plan


def _figure() -> Figure:
    return style.figure(max(0.4 * style.width(), 22 * style.em()))


def reach(plan: Plan, runs: Runs) -> Figure:
    """Return Fig 1: the leader's reach over 100 iterations."""
    figure = _figure()
    iteration = np.arange(101)
    panel = figure.add_subplot(xlabel="Iteration k", ylabel="c\u2081", xlim=(0, 100))
    panel.plot(iteration, 2 * np.exp(-((4 * iteration / 100) ** 2)), color="black")
    return figure


def sigmoids(plan: Plan, runs: Runs) -> Figure:
    """Return Fig 2: each variant's transfer function, with the default bounds shaded."""
    figure = _figure()
    x = np.linspace(-10, 10, 401)
    panel = figure.add_subplot(xlabel="Coordinate x", ylabel="Sig(x)", xlim=(-10, 10))
    panel.axvspan(*ALGORITHMS["bssa1"].options({}).bounds, color="0.93", linewidth=0)
    looks = style.looks(plan, runs.selection)
    for key in VARIANTS:
        slope = ALGORITHMS[key].preset["slope"]
        label = f"{ALGORITHMS[key].label}, s = {Fraction(slope).limit_denominator(10)}"
        panel.plot(x, 1 / (1 + np.exp(-slope * x)), label=label, **looks[key].line())
    panel.legend(loc="upper left", handlelength=2.6)
    return figure
