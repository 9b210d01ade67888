"""How tables and figures say whose an algorithm is, and what a reader should know of its runs."""

from collections import Counter, defaultdict
from functools import lru_cache
from itertools import combinations

from dkp.analysis.runs import Runs
from dkp.analysis.trials import failed_trials
from dkp.solvers.protocol import BUDGET_SPENT
from dkp.solvers.registry import ALGORITHMS
from dkp.study.algorithms import AlgorithmEntry

SIGN = "\N{DAGGER}"
_USE_THE_SEED = "draw from rng or the given seed, and remove any fixed seed"
_WHAT_THEY_ARE = {"greedy": "is one evaluation", "exact": "proves the optimum"}


def marked(algorithm: AlgorithmEntry) -> str:
    known = ALGORITHMS.get(algorithm.source.get("algorithm", ""))
    if known and known.origin == "reconstruction":  # even under a label of the user's
        return f"{algorithm.label} (reconstruction)"
    if algorithm.source.get("unchecked"):
        return f"{algorithm.label} (unchecked)"
    if algorithm.origin == "ours":
        return f"{algorithm.label} (ours)"
    return algorithm.label


def signed(runs: Runs, key: str, label: str) -> str:
    return f"{label}{SIGN}" if key in runs.notes else label


def marked_labels(runs: Runs) -> dict[str, str]:
    return {a.key: signed(runs, a.key, marked(a)) for a in runs.selection.algorithms}


def footnotes(runs: Runs) -> list[str]:
    """Return what the signs stand for, each text once."""
    labels = defaultdict(list)
    for key in runs.keys:
        if key in runs.notes:
            labels[runs.notes[key]].append(runs.labels[key])
    return [f"{SIGN} {', '.join(names)}: {note}." for note, names in labels.items()]


def of_machines(runs: Runs) -> list[str]:
    """Return a warning for a comparison of times that were not taken alike."""
    timed = runs.frame.dropna(subset="seconds")["processor"]
    machines = sorted({machine for each in timed.unique() for machine in each.split("; ")})
    if len(machines) < 2:
        return []
    return [f"These times are from different machines or clocks: {'; '.join(machines)}."]


def self_reported(runs: Runs) -> list[str]:
    return list(runs.frame["algorithm"][runs.frame["self_reported"]].unique())


@lru_cache(maxsize=1)
def suspicions(runs: Runs) -> list[str]:
    """Return warnings of users' algorithms whose runs are not what a comparison assumes."""
    found = []
    for algorithm in runs.selection.where(
        lambda a: a.supervised or (a.outside and a.stochastic)
    ).algorithms:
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
            remedy = "look for a fixed seed" if algorithm.outside else _USE_THE_SEED
            found.append(
                f"All {runs.selection.seeds} seeds of {algorithm.label} gave the same run. If it "
                f"should be random, {remedy}."
            )
    values = runs.frame.groupby("algorithm")["value"].agg(tuple)
    for one, other in combinations(runs.selection.where(lambda a: a.outside).algorithms, 2):
        if values[one.key] == values[other.key] and len(set(values[one.key])) > len(runs.names):
            found.append(f"{one.label} and {other.label} have the same values in every run.")
    return found + failed_trials(runs.selection)


def caveats(runs: Runs, shows_times: bool = False) -> list[str]:
    """Return all that a table or a figure's caption must say of its runs."""
    stopped = Counter(runs.frame[["algorithm", "stopped"]].dropna().itertuples(index=False))
    notes = footnotes(runs) + [runs.unproven[name] for name in runs.names if name in runs.unproven]
    uses_up_time = {a.key for a in runs.selection.algorithms if runs.timed and a.budgeted}
    notes += [
        f"{runs.labels[key]} stopped at the {limit} in {count} of its runs."
        for (key, limit), count in stopped.items()
        if limit != BUDGET_SPENT and key not in uses_up_time
    ]
    if outside := runs.selection.where(lambda a: a.outside).algorithms:
        labels = ", ".join(algorithm.label for algorithm in outside)
        note = f"The runs of {labels} were made elsewhere, under no budget of ours"
        if any(algorithm.source["unchecked"] for algorithm in outside):
            note += "; those without packings are unchecked"
        notes.append(f"{note}.")
    if any(algorithm.budgeted for algorithm in runs.selection.algorithms):
        notes += [
            f"{a.label} {_WHAT_THEY_ARE[a.revised_as]}, and has no budget."
            for a in runs.selection.algorithms
            if not (a.stochastic or a.outside)
        ]
    if runs.timed:
        notes.append("Runs under a budget of time depend on the machine and on the language.")
    if runs.timed or shows_times:
        notes += of_machines(runs)
    return notes + suspicions(runs)
