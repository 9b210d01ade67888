"""Timing that shares a machine's noise fairly between the things compared."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from statistics import median
from typing import Any


def side_by_side(calls: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Return each call's median seconds. The calls take turns, after one round to warm up."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds + 1):
        for name, call in calls.items():
            started = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - started)
    return {name: median(taken[1:]) for name, taken in times.items()}


def python(*arguments: str) -> str:
    return subprocess.check_output([sys.executable, *arguments], text=True)


def in_new_process(setup: str, statement: str) -> tuple[float, float]:
    """Return a statement's seconds, and the whole process's peak memory in MB (on Linux)."""
    code = (
        f"import dkp, re, time; {setup}; started = time.perf_counter(); {statement};"
        "print(time.perf_counter() - started,"
        r" re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    python("-c", code)  # so that no compilation is counted
    seconds, kilobytes = python("-c", code).split()
    return float(seconds), int(kilobytes) * 1024 / 1e6


@contextmanager
def other_process(environment: Mapping[str, str]) -> Iterator[Callable[[str], Any]]:
    """Yield a function that has another process evaluate an expression, with dkp imported.

    All such processes share one core, since a host may load its cores unevenly.
    """
    code = "import dkp, json, sys\nfor line in sys.stdin: print(json.dumps(eval(line)), flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    command = [sys.executable, "-Pc", code]
    with subprocess.Popen(command, env=os.environ | dict(environment), **pipes) as other:
        if sys.platform == "linux":
            os.sched_setaffinity(other.pid, [max(os.sched_getaffinity(0))])

        def evaluate(expression: str) -> Any:
            print(expression, file=other.stdin)
            return json.loads(other.stdout.readline())

        yield evaluate
