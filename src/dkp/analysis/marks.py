"""How tables and figures say whose an algorithm is, and what a reader should know of its runs."""

from collections import Counter, defaultdict
from functools import lru_cache

from dkp.analysis.naming import who, who_by_text
from dkp.analysis.runs import Runs
from dkp.analysis.trials import trial_notes
from dkp.common.notices import distinct
from dkp.errors import all_of
from dkp.solvers.protocol import BUDGET_SPENT
from dkp.solvers.registry import SALPS
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.built_in import BuiltInAlgorithm

SIGN = "\N{DAGGER}"
RECONSTRUCTION = " (reconstruction)"
RECONSTRUCTION_SIGN = "\N{DOUBLE DAGGER}"  # on paper, where the word is too wide
RECONSTRUCTION_NOTE = (
    f"{RECONSTRUCTION_SIGN} A reconstruction, which may differ from its authors' algorithm."
)
_WHAT_THEY_ARE = {"greedy": "is one evaluation", "exact": "proves the optimum"}


def marked(algorithm: AlgorithmEntry) -> str:
    """Return an algorithm's label, with a word on whose it is where that matters."""
    definition = algorithm.definition
    if (
        isinstance(definition, BuiltInAlgorithm)
        and definition.registered.origin == "reconstruction"
    ):
        return algorithm.label + RECONSTRUCTION  # even under a label of the user's
    if algorithm.unchecked:
        return f"{algorithm.label} (unchecked)"
    if algorithm.origin == "ours":
        return f"{algorithm.label} (ours)"
    return algorithm.label


def signed(runs: Runs, key: str, label: str) -> str:
    """Return a label with the sign that points to its footnote, if it has one."""
    return f"{label}{SIGN}" if key in runs.notes else label


def marked_labels(runs: Runs) -> dict[str, str]:
    """Return each algorithm's name as people see it, by key."""
    return {a.key: signed(runs, a.key, marked(a)) for a in runs.selection.algorithms}


def footnotes(runs: Runs) -> list[str]:
    """Return what the signs stand for, each text once."""
    notes = [(key, runs.notes[key]) for key in runs.keys if key in runs.notes]
    return [f"{SIGN} {names}: {note}." for note, names in who_by_text(runs, notes).items()]


def of_machines(runs: Runs) -> list[str]:
    """Return a warning for a comparison of times that were not taken alike."""
    timed = runs.frame.dropna(subset="seconds")["processor"]
    machines = sorted({machine for each in timed.unique() for machine in each.split("; ")})
    if len(machines) < 2:
        return []
    return [f"These times are from different machines or clocks: {'; '.join(machines)}."]


def self_reported(runs: Runs) -> list[str]:
    """Return the keys of the algorithms that counted their own evaluations."""
    return list(runs.frame["algorithm"][runs.frame["self_reported"]].unique())


def _ignores_its_seed(runs: Runs, key: str) -> bool:
    """Whether, on each instance, all seeds gave the same packing by the same steps."""
    if runs.selection.seeds < 2:
        return False
    own = runs.frame[runs.frame["algorithm"] == key]
    if (own.groupby("instance")["digest"].nunique() > 1).any():
        return False
    if (own["gap"] == 0).all():  # each found the optimum, so there is nothing to vary
        return False
    for name in runs.names:
        traces = runs.traces[key, name]
        if len({None if trace is None else trace.tobytes() for trace in traces}) > 1:
            return False
    return True


def _how_to_be_random(algorithm: AlgorithmEntry) -> str | None:
    """Return what to do if all seeds give one run, for an algorithm that a user has shaped."""
    if not algorithm.stochastic:
        return None
    if algorithm.outside:
        return "look for a fixed seed"
    if algorithm.runnable.revised_as == SALPS:
        return "check that its transfer, rule and bounds leave some bits to chance"
    if algorithm.supervised:
        return "draw from rng or the given seed, and remove any fixed seed"
    return None


def _warnings_of_runs(runs: Runs) -> list[str]:
    warned = [(key, text) for key in runs.keys for text in runs.warnings.get(key, ())]
    return [f"In runs of {names}: {text}." for text, names in who_by_text(runs, warned).items()]


@lru_cache(maxsize=1)
def suspicions(runs: Runs) -> list[str]:
    """Return warnings of users' algorithms whose runs are not what a comparison assumes."""
    remedies = []
    for algorithm in runs.selection.algorithms:
        remedy = _how_to_be_random(algorithm)
        if remedy and _ignores_its_seed(runs, algorithm.key):
            remedies.append((algorithm.key, remedy))
    found = [
        f"All {runs.selection.seeds} seeds of {names} gave the same run. If it should be random, "
        f"{remedy}."
        for remedy, names in who_by_text(runs, remedies).items()
    ]
    values = runs.frame.groupby("algorithm")["value"].agg(tuple)
    by_values = defaultdict(list)
    for algorithm in runs.selection.where(lambda a: a.outside).algorithms:
        by_values[values[algorithm.key]].append(algorithm.label)
    for own, labels in by_values.items():
        vary_by_seed = len(set(own)) > len(runs.names)
        if vary_by_seed and len(labels) > 1:
            found.append(f"{all_of(labels)} have the same values in every run.")
    return found + _warnings_of_runs(runs) + trial_notes(runs.selection)


def _of_stopped_runs(runs: Runs) -> list[str]:
    """Return a note for each algorithm with runs that a limit other than their budget cut short."""
    stopped = Counter(runs.frame[["algorithm", "stopped"]].dropna().itertuples(index=False))
    uses_up_time = {a.key for a in runs.selection.algorithms if runs.timed and a.budgeted}
    notes = [
        (key, f"stopped at the {limit} in {count} of its runs")
        for (key, limit), count in stopped.items()
        if limit != BUDGET_SPENT and key not in uses_up_time
    ]
    labels = runs.labels.values()
    return [
        f"{names} {note}." if names in labels else f"Each of {names} {note}."
        for note, names in who_by_text(runs, notes).items()
    ]


def _of_those_without_budget(runs: Runs) -> list[str]:
    algorithms = runs.selection.algorithms
    notes = []
    if outside := [algorithm for algorithm in algorithms if algorithm.outside]:
        names = who(runs, {algorithm.key for algorithm in outside})
        note = f"The runs of {names} were made elsewhere, under no budget of ours"
        if any(algorithm.unchecked for algorithm in outside):
            note += "; those without packings are unchecked"
        notes.append(f"{note}.")
    if any(algorithm.budgeted for algorithm in algorithms):
        notes += [
            f"{a.label} {_WHAT_THEY_ARE[a.runnable.revised_as]}, and has no budget."
            for a in algorithms
            if not (a.stochastic or a.outside)
        ]
    return notes


def caveats(runs: Runs, shows_times: bool = False) -> list[str]:
    """Return all that a table or a figure's caption must say of its runs."""
    notes = footnotes(runs)
    notes += [runs.unproven[name] for name in runs.names if name in runs.unproven]
    notes += _of_stopped_runs(runs)
    notes += _of_those_without_budget(runs)
    if runs.timed:
        notes.append("Runs under a budget of time depend on the machine and on the language.")
    if runs.timed or shows_times:
        notes += of_machines(runs)
    notes += distinct(text for each in runs.selection.algorithms for text in each.warnings)
    return notes + suspicions(runs)
