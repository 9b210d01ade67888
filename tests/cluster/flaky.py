"""Logs each call with its submission's memory, and fails once if a file asks for that."""

import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path


def _calls_of_this_job():
    """Count in a file, since a run remembers nothing. The runs of a job have one parent."""
    with Path(f"calls-of-{os.getppid()}").open("a") as calls:
        calls.write("x")
        return calls.tell()


def _peak_megabytes(job):
    total = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if f"SLURM_JOB_ID={job}".encode() in (process / "environ").read_bytes().split(b"\0"):
                total += int((process / "status").read_text().split("VmHWM:")[1].split()[0])
    return total // 1024


def search(instance, rng):
    job = os.environ.get("SLURM_JOB_ID")
    with Path("calls").open("a") as calls:
        print(_peak_megabytes(job), job, file=calls)
    is_fourth = _calls_of_this_job() == 4  # only one job has four seeds, whatever their order
    if is_fourth and Path("raise").exists():
        Path("raise").unlink()
        raise MemoryError
    if is_fourth and Path("be-killed").exists():
        Path("be-killed").unlink()
        subprocess.run(["scancel", job], check=True)
        time.sleep(60)
    return [0] * instance.groups
