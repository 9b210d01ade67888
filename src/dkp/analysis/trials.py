"""What tables say of the tuned algorithms."""

from typing import Any

from dkp.errors import counted, some_of
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.plan import Selection
from dkp.study.tuning.ranges import Range
from dkp.study.tuning.trials import MOST_ATTEMPTS, Trial, best_of, read_trials
from dkp.study.variants import show_option

_MOST_NAMES = 8


def trials_of(algorithm: AlgorithmEntry) -> list[Trial]:
    return read_trials(algorithm.tuning.outcome) if algorithm.tuning else []


def chosen_options(algorithm: AlgorithmEntry) -> dict[str, Any]:
    """Return the options of an entry's best trial; none if it is not tuned."""
    return best_of(trials_of(algorithm)).options if algorithm.tuning else {}


def _show_end(number: float) -> str:
    short = f"{number:g}"
    return short if float(short) == number else show_option(number)


def show_range(allowed: Range) -> str:
    if isinstance(allowed, list):
        return " or ".join(map(show_option, allowed))
    scale = ", log" if allowed.get("log") else ""
    return f"{_show_end(allowed['low'])} to {_show_end(allowed['high'])}{scale}"


def tuning_effort(algorithm: AlgorithmEntry) -> str:
    """Return such as "40 trials of 3 seeds on 2 instances: a, b"."""
    tuning = algorithm.tuning
    assert tuning
    instances = tuning.instances
    names = some_of([instance.name for instance in instances], _MOST_NAMES)
    effort = f"{counted(tuning.trials, 'trial')} of {counted(tuning.seeds, 'seed')}"
    return f"{effort} on {counted(len(instances), 'instance')}: {names}"


def tuning_notes(study: Selection) -> dict[str, str]:
    """Return, by key, where tuning has favoured an algorithm."""
    untuned = [a.label for a in study.algorithms if a.stochastic and not a.tuning]
    tested = {instance.digest for instance in study.instances}
    notes = {}
    for algorithm in study.algorithms:
        found = []
        if algorithm.tuning and untuned:
            found.append(f"tuned, unlike {some_of(untuned, _MOST_NAMES)}")
        if algorithm.tuning and tested & {i.digest for i in algorithm.tuning.instances}:
            found.append("tuned on instances of this study")
        elif algorithm.tuning and algorithm.tuning.also_tested:
            names = some_of(algorithm.tuning.also_tested, _MOST_NAMES)
            found.append(f"tuned on the items of {names}")
        if found:
            notes[algorithm.key] = "; ".join(found)
    return notes


def trial_notes(selection: Selection) -> list[str]:
    """Return a note for each algorithm whose trials were all alike, or of which some failed."""
    notes = []
    for algorithm in selection.algorithms:
        trials = trials_of(algorithm)
        gaps = {trial.gap for trial in trials}
        if len(trials) > 1 and len(gaps) == 1 and all(gaps):  # with a gap of 0, each was optimal
            notes.append(
                f"All {len(trials)} trials of {algorithm.label} had the same gap. Check that it "
                "uses the options that are tuned."
            )
        failed = [trial for trial in trials if trial.error]
        if not failed:
            continue
        note = f"{len(failed)} of the {len(trials)} trials of {algorithm.label} failed"
        if any(trial.was_killed for trial in failed):
            note += f" (a killed one is tried again by the next run, {MOST_ATTEMPTS} times in all)"
        notes.append(f"{note}, the first with: {failed[0].short_error}")
    return notes
