"""The package's errors."""

import difflib
import re
from collections.abc import Iterable, Sequence

# It ends each refusal for lack of a budget, which a user may well have written at the top level.
BUDGET_OF_SIDE_STUDY = (
    "A side study does not take the top-level budget, so write one under its own key, as in "
    "scaling: {budget: ...}. For your own study on instances of several sizes, use the target "
    "by_size"
)


class InputError(ValueError):
    """Something that the caller supplied is wrong. The message names the cause.

    It is a `ValueError`, so either name catches it.

    Example:
        >>> import dkp
        >>> try:
        ...     dkp.generate("weak", groups=0)
        ... except dkp.InputError as error:
        ...     print(error)
        groups must be at least 1, not 0
    """


class AlgorithmError(InputError):
    """A user's code has failed. The message has its part of the traceback."""


class RunWarning(UserWarning):
    """One of a result's `warnings`. A study stores those, and says each once."""


class TooFewError(Exception):
    """The config does not have enough of something for a test. The message says what."""


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return what to offer in place of an unknown name, such as "did you mean seeds?"."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(str(name).casefold(), by_folded, n=4)
    if near:
        return f"did you mean {', '.join(by_folded[folded] for folded in near)}?"
    if by_folded:
        return f"choose from {', '.join(by_folded.values())}"
    return "there are none"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, offering the near ones."""
    return InputError(f"unknown {kind} {name!r}; {suggestion(name, known)}")


def _separator(items: Sequence[str]) -> str:
    """Labels such as "ISSA, all but Lévy" would run into each other in a list with commas."""
    outside_brackets = (re.sub(r"\(.*\)|\[.*\]|\{.*\}", "", item) for item in items)
    return "; " if any(", " in text for text in outside_brackets) else ", "


def some_of(items: Sequence[str], most: int, separator: str | None = None) -> str:
    """Return the first `most` items and how many more there are, or all if that hides only two."""
    separator = separator or _separator(items)
    hidden = len(items) - most
    if hidden <= 2:
        return separator.join(items)
    return f"{separator.join(items[:most])} and {hidden} more"


def all_of(items: Sequence[str]) -> str:
    """Return one item or more as a sentence lists them, such as "a, b and c"."""
    *others, last = items
    return f"{_separator(items).join(others)} and {last}" if others else last


def counted(number: float, noun: str) -> str:
    """Return a rounded number with its noun, such as "1 seed" or "30 seeds"."""
    ending = "" if round(number) == 1 else "s"
    return f"{number:.0f} {noun}{ending}"
