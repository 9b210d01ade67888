"""Deciding, from outside a run, when it must be killed."""

import math
import os
import time

from dkp.harness import processes
from dkp.harness.meter import Meter
from dkp.kernel.clock import PAUSED_AT, seconds_on
from dkp.solvers.result import Times

TO_UNWIND = 2.0  # seconds for a run to end, once it has been told to
LONGEST_INTERVAL = 0.05  # seconds between two looks
_SHORTEST_INTERVAL = 0.005
_CPU_GRACE = 0.01  # seconds for a run that keeps calling us to end by itself
_WALL_GRACE = 0.25
_IDLE = 5.0  # seconds beyond its budget for which a run may use no CPU time
_LONGEST_GAP = 0.5  # seconds between two looks, beyond which we were suspended, and the run too


def extended(limit: float) -> float:
    """Return the time given to a run that keeps the time itself, or has shown no packing yet."""
    return 2 * limit + 1


class Lookout:
    """Reads the clocks of a run in the process `pid`, and tells its meter what its children use."""

    def __init__(self, meter: Meter, pid: int) -> None:
        self.meter = meter
        self.pid = pid
        self.wall = 0.0  # the run's seconds at the last look
        self.cpu = 0.0
        self._children_before = processes.cpu_seconds(pid).descendants
        self._told_to_end_at = math.inf
        self._cpu_when_busy = 0.0
        self._idle = 0.0

    @property
    def times(self) -> Times:
        return Times(self.wall, self.cpu)

    @property
    def is_past_a_limit(self) -> bool:
        limits = self.meter.limits
        time_limit = math.inf if limits.time_limit is None else limits.time_limit
        return self.wall >= time_limit or self.cpu >= (limits.cpu_seconds or math.inf)

    @property
    def interval(self) -> float:
        """Seconds until the next look: fewer near the start, for the trace, and near the end."""
        budget = self.meter.limits.cpu_seconds
        if not budget:
            return LONGEST_INTERVAL
        wanted = min(LONGEST_INTERVAL, self.wall / 20, abs(budget - self.cpu) / 4)
        return max(_SHORTEST_INTERVAL, wanted)

    def _read_clocks(self) -> None:
        meter = self.meter
        used = processes.cpu_seconds(self.pid)
        children = round(1e9 * (used.descendants - self._children_before))
        meter.state.children = max(meter.state.children, children)
        own = seconds_on(meter.cpu_watch, round(1e9 * used.own))
        self.cpu = max(0, own) + meter.state.children / 1e9
        self.wall = seconds_on(meter.wall_watch, time.monotonic_ns())

    def _deadline(self, limit: float | None, grace: float) -> float:
        if limit is None:
            return math.inf
        is_waited_for = self.meter.state.keeps_time or not self.meter.has_best
        return extended(limit) if is_waited_for else limit + grace

    def must_kill(self) -> bool:
        """Look at the run, and say whether it is past a limit and will not end by itself."""
        meter = self.meter
        is_compiling = meter.wall_watch[PAUSED_AT]
        has_another_lookout = meter.state.watched_within and self.pid != os.getpid()
        if is_compiling or has_another_lookout or not meter.state.running:
            return False
        last_look = self.wall
        self._read_clocks()
        self._idle += min(self.wall - last_look, _LONGEST_GAP)
        if meter.is_over:
            self._told_to_end_at = min(self._told_to_end_at, self.wall)
        if self.cpu > self._cpu_when_busy + 0.02:
            self._cpu_when_busy = self.cpu
            self._idle = 0.0
        limits = meter.limits
        ignores_its_end = self.wall >= self._told_to_end_at + TO_UNWIND
        is_past_time_limit = self.wall >= self._deadline(limits.time_limit, _WALL_GRACE)
        is_past_budget = self.cpu >= self._deadline(limits.cpu_seconds, _CPU_GRACE)
        is_hung = self._idle >= (limits.cpu_seconds or math.inf) + _IDLE
        is_due = ignores_its_end or is_past_time_limit or is_past_budget or is_hung
        return is_due and meter.state.running  # it may have ended while we looked
