"""Runs made up of given numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dkp.analysis.runs import COLUMNS, Runs, gap
from dkp.study.config import Config, load_config
from dkp.study.plan import Plan

OPTIMUM = 100_000


def plan(**changes):
    return Plan(Config.from_settings(load_config().settings | changes))


def made_up(selection, values, seconds=lambda key: 1.0):
    """Return runs in which `values(key, instance)` gives the values of the seeds."""
    rows = []
    histories = {}
    for algorithm in selection.algorithms:
        for instance in selection.instances:
            key = algorithm.key
            found = np.asarray(values(key, instance))
            histories[key, instance.name] = found[:, None]
            rest = 1.0, seconds(key), None, "a processor", 1, "", False, 1.0
            rows += [
                (key, instance.name, seed, value, 0, gap(value, OPTIMUM), *rest)
                for seed, value in enumerate(found.tolist(), 1)
            ]
    optima = {instance.name: OPTIMUM for instance in selection.instances}
    frame = pd.DataFrame(rows, columns=COLUMNS)
    return Runs(replace(selection, seeds=len(found)), frame, optima, {}, histories)
