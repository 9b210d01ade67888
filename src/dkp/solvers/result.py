"""A run's checked result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.common.checks import whole_number
from dkp.errors import InputError
from dkp.instances.instance import Instance, totals
from dkp.solvers.protocol import Solution


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` returns: a packing that fits, and how it was found.

    Attributes:
        algorithm: The name of the algorithm or function.
        value: The packing's total value, which we computed from the choices.
        cost: Its total cost, likewise.
        choices: One number a group: 0 none, 1 or 2 that item, 3 the bundle.
        history: The best value after each iteration; just the value if there are no iterations.
        evaluations: How many candidates were evaluated, if that is known.
        seconds: The wall-clock time without Numba's compilation; under a budget of time, the
            same as `cpu_seconds`.
        bound: A proven upper bound on the optimum, if the algorithm has one.
        stopped: "time limit", "memory limit" or "evaluation limit" if one cut the run short.
        improvements: Rows of an evaluation's number, from 1, and the new best value that it gave.
            None if the evaluations were not observed.
        self_reported: Whether `evaluations` is the algorithm's own count, which we cannot check.
        uncounted: How many of the evaluations were calls of `Instance.evaluate`, which no budget
            limits.
        unseen: Whether it did work that `evaluations` lacks: it returned something better than all
            that it showed us, or ran `exact`.
        cut_elsewhere: Whether it was cut off while it worked on another instance.
        cpu_seconds: The CPU time, with that of child processes and without Numba's compilation.
            None in records of dkp 0.2 and before.
        timeline: Under a budget of time, rows of a microsecond and the best value at its end.
        held_back: Whether it is a program that held output in a buffer when its time was up. If it
            was `stopped` then, it may have found better packings than we saw.
        recorded: For each name given to `dkp.record`, rows of the evaluations so far and its value.
        warnings: What the run gave cause to warn of, such as bits that flip at every step.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> result = dkp.solve(instance, "exact")
        >>> result.choices.tolist(), result.value, result.cost, result.optimal
        ([3, 1], 12, 7, True)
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
    uncounted: int = 0
    unseen: bool = False
    cut_elsewhere: bool = False
    cpu_seconds: float | None = None
    timeline: NDArray[np.int64] | None = field(default=None, repr=False)
    held_back: bool = False
    recorded: Mapping[str, NDArray[np.float64]] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def optimal(self) -> bool:
        """Whether the value is proven to be the optimum.

        Example:
            >>> import dkp
            >>> dkp.solve(dkp.benchmark("UDKP1")).optimal
            True
        """
        return self.bound == self.value


class Times(NamedTuple):
    """The seconds that a run took."""

    wall: float
    cpu: float


def last_at_each_point(points: NDArray[np.int64], values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return rows of a point and a new best value. Of several at one point, the last stands."""
    is_last = np.diff(points, append=-1) != 0
    return np.column_stack([points, values])[is_last]


def _leading_to(value: int, end: int, rises: ArrayLike) -> NDArray[np.int64]:
    """Return rows of a point and a new best value, such that the last has the answer's `value`.

    An answer may be worse than the best that was seen, and then the later rows go. If it is better,
    it is taken to have been found at the `end`.
    """
    rows = np.asarray(rises)
    reached = min(rows[rows[:, 1] >= value, 0], default=end)
    return np.vstack([rows[rows[:, 0] < reached], (reached, value)]).astype(np.int64)


def _check_improvements(improvements: ArrayLike, evaluations: int) -> None:
    rows = np.asarray(improvements)
    if rows.ndim != 2 or rows.shape[1] != 2 or rows.dtype.kind not in "iu":
        raise InputError("its improvements must be rows of two whole numbers")
    both_columns_rise = (np.diff(rows, axis=0, prepend=[[0, -1]]) > 0).all()
    if not both_columns_rise or (rows[:, 0] > evaluations).any():
        raise InputError("its improvements must rise, within its evaluations")


def _checked_history(given: ArrayLike | None, value: int) -> NDArray[np.int64]:
    history = np.asarray([value] if given is None else given)
    if history.ndim != 1 or history.dtype.kind not in "iuf" or not len(history):
        raise InputError("its history must be a list of numbers")
    never_falls = (history[1:] >= history[:-1]).all()
    if history[0] < 0 or not never_falls or history[-1] != value:
        raise InputError(f"its history must rise to the value of its choices, {value}")
    return history.astype(np.int64)


def checked(instance: Instance, name: str, solution: Solution, took: Times) -> Result:
    """Return the result of the algorithm `name`, or refuse a solution that cannot be right."""
    choices = instance.check_choices(solution.choices)
    value, cost = totals(instance, choices)
    if cost > instance.capacity:
        raise InputError(f"its cost {cost} exceeds the capacity {instance.capacity}")
    history = _checked_history(solution.history, value)
    evaluations = None
    if solution.evaluations is not None:
        evaluations = whole_number("evaluations", solution.evaluations)
    bound = None
    if solution.bound is not None:
        bound = whole_number("its bound", solution.bound, value)
    improvements = None
    if evaluations and solution.improvements is not None:
        _check_improvements(solution.improvements, evaluations)
        improvements = _leading_to(value, evaluations, solution.improvements)
    timeline = None
    if solution.timeline is not None:
        timeline = _leading_to(value, max(1, round(1e6 * took.cpu)), solution.timeline)
    return Result(
        algorithm=name,
        value=value,
        cost=cost,
        choices=choices,
        history=history,
        evaluations=evaluations,
        seconds=took.wall if timeline is None else took.cpu,
        bound=bound,
        stopped=solution.stopped,
        improvements=improvements,
        cpu_seconds=took.cpu,
        timeline=timeline,
    )


def wrong_answer(name: str, instance: Instance, error: InputError) -> InputError:
    return InputError(f"{name} gave a wrong answer on {instance.name}: {error}")
