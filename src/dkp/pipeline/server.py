"""Forks local jobs from one process that has imported and loaded what they need.

Importing Numba or Matplotlib takes longer than most jobs. A job still is a process of its own,
with the streams, folder and environment of the `launch` that asked for it, and ends with that.
"""

import atexit
import contextlib
import gc
import importlib
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from typing import NoReturn

from dkp.common.sources import is_module, source_digest
from dkp.pipeline import launch

# What figures and tables need. It is imported while no job waits.
_AHEAD = ("pandas", "matplotlib.figure", "dkp.render.style", "scipy.stats", "dkp.publish.contents")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@cache
def _spawn() -> tuple[str, subprocess.Popen[bytes]] | None:
    """Start the server once, and return its address and its process; or None if it cannot be."""
    if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
        return None
    address = Path(tempfile.mkdtemp(prefix="dkp-"), "jobs")  # a folder for this user alone
    atexit.register(shutil.rmtree, address.parent, ignore_errors=True)
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(str(address))
        except OSError:
            return None
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-Pum", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD | launch.SAME_HASHES,
        )
    atexit.register(server.communicate)
    atexit.register(server.kill)  # unless `start` claims it
    return str(address), server


def start_early() -> None:
    """Let a spare core do the server's imports, before it is known whether any job is due."""
    if sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1:
        _spawn()


def start() -> str:
    """Return the address of a server that ends with this process; or "" if there can be none."""
    if not (spawned := _spawn()):
        return ""
    address, server = spawned
    atexit.unregister(server.kill)
    _spawn.cache_clear()  # another workflow in this process gets its own
    return address


def _end_with(connection: socket.socket) -> None:
    """Wait until the job's `launch` has gone or has hung up, and then end the job."""
    with contextlib.suppress(OSError):
        connection.recv(1)
    os.kill(os.getpid(), signal.SIGTERM)


def _work(connection: socket.socket, streams: list[int], request: bytes) -> NoReturn:
    """In a forked process, take over the surroundings of a `launch`, and run its job."""
    status = 1
    try:
        arguments, folder, environment = marshal.loads(request)
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        signal.signal(signal.SIGINT, lambda *_: None)  # its `launch` passes that on
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        status = launch.run(*arguments)
        connection.sendall(bytes([status]))
    finally:
        os._exit(status)


def _accept(listener: socket.socket) -> None:
    """Take one request, load what its job needs, and fork a process for the job."""
    connection, _ = listener.accept()
    with connection, connection.makefile("rb") as reader:
        size, streams, *_ = socket.recv_fds(connection, 8, 3)
        request = reader.read(int.from_bytes(size))
        with contextlib.suppress(Exception):  # the job will meet it again, and report it
            (_, module, *arguments), folder, _ = marshal.loads(request)
            os.chdir(folder)
            importlib.import_module(module).prepare(*arguments)
        gc.freeze()
        if os.fork() == 0:
            listener.close()
            _work(connection, streams, request)
        for stream in streams:
            os.close(stream)


def _load(module: str) -> None:
    if is_module(module):
        source_digest(module)  # now, so that no stamp names an edit that this process has missed
    importlib.import_module(module)


def serve(listener: socket.socket) -> None:
    """Take jobs until standard input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()  # it keeps all that it loads; a job turns this on again
    watched = [listener, sys.stdin]
    ahead = list(_AHEAD)
    while True:
        while ahead and not select.select(watched, [], [], 0)[0]:
            with contextlib.suppress(Exception):
                _load(ahead.pop(0))
        if listener not in select.select(watched, [], [])[0]:
            break
        _accept(listener)
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # without taking all its modules apart
