"""Running a user's algorithm in a process of its own, so that a limit holds for any code."""

import contextlib
import gc
import io
import math
import mmap
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn, Self

from dkp.errors import AlgorithmError, InputError
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.kernel.clock import PAUSED_AT, seconds_on
from dkp.solvers.harness import meter as fields
from dkp.solvers.harness import processes
from dkp.solvers.harness.function import check_options, cut_off, name_of, patience, run_function
from dkp.solvers.harness.loading import failure_of
from dkp.solvers.harness.meter import Meter, memory_needed
from dkp.solvers.protocol import Algorithm, Limits
from dkp.solvers.result import Result, Times

_GRACE = 0.01  # of CPU time, for a run that keeps calling us to end by itself
_WALL_GRACE = 0.25
_TO_UNWIND = 2.0  # seconds for a run to end, once it has been told to
_IDLE = 5.0  # seconds beyond its budget for which a run may use no CPU time


class _Umpire:
    """Decides, from outside, when a run must be killed."""

    def __init__(self, meter: Meter, pid: int) -> None:
        self.meter, self.pid, self.told_at = meter, pid, math.inf
        self.before = processes.cpu_seconds(pid)[1]
        self.cpu = self.wall = self.busy_cpu = self.busy_at = 0.0

    @property
    def pause(self) -> float:
        """Seconds until the next look: closer near the start, for the trace, and near the end."""
        budget = self.meter.limits.cpu_seconds
        return max(0.005, min(0.05, self.wall / 20, (budget - self.cpu) / 4)) if budget else 0.05

    def _due(self, limit: float | None, grace: float) -> float:
        if limit is None:
            return math.inf
        is_waited_for = self.meter[fields.MINDS_TIME] or not self.meter.has_best
        return patience(limit) if is_waited_for else limit + grace

    def is_over(self) -> bool:
        meter, limits = self.meter, self.meter.limits
        if not meter[fields.RUNNING] or meter.watch(fields.WALL_WATCH)[PAUSED_AT]:
            return False
        own, others = processes.cpu_seconds(self.pid)
        children = max(meter[fields.CHILDREN], round(1e9 * (others - self.before)))
        meter.state[fields.CHILDREN] = children
        self.cpu = max(0, seconds_on(meter.watch(fields.CPU_WATCH), round(1e9 * own)))
        self.cpu += children / 1e9
        self.wall = seconds_on(meter.watch(fields.WALL_WATCH), time.monotonic_ns())
        if meter[fields.REFUSED] or meter[fields.LATE]:
            self.told_at = min(self.told_at, self.wall)
        if self.cpu > self.busy_cpu + 0.02:
            self.busy_cpu, self.busy_at = self.cpu, self.wall
        return bool(meter[fields.RUNNING]) and (
            self.wall >= self.told_at + _TO_UNWIND
            or self.wall >= self._due(limits.time_limit, _WALL_GRACE)
            or self.cpu >= self._due(limits.cpu_seconds, _GRACE)
            or self.wall >= self.busy_at + (limits.cpu_seconds or math.inf) + _IDLE
        )


def _flush_files() -> None:
    for each in (sys.stdout, sys.stderr, *gc.get_objects()):
        if each is sys.stdout or each is sys.stderr or issubclass(type(each), io.IOBase):
            with contextlib.suppress(Exception):
                each.flush()


def _serve(load: Callable[[], Algorithm], connection: Connection, memory: Any, guard: int) -> None:
    """Answer each request with a result and whether this process is fit for another."""
    function = load()
    connection.send(name_of(function))
    while request := connection.recv():
        numbers, seed, options, limits = request
        if numbers:
            instance = Instance(*numbers)
        given = {name: limit for name, limit in limits._asdict().items() if limit is not None}
        check_options(function, name_of(function), {**options, **given})
        result = run_function(function, instance, seed, options, Meter(instance, limits, memory))
        sys.stdout.flush()
        is_clean = not result.stopped or (
            threading.active_count() == 1
            and all(each.pid == guard for each in processes.descendants(os.getpid()))
        )
        connection.send((result, is_clean))


