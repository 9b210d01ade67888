"""The plain CSV files at the top of the results folder."""

import warnings

import numpy as np
import pandas as pd

from dkp.analysis.runs import Runs, gap
from dkp.analysis.traces import own_runs
from dkp.study.plan import Plan


def runs(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return the runs without timings, so that the file is the same byte for byte."""
    optima = loaded.frame["instance"].map(pd.Series(loaded.optima, dtype="Int64"))
    frame = loaded.frame.assign(optimum=optima).astype({"evaluations": "Int64"})
    columns = ["algorithm", "instance", "seed", "value", "cost", "optimum", "gap", "evaluations"]
    return frame[columns].sort_values(columns[:3])


def solutions(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return every run's packing, in a layout that an entry of `runs` reads back."""
    frame = loaded.frame.astype({"evaluations": "Int64"})
    packings = (
        loaded.packings[key, name][seed - 1]
        for key, name, seed in frame[["algorithm", "instance", "seed"]].to_numpy()
    )
    once = [algorithm.key for algorithm in loaded.selection.algorithms if not algorithm.stochastic]
    return frame[["algorithm", "instance", "seed", "value", "cost", "evaluations"]].assign(
        algorithm=frame["algorithm"].map(loaded.labels),
        deterministic=frame["algorithm"].isin(once),
        # With spaces, or a spreadsheet would take it for a number.
        choices=[" ".join((choices + ord("0")).tobytes().decode()) for choices in packings],
    )


def traces(plan: Plan, loaded: Runs) -> pd.DataFrame:
    """Return every improvement, under the column names of iohinspector."""
    numbers = {
        entry.name: (n, entry.groups) for n, entry in enumerate(loaded.selection.instances, 1)
    }
    facts, steps = [], [np.zeros((0, 2), np.int64)]
    for algorithm in loaded.selection.algorithms:
        lacking = 0
        for name, rows in own_runs(loaded, algorithm.key):
            outcomes = rows[["seed", "evaluations", "value", "self_reported"]].to_numpy(object)
            for (seed, spent, *rest), trace in zip(
                outcomes, loaded.traces[algorithm.key, name], strict=True
            ):
                if trace is None:
                    lacking += 1
                    continue
                facts.append([algorithm.label, name, *numbers[name], 1, seed, int(spent), *rest])
                steps.append(trace)
        if lacking and algorithm.stochastic:
            warnings.warn(
                f"traces.csv lacks {lacking} runs of {algorithm.label}, of which the evaluations "
                "at each improvement are not known",
                stacklevel=1,
            )
    described = [
        "algorithm_name",
        "function_name",
        "function_id",
        "dimension",
        "instance",
        "run_id",
    ]
    frame = pd.DataFrame(facts, columns=[*described, "evals", "best_y", "self_reported"])
    frame.insert(0, "data_id", frame.index + 1)
    frame = frame.loc[frame.index.repeat([len(trace) for trace in steps[1:]])]
    frame["evaluations"], frame["raw_y"] = np.concatenate(steps).T
    frame["gap"] = [
        gap(value, loaded.optima.get(name))
        for name, value in zip(
            frame["function_name"].tolist(), frame["raw_y"].tolist(), strict=True
        )
    ]
    return frame.astype({"raw_y": float, "best_y": float})  # iohinspector refuses whole numbers
