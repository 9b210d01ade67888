"""The plain CSV files at the top of the results folder."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dkp.analysis.naming import who
from dkp.analysis.runs import Runs, gap
from dkp.study.plan import Plan


def runs(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return the runs without timings, so that the file is the same byte for byte."""
    optima = loaded.frame["instance"].map(pd.Series(loaded.optima, dtype="Int64"))
    frame = loaded.frame.assign(optimum=optima).astype({"evaluations": "Int64"})
    columns = ["algorithm", "instance", "seed", "value", "cost", "optimum", "gap", "evaluations"]
    return frame[columns].sort_values(columns[:3])


def _as_digits(choices: NDArray[np.uint8]) -> str:
    """Return such as "0 3 1". Without the spaces, a spreadsheet would take it for a number."""
    digits = (choices + ord("0")).tobytes().decode()
    return " ".join(digits)


def solutions(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return every run's packing, in a layout that an entry of `runs` reads back."""
    frame = loaded.frame.astype({"evaluations": "Int64"})
    packings = (
        loaded.packings[key, name][seed - 1]
        for key, name, seed in frame[["algorithm", "instance", "seed"]].to_numpy()
    )
    deterministic = [entry.key for entry in loaded.selection.algorithms if not entry.stochastic]
    return frame[["algorithm", "instance", "seed", "value", "cost", "evaluations"]].assign(
        algorithm=frame["algorithm"].map(loaded.labels),
        deterministic=frame["algorithm"].isin(deterministic),
        choices=[_as_digits(choices) for choices in packings],
    )


def _warn_of_untraced(loaded: Runs, untraced: pd.DataFrame) -> None:
    """Warn of searches' runs that have no trace. A deterministic algorithm need have none."""
    searches = [entry.key for entry in loaded.selection.algorithms if entry.stochastic]
    lacking = untraced["algorithm"][untraced["algorithm"].isin(searches)]
    if len(lacking):
        warnings.warn(
            f"traces.csv lacks {len(lacking)} runs of {who(loaded, set(lacking))}, because we do "
            "not know after how many evaluations they improved",
            stacklevel=1,
        )


def traces(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return every improvement, under the column names of iohinspector.

    Its function is our instance, and its instance is always 1.
    """
    places = {key: place for place, key in enumerate(loaded.keys)}
    every = loaded.frame.sort_values("algorithm", key=lambda keys: keys.map(places), kind="stable")
    pairs = every[["algorithm", "instance"]].drop_duplicates().to_numpy()
    of_every = [trace for key, name in pairs for trace in loaded.traces[key, name]]
    has_trace = np.array([trace is not None for trace in of_every], bool)
    _warn_of_untraced(loaded, every[~has_trace])
    traced = every[has_trace].reset_index(drop=True)
    known = [trace for trace in of_every if trace is not None]

    instances = loaded.selection.instances
    numbers = {entry.name: number for number, entry in enumerate(instances, 1)}
    groups = {entry.name: entry.groups for entry in instances}
    of_runs = {
        "data_id": traced.index + 1,
        "algorithm_name": traced["algorithm"].map(loaded.labels),
        "function_name": traced["instance"],
        "function_id": traced["instance"].map(numbers),
        "dimension": traced["instance"].map(groups),
        "instance": 1,
        "run_id": traced["seed"],
        "evals": traced["evaluations"].astype(int),
        "best_y": traced["value"].astype(float),  # iohinspector refuses whole numbers
        "self_reported": traced["self_reported"],
    }
    frame = pd.DataFrame(of_runs).loc[traced.index.repeat([len(trace) for trace in known])]
    evaluations, values = np.concatenate([np.zeros((0, 2), np.int64), *known]).T
    optima = map(loaded.optima.get, frame["function_name"].tolist())
    gaps = list(map(gap, values.tolist(), optima))
    return frame.assign(evaluations=evaluations, raw_y=values.astype(float), gap=gaps)
