"""What the runs have recorded: the list, its curves, and exploration against exploitation."""

import warnings
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from dkp.analysis.marks import marked_labels
from dkp.analysis.recorded import Points, Series, exploration, load_recorded, over_seeds
from dkp.analysis.runs import Runs
from dkp.comparison.lines import compared, highlighted
from dkp.errors import TooFewError, unknown_name
from dkp.render import style
from dkp.render.facets import Entry, facets
from dkp.render.leaving_out import Parts
from dkp.study.plan import Plan

DIVERSITY = "diversity"
_HOW = "Call dkp.record in your algorithm, or give salps the option record: true."
_OF_SALPS = {
    DIVERSITY: "the mean distance of a salp's coordinate from its median over the swarm",
    "packing_diversity": "the mean distance of a repaired bit from its median over the swarm",
    "differing_bits": "the mean number of a salp's bits that differ from the best packing's",
}
_LEAST_WIDTH = 1.7  # of a panel, in inches


def listed(plan: Plan, runs: Runs) -> pd.DataFrame:
    """Return a row for each point that a run has kept."""
    titles = []
    tables: list[Points] = []
    for series, by_seed in load_recorded(plan, runs.selection).items():
        titles += [(series.algorithm, series.instance, seed, series.name) for seed in by_seed]
        tables += by_seed.values()
    if not tables:
        warnings.warn(f"No run has recorded anything. {_HOW}", stacklevel=1)
    frame = pd.DataFrame(titles, columns=["algorithm", "instance", "seed", "name"])
    frame = frame.loc[frame.index.repeat([len(points) for points in tables])]
    evaluations, values = np.concatenate([np.zeros((0, 2)), *tables]).T
    frame.insert(3, "evaluations", evaluations.astype(np.int64))
    return frame.assign(value=values)


def _of_those_with(runs: Runs, recorded: Collection[Series]) -> Runs:
    keys = {series.algorithm for series in recorded}
    return runs.restrict(runs.selection.where(lambda algorithm: algorithm.key in keys))


def _chosen_quantities(plan: Plan, known: Sequence[str]) -> Sequence[str]:
    for name in plan.config.figure_quantities:
        if name not in known:
            raise unknown_name("quantity in figure_quantities:", name, known)
    return plan.config.figure_quantities or known


def _evaluations_axis(panel: Axes) -> None:
    panel.set_xlim(left=0)
    panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    panel.xaxis.set_major_formatter(EngFormatter(sep=""))


class _Panels(Parts):
    """A panel for each quantity on each instance. An instance's panels are left out together."""

    quantities = 1

    def spread(self, count: int) -> list[str]:
        keys = list(self.names)
        if count < self.quantities:
            return keys[:count]
        by_instance = np.reshape(keys, (-1, self.quantities))
        places = np.linspace(0, len(by_instance) - 1, count // self.quantities).round()
        return list(by_instance[places.astype(int)].ravel().tolist())


def curves(plan: Plan, runs: Runs) -> Figure:
    """Draw each quantity's median and band, with a panel for each quantity on each instance."""
    recorded = load_recorded(plan, runs.selection)
    if not recorded:
        raise TooFewError(f"No run has recorded anything. {_HOW}")
    looks = highlighted(plan, runs)
    known = list(dict.fromkeys(series.name for series in recorded))
    names = _chosen_quantities(plan, known)
    runs = _of_those_with(runs, [series for series in recorded if series.name in names])
    places = {f"{name} on {each}": (each, name) for each in runs.names for name in names}
    panels = _Panels("panels", {title: title for title in places})
    panels.quantities = len(names)
    legend: dict[str, Entry] = {
        key: (label, looks[key].line()) for key, label in marked_labels(runs).items()
    }
    a_column_each = 0.99 * style.width() / len(names) if len(names) > 1 else 0
    least_width = max(_LEAST_WIDTH, a_column_each)
    figure, drawn = facets(panels, compared(plan, runs), legend, least_width, ("Evaluations", ""))
    for keys, by_title in drawn:
        for title, panel in by_title.items():
            for key in keys:
                seeds = list(recorded.get(Series(key, *places[title]), {}).values())
                at, low, median, high = over_seeds(seeds, [10, 50, 90]).T
                lone_point: dict[str, Any] = {"marker": looks[key].marker} if len(at) == 1 else {}
                panel.plot(at, median, **looks[key].line() | lone_point)
                panel.fill_between(at, low, high, color=looks[key].color, alpha=0.15, linewidth=0)
            _evaluations_axis(panel)
    meanings = [f"{name} is {_OF_SALPS[name]}" for name in names if name in _OF_SALPS]
    salps_have_recorded = all(name in known for name in _OF_SALPS)
    if meanings and salps_have_recorded:
        figure.remark = f"For the salps, {'; '.join(meanings)}."
    figure.about = runs.selection
    return figure


def exploration_curves(plan: Plan, runs: Runs) -> Figure:
    """Draw the median exploration and exploitation, with a panel an instance."""
    everything = load_recorded(plan, runs.selection)
    recorded = {series: seeds for series, seeds in everything.items() if series.name == DIVERSITY}
    if not recorded:
        raise TooFewError(f"No run has recorded a quantity called {DIVERSITY}. {_HOW}")
    looks = highlighted(plan, runs)
    runs = _of_those_with(runs, recorded)
    solid: dict[str, Any] = {"linestyle": "solid"}
    dotted: dict[str, Any] = {"linestyle": "dotted"}
    lines = {key: looks[key].line() | solid for key in runs.keys}
    legend: dict[str, Entry] = {key: (x, lines[key]) for key, x in marked_labels(runs).items()}
    kinds = [("Exploration", solid | {"color": "k"}), ("Exploitation", dotted | {"color": "k"})]
    instances = Parts.named("instances", runs.names)
    labels = "Evaluations", "Percent"
    figure, drawn = facets(instances, compared(plan, runs), legend, _LEAST_WIDTH, labels, kinds)
    for keys, panels in drawn:
        for instance, panel in panels.items():
            for key in keys:
                seeds = recorded.get(Series(key, instance, DIVERSITY), {}).values()
                at, median = over_seeds([exploration(points) for points in seeds], [50]).T
                panel.plot(at, median, **lines[key])
                panel.plot(at, 100 - median, **lines[key] | dotted)
            panel.set_ylim(-3, 103)
            _evaluations_axis(panel)
    figure.about = runs.selection
    return figure
