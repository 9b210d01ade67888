"""Checks that the steps of a run are not taken for runs, nor anything else for steps."""

from collections.abc import Iterator, Sequence

from dkp.outside.checks.proposal import Proposal
from dkp.outside.patterns import climbs, counts_steps, is_small, never_falls, small_ones
from dkp.outside.reader import RunInTable
from dkp.outside.table import is_number, sizes
from dkp.outside.words import is_nameless

_FEW_STEPS = 5  # so many numbers in a row may as well be a run's seed, value, weight and time


def _is_counter(proposal: Proposal, sample: Sequence[RunInTable], place: int) -> bool:
    """Whether a column counts steps. Under another heading, one that only rises may be a seed."""
    counts = sizes([each.rows[0] for each in sample], place)
    if not counts_steps(counts):
        return False
    if place == proposal.layout.counter:
        return True
    return climbs(counts) and (
        is_nameless(proposal.table.headings[place]) or not never_falls(counts)
    )


def runs_are_no_steps(proposal: Proposal) -> Iterator[str]:
    """What is taken for runs does not climb, and has no column that counts steps."""
    layout = proposal.layout
    is_declared = proposal.declared.across if layout.across == "runs" else proposal.declared.down
    if layout.down == "steps" or is_declared or proposal.has_labelled_runs:
        return
    counters = [] if layout.counter is None else [layout.counter]
    for sample in proposal.samples:
        is_climbing = len(sample) > 2 and climbs([each.best for each in sample])
        is_too_many = proposal.is_too_many(sample)
        if is_too_many or (is_climbing and len(sample) > 3):
            for place in [*counters, *proposal.open_columns]:
                if _is_counter(proposal, sample, place) and (is_too_many or place in counters):
                    yield sample[0].at(f"{proposal.table.title(place)} seems to count steps")
        if is_climbing and is_too_many:
            yield sample[0].at("the values rise, as the steps of a run do")


def count_has_no_gaps(proposal: Proposal) -> Iterator[str]:
    """Where only the count of steps could tell one run from the next, every row has it."""
    place = proposal.layout.place("iteration")
    if (
        place is None
        or proposal.declared.down
        or proposal.has_labelled_runs
        or proposal.path_names.seed
    ):
        return
    if proposal.layout.down == "steps" or any(map(proposal.is_too_many, proposal.samples)):
        for row in proposal.table.rows:
            if not is_number(row.at(place)):
                where = proposal.table.source.place(row.line)
                yield f"{where}: {proposal.table.title(place)} has no count"


def _are_histories(proposal: Proposal, sample: Sequence[RunInTable]) -> Iterator[str]:
    """Values that nothing counts are a history if they never fall, or fill a run's own file."""
    is_file_of_one = (
        bool(proposal.path_names.seed) and proposal.path_names.seed_is_sure and len(sample) == 1
    )
    for each in sample:
        steps = each.sizes
        are_alike = proposal.has_headed_values or not is_small(min(steps[1:] or steps), steps)
        may_be_runs = len(steps) == proposal.seeds and proposal.layout.counter is None
        may_fall = is_file_of_one and are_alike and len(each.places) == 1 and not may_be_runs
        if not never_falls(steps) and not may_fall:
            yield each.at("the values fall, so they are no history of a run")
        elif len(steps) == len(each.rows) == 2 and not proposal.has_headed_values:
            yield each.at("two numbers may be a run's facts rather than its steps")


def rows_are_steps(proposal: Proposal) -> Iterator[str]:
    """Rows that are taken for steps are counted, or else they look like a history."""
    layout = proposal.layout
    if layout.down != "steps" or proposal.declared.down:
        return
    found = proposal.reading.found
    has_header_a_run = bool(proposal.table.restarts) and layout.counter is not None
    if not has_header_a_run and all(len(each.rows) == 1 for each in found):
        yield found[0].at("each run would have one step")
    runs_are_marked = (
        has_header_a_run or proposal.has_labelled_runs or bool(proposal.path_names.seed)
    )
    columns_may_be_steps = layout.across == "runs" and not proposal.has_labelled_runs

    for sample in proposal.samples:
        counts = [sizes(each.rows, layout.counter) for each in sample]
        is_counted = all(own and (len(own) == 1 or own[0] < own[-1]) for own in counts)
        is_end_to_end = len(sample) > 1 and layout.across != "runs"
        restarts_alike = counts_steps([count for own in counts for count in own])
        if is_end_to_end and not runs_are_marked and not restarts_alike:
            yield sample[1].at("nothing says that a new run starts here")
        may_repeat_a_seed = "seed" in layout.columns and not proposal.path_names.seed
        if may_repeat_a_seed and not is_counted and min(len(each.rows) for each in sample) < 4:
            yield sample[0].at("no column counts the steps of a run")
        if not is_counted or columns_may_be_steps or not (runs_are_marked or is_end_to_end):
            yield from _are_histories(proposal, sample)


def columns_are_steps(proposal: Proposal) -> Iterator[str]:
    """Columns that are taken for steps are headed so, or else they look like a history."""
    if proposal.layout.across != "steps" or proposal.declared.across or proposal.has_headed_values:
        return
    found = proposal.reading.found
    yield from _are_histories(proposal, found)
    if proposal.declared.down or len(proposal.layout.values) > _FEW_STEPS:
        return
    end_alike = len(found) > 1 and len({each.best for each in found}) == 1
    has_row_labels = not proposal.table.has_figures(0) and "instance" not in proposal.layout.columns
    for each in found:
        small = small_ones(each.sizes)
        has_small = bool(small) and not (has_row_labels or proposal.table.header)
        if end_alike or has_small or len(each.sizes) - len(small) == 2:
            yield each.at("these may be a run's facts rather than its steps")
