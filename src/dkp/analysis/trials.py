"""What tables say of the tuned algorithms."""

from typing import Any

from dkp.errors import counted, some_of
from dkp.study.algorithms import AlgorithmEntry, show_option
from dkp.study.plan import Selection
from dkp.study.tuning.ranges import Range
from dkp.study.tuning.trials import Trial, best_of, read_trials


def trials_of(algorithm: AlgorithmEntry) -> list[Trial]:
    return read_trials(algorithm.tuning.outcome) if algorithm.tuning else []


def chosen_options(algorithm: AlgorithmEntry) -> dict[str, Any]:
    return best_of(trials_of(algorithm)).options if algorithm.tuning else {}


def show_range(allowed: Range) -> str:
    if isinstance(allowed, list):
        return " or ".join(map(show_option, allowed))
    scale = ", log" if allowed.get("log") else ""
    return f"{allowed['low']:g} to {allowed['high']:g}{scale}"


def tuning_effort(algorithm: AlgorithmEntry) -> str:
    assert algorithm.tuning
    *_, instances, seeds, trials = algorithm.tuning
    names = some_of([instance.name for instance in instances], 8)
    effort = f"{counted(trials, 'trial')} of {counted(seeds, 'seed')}"
    return f"{effort} on {counted(len(instances), 'instance')}: {names}"


def tuning_notes(study: Selection) -> dict[str, str]:
    """Return, by key, where tuning has favoured an algorithm."""
    untuned = [a.label for a in study.algorithms if a.stochastic and not a.tuning]
    tested, notes = {instance.digest for instance in study.instances}, {}
    for algorithm in study.algorithms:
        found = []
        if algorithm.tuning and untuned:
            found.append(f"tuned, unlike {some_of(untuned, 3)}")
        if algorithm.tuning and tested & {i.digest for i in algorithm.tuning.instances}:
            found.append("tuned on instances of this study")
        if found:
            notes[algorithm.key] = "; ".join(found)
    return notes


def failed_trials(selection: Selection) -> list[str]:
    notes = []
    for algorithm in selection.algorithms:
        trials = trials_of(algorithm)
        if errors := [trial.error for trial in trials if trial.error]:
            notes.append(
                f"{len(errors)} of the {len(trials)} trials of {algorithm.label} failed, the first "
                f"with: {errors[0].splitlines()[-1]}"
            )
    return notes
