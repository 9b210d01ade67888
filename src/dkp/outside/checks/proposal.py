"""A proposed reading, and the facts about it that several checks need."""

from collections.abc import Sequence
from functools import cached_property

from dkp.outside.layout import Description
from dkp.outside.reader import RunInTable, TableReading
from dkp.outside.words import is_run, is_step, role_of


class Proposal:
    """A reading to be checked.

    Attributes:
        declared: What the entry says.
        seeds: How many runs the study needs, or None if there is no study.
        samples: The runs of each algorithm on each instance.
    """

    def __init__(self, reading: TableReading, declared: Description, seeds: int | None) -> None:
        self.reading = reading
        self.table = reading.table
        self.layout = reading.layout
        self.path_names = reading.path_names
        self.declared = declared
        self.seeds = seeds
        self.samples = reading.samples()
        self.value_headings = [self.table.headings[place] for place in self.layout.values]

    @cached_property
    def has_headed_values(self) -> bool:
        """Whether the headings say that their columns hold values."""
        return all(
            role_of(name) or is_run(name) or is_step(name) or self.table.names.of(name)
            for name in self.value_headings
        )

    @cached_property
    def has_labelled_runs(self) -> bool:
        """Whether the table itself says which run is which."""
        are_headed = self.layout.across == "runs" and all(map(is_run, self.value_headings))
        return are_headed or "seed" in self.layout.columns

    @cached_property
    def open_columns(self) -> list[int]:
        """The columns that are neither used nor declared to be ignored."""
        return self.reading.open_columns(self.declared)

    def is_too_many(self, sample: Sequence[RunInTable]) -> bool:
        """Whether there are more runs than the study needs, as most misreadings give.

        With no study, any sample is suspect that is large enough to show a pattern.
        """
        return len(sample) > (4 if self.seeds is None else max(self.seeds, 2))
