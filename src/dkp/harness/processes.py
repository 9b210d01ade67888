"""A process and all that it has started."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import psutil

_C_LIBRARY = ctypes.CDLL(None)
_PR_SET_CHILD_SUBREAPER = 36


def _may_have_children(pid: int, other_than: int | None) -> bool:
    """Ask Linux, which is much quicker than psutil's search through all processes."""
    try:
        threads = Path(f"/proc/{pid}/task").iterdir()
        children = [child for each in threads for child in (each / "children").read_bytes().split()]
    except OSError:
        return True
    return any(int(child) != other_than for child in children)


def descendants(pid: int, other_than: int | None = None) -> list[psutil.Process]:
    if _may_have_children(pid, other_than):
        with contextlib.suppress(psutil.Error):
            found = psutil.Process(pid).children(recursive=True)
            return [process for process in found if process.pid != other_than]
    return []


class CpuSeconds(NamedTuple):
    own: float
    descendants: float  # living or ended


def cpu_seconds(pid: int) -> CpuSeconds:
    own = 0.0
    others = 0.0
    with contextlib.suppress(psutil.Error):
        times = psutil.Process(pid).cpu_times()
        own = times.user + times.system
        others = times.children_user + times.children_system
    for process in descendants(pid):
        with contextlib.suppress(psutil.Error):
            others += sum(process.cpu_times()[:4])  # with its own ended children
    return CpuSeconds(own, others)


def writes_of_descendants(pid: int) -> int:
    """Return how often they have asked the system to write, or 0 if it does not tell."""
    writes = 0
    for process in descendants(pid):
        with contextlib.suppress(psutil.Error, AttributeError, ValueError):  # macOS has no count
            writes += process.io_counters().write_count
    return writes


def has_ended(child: int) -> bool:
    """Whether a child has ended. Its status is left to be collected."""
    return psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def clear_away_orphans(guard: int) -> None:
    """End all descendants of this process but its guard."""
    orphans = descendants(os.getpid(), other_than=guard)
    kill(orphans)
    psutil.wait_procs(orphans, timeout=1)


def adopt_orphans() -> None:
    """Keep a process among this one's descendants even after its parent has ended."""
    if sys.platform == "linux":
        _C_LIBRARY.prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def lead_group(lifeline: int, folder: str) -> subprocess.Popen[bytes]:
    """Make this process the leader of a new group, and return that group's guard.

    When the pipe `lifeline` closes, the guard deletes `folder` and kills the group.
    """
    os.setsid()
    adopt_orphans()
    # A shell, because a loop in Numba would keep a thread of ours from running.
    return subprocess.Popen(
        ["/bin/sh", "-c", 'read _; rm -rf "$0"; kill -9 0', folder], stdin=lifeline
    )


def ending(status: int) -> str:
    """Say how a process ended, from its status as `subprocess` gives it."""
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"