def _work(
    load: Callable[[], Algorithm], connection: Connection, memory: Any, lifeline: int, folder: str
) -> NoReturn:
    try:
        gc.freeze()  # so that only the files opened from now on are flushed
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        tempfile.tempdir = os.environ["TMPDIR"] = folder
        guard = processes.lead_group(lifeline, folder)
        _serve(load, connection, memory, guard.pid)
        _flush_files()
        connection.send(None)
    except BaseException as error:
        _flush_files()
        connection.send(failure_of(error))
    finally:
        os._exit(0)


class Supervised:
    """A function that `solve` runs in another process, which a limit or Ctrl-C always ends.

    A run that is cut off keeps the best packing that it showed. The process serves all runs, so
    Numba compiles once, unless one has to be killed. What the function changes stays there.

        with dkp.Supervised(search) as supervised:
            dkp.solve(instance, supervised, time_limit=1)
    """

    def __init__(self, function: Algorithm) -> None:
        self._load: Callable[[], Algorithm] = lambda: function
        self._pid = 0

    @classmethod
    def loading(cls, load: Callable[[], Algorithm]) -> Self:
        """Return one whose function is imported only in the other process."""
        supervised = cls.__new__(cls)
        supervised._load, supervised._pid = load, 0
        return supervised

    def _start(self) -> None:
        self._memory = mmap.mmap(-1, memory_needed(MAX_GROUPS))  # only what is used takes room
        self._folder = tempfile.mkdtemp(prefix="dkp-")
        self._instance: Instance | None = None
        (self._connection, theirs), (watched, self._lifeline) = Pipe(), os.pipe()
        sys.stdout.flush()
        sys.stderr.flush()
        self._pid = os.fork()
        if not self._pid:
            self._connection.close()
            os.close(self._lifeline)
            _work(self._load, theirs, self._memory, watched, self._folder)
        theirs.close()
        os.close(watched)
        self._name = self._reply(None)

    def _reply(self, umpire: _Umpire | None) -> Any:
        """Return the other process's next message, or None if the umpire ends the wait."""
        while not self._connection.poll(umpire.pause if umpire else 0.05):
            if processes.has_ended(self._pid):
                break
            if umpire and umpire.is_over():
                return None
        try:
            reply = self._connection.recv() if self._connection.poll() else None
        except (EOFError, OSError):
            reply = None
        if reply is None:
            raise AlgorithmError(f"its process {processes.ending(self._kill())}")
        if isinstance(reply, InputError):
            raise reply
        return reply

    def run(
        self, instance: Instance, seed: int, options: Mapping[str, Any], limits: Limits
    ) -> Result:
        try:
            if not self._pid:
                self._start()
            meter = Meter(instance, limits, self._memory)
            umpire, numbers = _Umpire(meter, self._pid), None
            if instance is not self._instance:
                numbers = instance.values, instance.costs, instance.capacity, instance.name
            self._instance = instance
            self._connection.send((numbers, seed, dict(options), limits))
            reply: tuple[Result, bool] | None = self._reply(umpire)
        except BaseException:
            self._kill()
            raise
        if not (reply and reply[1]):
            self._kill()
        return reply[0] if reply else cut_off(self._name, meter, Times(umpire.wall, umpire.cpu))

    def _kill(self) -> int:
        """End the other process and all that it started, and return its status."""
        if not self._pid:
            return 0
        pid, self._pid = self._pid, 0
        strays = processes.descendants(pid)
        for kill in (os.killpg, os.kill):  # it may not lead a group yet
            with contextlib.suppress(OSError):
                kill(pid, signal.SIGKILL)
        processes.kill(strays)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        self._connection.close()
        os.close(self._lifeline)
        shutil.rmtree(self._folder, ignore_errors=True)
        return status

    def close(self) -> None:
        if self._pid:
            strays = processes.descendants(self._pid)
            with contextlib.suppress(OSError):
                self._connection.send(None)
                self._connection.poll(_TO_UNWIND)  # while it flushes its files
            processes.kill(strays)
            self._kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
