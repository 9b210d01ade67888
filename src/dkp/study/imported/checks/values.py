"""Checks that what is taken for a value is no heading, count, weight or optimum."""

from collections.abc import Iterator, Sequence

from dkp.study.imported.checks.trial import Trial
from dkp.study.imported.layout import DETAIL_ROLES
from dkp.study.imported.patterns import is_small
from dkp.study.imported.reader import Found
from dkp.study.imported.table import sizes
from dkp.study.imported.words import heading, is_nameless, is_other_quantity, role_of, words_in


def _first_is_a_run(trial: Trial, sample: Sequence[Found]) -> Iterator[str]:
    """Of too many runs, the first may be a row of counts, the capacity or the optimum."""
    first, *others = (each.best for each in sample)
    margin = max(3 * (max(others) - min(others)), 0.05 * max(others))
    if not min(others) - margin <= first <= max(others) + margin:
        yield sample[0].at(f"{first} is far from the other runs, and may be none")
    optimum = trial.table.names.optimum(sample[0].run.instance)
    if first == optimum and first > max(others) and len(others) == trial.seeds:
        yield sample[0].at(f"{first} is the optimum, and may be no run")


def runs_are_alike(trial: Trial) -> Iterator[str]:
    """Where no heading speaks for them, no run stands out from the others."""
    if trial.has_headed_values or (trial.declared.declares("value") and trial.declared.down):
        return
    is_bare = is_nameless(trial.value_headings[0]) and not trial.has_labelled_runs
    for sample in trial.samples:
        top = max(each.best for each in sample)
        for each in sample:
            is_failed_run = each.best == 0 and each is not sample[0]
            if is_small(each.best, [top]) and not is_failed_run:
                yield each.at(f"{each.best} is small among values up to {top}")
        if is_bare and trial.is_too_many(sample):
            yield from _first_is_a_run(trial, sample)


def columns_are_algorithms(trial: Trial) -> Iterator[str]:
    """A table with a column for each algorithm has no steps, and no facts of a single run."""
    is_proposed = trial.layout.across == "algorithms" and not trial.declared.across
    if not is_proposed or len(trial.layout.values) == 1:
        return
    roles = {role_of(trial.table.headings[place]) for place in trial.open_columns}
    if roles & set(DETAIL_ROLES) or trial.layout.down == "steps":
        yield trial.reading.found[0].at("no heading says which column has the value")


def _is_rival(trial: Trial, place: int) -> bool:
    """Whether an unused column could as well hold the values."""
    name = trial.table.headings[place]
    chosen = heading(trial.value_headings[0])
    values = [each.best for each in trial.reading.found]
    rivals = [max(sizes(each.rows, place), default=0) for each in trial.reading.found]
    if is_other_quantity(name):
        return not trial.has_headed_values and is_small(max(values), rivals)

    pairs = list(zip(values, rivals, strict=True))
    varies = len(set(rivals)) > len(trial.samples)
    is_near = all(0.8 * value <= rival <= 1.25 * value for value, rival in pairs)
    if any(rival > value for value, rival in pairs):
        is_headed_best = role_of(name) == "value" and "best" in words_in(name) and chosen != "value"
        may_be_of_runs = varies or trial.layout.down == "steps"
        return may_be_of_runs and (not trial.has_headed_values or (is_headed_best and is_near))

    # The chosen column may have the best known value, and this one the runs'.
    is_constant = all(len({each.best for each in sample}) == 1 for sample in trial.samples)
    is_plainly_value = chosen in ("value", "profit", "fitness")
    return is_constant and not is_plainly_value and varies and is_near


def no_column_is_likelier(trial: Trial) -> Iterator[str]:
    """The one column that is taken for the value has no rival among those that are not used."""
    table = trial.table
    if len(trial.layout.values) > 1 or trial.declared.declares("value"):
        return
    first = trial.reading.found[0]
    if table.sheet.delimiter == " " and not table.column(len(table.headings) - 1):
        yield first.at("there are more headings than columns; one may have a space in it")
    for place in filter(table.has_figures, trial.open_columns):
        if _is_rival(trial, place):
            chosen = table.title(trial.layout.values[0])
            yield first.at(f"the value could be in {chosen} or in {table.title(place)}")
