"""What the algorithms that dkp runs have in common: built-in ones, functions and programs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from dkp.solvers.protocol import COMMON_OPTIONS, LIMITS, RANDOM_NUMBERS_OF, Limits, check_limits
from dkp.study.budget import BUDGET_OPTIONS, Budget


@dataclass(frozen=True, kw_only=True)
class Runnable(ABC):
    """An algorithm that dkp runs, with its options.

    Attributes:
        options: Keyword arguments for `solve`, without those of the budget.
        budget: What each run may spend. Without one, a swarm makes 2n iterations.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    budget: Budget | None = None

    @property
    @abstractmethod
    def default_label(self) -> str:
        """Its name in tables, if the config gives it no label."""

    @property
    @abstractmethod
    def revised_as(self) -> str:
        """The row of data/revisions.csv that stands for our part of its code."""

    @abstractmethod
    def prepared(self) -> Self:
        """Check it against the registry or the user's files, and fill in what those tell."""

    @abstractmethod
    def digest(self) -> str:
        """Return a digest that changes when its runs would. It reads the code as it is now."""

    @abstractmethod
    def _stored_keys(self) -> dict[str, Any]:
        """Return the keys of the stored form that only this kind has."""

    @property
    def stochastic(self) -> bool:
        """Whether it searches, and so gets the study's budget and all of its seeds."""
        return True

    def files(self) -> list[Path]:
        """Return the user's files that its runs depend on, as far as the entry shows them."""
        return []

    def default_options(self) -> dict[str, Any]:
        """Return the values that its options have when none is given, where we know them."""
        return {}

    def starting_options(self) -> dict[str, Any]:
        """Return the options that a run gets without tuning, as far as we know them."""
        return self.default_options() | self.own_options

    @property
    def folder_name(self) -> str:
        """What its id starts with."""
        return self.default_label

    def with_options(self, changes: Mapping[str, Any]) -> Self:
        """Return it with further options. `evaluations` and `cpu_seconds` go into the budget."""
        stored = self._stored_options()
        options = stored["options"] | dict(changes)
        budget = Budget.from_stored(stored | {"options": options})
        # `evaluations: null` stays among the options, where it declines the study's budget.
        kept = {
            name: value
            for name, value in options.items()
            if name not in BUDGET_OPTIONS or value is None
        }
        return replace(self, options=kept, budget=budget)

    @property
    def is_seeded_by_options(self) -> bool:
        """Whether other options give it other random numbers."""
        return self.stochastic

    def with_change(self, changes: Mapping[str, Any]) -> Self:
        """Return it with further options, but with the random numbers that it has now."""
        changed = self.with_options(changes)
        if not changes or not self.is_seeded_by_options or RANDOM_NUMBERS_OF in self.options:
            return changed
        return changed.with_options({RANDOM_NUMBERS_OF: self.own_options})

    @property
    def takes_study_budget(self) -> bool:
        """Whether it searches, and its options say nothing of a budget."""
        declines = any(name in self.options for name in BUDGET_OPTIONS)
        return self.stochastic and self.budget is None and not declines

    @property
    def own_options(self) -> dict[str, Any]:
        """The options without those that any algorithm takes, such as the limits."""
        return {name: x for name, x in self.options.items() if name not in COMMON_OPTIONS}

    def options_on(self, groups: int) -> dict[str, Any]:
        """Return the keyword arguments of `solve` for an instance of this size."""
        of_budget = self.budget.options_on(groups) if self.budget else {}
        return {**self.options, **of_budget}

    def limits_on(self, groups: int) -> Limits:
        """Return its budget and any time limit, for an instance of this size."""
        options = self.options_on(groups)
        return check_limits(*(options.get(name) for name in LIMITS))

    def stored(self) -> dict[str, Any]:
        """Return it as records, jobs and study.json have it."""
        return self._stored_keys() | self._stored_options()

    def _stored_options(self) -> dict[str, Any]:
        if self.budget is None:
            return {"options": dict(self.options)}
        return self.budget.stored(self.options)

    def _options_in_id(self) -> tuple[dict[str, Any], object]:
        by_size = self.budget.part_of_id if self.budget else None
        return self._stored_options()["options"], by_size
