"""Runs that cannot learn from each other: each starts from the freshly imported code.

A worker imports the user's file and makes no run itself. For each run it forks, and supervises that
fork. It has a session of its own, so limits hold even while Ctrl-Z suspends the job.
"""

import contextlib
import gc
import io
import os
import pickle
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Self

import numba
import numpy as np
import psutil

from dkp.errors import counted
from dkp.harness import processes
from dkp.harness.function import cut_off, name_of
from dkp.harness.lookout import Lookout
from dkp.harness.meter import Meter
from dkp.harness.supervisor import Reply, Request, Supervised, answer, requests
from dkp.harness.worker import Worker, flush_files
from dkp.instances.instance import Instance
from dkp.kernel import sharing
from dkp.kernel.clock import seconds_on
from dkp.solvers.protocol import Algorithm
from dkp.solvers.repair.toolbox import tables_of
from dkp.solvers.result import Result

_GENERATORS = random.Random, np.random.RandomState, np.random.Generator
_ANY_GENERATOR = np.random.default_rng(0)
_FIRST_REMINDER = 10.0  # seconds
_START_AGAIN = "start again"  # a fork's message, in place of its result

_Outcome = tuple[Result, dict[Path, sharing.Needs]]  # with the compiled code that the run has read


def _global_generators() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state(legacy=False)))


def _overlook_generator_of_temporary_names() -> None:
    """Have it made now, and hide it from `gc.get_objects`. Each fork seeds it anew by itself."""
    tempfile.TemporaryDirectory().cleanup()
    gc.freeze()


def _has_threads() -> bool:
    with contextlib.suppress(ValueError):  # as long as Numba has not started its pool
        return bool(numba.threading_layer())
    if threading.active_count() == 1 and psutil.Process().num_threads() > 1:
        Worker(lambda _: None).kill()  # OpenBLAS ends its threads at a fork, and so is harmless
    return bool(psutil.Process().num_threads() > 1)


def _forks_are_like_fresh_imports(imported: list[object], guard: int) -> bool:
    """Whether a fork of this process, which has `imported` these objects, is as good as a new one.

    A fork would lack this one's threads. All forks would share its child processes and its place in
    a file, and would draw the same numbers from a generator that has no seed.
    """
    has_children = processes.descendants(os.getpid(), other_than=guard)
    has_generator = any(issubclass(type(each), _GENERATORS) for each in imported)
    files = [each for each in imported if type(each) is io.FileIO]
    has_open_file = any(not file.closed and file.readable() for file in files)
    return not (has_children or has_generator or has_open_file or _has_threads())


def _prepare(instance: Instance) -> None:
    """Compute what is remembered about an instance, or each fork would."""
    tables = tables_of(instance)
    _ = instance.digest, tables.ranked, tables.knapsack, tables.preferred
    numba.typeof((instance, _ANY_GENERATOR))


def _ask_to_start_again(connection: Connection) -> None:
    connection.send(_START_AGAIN)
    threading.Event().wait()  # until the worker kills this fork


class _RemindingLookout(Lookout):
    """Also says what is going on if a run is long, and no limit is about to end it."""

    remind_after = _FIRST_REMINDER  # for all runs of a worker, so that a long job says it seldom

    def __init__(self, meter: Meter, pid: int, name: str, seed: int) -> None:
        super().__init__(meter, pid)
        self._title = f"{name} on {meter.instance.name} with seed {seed}"
        self._spent = 0
        self._nearer_its_end_at = 0.0

    def must_kill(self) -> bool:
        limits = self.meter.limits
        if self.meter.state.running and not limits.cpu_seconds and limits.time_limit is None:
            self._remind(seconds_on(self.meter.wall_watch, time.monotonic_ns()))
        return super().must_kill()

    def _remind(self, seconds: float) -> None:
        budget = self.meter.limits.evaluations
        if budget and self.meter.spent > self._spent:
            self._spent = self.meter.spent
            self._nearer_its_end_at = seconds
        if seconds < self._nearer_its_end_at + self.remind_after:
            return
        if budget:
            advice = (
                f"It has shown us none for {self.remind_after:.0f} s, and only those bring it "
                f"nearer to its budget of {budget}. If it is stuck, press Ctrl-C."
            )
        else:
            advice = (
                "It has no budget, so it runs until it ends by itself. If it never does, press "
                "Ctrl-C and give it a budget of evaluations or seconds."
            )
        done = counted(self.meter.evaluations, "evaluation")
        text = f"{self._title} is still running after {seconds:.0f} s and {done}. {advice}"
        print(f"dkp: {text}", file=sys.stderr, flush=True)
        _RemindingLookout.remind_after *= 10


