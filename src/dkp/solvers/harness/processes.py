"""A process and all that it has started."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys

import psutil

_PR_SET_CHILD_SUBREAPER = 36


def descendants(pid: int) -> list[psutil.Process]:
    with contextlib.suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def cpu_seconds(pid: int) -> tuple[float, float]:
    """Return the CPU time of a process, and that of its descendants, living or ended."""
    own = others = 0.0
    with contextlib.suppress(psutil.Error):
        times = psutil.Process(pid).cpu_times()
        own, others = times.user + times.system, times.children_user + times.children_system
    for process in descendants(pid):
        with contextlib.suppress(psutil.Error):
            others += sum(process.cpu_times()[:4])
    return own, others


def has_ended(child: int) -> bool:
    """Whether a child has ended. Its status is left to be collected."""
    return psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def lead_group(lifeline: int, folder: str) -> subprocess.Popen[bytes]:
    """Keep all that this process starts in view, and clear up when `lifeline` closes."""
    os.setsid()
    if sys.platform == "linux":  # so that orphans stay among its descendants
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # A shell, because a loop in Numba would keep a thread of ours from running.
    return subprocess.Popen(
        ["/bin/sh", "-c", 'read _; rm -rf "$0"; kill -9 0', folder], stdin=lifeline
    )


def ending(status: int) -> str:
    """Say how a process ended, from its status as `subprocess` gives it."""
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"
