"""Running an algorithm and checking its answer."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.checks import real_number, whole_number
from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.kernel.clock import clock
from dkp.progress import progress_bar
from dkp.solvers.harness import function as harness
from dkp.solvers.protocol import Algorithm, Run, Solution
from dkp.solvers.registry import built_in

# Arguments of `solve` that users may not pass on as an algorithm's options.
RESERVED = frozenset({"instance", "algorithm", "seed", "threads", "progress"})


@dataclass(frozen=True, eq=False)
class Result:
    """A feasible solution, with its value and cost recomputed from the choices.

    Attributes:
        choices: One number a group: 0 none, 1 or 2 that item, 3 the bundle.
        history: The best value after each iteration; just the value if there are no iterations.
        evaluations: How many candidates were evaluated, if that is known.
        seconds: The solver's time, without what Numba spent compiling or loading code.
        bound: A proven upper bound on the optimum, if the algorithm has one.
        stopped: "time limit", "memory limit" or "evaluation limit" if one cut the run short.
        improvements: Rows of an evaluation's number, from 1, and the new best value that it gave.
            None if the evaluations were not observed.
        self_reported: Whether `evaluations` is a function's own word, which we could not observe.
    """

    algorithm: str
    value: int
    cost: int
    choices: NDArray[np.uint8] = field(repr=False)
    history: NDArray[np.int64] = field(repr=False)
    evaluations: int | None
    seconds: float
    bound: int | None
    stopped: str | None
    improvements: NDArray[np.int64] | None = field(default=None, repr=False)
    self_reported: bool = False

    @property
    def optimal(self) -> bool:
        """Whether the value is proven to be the optimum."""
        return self.bound == self.value


def solve(
    instance: Instance,
    algorithm: str | Algorithm = "exact",
    seed: int = 1,
    *,
    threads: int = 1,
    evaluations: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Solve an instance.

    Args:
        instance: From `benchmark`, `generate`, `read` or `Instance`.
        algorithm: A name in `ALGORITHMS`, or a function that follows `Algorithm`.
        seed: With the instance's content, the algorithm and its options, it fixes the run.
        threads: For one large run of BSSA1 to BSSA4. The result does not depend on it.
        evaluations: The most candidates to evaluate. A swarm fits its schedule to them. For a
            function of yours they are the rows that it gives to `repair` and `repair_bits`.
        time_limit: Seconds after which to return the best so far. By default 60 for `exact`, and
            none for the others. A function of yours is ended at either limit, and also receives
            those that it declares.
        progress: Whether a run longer than a second shows a bar; by default, on a terminal.
        **options: The algorithm's own, such as `iterations` and `population`.

    Raises:
        ValueError: For an unknown name, a bad option, or an answer that does not fit.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes one dkp.Instance, not a {type(instance).__name__}")
    seed, threads = whole_number("seed", seed), whole_number("threads", threads, 1, 1024)
    evaluations, time_limit = check_limits(evaluations, time_limit)
    if callable(algorithm):
        return solve_by_function(instance, algorithm, seed, options, evaluations, time_limit)
    run = Run(threads=threads, time_limit=time_limit, evaluations=evaluations)
    return solve_built_in(instance, algorithm, seed, options, run, progress)


def check_limits(evaluations: object, time_limit: object) -> tuple[int | None, float | None]:
    return (
        None if evaluations is None else whole_number("evaluations", evaluations, 1, 2**62),
        None
        if time_limit is None
        else math.inf
        if time_limit == math.inf
        else real_number("time_limit", time_limit, 0),
    )


def solve_built_in(
    instance: Instance,
    algorithm: str,
    seed: int,
    options: Mapping[str, Any],
    run: Run,
    progress: bool | None,
) -> Result:
    entry, name, key = built_in(algorithm), algorithm.lower(), 0
    if entry.stochastic:
        key = stream_key(instance, name, entry.changed_options(options), seed)
    search, checked = entry.load().search, entry.options(options)
    with progress_bar(f"{name} on {instance.name}", progress) as report:
        started = clock()
        solution = search(instance, checked, replace(run, key=key, report=report))
        seconds = clock() - started
    with _blaming(name, instance):
        return _checked(instance, name, solution, seconds)


def solve_by_function(
    instance: Instance,
    function: Algorithm,
    seed: int,
    options: Mapping[str, Any],
    evaluations: int | None,
    time_limit: float | None,
) -> Result:
    name = getattr(function, "__name__", type(function).__name__)
    options = {**options, **harness.declared_limits(function, {"evaluations": evaluations})}
    key = stream_key(instance, name, options, seed)
    options |= harness.declared_limits(function, {"time_limit": time_limit})
    answer, meter, seconds = harness.run_function(
        function, instance, key, options, evaluations, time_limit
    )
    with _blaming(name, instance):
        solution, self_reported = harness.measured(answer, meter)
        return replace(_checked(instance, name, solution, seconds), self_reported=self_reported)


def stream_key(instance: Instance, algorithm: str, options: Mapping[str, Any], seed: int) -> int:
    """Return 64 bits that differ between instances, algorithms, options and seeds."""
    text = json.dumps([instance.digest, algorithm, options, seed], sort_keys=True, default=_plain)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def _plain(option: object) -> object:
    # Not repr, which may hold an address and so differ from one process to the next.
    return option.tolist() if isinstance(option, np.ndarray | np.generic) else type(option).__name__


@contextmanager
def _blaming(name: str, instance: Instance) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name} gave a wrong answer on {instance.name}: {error}") from None


def _leading_to(value: int, evaluations: int, improvements: ArrayLike) -> NDArray[np.int64]:
    """End the improvements with the answer, which may be better or worse than the best seen."""
    rows = np.asarray(improvements)
    if rows.ndim != 2 or rows.shape[1] != 2 or rows.dtype.kind not in "iu":
        raise InputError("its improvements must be rows of two whole numbers")
    if (np.diff(rows, axis=0, prepend=[[0, -1]]) <= 0).any() or (rows[:, 0] > evaluations).any():
        raise InputError("its improvements must rise, within its evaluations")
    reached = min(rows[rows[:, 1] >= value, 0], default=evaluations)
    return np.vstack([rows[rows[:, 0] < reached], (reached, value)]).astype(np.int64)


def _checked(instance: Instance, name: str, solution: Solution, seconds: float) -> Result:
    value, cost = instance.evaluate(solution.choices)
    choices = np.array(solution.choices, np.uint8)
    if cost > instance.capacity:
        raise InputError(f"its cost {cost} exceeds the capacity {instance.capacity}")
    history = np.asarray([value] if solution.history is None else solution.history)
    if history.ndim != 1 or history.dtype.kind not in "iuf" or not len(history):
        raise InputError("its history must be a list of numbers")
    if history[-1] != value or not (history[1:] >= history[:-1]).all() or history[0] < 0:
        raise InputError(f"its history must rise to the value of its choices, {value}")
    evaluations, bound, improvements = solution.evaluations, solution.bound, None
    evaluations = None if evaluations is None else whole_number("evaluations", evaluations)
    bound = None if bound is None else whole_number("its bound", bound, value)
    if evaluations and solution.improvements is not None:
        improvements = _leading_to(value, evaluations, solution.improvements)
    outcome = name, value, cost, choices, history.astype(np.int64)
    return Result(*outcome, evaluations, seconds, bound, solution.stopped, improvements)
