"""Checks that what is taken for a value is no heading, count, weight or optimum."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from dkp.outside.checks.proposal import Proposal
from dkp.outside.layout import DETAIL_ROLES
from dkp.outside.patterns import is_small, small_ones
from dkp.outside.reader import RunInTable
from dkp.outside.table import is_number, sizes
from dkp.outside.words import heading, is_nameless, is_other_quantity, role_of, words_in

_FEWEST_RUNS = 3  # two numbers may be one run's value and weight


def _is_near(number: float, value: float) -> bool:
    return 0.8 * value <= number <= 1.25 * value


def _first_is_a_run(sample: Sequence[RunInTable]) -> Iterator[str]:
    """Of too many runs, the first may be a row of counts, or the capacity."""
    first, *others = (each.best for each in sample)
    margin = max(3 * (max(others) - min(others)), 0.05 * max(others))
    if not min(others) - margin <= first <= max(others) + margin:
        yield sample[0].at(f"{first} is far from the other runs, and may be none")


def _without_footer(sample: Sequence[RunInTable], seeds: int | None) -> Sequence[RunInTable]:
    """Leave out small numbers, such as a time, that follow just the runs that a study needs."""
    if seeds is None or seeds < _FEWEST_RUNS:
        return sample
    needed = [each.best for each in sample[:seeds]]
    is_footer = all(is_small(each.best, needed) for each in sample[seeds:])
    return sample[:seeds] if is_footer else sample


def runs_are_alike(proposal: Proposal) -> Iterator[str]:
    """Where no heading speaks for them, no run stands out from the others."""
    if proposal.has_headed_values or proposal.declared.vouches_for_runs:
        return
    is_bare = is_nameless(proposal.value_headings[0]) and not proposal.has_labelled_runs
    for sample in proposal.samples:
        runs = _without_footer(sample, proposal.seeds)
        values = [each.best for each in runs]
        for place in small_ones(values):
            is_failed_run = values[place] == 0 and place > 0
            if not is_failed_run:
                yield runs[place].at(f"{values[place]} is small among values up to {max(values)}")
        if is_bare and proposal.is_too_many(sample):
            yield from _first_is_a_run(runs)


def no_run_is_in_a_text(proposal: Proposal) -> Iterator[str]:
    """Beside columns of runs, no unused cell is one more run with a mark on it, as in `f=70030`."""
    if proposal.layout.across != "runs" or proposal.declared.declares("value"):
        return
    first = proposal.reading.found[0]
    for place in proposal.open_columns:
        cell = first.rows[0].at(place)
        numbers = map(int, re.findall(r"\d{1,19}", cell))
        has_value = any(_is_near(number, first.best) for number in numbers)
        is_bare = is_nameless(proposal.table.headings[place])
        if is_bare and has_value and not proposal.table.has_figures(place):
            yield first.at(f"{cell!r} may be a run, but is not a number")


def no_row_is_likelier(proposal: Proposal) -> Iterator[str]:
    """Under a header of runs, a row such as `Time` is not read in place of the row `Best`."""
    layout = proposal.layout
    has_named_rows = "instance" in layout.columns or "algorithm" in layout.columns
    if layout.across != "runs" or layout.down != "runs" or has_named_rows:
        return
    for row in proposal.table.rows_of_bests():
        if all(is_number(row.at(place)) for place in layout.values):
            where = proposal.table.source.place(row.line)
            yield f"{where}: the values may be in the row {row.at(0)}"


def columns_are_algorithms(proposal: Proposal) -> Iterator[str]:
    """A table with a column for each algorithm has no steps, and no facts of a single run."""
    is_proposed = proposal.layout.across == "algorithms" and not proposal.declared.across
    if not is_proposed or len(proposal.layout.values) == 1:
        return
    roles = {role_of(proposal.table.headings[place]) for place in proposal.open_columns}
    if roles & set(DETAIL_ROLES) or proposal.layout.down == "steps":
        yield proposal.reading.found[0].at("no heading says which column has the value")


def _is_rival(proposal: Proposal, place: int) -> bool:
    """Whether an unused column could as well hold the values."""
    name = proposal.table.headings[place]
    chosen = heading(proposal.value_headings[0])
    values = [each.best for each in proposal.reading.found]
    rivals = [max(sizes(each.rows, place), default=0) for each in proposal.reading.found]
    if is_other_quantity(name):
        return not proposal.has_headed_values and is_small(max(values), rivals)

    pairs = list(zip(values, rivals, strict=True))
    varies = len(set(rivals)) > len(proposal.samples)
    is_near = all(_is_near(rival, value) for value, rival in pairs)
    if any(rival > value for value, rival in pairs):
        is_headed_best = role_of(name) == "value" and "best" in words_in(name) and chosen != "value"
        may_be_of_runs = varies or proposal.layout.down == "steps"
        return may_be_of_runs and (not proposal.has_headed_values or (is_headed_best and is_near))

    is_best_of_runs_so_far = values != rivals and values == list(accumulate(rivals, max))
    if is_best_of_runs_so_far and is_near:
        return True

    # The chosen column may have the best known value, and this one the runs'.
    is_constant = all(len({each.best for each in sample}) == 1 for sample in proposal.samples)
    is_plainly_value = chosen in ("value", "profit", "fitness")
    return is_constant and not is_plainly_value and varies and is_near


def no_column_is_likelier(proposal: Proposal) -> Iterator[str]:
    """The one column that is taken for the value has no rival among those that are not used."""
    table = proposal.table
    if len(proposal.layout.values) > 1 or proposal.declared.declares("value"):
        return
    first = proposal.reading.found[0]
    if table.sheet.delimiter == " " and not table.column(len(table.headings) - 1):
        yield first.at("there are more headings than columns; one may have a space in it")
    for place in filter(table.has_figures, proposal.open_columns):
        if _is_rival(proposal, place):
            chosen = table.title(proposal.layout.values[0])
            yield first.at(f"the value could be in {chosen} or in {table.title(place)}")
