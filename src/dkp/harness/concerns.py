"""What a reader must know of an algorithm's runs before trusting that they kept to a budget."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from dkp.solvers.protocol import Limits
from dkp.solvers.result import Result

Measured = Sequence[tuple[Result, Limits]]
SELF_REPORTED = "self-reported count of evaluations"
_LEAST_SHARE = 0.5  # of its budget, that an algorithm is expected to use on average


def _found_at(result: Result) -> float:
    """Return the second at which a run had its answer, or else that at which it ended."""
    return result.seconds if result.timeline is None else float(result.timeline[-1, 0] / 1e6)


def _of_unused(shares: list[float], unit: str) -> Iterator[str]:
    if shares and fmean(shares) < _LEAST_SHARE:
        yield f"used {fmean(shares):.0%} of its {unit}"


def _of_time(runs: Measured, unsolved: Measured) -> Iterator[str]:
    budgets = [(result, limits.cpu_seconds or 0) for result, limits in runs]
    overruns = [
        _found_at(result) / budget
        for result, budget in budgets
        if _found_at(result) > 1.1 * budget + 0.03
    ]
    if overruns:
        note = f"over its budget: up to {max(overruns):.3g} times its seconds"
        if any(result.held_back and not result.stopped for result, _ in runs):
            note += ", since it printed its last packings only then: flush after each line"
        yield note
    shares = [r.seconds / limits.cpu_seconds for r, limits in unsolved if limits.cpu_seconds]
    yield from _of_unused(shares, "seconds")


def _works_outside_the_count(result: Result) -> bool:
    """A look or two at its own answer is no search."""
    return result.uncounted > max(2, (result.evaluations or 0) / 100)


def _of_counts(runs: Measured, unsolved: Measured) -> Iterator[str]:
    results = [result for result, _ in runs]
    if any(result.evaluations is None for result in results):
        yield "its evaluations were not counted, and not held to any budget"
        return
    if any(result.self_reported for result in results):
        yield SELF_REPORTED
    if any(map(_works_outside_the_count, results)):
        calls = fmean(result.uncounted for result in results)
        yield f"worked outside the count: {calls:.0f} calls of instance.evaluate a run"
    is_incomplete = any(result.unseen for result in results)
    if is_incomplete:
        yield "found its answer by work that we did not count"
    counts = [
        (result, result.evaluations or 0, limits.evaluations)
        for result, limits in runs
        if limits.evaluations
    ]
    overruns = [
        (count, budget) for result, count, budget in counts if count - result.uncounted > budget
    ]
    if overruns:
        count, budget = max(overruns)
        yield f"over its budget: {count} evaluations of {budget}"
    if not is_incomplete:
        shares = [
            (result.evaluations or 0) / limits.evaluations
            for result, limits in unsolved
            if limits.evaluations
        ]
        yield from _of_unused(shares, "evaluations")


def _ignored_its_time_limit(result: Result, limits: Limits) -> bool:
    return bool(limits.time_limit and result.seconds > 2 * limits.time_limit + 2)


def concerns(runs: Measured, optima: Sequence[int | None] | None = None) -> list[str]:
    """Return a phrase for each way in which an algorithm's runs were not measured like others.

    Under a budget of time all work is measured, counted or not, so counts are then no concern.

    Args:
        runs: Each result, with the limits under which it was made.
        optima: For each run, its instance's proven optimum, or None if that is unknown. A run that
            has the optimum is right to end early, so it need not use its budget.
    """
    unsolved = [
        (result, limits)
        for (result, limits), optimum in zip(runs, optima or [None] * len(runs), strict=True)
        if not result.optimal and result.value != optimum
    ]
    is_timed = all(limits.cpu_seconds for _, limits in runs)
    found = list(_of_time(runs, unsolved) if is_timed else _of_counts(runs, unsolved))
    if any(_ignored_its_time_limit(result, limits) for result, limits in runs):
        found.append("ran far beyond its time_limit")
    if any(result.cut_elsewhere for result, _ in runs):
        found.append(
            "its budget ran out while it was solving a subproblem, so what it found there is lost. "
            "Hand in each better packing of the whole instance with "
            "dkp.submit(instance, choices, evaluations=0)"
        )
    if any(result.held_back and result.stopped for result, _ in runs):
        found.append(
            "killed with output still in its buffer, so its best packings may be lost: flush the "
            "output after each line"
        )
    return found
