"""Finding a mean, a best or an optimum that stands among the runs with no label to say so.

One run may equal the mean of the others by chance. So a first or last run is suspect only if it is
the same figure on every instance, and at every step of its history.
"""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from dkp.outside.outside_run import OutsideRun
from dkp.outside.words import Names

_FIGURES: dict[str, Callable[[Sequence[int]], float]] = {
    "mean": fmean,
    "best": max,
    "worst": min,
    "median": median,
}
_MOST_FIGURES = 4  # on either side of the runs
_FEWEST_OTHERS = 3
_USUAL_MULTIPLE = 5  # of a number of runs, if no study gives it

Sample = Sequence[OutsideRun]


class Suspect(NamedTuple):
    """A run that seems to be a figure of the others, or to have the optimum for a step.

    Attributes:
        is_harmful: Whether it would surely put a wrong value in a study.
    """

    run: OutsideRun
    text: str
    is_harmful: bool


def _value(run: OutsideRun) -> int:
    return run.value


def _is_figure(figure: str, run: OutsideRun, others: Sample) -> bool:
    """Whether a run is this figure of some others at each step, but for rounding."""
    if any(len(other.values) != len(run.values) for other in others):
        return False
    steps = zip(run.values, *(other.values for other in others), strict=True)
    return all(abs(value - _FIGURES[figure](rest)) < 1 for value, *rest in steps)


def _others(sample: Sample, seeds: int | None) -> Iterator[Sample]:
    """Yield the stretches after the first run that may be the true runs."""
    for start in range(1, _MOST_FIGURES + 1):
        for end in range(len(sample), max(len(sample) - _MOST_FIGURES - 1, start), -1):
            count = end - start
            is_expected = count == seeds if seeds else count % _USUAL_MULTIPLE == 0
            if count >= _FEWEST_OTHERS and (is_expected or count == len(sample) - 1):
                yield sample[start:end]


def _figures_of_first(sample: Sample, names: Names, seeds: int | None) -> set[tuple[str, int]]:
    """Return each figure that the first run could be, with the number of runs that it is of."""
    first = sample[0]
    has_number = any(map(str.isdigit, first.label))
    if has_number:
        return set()
    is_one_of_just_enough = len(sample) <= (seeds or 0) and len(first.values) == 1
    if is_one_of_just_enough:  # it is often their best or median by chance, but seldom their mean
        others = sample[1:]
        are_varied = len(set(map(_value, others))) > _FEWEST_OTHERS
        is_mean = are_varied and _is_figure("mean", first, others)
        return {("mean", len(others))} if is_mean else set()
    found = set()
    if len(first.values) > 1 and first.values == max(sample[1:], key=_value).values:
        found.add(("best", len(sample) - 1))
    for others in _others(sample, seeds):
        found |= {(name, len(others)) for name in _FIGURES if _is_figure(name, first, others)}
        if set(first.values) == {names.optimum(first.instance)}:
            found.add(("optimum", len(others)))
    return found


def suspect_steps(runs: Sample, names: Names) -> Iterator[Suspect]:
    """Yield a run if all begin or end with the optimum, and most have it at no other step."""
    if len(runs) < _FEWEST_OTHERS or any(len(run.values) <= _FEWEST_OTHERS for run in runs):
        return
    ends = {"first": 0}
    if len({len(run.values) for run in runs}) == 1:  # a log of improvements does end at its best
        ends["last"] = -1
    have_it_once = 2 * sum(run.values.count(run.value) == 1 for run in runs) > len(runs)
    for end, step in ends.items():
        if have_it_once and all(run.values[step] == names.optimum(run.instance) for run in runs):
            text = f"the {end} step of every run is the optimum, and may be no step"
            yield Suspect(runs[0], f"{runs[0].place}: {text}", True)


def suspect_runs(samples: Sequence[Sample], names: Names, seeds: int | None) -> Iterator[Suspect]:
    """Yield the first and the last of an algorithm's runs, if they seem to be no runs.

    Args:
        samples: The algorithm's runs on each instance.
        names: The instances, for their optima.
        seeds: How many runs the study needs, or None if there is no study.
    """
    varied = [runs for runs in samples if any(run.values != runs[0].values for run in runs)]
    if not varied:
        return
    for end, ordered in (("first", varied), ("last", [runs[::-1] for runs in varied])):
        shared = set.intersection(*(_figures_of_first(runs, names, seeds) for runs in ordered))
        if not shared:
            continue
        figure, count = min(shared, key=lambda found: (found[1] != seeds, found))
        run = ordered[0][0]
        what = "the optimum" if figure == "optimum" else f"the {figure} of {count} others"
        displaces_a_run = end == "first" and len(ordered[0]) > (seeds or 0)
        is_borne_out = count == seeds or len(run.values) > 1
        text = f"{run.place}: the {end} run, {run.value}, is {what}, and may be no run"
        yield Suspect(run, text, displaces_a_run and is_borne_out)
