"""The plain CSV files at the top of the results folder."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dkp.analysis.runs import Runs, gap
from dkp.analysis.traces import own_runs
from dkp.study.plan import Plan

# What iohinspector reads of each run. Its function is our instance, and its instance is always 1.
_IOH_RUN_COLUMNS = (
    *("algorithm_name", "function_name", "function_id", "dimension", "instance", "run_id"),
    *("evals", "best_y", "self_reported"),
)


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


def traces(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return every improvement, under the column names of iohinspector."""
    instances = loaded.selection.instances
    numbers = {entry.name: number for number, entry in enumerate(instances, 1)}
    groups = {entry.name: entry.groups for entry in instances}
    run_rows = []
    known_traces = []
    for algorithm in loaded.selection.algorithms:
        lacking = 0
        for name, rows in own_runs(loaded, algorithm.key):
            setting = [algorithm.label, name, numbers[name], groups[name], 1]
            outcomes = rows[["seed", "evaluations", "value", "self_reported"]].to_numpy(object)
            for outcome, trace in zip(outcomes, loaded.traces[algorithm.key, name], strict=True):
                if trace is None:
                    lacking += 1
                    continue
                seed, evaluations, value, self_reported = outcome
                run_rows.append([*setting, seed, int(evaluations), value, self_reported])
                known_traces.append(trace)
        if lacking and algorithm.stochastic:
            warnings.warn(
                f"traces.csv lacks {lacking} runs of {algorithm.label}, because we do not know "
                "after how many evaluations they improved",
                stacklevel=1,
            )
    frame = pd.DataFrame(run_rows, columns=_IOH_RUN_COLUMNS)
    frame.insert(0, "data_id", frame.index + 1)
    frame = frame.loc[frame.index.repeat([len(trace) for trace in known_traces])]
    improvements = np.concatenate([np.zeros((0, 2), np.int64), *known_traces])
    frame["evaluations"] = improvements[:, 0]
    frame["raw_y"] = improvements[:, 1]
    optima = [loaded.optima.get(name) for name in frame["function_name"].tolist()]
    frame["gap"] = list(map(gap, frame["raw_y"].tolist(), optima))
    return frame.astype({"raw_y": float, "best_y": float})  # iohinspector refuses whole numbers
