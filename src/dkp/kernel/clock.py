"""Clocks that stand still while Numba compiles or loads code, a user's or ours."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba import types
from numba.core import event

from dkp.kernel.jit import inline
from dkp.kernel.types import Integers

WALL = time.CLOCK_MONOTONIC
CPU = time.CLOCK_PROCESS_CPUTIME_ID
OWN_CPU = time.CLOCK_THREAD_CPUTIME_ID

# A stopwatch's cells, in nanoseconds. Kernels read the system's clock into the last two.
ORIGIN = 0
PAUSED_AT = 1  # 0 while it runs
WATCH_CELLS = 4

_COMPILING = "numba:compiler_lock"
_clock_gettime: Callable[[int, Any], int] = types.ExternalFunction(
    "clock_gettime", types.intc(types.intc, types.voidptr)
)


class Stopwatch(event.Listener):  # type: ignore[misc]
    """It starts when it is made. Kernels and other processes can read it from its `cells`."""

    def __init__(self, kind: int, cells: Integers | None = None) -> None:
        self.kind = kind
        self.thread = threading.get_ident()
        self.pauses = 0
        self.cells = np.zeros(WATCH_CELLS, np.int64) if cells is None else cells
        self.cells[ORIGIN] = time.clock_gettime_ns(kind)
        self.cells[PAUSED_AT] = 0

    def seconds(self) -> float:
        return seconds_on(self.cells, time.clock_gettime_ns(self.kind))

    def pause(self) -> None:
        """Stand still until each `pause` has had its `resume`."""
        if not self.pauses:
            self.cells[PAUSED_AT] = time.clock_gettime_ns(self.kind)
        self.pauses += 1

    def resume(self) -> None:
        self.pauses -= 1
        if not self.pauses:
            self.cells[ORIGIN] += time.clock_gettime_ns(self.kind) - self.cells[PAUSED_AT]
            self.cells[PAUSED_AT] = 0

    def _times_this_thread(self) -> bool:
        return self.kind != OWN_CPU or threading.get_ident() == self.thread

    def on_start(self, _: object) -> None:
        """Numba calls this when it starts to compile."""
        if self._times_this_thread():
            self.pause()

    def on_end(self, _: object) -> None:
        """Numba calls this when it has compiled, even if it began before this stopwatch did."""
        if self.pauses and self._times_this_thread():
            self.resume()


def seconds_on(cells: Integers, now: int) -> float:
    """Return what a stopwatch shows when its kind of clock is at `now` nanoseconds."""
    return (int(cells[PAUSED_AT] or now) - int(cells[ORIGIN])) / 1e9


@inline
def nanoseconds_on(cells: Integers, kind: int) -> int:
    """Read a stopwatch in a kernel, in one thread at a time."""
    if cells[PAUSED_AT]:
        return cells[PAUSED_AT] - cells[ORIGIN]
    _clock_gettime(kind, cells[2:].ctypes.data)
    return cells[2] * 10**9 + cells[3] - cells[ORIGIN]


@contextmanager
def stopwatch(kind: int, cells: Integers | None = None) -> Iterator[Stopwatch]:
    """Start a stopwatch that pauses whenever Numba compiles."""
    with event.install_listener(_COMPILING, Stopwatch(kind, cells)) as watch:
        yield watch


_wall = Stopwatch(WALL)
event.register(_COMPILING, _wall)


def clock() -> float:
    """Return wall-clock seconds from an arbitrary start."""
    return _wall.seconds()
