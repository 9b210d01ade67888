"""From the options that name a run's parts to the functions that its loop calls."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted

from dkp.errors import InputError, all_of
from dkp.harness.function import name_of
from dkp.harness.meter import Meter
from dkp.kernel.types import Coordinates
from dkp.salps import answers, follow, improve, lead, repair, rule, start, transfer
from dkp.salps.swarm import Swarm, SwarmInNumba
from dkp.solvers.options import PART_PARAMETERS, Salps, unknown_part
from dkp.solvers.protocol import COMMON_OPTIONS
from dkp.solvers.repair.rows import Bits
from dkp.solvers.repair.toolbox import Repaired

Function = Callable[..., Any]

NAMED: dict[str, list[Function]] = {
    "start": [start.uniform, start.opposition, start.chaotic],
    "lead": [lead.paper, lead.amended, lead.levy],
    "follow": [follow.paper],
    "transfer": [
        *(transfer.s1, transfer.s2, transfer.s3, transfer.s4),
        *(transfer.v1, transfer.v2, transfer.v3, transfer.v4),
    ],
    "rule": [rule.standard, rule.complement, rule.static, rule.elitist],
    "repair": [repair.paper, repair.hull, repair.exchange],
    "improve": [improve.none, improve.flip],
}
# What these steps hand their part as its first argument. All else is passed by name.
_INPUTS = {"follow": "chain", "transfer": "x", "rule": "chances", "repair": "bits"}
_OFFERED = ("swarm", "rng")
# A part's parameter of such a name would get the run's option, but only where that is stated.
_OF_THE_RUN = {*vars(Salps()), *COMMON_OPTIONS, "seconds"} - {*PART_PARAMETERS}
_IN_THE_SWARM = "The run's own facts are in swarm, such as swarm.iterations and swarm.bounds"


class Parts(NamedTuple):
    """The steps of the loop, each with its swarm, its generator and its parameters filled in."""

    start: Callable[[], Coordinates]
    lead: Callable[[], Coordinates]
    follow: Callable[[Coordinates], Coordinates]
    transfer: Callable[[Coordinates], Coordinates]
    rule: Callable[[Coordinates], Bits]
    repair: Callable[[Bits], Repaired]
    improve: Callable[[], object]


def parameters_of(function: Function) -> list[inspect.Parameter]:
    """Return those that can be passed by name. A ufunc has none but its input."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    if isinstance(function, np.ufunc):
        return []
    return [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]


def function_for(step: str, name: object, users: Mapping[str, Function]) -> Function:
    """Return the part that an option stands for. `users` has the functions of a file of parts."""
    if callable(name):
        return name
    ours = {function.__name__: function for function in NAMED[step]}
    if not isinstance(name, str) or name not in {**ours, **users}:
        raise unknown_part(step, name, users)
    if name in ours and name in users:
        raise InputError(
            f"{step}: {name} is a named part, and also a function of yours; give yours another name"
        )
    return ours[name] if name in ours else users[name]


class Part:
    """One step's function, with those of the run's `options` that it has a parameter for."""

    def __init__(self, step: str, function: Function, options: Mapping[str, Any]) -> None:
        self.step = step
        self.function = function
        self.title = f"the {step} part {name_of(function)}"
        parameters = parameters_of(function)
        if step in _INPUTS and parameters:
            if parameters[0].name in _OFFERED:
                raise InputError(
                    f"{self.title} must have {_INPUTS[step]} as its first parameter, not "
                    f"{parameters[0].name}. Or is it a part for another step?"
                )
            del parameters[0]
        for parameter in parameters:
            self._check(parameter, options)
        self.names = [parameter.name for parameter in parameters]
        self.options = {name: options[name] for name in self.names if name in options}
        self.defaults = {p.name: p.default for p in parameters if p.default is not p.empty}

    def _check(self, parameter: inspect.Parameter, options: Mapping[str, Any]) -> None:
        name = parameter.name
        if name in _OF_THE_RUN:
            raise InputError(
                f"{self.title} has a parameter {name}, which is also an option of the run. Give it "
                f"another name. {_IN_THE_SWARM}"
            )
        if name not in (*_OFFERED, *options) and parameter.default is parameter.empty:
            first = [f"first {_INPUTS[self.step]}"] if self.step in _INPUTS else []
            offered = all_of([*first, *_OFFERED, "any option that you give"])
            raise InputError(
                f"{self.title} has a parameter {name} that we cannot fill. It may take {offered}. "
                f"{_IN_THE_SWARM}"
            )

    def for_swarm(self, swarm: Swarm, rng: np.random.Generator, meter: Meter) -> Function:
        """Return the part as the loop calls it. What a user's part returns is checked."""
        offered = {"swarm": swarm, "rng": rng}
        arguments = self.options | {name: offered[name] for name in offered if name in self.names}
        call = partial(self.function, **arguments)
        if self.function in NAMED[self.step]:
            return call
        if is_jitted(self.function) and "swarm" in arguments:
            call = partial(_call_in_numba, call, swarm)
        return partial(answers.checked_call, self.step, self.title, call, swarm, meter)


def refuse_ambiguous_options(parts: Sequence[Part]) -> None:
    """Refuse an option that would set two parameters which have only their name in common."""
    for first, second in combinations(parts, 2):
        for name in sorted(first.options.keys() & first.defaults.keys() & second.defaults.keys()):
            one, other = first.defaults[name], second.defaults[name]
            if not np.array_equal(one, other):
                raise InputError(
                    f"the option {name} would set both {first.title}, whose default is {one}, and "
                    f"{second.title}, whose default is {other}. Rename one of these parameters, or "
                    "give them one default if they are meant to be one"
                )


def _call_in_numba(call: Function, swarm: Swarm, *given: Any) -> Any:
    return call(*given, swarm=SwarmInNumba.of(swarm))
