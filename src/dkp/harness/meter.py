"""Counting the work of a user's algorithm, and keeping the best packing that it shows.

The state is in arrays, so that Python, the user's compiled code and a supervisor share it.

An algorithm that keeps its own time hands in its last packings just after that time is up. So it
gets overtime: what it shows then counts if it ends by itself, and is discarded if we must end it.
"""

import resource
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from dkp.harness import journal
from dkp.instances.instance import Instance
from dkp.kernel.clock import CPU, WALL, WATCH_CELLS, Stopwatch, nanoseconds_on
from dkp.kernel.jit import inline, kernel
from dkp.kernel.types import Choices, Integers
from dkp.solvers.protocol import BUDGET_SPENT, TIME_UP, Limits
from dkp.solvers.result import Times

(
    # These are what a run has to show. Overtime starts with a copy of them.
    SPENT,  # evaluations to which the limit applies
    NESTED,  # those of runs within this one
    UNCOUNTED,  # calls of Instance.evaluate
    BEST,  # its value, or -1
    _SLOT,  # which third of `best` holds it, so that a kill cannot tear it
    _LOGGED,  # improvements in the log
    _LIMIT,
    _ROWS,  # how many have been shown
    # These are nanoseconds.
    _WALL_LIMIT,  # or -1
    _CPU_LIMIT,
    CHILDREN,  # of CPU time in other processes
    _OVERTIME,  # for which calls still count after the time is up
    _WALL_AT_OVERTIME,
    _CPU_AT_OVERTIME,
    # The rest are flags.
    _LOCK,
    REFUSED,  # it has asked for more evaluations than its budget
    LATE,  # its time is up, and any overtime too
    _IN_OVERTIME,
    ELSEWHERE,  # the last counted row was another instance's
    SUBMITTED,
    UNSEEN,  # it has done work that has no count
    FAULTY,  # a row was invalid where no error can be raised
    HELD_BACK,  # a program had output in its buffer when its time was up
    RUNNING,
    KEEPS_TIME,  # it was told its time, and so may be about to end by itself
    WATCHED_WITHIN,  # its own process has a lookout, so the supervisor needs none
    WALL_WATCH,
) = range(27)
CPU_WATCH = WALL_WATCH + WATCH_CELLS
_SHOWN = _LOGGED + 1  # how many fields are copied
_ON_TIME = CPU_WATCH + WATCH_CELLS  # where the copy is
_RECENT = _ON_TIME + _SHOWN  # the values of the latest rows, in a ring
_RING = 2**16
_LOG = _RECENT + _RING  # triples of evaluation, microsecond and value
_SLOTS = 3  # for the best packing, the one being written, and the best before overtime
_MOST_IMPROVEMENTS = 2**18  # later ones replace the last
_TICK = 10_000  # the microseconds in which the system counts the CPU time of other processes
_STATE_BYTES = 8 * (_LOG + 3 * _MOST_IMPROVEMENTS)


def memory_needed(groups: int) -> int:
    return _STATE_BYTES + journal.BYTES + _SLOTS * groups


