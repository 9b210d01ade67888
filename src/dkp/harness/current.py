"""The run that is going on: finding its meter from any call into dkp, and ending it from there."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from dkp.harness.counting import count_one
from dkp.harness.meter import Meter
from dkp.harness.state import NESTED, STATE, UNCOUNTED, States
from dkp.instances.instance import WATCHERS, Instance
from dkp.kernel.types import Choices

_NO_METER = np.zeros(0, STATE), np.zeros(0, np.uint8)


class RunOver(BaseException):
    """Ends a user's function at a limit. It is no `Exception`, so that `except` lets it pass."""


class RunOverInThread(RunOver, Exception):
    """The same in a thread that the function started: a pool passes on only an `Exception`."""


_own: ContextVar[Meter] = ContextVar("meter")
_running: list[Meter] = []
# A worker's count could not reach us, so it has no limit.
os.register_at_fork(after_in_child=_running.clear)


@contextmanager
def metering(meter: Meter) -> Iterator[None]:
    """Count on `meter` the calls that are made within this block."""
    token = _own.set(meter)
    _running.append(meter)
    try:
        yield
    finally:
        _running.remove(meter)
        _own.reset(token)


def current_meter() -> Meter | None:
    """Return the meter of this thread's run or, in a thread that a run started, of the only run."""
    if not _running:
        return None
    the_only_one = _running[0] if len(_running) == 1 else None
    return _own.get(the_only_one)


def in_helper_thread() -> bool:
    """Whether this is another thread than the one that called the user's function."""
    return _own.get(None) is None


def _raise_past_the_handler(frame: FrameType) -> None:
    """Raise `RunOver` in `frame` once more, at the first line after its `except`."""
    lines = count()

    def trace(_: FrameType, event: str, __: object) -> Any:
        if event == "line" and next(lines):  # the first is the handler's own, and not yet safe
            raise RunOverInThread if in_helper_thread() else RunOver
        return trace

    frame.f_trace = trace
    sys.settrace(lambda *_: None)  # Python turns it off again when a trace function raises


def end_run() -> NoReturn:
    """Raise `RunOver` to end the user's function.

    If a bare `except:` keeps catching it, raise it again outside that handler.
    """
    if meter := current_meter():
        meter.endings += 1
        if meter.endings > 100 and sys.gettrace() is None:
            frame = sys._getframe()
            while frame.f_back and frame.f_globals.get("__name__", "").startswith("dkp."):
                frame = frame.f_back
            _raise_past_the_handler(frame)
    raise RunOverInThread if in_helper_thread() else RunOver


def _arrays(meter: Meter, instance: Instance) -> tuple[States, Choices]:
    is_the_runs_own = instance is meter.instance or instance == meter.instance
    best = meter.best if is_the_runs_own else _NO_METER[1]
    return meter.states, best


def meter_arrays(instance: Instance) -> tuple[States, Choices]:
    """Return what `count_row` takes, or end the run if it is over."""
    meter = current_meter()
    if meter is None:
        return _NO_METER
    if meter.is_over:
        end_run()
    return _arrays(meter, instance)


def _surrounding_meter() -> Meter | None:
    """Return the meter of the run that this call is surely part of, if there is one.

    Only in a supervised process is every other thread known to work for the run.
    """
    meter = current_meter()
    return meter if meter and (meter.is_supervised or not in_helper_thread()) else None


def note_nested_run(instance: Instance, choices: Choices, value: int, work: int | None) -> None:
    """If a user's function has called `solve`, add that run's work to the function's own."""
    if meter := _surrounding_meter():
        meter.state.unseen |= work is None
        count_one(*_arrays(meter, instance), choices, value, NESTED, work or 0)


def _note_evaluation(instance: Instance, choices: Choices, value: int, cost: int) -> None:
    if meter := _surrounding_meter():
        worth = value if cost <= instance.capacity else -1
        count_one(*_arrays(meter, instance), choices, worth, UNCOUNTED, 1)


WATCHERS.append(_note_evaluation)
