"""Running a user's algorithm in a process of its own, so that a limit holds for any code."""

import contextlib
import mmap
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

from dkp.harness import processes
from dkp.harness.function import check_options, cut_off, name_of, run_function
from dkp.harness.lookout import TO_UNWIND, Lookout
from dkp.harness.meter import Meter, memory_needed
from dkp.harness.worker import Worker
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.solvers.protocol import Algorithm, Limits
from dkp.solvers.result import Result


class Request(NamedTuple):
    """One run that a worker is asked for."""

    instance: Instance
    seed: int
    options: Mapping[str, Any]
    limits: Limits


class Reply(NamedTuple):
    """A run's result, and whether the worker that made it may make another."""

    result: Result
    can_go_on: bool


def requests(connection: Connection) -> Iterator[Request]:
    """Yield what `Supervised.run` sends, until it is closed. An instance is sent only once."""
    while message := connection.recv():
        numbers, seed, options, limits = message
        if numbers:
            instance = Instance(*numbers)
        yield Request(instance, seed, options, limits)


def answer(function: Algorithm, request: Request, memory: mmap.mmap) -> Result:
    """Make a run in this process, with its meter in memory that the supervisor shares."""
    instance, seed, options, limits = request
    given = {name: limit for name, limit in limits._asdict().items() if limit is not None}
    check_options(function, name_of(function), {**options, **given})
    result = run_function(function, instance, seed, options, Meter(instance, limits, memory))
    sys.stdout.flush()
    return result


class Supervised:
    """A function that `solve` runs in another process, which a limit or Ctrl-C always ends.

    A run that is cut off keeps the best packing that it showed. The process serves all runs, so
    Numba compiles once, unless one has to be killed. What the function changes stays there, and
    the next run sees it.

    Args:
        function: One that follows `Algorithm`.

    Example:
        >>> import dkp, time
        >>> def search(instance, rng):
        ...     dkp.repair(instance, [3] * instance.groups)
        ...     time.sleep(3600)
        >>> with dkp.Supervised(search) as supervised:
        ...     dkp.solve(dkp.benchmark("UDKP1"), supervised, time_limit=0.1).stopped
        'time limit'
    """

    _worker: Worker | None = None

    def __init__(self, function: Algorithm) -> None:
        self._load: Callable[[], Algorithm] = lambda: function

    @classmethod
    def loading(cls, load: Callable[[], Algorithm]) -> Self:
        """Return one whose function is imported only in the other process.

        Args:
            load: Is called there with no arguments, and returns the function.

        Example:
            >>> import dkp
            >>> def load():
            ...     from numpy import zeros
            ...     return lambda instance, rng: zeros(instance.groups)
            >>> with dkp.Supervised.loading(load) as supervised:
            ...     dkp.solve(dkp.benchmark("UDKP1"), supervised).value
            0
        """
        supervised = cls.__new__(cls)
        supervised._load = load
        return supervised

    def run(
        self, instance: Instance, seed: int, options: Mapping[str, Any], limits: Limits
    ) -> Result:
        """Make one run, and start the other process if there is none. `solve` calls this.

        Args:
            instance: The instance to solve.
            seed: As for `solve`.
            options: The function's own keyword arguments.
            limits: The checked `evaluations`, `time_limit` and `cpu_seconds`.

        Returns:
            The run's `Result`.

        Example:
            >>> import dkp
            >>> from dkp.solvers.protocol import Limits
            >>> def search(instance, rng):
            ...     while True:
            ...         dkp.repair(instance, rng.integers(4, size=instance.groups))
            >>> with dkp.Supervised(search) as supervised:
            ...     supervised.run(dkp.benchmark("UDKP1"), 1, {}, Limits(50)).evaluations
            50
        """
        try:
            reply = self._ask(
                self._worker or self._start(), Request(instance, seed, options, limits)
            )
        except BaseException:
            self._kill()
            raise
        if not reply.can_go_on:
            self._kill()
        return reply.result

    def close(self) -> None:
        """End the other process and all that it started. The end of a `with` block does this.

        Example:
            >>> import dkp
            >>> supervised = dkp.Supervised(lambda instance, rng: [0] * instance.groups)
            >>> dkp.solve(dkp.benchmark("UDKP1"), supervised).value
            0
            >>> supervised.close()
        """
        if self._worker:
            strays = processes.descendants(self._worker.pid)
            with contextlib.suppress(OSError):
                self._worker.connection.send(None)
                self._worker.connection.poll(TO_UNWIND)  # while it flushes its files
            processes.kill(strays)
            self._kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> Worker:
        self._memory = mmap.mmap(-1, memory_needed(MAX_GROUPS))  # only what is used takes room
        self._folder = tempfile.mkdtemp(prefix="dkp-")
        self._sent: Instance | None = None
        watched, self._lifeline = os.pipe()  # it closes when this process ends, in any way

        def work(connection: Connection) -> None:
            os.close(self._lifeline)
            tempfile.tempdir = self._folder
            os.environ["TMPDIR"] = self._folder
            guard = processes.lead_group(watched, self._folder)
            self._serve(connection, guard.pid)

        self._worker = Worker(work)
        os.close(watched)
        self._name: str = self._worker.receive()
        return self._worker

    def _serve(self, connection: Connection, guard: int) -> None:
        """In the worker: send the function's name, and then a `Reply` to each request."""
        function = self._load()
        connection.send(name_of(function))
        for request in requests(connection):
            result = answer(function, request, self._memory)
            is_still_at_work = result.stopped and (
                threading.active_count() > 1 or processes.descendants(os.getpid(), other_than=guard)
            )
            connection.send(Reply(result, can_go_on=not is_still_at_work))

    def _send(self, worker: Worker, request: Request) -> None:
        instance, seed, options, limits = request
        numbers = None
        if instance is not self._sent:
            numbers = instance.values, instance.costs, instance.capacity, instance.name
            self._sent = instance
        worker.connection.send((numbers, seed, dict(options), limits))

    def _ask(self, worker: Worker, request: Request) -> Reply:
        """Have the worker make a run, and kill it if the run does not end in time."""
        meter = Meter(request.instance, request.limits, self._memory)
        lookout = Lookout(meter, worker.pid)
        self._send(worker, request)
        reply: Reply | None = worker.receive(lookout)
        if reply:
            return reply
        worker.kill()
        return Reply(cut_off(self._name, meter, lookout.times), can_go_on=False)

    def _kill(self) -> None:
        if self._worker:
            worker = self._worker
            self._worker = None
            worker.kill()
            os.close(self._lifeline)
            shutil.rmtree(self._folder, ignore_errors=True)
