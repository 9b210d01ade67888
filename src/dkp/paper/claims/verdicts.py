"""What a claim is, and the general rules that turn a measurement into a verdict."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from dkp.analysis.runs import Runs

HOLDS = "holds"
PARTLY = "partly holds"
FAILS = "does not hold"
UNTESTED = "cannot be tested with this config"
UNTESTABLE = "untestable"
CONTRADICTS = "contradicts its own definition"

PARTS_RULE = "Holds if all parts hold, partly if at least half do."
COUNT_RULE = "Holds within 20% of the paper's count, partly within 50% or 1."


class Finding(NamedTuple):
    """What we measured, in words; the verdict that follows; and what else a reader must know."""

    ours: str
    verdict: str
    context: str = ""


class Claim(NamedTuple):
    """A claim of the paper, and how it is judged.

    Attributes:
        id: Its number in the list of verdicts.
        text: What it says.
        paper: The figure that the paper gives for it.
        rule: How it is judged, in words.
        judge: The same as a function of the runs.
        algorithms: Those whose runs the test needs.
        families: The benchmark's families on which it needs them.
        about: For a count of first places, the algorithms whose places are counted.
        fitted: Whether BSSA's default bounds were chosen to make it hold.
    """

    id: str
    text: str
    paper: str
    rule: str
    judge: Callable[[Runs], Finding]
    algorithms: tuple[str, ...]
    families: tuple[str, ...]
    about: tuple[str, ...] = ()
    fitted: bool = False


def graded(holds: bool, partly: bool) -> str:
    """Return the best verdict whose condition is met."""
    if holds:
        return HOLDS
    return PARTLY if partly else FAILS


def by_parts(parts: Iterable[bool]) -> str:
    """Judge by `PARTS_RULE`."""
    listed = [bool(part) for part in parts]
    return graded(all(listed), 2 * sum(listed) >= len(listed))


def by_count(ours: int, paper: int) -> str:
    """Judge by `COUNT_RULE`."""
    off = abs(ours - paper)
    return graded(5 * off <= paper, 2 * off <= paper or off <= 1)