def _nanoseconds(seconds: float | None) -> int:
    return -1 if seconds is None or seconds > 1e9 else round(seconds * 1e9)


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
        self.state: Integers = np.frombuffer(memory, np.int64, _STATE_BYTES // 8)
        self.journal = journal.Journal(memory, _STATE_BYTES)
        offset = _STATE_BYTES + journal.BYTES
        self.best: Choices = np.frombuffer(memory, np.uint8, _SLOTS * instance.groups, offset)
        self.warnings: list[str] = []
        self.state[:_RECENT] = 0
        self.state[BEST] = -1
        self.state[_LIMIT] = limits.evaluations or np.iinfo(np.int64).max
        self.state[_WALL_LIMIT] = _nanoseconds(limits.time_limit)
        self.state[_CPU_LIMIT] = _nanoseconds(limits.cpu_seconds)

    def __getitem__(self, field: int) -> int:
        return int(self.state[field])

    def watch(self, field: int) -> Integers:
        """Return the cells of the stopwatch `WALL_WATCH` or `CPU_WATCH`."""
        return self.state[field : field + WATCH_CELLS]

    def allow_overtime(self, seconds: float) -> None:
        self.state[_OVERTIME] = round(1e9 * min(seconds, 1e9))

    def check_time(self) -> None:
        """Let a time that is up take effect now, as it would at the next call."""
        count_one(self.state, self.best, self.best, -1, NESTED, 0)

    def discard_overtime(self, took: Times) -> Times:
        """Forget what the run showed in overtime, and return the times that it `took` without."""
        if not self[_IN_OVERTIME]:
            return took
        self.state[:_SHOWN] = self.state[_ON_TIME:_RECENT]
        return Times(self[_WALL_AT_OVERTIME] / 1e9, self[_CPU_AT_OVERTIME] / 1e9)

    @property
    def evaluations(self) -> int:
        return self[SPENT] + self[NESTED] + self[UNCOUNTED]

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
        return int(self.state[SPENT])

    @property
    def is_spent(self) -> bool:
        return bool(self.state[REFUSED])

    @property
    def best_value(self) -> int:
        return int(self.state[BEST])

    @property
    def shown(self) -> int:
        return int(self.state[_ROWS])

    def values_shown_since(self, shown: int) -> Integers:
        rows = np.arange(max(shown, self.shown - _RING), self.shown)
        return self.state[_RECENT + rows % _RING]

    @property
    def has_best(self) -> bool:
        return self[BEST] >= 0

    @property
    def is_over(self) -> bool:
        """Whether the run has reached a limit, and has been told to end."""
        return bool(self.state[REFUSED] or self.state[LATE])

    @property
    def choices(self) -> Choices:
        return self.best.reshape(_SLOTS, -1)[self[_SLOT]].copy()

    @property
    def stopped(self) -> str:
        """The limit at which a run that did not end by itself was ended."""
        return BUDGET_SPENT if self[REFUSED] else TIME_UP

    def _rises(self, column: int, least: int = 1) -> Integers:
        """Return rows of a point, from a column of the log, and the new best value there."""
        rows = self.state[_LOG : _LOG + 3 * self[_LOGGED]].reshape(-1, 3)[:, [column, 2]]
        rows[:, 0] = np.maximum.accumulate(rows[:, 0].clip(min=least))
        return rows[np.diff(rows[:, 0], append=-1) != 0]  # the last of those at one point

    @property
    def improvements(self) -> Integers:
        return self._rises(0)

    @property
    def timeline(self) -> Integers | None:
        if not self.limits.cpu_seconds:
            return None
        return self._rises(1, _TICK if self[CHILDREN] else 1)


@intrinsic  # type: ignore[untyped-decorator]
def _swap(_: Any, state: Any, field: Any, number: Any) -> Any:
    """Exchange a field atomically, after all earlier writes."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(state)(context, builder, args[0]).data
        return builder.atomic_rmw("xchg", builder.gep(data, [args[1]]), args[2], "acq_rel")

    return types.int64(state, types.int64, types.int64), generate


@inline
def _keep(state: Integers, best: Choices, row: Choices, value: int, nanoseconds: int) -> None:
    """Store a new best packing, and log it."""
    slot = (state[_SLOT] + 1) % _SLOTS
    if state[_IN_OVERTIME] and slot == state[_ON_TIME + _SLOT]:
        slot = (slot + 1) % _SLOTS
    for group in range(len(row)):
        best[slot * len(row) + group] = row[group]
    logged = min(state[_LOGGED] + 1, _MOST_IMPROVEMENTS)
    at = _LOG + 3 * (logged - 1)
    state[at] = state[SPENT] + state[NESTED] + state[UNCOUNTED]
    state[at + 1] = nanoseconds // 1000
    state[at + 2] = value
    _swap(state, _SLOT, slot)
    state[BEST] = value
    state[_LOGGED] = logged


@inline
def _start_overtime(state: Integers) -> None:
    """Copy what the run has to show, and move its limits to the end of its overtime."""
    for field in range(_SHOWN):
        state[_ON_TIME + field] = state[field]
    state[_WALL_AT_OVERTIME] = nanoseconds_on(state[WALL_WATCH:], WALL)
    state[_CPU_AT_OVERTIME] = nanoseconds_on(state[CPU_WATCH:], CPU) + state[CHILDREN]
    if state[_WALL_LIMIT] >= 0:
        state[_WALL_LIMIT] = state[_WALL_AT_OVERTIME] + state[_OVERTIME]
    if state[_CPU_LIMIT] >= 0:
        state[_CPU_LIMIT] = state[_CPU_AT_OVERTIME] + state[_OVERTIME]
    _swap(state, _IN_OVERTIME, 1)


@inline
def count_row(
    state: Integers, best: Choices, row: Choices, value: int, tally: int, amount: int
) -> bool:
    """Add work to a tally, keep its row if that is the best, and say if the run may go on.

    `value` is -1 for a row that does not fit. An empty `state` counts nothing. An empty `best`
    keeps nothing: the row is another instance's. The call that finds the time up still counts.
    """
    if not len(state):
        return True
    while _swap(state, _LOCK, 1):  # a user's threads may share the run
        pass
    if tally == SPENT:
        state[ELSEWHERE] = len(best) == 0
    if tally == SPENT and not state[LATE] and amount > state[_LIMIT] - state[SPENT]:
        state[SPENT] = state[_LIMIT]
        state[REFUSED] = 1
    elif not state[LATE]:
        state[tally] += amount
        if len(best):
            state[_RECENT + state[_ROWS] % _RING] = value
            state[_ROWS] += 1
        cpu = 0
        late = False
        if state[_CPU_LIMIT] >= 0:
            cpu = nanoseconds_on(state[CPU_WATCH:], CPU) + state[CHILDREN]
            late = cpu >= state[_CPU_LIMIT]
        if state[_WALL_LIMIT] >= 0:
            late |= nanoseconds_on(state[WALL_WATCH:], WALL) >= state[_WALL_LIMIT]
        if len(best) and value > state[BEST]:
            _keep(state, best, row, value, cpu)
        if late and state[BEST] >= 0:
            if state[_OVERTIME] and not state[_IN_OVERTIME]:
                _start_overtime(state)
            else:
                state[LATE] = 1
    allowed = not (state[REFUSED] or state[LATE])
    _swap(state, _LOCK, 0)
    return allowed


@kernel
def count_one(
    state: Integers, best: Choices, row: Choices, value: int, tally: int, amount: int
) -> bool:
    return count_row(state, best, row, value, tally, amount)


@kernel
def count_rows(state: Integers, best: Choices, rows: Choices, values: Integers) -> bool:
    allowed = True
    for row in range(len(rows)):
        allowed = allowed and count_row(state, best, rows[row], values[row], SPENT, 1)
    return allowed
