"""Whether the algorithms of a study had the same means, and what to say of those that did not."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from dkp.analysis.trials import tuning_notes
from dkp.errors import counted
from dkp.solvers.harness.concerns import concerns
from dkp.solvers.protocol import Limits
from dkp.solvers.result import Result
from dkp.study.algorithms import AlgorithmEntry, limits_on
from dkp.study.plan import Selection

Results = Mapping[str, Sequence[tuple[Result, int]]]  # by key: each run and its instance's groups
_ALIKE = 1.1  # the ratio of two counts up to which they do not differ


def _budget(algorithm: AlgorithmEntry, groups: int) -> Limits:
    return limits_on(algorithm.source, groups)._replace(time_limit=None)


def _searches(selection: Selection) -> list[AlgorithmEntry]:
    return [a for a in selection.algorithms if a.stochastic and not a.outside]


def _same_budget(one: AlgorithmEntry, other: AlgorithmEntry, study: Selection) -> bool:
    sizes = {instance.groups for instance in study.instances}
    return all(_budget(one, groups) == _budget(other, groups) for groups in sizes)


def standard(study: Selection) -> AlgorithmEntry | None:
    """Return an algorithm with the study's budget, or with one that all have; or None."""
    searches = _searches(study)
    if budgeted := [algorithm for algorithm in searches if algorithm.budgeted]:
        return budgeted[0]
    if searches and any(_budget(searches[0], 1000)):
        all_alike = all(_same_budget(searches[0], other, study) for other in searches)
        return searches[0] if all_alike else None
    return None


def is_timed(study: Selection) -> bool:
    usual = standard(study)
    return bool(usual and _budget(usual, 1000).cpu_seconds)


def budget_of(algorithm: AlgorithmEntry) -> str:
    source = algorithm.source
    amounts = {
        "{} evaluations": source["options"].get("evaluations"),
        "{:g}n evaluations": source.get("per_group"),
        "{:g} s of CPU time": source["options"].get("cpu_seconds"),
        "{:g}n s of CPU time": source.get("seconds_per_group"),
    }
    return " and ".join(text.format(x) for text, x in amounts.items() if x)


def _unequal_counts(selection: Selection, results: Results) -> dict[str, str]:
    """Without a budget, compare each count with the most usual one, or else with the paper's."""
    counts = {
        algorithm.key: fmean(result.evaluations or 0 for result, _ in results[algorithm.key])
        for algorithm in selection.algorithms
        if algorithm.stochastic
        and all(r.evaluations and not r.unseen for r, _ in results[algorithm.key])
    }
    if not counts:
        return {}
    papers = 100 * fmean(instance.groups for instance in selection.instances)

    def alike(one: float, other: float) -> bool:
        return abs(math.log(one / other)) <= math.log(_ALIKE)

    def support(count: float) -> tuple[int, bool]:
        return sum(alike(count, other) for other in counts.values()), alike(count, papers)

    usual = max(counts.values(), key=support)
    unlike = {key: count for key, count in counts.items() if not alike(count, usual)}
    if any(support(count) == support(usual) for count in unlike.values()):  # none is the usual
        return {
            key: f"no common budget: {counted(count, 'evaluation')} a run"
            for key, count in counts.items()
        }
    return {
        key: f"no common budget: {counted(count, 'evaluation')} a run, against {usual:.0f}"
        for key, count in unlike.items()
    }


def _of_outside(
    algorithm: AlgorithmEntry, runs: Sequence[tuple[Result, int]], usual: AlgorithmEntry | None
) -> list[str]:
    found = ["unchecked" if algorithm.source["unchecked"] else "made elsewhere"]
    if algorithm.source["negated"]:
        found.append("its negative values were read as positive")
    if usual and algorithm.stochastic:
        measured = [(result, _budget(usual, groups)) for result, groups in runs]
        known = [
            (result, limits)
            for result, limits in measured
            if (result.seconds >= 0 if limits.cpu_seconds else result.evaluations is not None)
        ]
        found += concerns(known) if known else []
    return found


def fairness_notes(
    study: Selection, selection: Selection, results: Results, far_off: set[str]
) -> dict[str, str]:
    """Return a note for each algorithm of a part of a study that a reader must be warned about."""
    if not selection.instances:
        return {}
    usual, tuned, notes = standard(study), tuning_notes(study), {}
    unequal = {} if usual else _unequal_counts(selection, results)
    for algorithm in selection.algorithms:
        runs, found = results[algorithm.key], []
        if algorithm.outside:
            found += _of_outside(algorithm, runs, usual)
            if algorithm.key in far_off:
                found.append("its values look like distances from the optimum, not total values")
        elif algorithm.stochastic:  # greedy and exact are not meant to use a budget
            if usual and not _same_budget(algorithm, usual, study):
                found.append(f"another budget: {budget_of(algorithm)}, not {budget_of(usual)}")
            limits = {i.groups: limits_on(algorithm.source, i.groups) for i in selection.instances}
            found += concerns([(result, limits[groups]) for result, groups in runs])
        found += [each[algorithm.key] for each in (unequal, tuned) if algorithm.key in each]
        if found:
            notes[algorithm.key] = "; ".join(found)
    return notes
