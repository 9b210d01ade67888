"""How tables and figures say whose an algorithm is, and what a reader should know of its runs."""

from collections import Counter
from functools import lru_cache

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.solvers.harness.function import BUDGET_SPENT
from dkp.solvers.protocol import LIMITS
from dkp.solvers.registry import ALGORITHMS
from dkp.study.algorithms import AlgorithmEntry, options_on


def marked(algorithm: AlgorithmEntry) -> str:
    known = ALGORITHMS.get(algorithm.source.get("algorithm", ""))
    if known and known.origin == "reconstruction":  # even under a label of the user's
        return f"{algorithm.label} (reconstruction)"
    if algorithm.source.get("unchecked"):
        return f"{algorithm.label} (unchecked)"
    if algorithm.origin == "ours":
        return f"{algorithm.label} (ours)"
    return algorithm.label


def marked_labels(runs: Runs) -> dict[str, str]:
    return {algorithm.key: marked(algorithm) for algorithm in runs.selection.algorithms}


def self_reported(runs: Runs) -> list[str]:
    return list(runs.frame["algorithm"][runs.frame["self_reported"]].unique())


def _overruns(runs: Runs, algorithm: AlgorithmEntry, own: pd.DataFrame) -> list[str]:
    """Return how a function has escaped its limits, which hold only through the repair."""
    options = {i.name: options_on(algorithm.source, i.groups) for i in runs.selection.instances}
    budget, seconds = (
        own["instance"]
        .map({name: given.get(limit) for name, given in options.items()})
        .astype(float)
        for limit in LIMITS
    )
    escapes = {
        "reports more evaluations than its budget": own["evaluations"] > budget,
        "was not held to its budget: it neither calls dkp.repair nor reports a count": (
            own["evaluations"].isna() & budget.notna()
        ),
        "ran far beyond its time_limit": own["seconds"] > 2 * seconds + 2,
    }
    return [f"{algorithm.label} {what}." for what, runs_that in escapes.items() if runs_that.any()]


@lru_cache(maxsize=1)
def suspicions(runs: Runs) -> list[str]:
    """Return warnings of users' algorithms whose runs are not what a comparison assumes."""
    found = []
    for algorithm in runs.selection.where(lambda a: "file" in a.source).algorithms:
        own = runs.frame[runs.frame["algorithm"] == algorithm.key]
        courses = (
            {
                b"" if trace is None else trace.tobytes()
                for trace in runs.traces[algorithm.key, name]
            }
            for name in runs.names
        )
        one_answer = (own.groupby("instance")["digest"].nunique() == 1).all()
        if runs.selection.seeds > 1 and one_answer and all(len(each) == 1 for each in courses):
            found.append(
                f"All {runs.selection.seeds} seeds of {algorithm.label} gave the same run. If it "
                "should be random, draw from rng, and remove any seed such as np.random.seed(42)."
            )
        found += _overruns(runs, algorithm, own)
    return found


def caveats(runs: Runs) -> list[str]:
    """Return notes on missing optima, runs that a limit cut short, and runs made elsewhere."""
    stopped = Counter(runs.frame[["algorithm", "stopped"]].dropna().itertuples(index=False))
    notes = [runs.unproven[name] for name in runs.names if name in runs.unproven]
    notes += [
        f"{runs.labels[key]} stopped at the {limit} in {count} of its runs."
        for (key, limit), count in stopped.items()
        if limit != BUDGET_SPENT
    ]
    for algorithm in runs.selection.where(lambda a: a.outside).algorithms:
        unchecked = "; without choices they are unchecked" if algorithm.source["unchecked"] else ""
        used = f"The runs of {algorithm.label}, {runs.selection.seeds} an instance,"
        notes.append(f"{used} were made elsewhere, under no budget of ours{unchecked}.")
    return notes + suspicions(runs)
