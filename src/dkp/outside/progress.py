"""Saying how far the reading of very many files has come."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Report = Callable[[str], None] | None
Item = TypeVar("Item")
BETWEEN_REPORTS = 500


def reported(items: Sequence[Item], done: str, report: Report) -> Iterator[Item]:
    """Yield items, and now and then report such as "500 of 3000 files opened"."""
    for number, item in enumerate(items, 1):
        yield item
        if report and number % BETWEEN_REPORTS == 0:
            report(f"{number} of {len(items)} {done}")
