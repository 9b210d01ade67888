"""A program's command line, and the placeholders in it."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from dkp.errors import BUDGET_OF_SIDE_STUDY, InputError
from dkp.solvers.protocol import LIMITS, Limits

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_OURS = ("instance", "seed", "evaluations", "seconds")
_UNLIMITED = 2**31 - 1


def check_command(command: Sequence[str], options: Mapping[str, Any]) -> None:
    """Refuse a misspelt placeholder, an option without one, and a budget that is not there."""
    used = {name for argument in command for name in _PLACEHOLDER.findall(argument)}
    own = [name for name in options if name not in LIMITS]
    for name in sorted(used - {*_OURS, *own}):  # other braces are the program's own
        if near := difflib.get_close_matches(name, [*_OURS, *own], n=1, cutoff=0.75):
            raise InputError(f"{command[0]}: unknown {{{name}}}; did you mean {{{near[0]}}}?")
    for name in ("instance", *own):
        if name not in used:
            raise InputError(
                f"{command[0]}: no argument has {{{name}}}, so the program would not get it; "
                f'add "{{{name}}}" to the command'
            )
    takes_a_budget = (used - set(own)) & {"evaluations", "seconds"}
    has_a_budget = any(options.get(limit) for limit in LIMITS)
    if takes_a_budget and not has_a_budget:
        raise InputError(
            f"{command[0]} takes a budget, but has none. Add one, such as "
            f"budget: {{ evaluations: 5000 }}. {BUDGET_OF_SIDE_STUDY}"
        )


def _as_argument(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    return ",".join(map(_as_argument, value)) if isinstance(value, list) else str(value)


def filled_in(command: Sequence[str], given: Mapping[str, Any], limits: Limits) -> list[str]:
    """Return a command with the budget and the `given` values in place of their placeholders."""
    seconds = limits.cpu_seconds or limits.time_limit or _UNLIMITED
    budget = {"evaluations": limits.evaluations or _UNLIMITED, "seconds": seconds}
    known = {name: _as_argument(value) for name, value in {**budget, **given}.items()}
    return [_PLACEHOLDER.sub(lambda m: known.get(m[1], m[0]), each) for each in command]
