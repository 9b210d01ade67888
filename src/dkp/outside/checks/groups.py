"""Checks that the runs of several algorithms or settings are not taken for one's."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from dkp.errors import some_of
from dkp.outside.checks.proposal import Proposal
from dkp.outside.reader import RunInTable
from dkp.outside.table import sizes
from dkp.outside.words import is_circumstance, is_nameless


def _has_groups(cells: Sequence[str]) -> bool:
    """Whether cells repeat a few kinds, either equally often or in blocks."""
    counts = Counter(cells).values()
    is_even = len(set(counts)) == 1
    is_in_blocks = len(list(groupby(cells))) == len(counts)
    return len(counts) > 1 and min(counts) > 1 and (is_even or is_in_blocks)


def _splits_runs(proposal: Proposal, sample: Sequence[RunInTable], place: int) -> bool:
    """Whether a column divides the runs of one algorithm on one instance into kinds."""
    first_rows = {each.rows[0].line: each.rows[0] for each in sample}.values()
    cells = [row.at(place) for row in first_rows]
    has_digits = any(map(str.isdigit, "".join(cells)))
    if is_nameless(proposal.table.headings[place]) and len(set(cells)) > 1 and not has_digits:
        return True  # they may be the names of algorithms
    labels = [each.run.label for each in sample if each.run.label]
    is_suspect = proposal.is_too_many(sample) or len(set(labels)) < len(labels)
    return is_suspect and _has_groups(cells)


def _splits_steps(proposal: Proposal, found: RunInTable, place: int) -> bool:
    """Whether a column divides the rows of one run into kinds, and no count shows them as one."""
    counts = sizes(found.rows, proposal.layout.counter)
    if len(set(counts)) == len(found.rows):
        return False
    cells = [row.at(place) for row in found.rows]
    if proposal.table.has_figures(place):
        return bool(counts) and _has_groups(cells)
    return len(set(cells)) > 1


def splitting_columns(proposal: Proposal) -> Iterator[int]:
    """Yield the columns that split the rows into groups, but are neither used nor ignored."""
    logs = [each for each in proposal.reading.found if len(each.rows) > 1]
    for place in proposal.open_columns:
        if is_circumstance(proposal.table.headings[place]):
            continue
        splits_runs = any(_splits_runs(proposal, sample, place) for sample in proposal.samples)
        if splits_runs or any(_splits_steps(proposal, each, place) for each in logs):
            yield place


def no_column_splits_the_rows(proposal: Proposal) -> Iterator[str]:
    for place in splitting_columns(proposal):
        kinds = some_of(list(dict.fromkeys(proposal.table.column(place))), 3)
        text = f"{proposal.table.title(place)} splits the rows into groups ({kinds})"
        yield proposal.reading.found[0].at(text)


def no_title_splits_the_rows(proposal: Proposal) -> Iterator[str]:
    if proposal.declared.down or proposal.layout.down == "steps":
        return
    titles = [row.line for row in proposal.table.rows if row.is_remark]
    breaks = sorted([*proposal.table.breaks, *titles])
    for sample in filter(proposal.is_too_many, proposal.samples):
        sections = Counter(bisect(breaks, each.rows[0].line) for each in sample)
        if len(sections) > 1 and min(sections.values()) > 1 and not sample[0].run.label:
            yield sample[-1].at("a title or header splits the rows into groups")


def no_heading_is_repeated(proposal: Proposal) -> Iterator[str]:
    """Two columns of one instance or algorithm differ in something, which a row above may say."""
    if proposal.layout.across not in ("instances", "algorithms") or proposal.declared.declares(
        "value"
    ):
        return
    table = proposal.table
    names = Counter(table.names.of(name) or name for name in proposal.value_headings)
    for name, count in names.items():
        if count > 1:
            yield f"{table.source.place(table.header)}: {count} columns are headed {name}"


def each_run_is_in_one_place(proposal: Proposal) -> Iterator[str]:
    """Runs are not both down and across, nor several in the file of one."""
    said = [proposal.declared.down, proposal.declared.across]
    is_file_of_one = bool(proposal.path_names.seed) and not proposal.has_labelled_runs
    for sample in proposal.samples:
        is_down = len({each.rows[0].line for each in sample}) > 1
        if is_down and proposal.layout.across == "runs" and not all(said):
            yield sample[0].at("there would be runs both down and across")
        if is_file_of_one and len(sample) > 1 and not any(said):
            yield sample[0].at("the file is named as one run, but would have several")
