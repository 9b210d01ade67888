"""What an algorithm receives and what it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from dkp.common.checks import real_number, whole_number
from dkp.instances.instance import Instance

BUDGET_SPENT = "evaluation limit"
TIME_UP = "time limit"


class Limits(NamedTuple):
    """The options that any algorithm takes. `time_limit` is a cap in wall-clock seconds."""

    evaluations: int | None = None
    time_limit: float | None = None
    cpu_seconds: float | None = None


LIMITS = Limits._fields
# Any algorithm takes this option too: the other options whose random numbers its run is to get.
RANDOM_NUMBERS_OF = "random_numbers_of"
COMMON_OPTIONS = (*LIMITS, RANDOM_NUMBERS_OF)
# Arguments of `solve` that users may not pass on as an algorithm's options.
RESERVED = frozenset({"instance", "algorithm", "seed", "threads", "progress"})


def check_limits(evaluations: object, time_limit: object, cpu_seconds: object) -> Limits:
    """Return the limits as plain numbers, or refuse one that is out of range."""
    if time_limit is not None and time_limit != math.inf:
        time_limit = real_number("time_limit", time_limit, 0)
    return Limits(
        None if evaluations is None else whole_number("evaluations", evaluations, 1, 2**62),
        time_limit,
        None if cpu_seconds is None else real_number("cpu_seconds", cpu_seconds, 1e-6, 1e8),
    )


@dataclass(frozen=True)
class Solution:
    """An answer with more than the choices, for an algorithm to return. `solve` checks it.

    Attributes:
        choices: One number a group: 0 none, 1 or 2 that item, 3 the bundle.
        history: The best value after each iteration, if the algorithm keeps it.
        evaluations: How many candidates it evaluated, if it counts them.
        bound: A proven upper bound on the optimum, if it has one.
        stopped: The limit that ended the run early, such as "time limit".
        improvements: Rows of an evaluation's number, from 1, and the new best value that it gave.
        timeline: The same by microseconds of CPU time.

    Example:
        >>> import dkp
        >>> def search(instance, rng):
        ...     return dkp.Solution([3, 1], history=[9, 10, 12], evaluations=60)
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> result = dkp.solve(instance, search)
        >>> result.value, result.history.tolist(), result.evaluations
        (12, [9, 10, 12], 60)
    """

    choices: ArrayLike
    history: ArrayLike | None = None
    evaluations: int | None = None
    bound: int | None = None
    stopped: str | None = None
    improvements: ArrayLike | None = None
    timeline: ArrayLike | None = None


class Algorithm(Protocol):
    """The form of a user's algorithm: a function `search(instance, rng, **options)`.

    Args:
        instance: The `Instance` to solve.
        rng: A NumPy generator for this run. Draw all randomness from it.
        **options: Those given to `solve`. It also gets `evaluations`, `seconds` and `time_limit`,
            if they are set and it declares them.

    Returns:
        The choices, a `Solution`, or what `repair` or `evaluate` returned. None stands for the best
        packing that it has shown to dkp.

    Example:
        >>> import dkp
        >>> def search(instance, rng, population=10):
        ...     while True:  # the budget ends it
        ...         dkp.repair(instance, rng.integers(4, size=(population, instance.groups)))
        >>> dkp.solve(dkp.benchmark("UDKP1"), search, evaluations=500, population=20).evaluations
        500
    """

    def __call__(
        self, instance: Instance, rng: np.random.Generator, /, *args: Any, **options: Any
    ) -> Solution | ArrayLike | None: ...


@dataclass(frozen=True)
class Run:
    """The circumstances of one run of a built-in algorithm.

    Attributes:
        key: 64 bits that select the run's random stream.
        threads: How many threads it may use. The result does not depend on this.
        time_limit: Seconds after which it stops with the best solution so far.
        report: Called now and then with the iterations done and their total.
        evaluations: The most candidates that it may evaluate.
        cpu_seconds: The CPU time that it is to use up.
        spent: Returns the CPU time that it has used.
    """

    key: int = 0
    threads: int = 1
    time_limit: float | None = None
    report: Callable[[int, int], None] | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    spent: Callable[[], float] = lambda: 0.0
