"""Runs a job: python launch.py LOG MODULE ARGUMENT... calls the module's `main`.

It is run by its path and imports little, so that it can hand the job to a `server` before paying
for any import. Why a job failed goes to LOG.failure, from which the workflow reports it.
"""

import gc
import importlib
import marshal
import os
import signal
import sys

SERVER = "DKP_SERVER"  # the socket of a server that this job may use
BRIEF = "DKP_BRIEF"  # set when the workflow shows failures itself
KEEP_PARTS = "DKP_KEEP_PARTS"  # set when the workflow removes them, once the records are safe
# Otherwise a user's code would go through a set of strings in another order in each process.
SAME_HASHES = {"PYTHONHASHSEED": "0"}
INTERRUPTED = 130  # the exit status of a job that was told to stop


def run(log: str, module: str, *arguments: str) -> int:
    """Run a job in this process, and return its exit status."""
    failure_file = f"{log}.failure"
    if os.path.exists(failure_file):  # noqa: PTH110  (of an earlier attempt)
        os.remove(failure_file)  # noqa: PTH107
    gc.disable()  # collecting among Numba's objects would be a quarter of a short job
    job = importlib.import_module(module)
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's warning: save and go
    try:
        job.main(*arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        known = isinstance(error, importlib.import_module("dkp.errors").InputError | OSError)
        text = f"{error}\n" if known else importlib.import_module("traceback").format_exc(-6)
        try:
            with open(failure_file, "w", encoding="utf-8") as file:  # noqa: PTH123
                file.write(text)
        except OSError:
            os.environ.pop(BRIEF, None)
        if not os.environ.get(BRIEF):
            print("error:", text, end="", file=sys.stderr)
        return 1
    finally:
        gc.freeze()
    return 0


def _hand_over(address: str) -> int | None:
    """Have the server run this job. Return its exit status, or None if no server answers."""
    import socket

    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
        except OSError:
            return None
        request = marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ)))  # noqa: PTH109
        socket.send_fds(connection, [len(request).to_bytes(8)], [0, 1, 2])
        connection.sendall(request)
        # Pass Ctrl-C on, even to a job that has yet to start, and wait while it saves its runs.
        signal.signal(signal.SIGINT, lambda *_: connection.shutdown(socket.SHUT_WR))
        return (connection.recv(1) or b"\1")[0]


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # `&` in a script has it ignored
    address = os.environ.pop(SERVER, "")
    status = _hand_over(address) if address else None
    sys.exit(run(*sys.argv[1:]) if status is None else status)