class Independent(Supervised):
    """A `Supervised` function or program of which no run sees what an earlier one has changed.

    Numba still compiles once for all runs, by the rule in `kernel.sharing`. Where a fork would not
    be like a fresh import, each run imports the code itself, which is slower.
    """

    _imports_in_each_run = False
    _shares_code = True
    _label: str | None = None

    def labelled(self, label: str | None) -> Self:
        """Use this in place of the function's name when a run is stuck. Call it before any run."""
        self._label = label
        return self

    def _start(self) -> Worker:
        worker = super()._start()
        if not self._imports_in_each_run and worker.receive() == "cannot fork":
            self._imports_in_each_run = True
            self.close()
            return super()._start()
        return worker

    def _ask(self, worker: Worker, request: Request) -> Reply:
        self._send(worker, request)
        reply: Reply = worker.receive()  # the worker itself holds the run to its limits
        return reply

    def _serve(self, connection: Connection, guard: int) -> None:
        # Code that is loaded in the midst of an import would often make the run start again.
        may_outlast = not self._imports_in_each_run
        self._sharing = sharing.Sharing(Path(self._folder, "compiled"), may_outlast)
        self._sharing.install()
        if self._imports_in_each_run:
            connection.send(self._name)
        else:
            self._import(connection, guard)
        compiled: dict[Path, sharing.Needs] = {}
        for request in requests(connection):
            sharing.preload(compiled)
            _prepare(request.instance)
            result, compiled = self._run_in_a_fork(request, guard)
            connection.send(Reply(result, can_go_on=True))

    def _run_in_a_fork(self, request: Request, guard: int) -> _Outcome:
        meter = Meter(request.instance, request.limits, self._memory)
        fork = Worker(self._task(request))
        lookout = _RemindingLookout(meter, fork.pid, self._label or self._name, request.seed)
        reply = fork.receive(lookout)
        fork.kill()
        processes.clear_away_orphans(guard)
        if reply == _START_AGAIN:
            self._shares_code = False
            return self._run_in_a_fork(request, guard)
        return reply or (cut_off(self._name, meter, lookout.times), {})

    def _import(self, connection: Connection, guard: int) -> None:
        """In the worker: load the function, and send its name and whether runs can be forked."""
        _overlook_generator_of_temporary_names()
        generators = _global_generators()
        function = self._load()
        self._load = lambda: function
        self._name = name_of(function)
        flush_files()  # or each fork would write the same again
        imported = gc.get_objects()
        has_drawn = _global_generators() != generators
        can_fork = not has_drawn and _forks_are_like_fresh_imports(imported, guard)
        if can_fork:
            sharing.prepare_for(imported)
        connection.send(self._name)
        connection.send("can fork" if can_fork else "cannot fork")

    def _task(self, request: Request) -> Callable[[Connection], object]:
        def run(connection: Connection) -> _Outcome:
            processes.adopt_orphans()
            if self._shares_code:
                self._sharing.turn_on(start_again=lambda: _ask_to_start_again(connection))
            if self._imports_in_each_run:
                np.random.seed()  # from the system, as in a new process
            function: Algorithm = self._load()
            return answer(function, request, self._memory), self._sharing.files_read()

        return run
