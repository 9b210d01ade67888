"""Running a user's function in this process: seeding it, counting its work, and ending it."""

import ctypes
import inspect
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dkp.common.checks import whole_number
from dkp.errors import BUDGET_OF_SIDE_STUDY, InputError, unknown_name
from dkp.harness import in_numba  # noqa: F401  (it registers itself)
from dkp.harness.current import RunOver, metering
from dkp.harness.lookout import extended
from dkp.harness.meter import Meter, cpu_of_ended_children
from dkp.harness.program import Program
from dkp.harness.state import UNCOUNTED
from dkp.instances.instance import Instance, described
from dkp.kernel.clock import CPU, WALL, Stopwatch, stopwatch
from dkp.solvers.protocol import COMMON_OPTIONS, LIMITS, Algorithm, Limits, Solution
from dkp.solvers.repair.toolbox import Evaluated, Repaired
from dkp.solvers.result import Result, Times, checked, wrong_answer
from dkp.solvers.seeds import own_and_seeding, seeded, stream_key

_CUT_OFF = object()  # in place of an answer
# A function that keeps its own time learns that it is up only between populations. So it may hand
# in one more. Unless it returns within this overtime, only the first row of that call counts.
_OVERTIME_SHARE = 0.1  # of its time
_SHORTEST_OVERTIME = 0.03  # seconds, since a busy machine may keep a process waiting that long
_LONGEST_OVERTIME = 1.0


class Composed(ABC):
    """An algorithm of ours that may hold a user's code, and so is run as a user's function is."""

    @abstractmethod
    def stream_key(self, instance: Instance, seed: int) -> int:
        """Return what its generator is seeded with."""

    @abstractmethod
    def check_options(self, options: Mapping[str, Any]) -> None:
        """Refuse options that it could not run with."""


def name_of(function: Algorithm) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _signature(function: Algorithm) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except ValueError:  # some extension types do not tell
        return None


