"""How much a run may spend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

# The options of `solve` that make up a budget. Its `time_limit` is only a cap.
BUDGET_OPTIONS = ("evaluations", "cpu_seconds")


@dataclass(frozen=True)
class Budget:
    """A number of evaluations, of CPU seconds, or of both.

    If it is `per_group`, an instance of n groups gets n times as much.
    """

    evaluations: float | None = None
    seconds: float | None = None
    per_group: bool = False

    @classmethod
    def from_config(cls, given: Mapping[str, float] | None) -> Self | None:
        """Read the config's `budget`, which has one of four keys."""
        match given:
            case {"evaluations": amount}:
                return cls(evaluations=amount)
            case {"evaluations_per_group": amount}:
                return cls(evaluations=float(amount), per_group=True)
            case {"seconds": amount}:
                return cls(seconds=float(amount))
            case {"seconds_per_group": amount}:
                return cls(seconds=float(amount), per_group=True)
        return None

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self | None:
        """Read the budget in an algorithm's stored form. `stored` says what that looks like."""
        if "per_group" in stored or "seconds_per_group" in stored:
            return cls(stored.get("per_group"), stored.get("seconds_per_group"), per_group=True)
        evaluations, seconds = map(stored.get("options", {}).get, BUDGET_OPTIONS)
        if evaluations is None and seconds is None:
            return None
        return cls(evaluations, seconds)

    def stored(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return an algorithm's options and this budget, as records and study.json have them."""
        if not self.per_group:
            return {"options": {**options, **self.options_on(groups=1)}}
        if self.seconds is None:
            return {"options": dict(options), "per_group": self.evaluations}
        return {"options": dict(options), "seconds_per_group": self.seconds}

    @property
    def part_of_id(self) -> object:
        """What an algorithm's id has of its budget, besides what the stored options have."""
        if not self.per_group:
            return None
        return self.evaluations if self.seconds is None else ["seconds", self.seconds]

    def options_on(self, groups: int) -> dict[str, Any]:
        """Return the keyword arguments of `solve` for an instance of this size."""
        options = {}
        if self.evaluations is not None:
            scaled = round(self.evaluations * groups) if self.per_group else self.evaluations
            options["evaluations"] = scaled
        if self.seconds is not None:
            options["cpu_seconds"] = self.seconds * groups if self.per_group else self.seconds
        return options

    def shown_as_options(self) -> dict[str, Any]:
        """Return the same for a table, where n stands for the number of groups."""
        if not self.per_group:
            return self.options_on(groups=1)
        amounts = zip(BUDGET_OPTIONS, (self.evaluations, self.seconds), strict=True)
        return {name: f"{amount:g}n" for name, amount in amounts if amount is not None}

    def __str__(self) -> str:
        """Return such as "5000 evaluations" or "0.01n s of CPU time"."""
        parts = []
        if self.evaluations:
            amount = f"{self.evaluations:g}n" if self.per_group else str(self.evaluations)
            parts.append(f"{amount} evaluations")
        if self.seconds:
            parts.append(f"{self.seconds:g}{'n' if self.per_group else ''} s of CPU time")
        return " and ".join(parts)
