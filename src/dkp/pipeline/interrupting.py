"""Making a plain `kill` of `dkp reproduce` act like Ctrl-C.

Snakemake's own answer to that signal is to wait for the running jobs, which may never end.
"""

import contextlib
import os
import signal
from types import FrameType

_is_wanted = False  # plain `snakemake`, and any workflow that imports ours, keep their own ways


def _interrupt(_number: int, _frame: FrameType | None) -> None:
    """Do what a terminal does, but spare our caller, which may be in the same process group."""
    import psutil

    signal.signal(signal.SIGTERM, lambda *_: None)  # a second one must not cut the tidying short
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if os.getpgid(process.pid) == os.getpgrp():
                os.kill(process.pid, signal.SIGINT)
    raise KeyboardInterrupt


def treat_kill_as_interrupt() -> None:
    global _is_wanted
    _is_wanted = True
    signal.signal(signal.SIGTERM, _interrupt)


def take_back_from_snakemake() -> None:
    """Install the handler again, since Snakemake's scheduler replaces it when it starts."""
    if _is_wanted:
        signal.signal(signal.SIGTERM, _interrupt)
