"""The work of a user's algorithm and the best packing that it has shown, as Python sees them."""

import ctypes
import resource
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from dkp.harness import journal
from dkp.harness.counting import count_one
from dkp.harness.state import NESTED, NO_LIMIT, RECENT_ROWS, SLOTS, SPENT, STATE, State, States
from dkp.instances.instance import Instance
from dkp.kernel.clock import Stopwatch
from dkp.kernel.types import Choices, Integers
from dkp.solvers.protocol import BUDGET_SPENT, TIME_UP, Limits
from dkp.solvers.result import Times, last_at_each_point

_TICK = 10_000  # the microseconds in which the system counts the CPU time of other processes


def memory_needed(groups: int) -> int:
    return STATE.itemsize + journal.BYTES + SLOTS * groups


def _nanoseconds(seconds: float | None) -> int:
    return NO_LIMIT if seconds is None or seconds > 1e9 else round(seconds * 1e9)


def cpu_of_ended_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Meter:
    """The work of one run, kept in `memory` if that is given."""

    wall: Stopwatch  # these two are there once the run has begun
    cpu: Stopwatch

    def __init__(self, instance: Instance, limits: Limits, memory: Any = None) -> None:
        self.is_supervised = memory is not None
        if memory is None:
            memory = np.empty(memory_needed(instance.groups), np.uint8)
        self.instance = instance
        self.limits = limits
        self.endings = 0  # how often `RunOver` has been raised
        self.warnings: list[str] = []
        self.state = State.from_buffer(memory)
        self.states: States = np.frombuffer(memory, STATE, 1)  # the same, for compiled code
        self.wall_watch: Integers = self.states["wall"]["watch"][0]
        self.cpu_watch: Integers = self.states["cpu"]["watch"][0]
        self.journal = journal.Journal(memory, STATE.itemsize)
        offset = STATE.itemsize + journal.BYTES
        self.best: Choices = np.frombuffer(memory, np.uint8, SLOTS * instance.groups, offset)

        ctypes.memset(ctypes.addressof(self.state), 0, State.recent_values.offset)
        self.state.progress.best_value = -1
        self.state.budget = limits.evaluations or np.iinfo(np.int64).max
        self.state.wall.limit = _nanoseconds(limits.time_limit)
        self.state.cpu.limit = _nanoseconds(limits.cpu_seconds)

    def allow_overtime(self, seconds: float) -> None:
        self.state.overtime = round(1e9 * min(seconds, 1e9))

    def check_time(self) -> None:
        """Let a time that is up take effect now, as it would at the next call."""
        count_one(self.states, self.best, self.best, -1, NESTED, 0)

    def discard_overtime(self, took: Times) -> Times:
        """Forget what the run showed in overtime, and return the times that it `took` without."""
        state = self.state
        if not state.in_overtime:
            return took
        state.progress = state.on_time
        return Times(state.wall.at_overtime / 1e9, state.cpu.at_overtime / 1e9)

    def tally(self, kind: int) -> int:
        """Return the number of evaluations of one kind."""
        return int(self.state.progress.tallies[kind])

    @property
    def evaluations(self) -> int:
        return sum(self.state.progress.tallies)

    def record(self, quantities: Mapping[str, object]) -> None:
        for name, value in quantities.items():
            self.journal.add(name, self.evaluations, value)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the run's clocks within this block."""
        self.wall.pause()
        self.cpu.pause()
        try:
            yield
        finally:
            self.cpu.resume()
            self.wall.resume()

    @property
    def spent(self) -> int:
        return self.tally(SPENT)

    @property
    def is_spent(self) -> bool:
        return bool(self.state.refused)

    @property
    def best_value(self) -> int:
        return int(self.state.progress.best_value)

    @property
    def shown(self) -> int:
        return int(self.state.rows)

    def values_shown_since(self, shown: int) -> Integers:
        rows = np.arange(max(shown, self.shown - RECENT_ROWS), self.shown)
        values: Integers = self.states["recent_values"][0, rows % RECENT_ROWS]
        return values

    @property
    def has_best(self) -> bool:
        return self.best_value >= 0

    @property
    def is_over(self) -> bool:
        """Whether the run has reached a limit, and has been told to end."""
        return bool(self.state.refused or self.state.late)

    @property
    def choices(self) -> Choices:
        slots = self.best.reshape(SLOTS, -1)
        return np.array(slots[self.state.progress.best_slot])

    @property
    def stopped(self) -> str:
        """The limit at which a run that did not end by itself was ended."""
        return BUDGET_SPENT if self.state.refused else TIME_UP

    def _rises(self, unit: str, least: int = 1) -> Integers:
        """Return rows of a point, in one of the log's units, and the new best value there."""
        log = self.states["log"]
        count = self.state.progress.improvements
        points = np.maximum.accumulate(log[unit][0, :count].clip(min=least))
        return last_at_each_point(points, log["values"][0, :count])

    @property
    def improvements(self) -> Integers:
        return self._rises("evaluations")

    @property
    def timeline(self) -> Integers | None:
        if not self.limits.cpu_seconds:
            return None
        return self._rises("microseconds", _TICK if self.state.children else 1)
