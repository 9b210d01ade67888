"""How long a swarm runs: its iterations, evaluations and time, with progress and Ctrl-C."""

import math
import mmap
from collections.abc import Callable

import numpy as np

from dkp.kernel.clock import clock
from dkp.kernel.types import Integers
from dkp.solvers.options import MOST_ITERATIONS, SwarmOptions
from dkp.solvers.protocol import TIME_UP, Run, Solution
from dkp.solvers.repair.candidates import Best
from dkp.solvers.result import last_at_each_point

_SLICE_SECONDS = 0.05  # Python sees signals only between calls of a kernel
_FEWEST_SLICES = 100  # in a budget of time
_SHORTEST_ITERATION = 1e-7  # in seconds
_MOST_BATCHES = 5  # of a population's size, in one iteration of any swarm


def new_best(options: SwarmOptions, groups: int, run: Run) -> Best:
    """Return the empty record of a run, with room in its history for every iteration."""
    iterations = options.iterations_for(groups, run.evaluations)
    if run.cpu_seconds and not (options.iterations or run.evaluations):
        iterations = min(MOST_ITERATIONS, math.ceil(run.cpu_seconds / _SHORTEST_ITERATION))
        # Only what is written takes memory. NumPy would ask for huge pages, which can stall.
        history = np.frombuffer(mmap.mmap(-1, 8 * iterations), np.int64)
    else:
        history = np.zeros(iterations, np.int64)
    return Best(
        choices=np.zeros(groups, np.uint8),
        value=np.full(1, -1, np.int64),
        evaluations=np.zeros(1, np.int64),
        history=history,
        horizon=np.full(1, iterations, np.int64),
        improvements=np.empty((max(2**16, _MOST_BATCHES * options.population), 2), np.int64),
        improved=np.zeros(1, np.int64),
        limit=run.evaluations or np.iinfo(np.int64).max,
    )


def drive(advance: Callable[[int, int], int], best: Best, population: int, run: Run) -> Solution:
    """Run a swarm in slices of iterations, until its iterations, evaluations or time are used up.

    Between slices, Python looks at the clock, reports progress and can be stopped by Ctrl-C.

    Args:
        advance: Called as `advance(first, last)`, it does the iterations up to but not including
            `last`, and returns how many of the run's iterations are then done.
        best: The record that `advance` keeps up to date.
        population: The swarm's size.
        run: Its limits, and where to report.
    """
    total = len(best.history)
    # In a longer slice, the improvements might not have room in `best`.
    longest_step = len(best.improvements) // (_MOST_BATCHES * population)
    slice_seconds = min(_SLICE_SECONDS, (run.cpu_seconds or math.inf) / _FEWEST_SLICES)
    done = 0
    step = 1  # the iterations in the next slice
    stopped = None
    improvements = []
    started = now = clock()
    checkpoints = [(0, run.spent())]  # evaluations and CPU time

    while done < total and best.evaluations[0] < best.limit:
        if done and run.time_limit is not None and now - started >= run.time_limit:
            stopped = TIME_UP
            break
        if done and run.cpu_seconds:
            _, spent = checkpoints[-1]
            share_used = spent / run.cpu_seconds
            if share_used >= 1:
                break
            # Schedules follow the time: with half of it used, half of the horizon is done.
            best.horizon[0] = min(total, math.ceil(done / max(share_used, 1e-9)))
            step = min(step, int(best.horizon[0]) - done, done)

        before = now
        done = advance(done, min(total, done + step))
        now = clock()

        checkpoints.append((int(best.evaluations[0]), run.spent()))
        improvements.append(_take_improvements(best))
        if run.report:
            run.report(*_progress(best, done))
        fitting_step = int(step * slice_seconds / max(now - before, 1e-9))
        step = max(1, min(fitting_step, 16 * step, longest_step))

    rows = np.concatenate(improvements)
    return Solution(
        best.choices,
        best.history[:done],
        int(best.evaluations[0]),
        stopped=stopped,
        improvements=rows,
        timeline=_timeline(rows, checkpoints) if run.cpu_seconds else None,
    )


def _take_improvements(best: Best) -> Integers:
    """Return the improvements of the last slice, and make room for those of the next."""
    rows = best.improvements[: best.improved[0]].copy()
    best.improved[0] = 0
    return rows


def _progress(best: Best, done: int) -> tuple[int, int]:
    """Return the iterations done and their total. Evaluations count if they are further along."""
    horizon = int(best.horizon[0])
    by_evaluations = horizon * int(best.evaluations[0]) // best.limit
    return max(done, by_evaluations), horizon


def _timeline(improvements: Integers, checkpoints: list[tuple[int, float]]) -> Integers:
    """Return the improvements by microsecond of CPU time, interpolated between the checkpoints."""
    evaluations, cpu_seconds = np.transpose(checkpoints)
    seconds = np.interp(improvements[:, 0], evaluations, cpu_seconds)
    microseconds = np.ceil(1e6 * seconds).astype(np.int64)
    return last_at_each_point(microseconds, improvements[:, 1])
