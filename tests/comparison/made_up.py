"""Studies whose values are given, so that a table can be worked out by hand."""

import csv
from dataclasses import replace

import numpy as np

from tests.analysis.synthetic import OPTIMUM, made_up, plan


def study(shortfalls, unproven=(), **config):
    """Return a plan and its runs, on the instances i0, i1 and so on.

    `shortfalls` has, for each built-in algorithm, how far below the optimum it ends: a row an
    instance, and a column a seed or one number for all. A shortfall of 1000 is a gap of 1%.
    """
    tables = {key: np.array(rows).reshape(len(rows), -1) for key, rows in shortfalls.items()}
    count = len(next(iter(tables.values())))
    seeds = max(6, *(table.shape[1] for table in tables.values()))
    instances = [
        {"generate": "weak", "groups": 5, "seed": number, "name": f"i{number}"}
        for number in range(count)
    ]
    planned = plan(algorithms=list(tables), instances=instances, seeds=seeds, **config)
    runs = made_up(
        planned.main,
        lambda key, instance: OPTIMUM - np.resize(tables[key][int(instance.name[1:])], seeds),
    )
    deterministic = [entry.key for entry in planned.main.algorithms if not entry.stochastic]
    frame = runs.frame[~runs.frame["algorithm"].isin(deterministic) | (runs.frame["seed"] == 1)]
    frame = frame.assign(gap=frame["gap"].mask(frame["instance"].isin(unproven)))
    optima = {name: OPTIMUM for name in runs.names if name not in unproven}
    return planned, replace(runs, frame=frame, optima=optima)


def rows_of(table):
    """Return a table's CSV, with numbers as numbers."""

    def read(text):
        try:
            return float(text)
        except ValueError:
            return text

    rows = csv.DictReader(table.csv().splitlines())
    return [{name: read(text) for name, text in row.items()} for row in rows]


def by_algorithm(table):
    return {row["Algorithm"]: row for row in rows_of(table)}
