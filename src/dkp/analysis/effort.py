"""Whether the algorithms of a study had the same means, and what to say of those that did not."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from statistics import fmean
from typing import Any, NamedTuple

from dkp.analysis.trials import tuning_notes
from dkp.errors import counted
from dkp.harness.concerns import concerns
from dkp.outside import NOT_CONFIRMED
from dkp.solvers.protocol import Limits
from dkp.solvers.result import Result
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.budget import Budget
from dkp.study.entries.imported import ImportedRuns
from dkp.study.identity.packages import pooled
from dkp.study.plan import Selection

_ALIKE = 1.1  # the ratio of two counts up to which they do not differ
_PAPERS_EVALUATIONS_PER_GROUP = 100


class Outcome(NamedTuple):
    """A run, its instance's size and proven optimum, and the header of its record."""

    result: Result
    groups: int
    optimum: int | None
    header: Mapping[str, Any]


Outcomes = Mapping[str, Sequence[Outcome]]  # by an algorithm's key


def _limits(budget: Budget | None, groups: int) -> Limits:
    return Limits(**budget.options_on(groups)) if budget else Limits()


def _same_budget(one: Budget | None, other: Budget | None, study: Selection) -> bool:
    """Whether two budgets come to the same on every instance of a study."""
    sizes = {instance.groups for instance in study.instances}
    return all(_limits(one, groups) == _limits(other, groups) for groups in sizes)


def study_budget(study: Selection) -> Budget | None:
    """Return the config's budget or, failing that, one that every search has of its own."""
    searches = [a for a in study.algorithms if a.stochastic and not a.outside]
    for algorithm in searches:
        if algorithm.budgeted:
            return algorithm.budget
    if searches and all(_same_budget(searches[0].budget, a.budget, study) for a in searches):
        return searches[0].budget
    return None


def is_timed(study: Selection) -> bool:
    """Return whether a study's budget is CPU time."""
    budget = study_budget(study)
    return bool(budget and budget.seconds)


def _are_alike(one: float, other: float) -> bool:
    return abs(math.log(one / other)) <= math.log(_ALIKE)


def _unequal_counts(selection: Selection, outcomes: Outcomes) -> dict[str, str]:
    """Return notes, by key, for a study without a budget.

    Each algorithm's mean count of evaluations is compared with the one that most others share.
    Between two that are shared equally, the paper's own counts as the usual one.
    """
    counts = {}
    for algorithm in selection.algorithms:
        results = [outcome.result for outcome in outcomes[algorithm.key]]
        if algorithm.stochastic and all(r.evaluations and not r.unseen for r in results):
            counts[algorithm.key] = fmean(result.evaluations or 0 for result in results)
    if not counts:
        return {}
    papers = _PAPERS_EVALUATIONS_PER_GROUP * fmean(each.groups for each in selection.instances)

    def support(count: float) -> tuple[int, bool]:
        return sum(_are_alike(count, other) for other in counts.values()), _are_alike(count, papers)

    def note(count: float) -> str:
        return f"no common budget: {counted(count, 'evaluation')} a run"

    usual = max(counts.values(), key=support)
    unlike = {key: count for key, count in counts.items() if not _are_alike(count, usual)}
    none_is_usual = any(support(count) == support(usual) for count in unlike.values())
    if none_is_usual:
        return {key: note(count) for key, count in counts.items()}
    return {key: f"{note(count)}, against {usual:.0f}" for key, count in unlike.items()}


def _concerns(outcomes: Sequence[Outcome], limits_on: Callable[[int], Limits]) -> list[str]:
    measured = [(each.result, limits_on(each.groups)) for each in outcomes]
    return concerns(measured, [each.optimum for each in outcomes])


def _of_imported(
    definition: ImportedRuns, outcomes: Sequence[Outcome], budget: Budget | None
) -> list[str]:
    """Return the notes on runs from elsewhere. Their own counts are held against the budget."""
    found = ["unchecked" if definition.unchecked else "made elsewhere"]
    if definition.detected:
        found.append(NOT_CONFIRMED)
    if definition.negated:
        found.append("its negative values were read as positive")
    if budget is None:
        return found
    if budget.seconds:
        known = [outcome for outcome in outcomes if outcome.result.seconds >= 0]
    else:
        known = [outcome for outcome in outcomes if outcome.result.evaluations is not None]
    if known:
        found += _concerns(known, lambda groups: _limits(budget, groups))
    return found


def _of_search(
    algorithm: AlgorithmEntry, outcomes: Sequence[Outcome], study: Selection
) -> list[str]:
    """Return the notes on a stochastic algorithm that we ran."""
    found = []
    budget = study_budget(study)
    if budget and not _same_budget(algorithm.budget, budget, study):
        found.append(f"another budget: {algorithm.budget or 'none'}, not {budget}")
    for package, versions in pooled(outcome.header for outcome in outcomes).items():
        if len(versions) > 1:
            found.append(f"its runs were made with {package} {' and '.join(versions)}")
    return found + _concerns(outcomes, cache(algorithm.runnable.limits_on))


def fairness_notes(
    study: Selection, selection: Selection, outcomes: Outcomes, far_off: set[str]
) -> dict[str, str]:
    """Return a note, by key, for each algorithm that was not measured like the rest.

    Args:
        study: The whole study, which says what the usual budget and tuning are.
        selection: The part of it that is shown.
        outcomes: The runs of that part.
        far_off: The keys of the algorithms whose values are mostly far below the optimum.
    """
    if not selection.instances:
        return {}
    budget = study_budget(study)
    unequal = {} if budget else _unequal_counts(selection, outcomes)
    tuned = tuning_notes(study)
    notes = {}
    for algorithm in selection.algorithms:
        key = algorithm.key
        found = []
        if isinstance(algorithm.definition, ImportedRuns):
            held_to = budget if algorithm.stochastic else None
            found += _of_imported(algorithm.definition, outcomes[key], held_to)
            if key in far_off:
                found.append("its values look like distances from the optimum, not total values")
        elif algorithm.stochastic:  # greedy and exact are not meant to use a budget
            found += _of_search(algorithm, outcomes[key], study)
        found += [by_key[key] for by_key in (unequal, tuned) if key in by_key]
        if found:
            notes[key] = "; ".join(found)
    return notes