def _declared(function: Algorithm, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the arguments that are not None, and that the function takes."""
    signature = _signature(function)
    named = signature.parameters if signature else {}
    takes_all = any(each.kind is each.VAR_KEYWORD for each in named.values())
    return {
        name: value
        for name, value in arguments.items()
        if value is not None and (takes_all or name in named)
    }


def _times(function: Algorithm, limits: Limits, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that tell a function its time."""
    time_limit = limits.cpu_seconds if limits.time_limit is None else limits.time_limit
    seconds = None if "seconds" in options else limits.cpu_seconds
    return _declared(function, {"time_limit": time_limit, "seconds": seconds})


def check_options(function: Algorithm, name: str, options: Mapping[str, Any]) -> None:
    """Refuse what `solve` could not call the function with."""
    if isinstance(function, Composed):
        function.check_options(options)
        return
    limits = Limits(*map(options.get, LIMITS))
    own = {option: value for option, value in options.items() if option not in COMMON_OPTIONS}
    signature = _signature(function)
    if signature is None:
        return
    unknown = own.keys() - _declared(function, dict.fromkeys(own, 0))
    if unknown:
        raise unknown_name(f"{name} option", min(unknown), list(signature.parameters)[2:])
    budget = _declared(function, {"evaluations": limits.evaluations})
    arguments = {**own, **budget, **_times(function, limits, own)}
    for unit in ("evaluations", "seconds"):
        parameter = signature.parameters.get(unit)
        if parameter and parameter.default is parameter.empty and unit not in arguments:
            raise InputError(
                f"{name} has a parameter {unit}, so it needs a budget of {unit}. Write "
                f"budget: {{{unit}: N}} in the config, or pass --{unit} N to dkp solve. "
                + BUDGET_OF_SIDE_STUDY
            )
    try:
        signature.bind(None, None, **arguments)
    except TypeError as error:
        raise InputError(f"cannot call {name}(instance, rng, **options): {error}") from None


class _Watchdog(threading.Thread):
    """Ends a function in Python that is out of time and has stopped calling us."""

    def __init__(self, meter: Meter, wall: Stopwatch, deadline: float) -> None:
        super().__init__(daemon=True)
        self.meter = meter
        self.wall = wall
        self.deadline = deadline
        self.watched = ctypes.c_ulong(threading.get_ident())
        self.done = threading.Event()

    def run(self) -> None:
        while not self.done.wait(0.05):
            if self.wall.seconds() >= self.deadline and self.meter.has_best:
                self.deadline = self.wall.seconds() + 0.1
                ctypes.pythonapi.PyThreadState_SetAsyncExc(self.watched, ctypes.py_object(RunOver))

    def stop(self) -> None:
        self.done.set()
        if self.ident:
            self.join()


def _as_solution(answer: Any, meter: Meter) -> Solution:
    """Read any of the things that a function may return."""
    if isinstance(answer, Solution):
        return answer
    if answer is None and meter.has_best:
        return Solution(meter.choices)
    if isinstance(answer, Repaired | Evaluated):
        fits = np.atleast_1d(getattr(answer, "fits", True))
        if not fits.any():
            raise InputError("nothing that it returned fits")
        best_row = np.where(fits, answer.value, -1).argmax()
        return Solution(np.atleast_2d(answer.choices)[best_row])
    lengths = meter.instance.groups, 3 * meter.instance.groups
    if isinstance(answer, tuple) and (len(answer) not in lengths or any(map(np.ndim, answer))):
        raise InputError(
            f"it returned a tuple of {len(answer)}; return the choices alone, what dkp.repair "
            "returned, or dkp.Solution(choices, history, evaluations)"
        )
    if answer is None:
        raise InputError(
            "it returned None, and had shown no packing that fits; return the choices, or show "
            "each packing with dkp.repair or dkp.evaluate"
        )
    if inspect.isgenerator(answer):
        raise InputError("it returned a generator, which dkp does not run; use no yield in it")
    if not isinstance(answer, list | tuple) and np.ndim(answer) == 0:
        raise InputError(f"it returned {described(answer)}; return the choices, or nothing")
    return Solution(answer)


def _measured(name: str, answer: Any, meter: Meter, took: Times) -> Result:
    """Return the answer with the meter's counts, or with the function's own if that is more."""
    solution = _as_solution(answer, meter)
    counted = meter.evaluations
    claimed = solution.evaluations
    claims_more = claimed is not None and whole_number("evaluations", claimed) > counted
    takes_its_count = claims_more or (claimed is not None and not counted)
    if counted and not takes_its_count:
        solution = replace(solution, evaluations=counted, improvements=meter.improvements)
    result = checked(meter.instance, name, replace(solution, timeline=meter.timeline), took)
    beats_all_shown = result.value > meter.best_value
    return replace(
        result,
        self_reported=takes_its_count or meter.state.submitted,
        uncounted=meter.tally(UNCOUNTED),
        unseen=meter.state.unseen or (beats_all_shown and not claims_more),
        cut_elsewhere=bool(solution.stopped and meter.state.elsewhere),
        held_back=meter.state.held_back,
        recorded=meter.journal.quantities(),
        warnings=tuple(meter.warnings),
    )


def cut_off(name: str, meter: Meter, took: Times) -> Result:
    """Return the best that a run showed us before we ended it."""
    if meter.state.elsewhere and not meter.has_best:
        raise InputError(
            "it spent its whole budget on subproblems, and showed no packing of the instance "
            "itself; hand one in with dkp.submit(instance, choices, evaluations=0)"
        )
    if not meter.has_best:
        raise InputError(
            f"{name} showed no packing of {meter.instance.name} that fits within its "
            f"{meter.stopped}; hand in each improvement, as with dkp.submit"
        )
    took = meter.discard_overtime(took)
    return _measured(name, Solution(meter.choices, stopped=meter.stopped), meter, took)


def _call(call: Callable[[], Any], watchdog: _Watchdog) -> Any:
    """Return what a user's function returns, or `_CUT_OFF` if we ended it."""
    try:
        try:
            if watchdog.deadline < math.inf:
                watchdog.start()
            return call()
        finally:
            watchdog.stop()
    except (RunOver, BaseExceptionGroup) as error:
        watchdog.stop()  # it may have struck during the first call
        if isinstance(error, BaseExceptionGroup) and error.split(RunOver)[1]:
            raise
        return _CUT_OFF


def run_function(
    function: Algorithm, instance: Instance, seed: int, options: Mapping[str, Any], meter: Meter
) -> Result:
    """Make one run of a user's function or `Program` in this process.

    Args:
        function: It is given those of the meter's limits that it declares.
        instance: The meter's instance.
        seed: With the instance, the function's name and its options, it seeds all generators.
        options: The function's own keyword arguments.
        meter: A new one, which holds the limits and counts the work.

    Returns:
        Its checked answer or, if a limit ended it, the best packing that it showed.
    """
    name = name_of(function)
    limits = meter.limits
    options, seeding = own_and_seeding(options)
    budget = _declared(function, {"evaluations": limits.evaluations})
    options |= budget
    if isinstance(function, Composed):
        key = function.stream_key(instance, seed)
    else:
        key = stream_key(instance, name, seeding | budget, seed)
    deadline = math.inf if limits.time_limit is None else limits.time_limit
    if isinstance(function, Program):
        options = {"seed": seed, "options": options}
        meter.state.watched_within = True
        deadline = math.inf
    elif times := _times(function, limits, options):
        options = {**options, **times}
        meter.state.keeps_time = True
        overtime = _SHORTEST_OVERTIME + _OVERTIME_SHARE * min(times.values())
        meter.allow_overtime(min(overtime, _LONGEST_OVERTIME))
        deadline = extended(deadline)  # it may hold a better answer than the meter has seen
    call = partial(function, instance, np.random.default_rng(key), **options)
    children_before = cpu_of_ended_children()
    with (
        seeded(key),
        metering(meter),
        stopwatch(WALL, meter.wall_watch) as wall,
        stopwatch(CPU, meter.cpu_watch) as cpu,
    ):
        meter.wall, meter.cpu = wall, cpu
        if isinstance(function, Program):
            cpu.pause()  # reading its lines is our work
        meter.state.running = True
        try:
            answer = _call(call, _Watchdog(meter, wall, deadline))
        finally:
            meter.state.running = False
            if meter.state.faulty:
                raise InputError(f"in a prange, {name} gave dkp a row that is not valid") from None
        children = max(cpu_of_ended_children() - children_before, meter.state.children / 1e9)
        took = Times(wall.seconds(), cpu.seconds() + children)
    if answer is _CUT_OFF:
        return cut_off(name, meter, took)
    if meter.state.late:  # it has caught `RunOver`
        took = meter.discard_overtime(took)
    try:
        return _measured(name, answer, meter, took)
    except InputError as error:
        raise wrong_answer(name, instance, error) from None
