"""How long a swarm runs: its iterations, evaluations and time, with progress and Ctrl-C."""

import math
import mmap
from collections.abc import Callable

import numpy as np

from dkp.kernel.clock import clock
from dkp.solvers.options import MOST_ITERATIONS, SwarmOptions
from dkp.solvers.protocol import TIME_UP, Run, Solution
from dkp.solvers.repair.candidates import Best

_SLICE_SECONDS = 0.05  # Python sees signals only between calls of a kernel
_SLICES = 100  # at least, in a budget of time
_SHORTEST_ITERATION = 1e-7
_MOST_BATCHES = 5  # of a population's size, in one iteration of any swarm


def new_best(options: SwarmOptions, groups: int, run: Run) -> Best:
    iterations = options.iterations_for(groups, run.evaluations)
    if run.cpu_seconds and not (options.iterations or run.evaluations):
        iterations = min(MOST_ITERATIONS, math.ceil(run.cpu_seconds / _SHORTEST_ITERATION))
        # Only what is written takes memory. NumPy would ask for huge pages, which can stall.
        history = np.frombuffer(mmap.mmap(-1, 8 * iterations), np.int64)
    else:
        history = np.zeros(iterations, np.int64)
    return Best(
        np.zeros(groups, np.uint8),
        np.full(1, -1, np.int64),
        np.zeros(1, np.int64),
        history,
        np.full(1, iterations, np.int64),
        np.empty((max(2**16, _MOST_BATCHES * options.population), 2), np.int64),
        np.zeros(1, np.int64),
        run.evaluations or np.iinfo(np.int64).max,
    )


def drive(advance: Callable[[int, int], int], best: Best, population: int, run: Run) -> Solution:
    """Call `advance(first, last)`, which returns how far it got, until some limit is reached."""
    total, done, step, stopped, improvements = len(best.history), 0, 1, None, []
    longest = len(best.improvements) // (_MOST_BATCHES * population)  # so that they have room
    slice_seconds = min(_SLICE_SECONDS, (run.cpu_seconds or math.inf) / _SLICES)
    started = now = clock()
    checkpoints = [(0, run.spent())]  # evaluations and CPU time
    while done < total and best.evaluations[0] < best.limit:
        if done and run.time_limit is not None and now - started >= run.time_limit:
            stopped = TIME_UP
            break
        if done and run.cpu_seconds:
            used = checkpoints[-1][1] / run.cpu_seconds
            if used >= 1:
                break
            # So the share of the iterations that is done is the share of the time that is used.
            best.horizon[0] = min(total, math.ceil(done / max(used, 1e-9)))
            step = min(step, int(best.horizon[0]) - done, done)
        before, done, now = now, advance(done, min(total, done + step)), clock()
        checkpoints.append((int(best.evaluations[0]), run.spent()))
        improvements.append(best.improvements[: best.improved[0]].copy())
        best.improved[0] = 0
        if run.report:
            horizon = int(best.horizon[0])
            run.report(max(done, horizon * int(best.evaluations[0]) // best.limit), horizon)
        step = max(1, min(16 * step, longest, int(step * slice_seconds / max(now - before, 1e-9))))
    rows, timeline = np.concatenate(improvements), None
    if run.cpu_seconds:
        seconds = np.interp(rows[:, 0], *np.transpose(checkpoints))
        timeline = np.column_stack([np.ceil(1e6 * seconds).astype(np.int64), rows[:, 1]])
    return Solution(
        best.choices,
        best.history[:done],
        int(best.evaluations[0]),
        stopped=stopped,
        improvements=rows,
        timeline=timeline,
    )
