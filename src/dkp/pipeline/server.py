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
from pathlib import Path
from typing import NoReturn

from dkp.pipeline import launch


def start() -> str:
    """Start a server that ends with this process, and return its address; or "" if that fails."""
    if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
        return ""
    address = Path(tempfile.mkdtemp(prefix="dkp-"), "jobs")  # a folder for this user alone
    atexit.register(shutil.rmtree, address.parent, ignore_errors=True)
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(str(address))
        except OSError:
            return ""
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-Pum", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
    atexit.register(server.communicate)
    return str(address)


def _end_with(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.recv(1)
    os.kill(os.getpid(), signal.SIGTERM)


def _work(connection: socket.socket, streams: list[int], request: bytes) -> NoReturn:
    status = 1
    try:
        arguments, folder, environment = marshal.loads(request)
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        status = launch.run(*arguments)
        connection.sendall(bytes([status]))
    finally:
        os._exit(status)


def _accept(listener: socket.socket) -> None:
    connection, _ = listener.accept()
    with connection, connection.makefile("rb") as reader:
        size, streams, *_ = socket.recv_fds(connection, 8, 3)
        request = reader.read(int.from_bytes(size))
        with contextlib.suppress(Exception):  # the job will meet it again, and report it
            _, module, *arguments = marshal.loads(request)[0]
            importlib.import_module(module).prepare(*arguments)
        gc.freeze()
        if os.fork() == 0:
            listener.close()
            _work(connection, streams, request)
        for stream in streams:
            os.close(stream)


def serve(listener: socket.socket) -> None:
    """Take jobs until standard input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    while listener in select.select([listener, sys.stdin], [], [])[0]:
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
