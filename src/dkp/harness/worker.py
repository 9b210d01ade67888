"""A forked process that runs a user's code, and the connection to it."""

import contextlib
import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from dkp.errors import AlgorithmError, InputError
from dkp.harness import processes
from dkp.harness.loading import failure_of
from dkp.harness.lookout import LONGEST_INTERVAL, Lookout
from dkp.kernel import openmp


def flush_files() -> None:
    """Write out the standard streams, and each file that was opened since `gc.freeze`."""
    files = [each for each in gc.get_objects() if issubclass(type(each), io.IOBase)]
    for file in (sys.stdout, sys.stderr, *files):
        with contextlib.suppress(Exception):
            file.flush()


def _work(task: Callable[[Connection], object], connection: Connection) -> NoReturn:
    try:
        gc.freeze()  # so that only the files opened from now on are flushed
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        try:
            outcome = task(connection)
        except BaseException as error:
            outcome = failure_of(error)
        flush_files()
        connection.send(outcome)
    finally:
        os._exit(0)


class Worker:
    """A process that calls `task(connection)`. Its last message is what that returns or raises."""

    def __init__(self, task: Callable[[Connection], object]) -> None:
        self.connection, theirs = Pipe()
        self._status: int | None = None
        sys.stdout.flush()
        sys.stderr.flush()
        self.pid = openmp.fork()
        if self.pid == 0:
            self.connection.close()
            _work(task, theirs)
        theirs.close()

    def receive(self, lookout: Lookout | None = None) -> Any:
        """Return the next message, or None if the lookout says that the run must be killed.

        Raises:
            InputError: If the task has failed, or the process has died.
        """
        while not self.connection.poll(lookout.interval if lookout else LONGEST_INTERVAL):
            if processes.has_ended(self.pid):
                break
            if lookout and lookout.must_kill():
                return None
        try:
            message = self.connection.recv() if self.connection.poll() else None
        except (EOFError, OSError):
            message = None
        if message is None:
            raise AlgorithmError(f"its process {processes.ending(self.kill())}")
        if isinstance(message, InputError):
            raise message
        return message

    def kill(self) -> int:
        """End the process and all that it started, and return its status."""
        if self._status is None:
            strays = processes.descendants(self.pid)
            for kill in (os.killpg, os.kill):  # it may not lead a group
                with contextlib.suppress(OSError):
                    kill(self.pid, signal.SIGKILL)
            processes.kill(strays)
            self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            self.connection.close()
        return self._status
