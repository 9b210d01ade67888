"""Checking what a user's part returns, and making of it what the loop needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dkp.errors import InputError
from dkp.harness.calls import evaluate
from dkp.harness.meter import Meter
from dkp.instances.instance import by_choice
from dkp.kernel.types import Choices, Coordinates
from dkp.salps.swarm import Swarm
from dkp.solvers.repair.rows import Bits, as_choices
from dkp.solvers.repair.toolbox import Evaluated, Repaired


class _WrongAnswerError(Exception):
    """Its arguments are what a part returned, and what was wanted."""


def _array(answer: object, wanted: str) -> NDArray[Any]:
    try:
        array = np.asarray(answer)
        if array.dtype.kind == "O" and array.ndim:
            array = np.array(array.tolist())
    except ValueError:
        raise _WrongAnswerError("rows of different lengths", wanted) from None
    if array.dtype.kind not in "biuf":
        kind = type(answer).__name__ if array.ndim == 0 else f"array of {array.dtype}"
        raise _WrongAnswerError("None" if answer is None else f"a {kind}", wanted)
    return array


def _of_shape(answer: object, shape: tuple[int, ...], content: str) -> NDArray[Any]:
    wanted = f"an array of shape {shape}: {content}"
    array = _array(answer, wanted)
    is_the_only_row = (1, *array.shape) == shape
    if array.shape != shape and not is_the_only_row:
        raise _WrongAnswerError(f"shape {array.shape}" if array.ndim else "one number", wanted)
    return array.reshape(shape)


def _refuse_any(array: NDArray[Any], is_wrong: NDArray[np.bool_], wanted: str) -> None:
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        number = f"{array[row, column]:.7g}".replace("nan", "NaN")
        raise _WrongAnswerError(f"{number} in row {row}, column {column}", wanted)


def _coordinates(answer: object, shape: tuple[int, ...], content: str) -> Coordinates:
    # A copy, since the loop changes it, and the part may have kept it.
    positions = _of_shape(answer, shape, content).astype(np.float32, order="C")
    _refuse_any(positions, np.isnan(positions), "coordinates that are numbers")
    return positions


def _chances(answer: object, shape: tuple[int, ...]) -> Coordinates:
    given = _of_shape(answer, shape, "a chance for each coordinate")
    chances = np.ascontiguousarray(given, np.float32)
    if not 0 <= chances.min() <= chances.max() <= 1:
        _refuse_any(chances, ~((chances >= 0) & (chances <= 1)), "chances from 0 to 1")
    return chances


def _as_bits(array: NDArray[Any]) -> Bits:
    if array.dtype != bool:
        _refuse_any(array, (array != 0) & (array != 1), "bits: 0 and 1, or False and True")
    return array.astype(bool, order="C")


def _choices(answer: object, groups: int, rows: int | None) -> Choices:
    """Read packings in any of their forms. There must be so many `rows`, unless that is None."""
    count = "rows" if rows is None else f"{rows} rows"
    wanted = f"{count} of {2 * groups} bits or of {groups} choices, or what dkp.repair_bits returns"
    array = _array(answer.choices if isinstance(answer, Repaired | Evaluated) else answer, wanted)
    table = np.atleast_2d(array)
    has_its_rows = rows is None or len(table) == rows
    if table.shape[1:] not in ((groups,), (2 * groups,)) or not has_its_rows or not array.ndim:
        raise _WrongAnswerError(f"shape {array.shape}" if array.ndim else "one number", wanted)
    if table.shape[1] == groups:
        _refuse_any(table, ~np.isin(table, range(4)), "choices from 0 to 3")
        return table.astype(np.uint8, order="C")
    return as_choices(_as_bits(table))


def _packings(choices: Choices, swarm: Swarm, valued: NDArray[np.int64]) -> Repaired:
    """Weigh packings, and count those that the part has not `valued` through dkp itself."""
    instance = swarm.instance
    items = choices + np.arange(0, 4 * instance.groups, 4)
    values = by_choice(instance.values).take(items).sum(axis=1)
    costs = by_choice(instance.costs).take(items).sum(axis=1)
    if costs.max(initial=0) > instance.capacity:
        found = f"a packing that costs {costs.max()} in row {costs.argmax()}"
        raise _WrongAnswerError(found, f"packings that fit the capacity of {instance.capacity}")
    evaluate(instance, choices[~np.isin(values, valued)])
    return Repaired(choices, values, costs)


def _is_nothing(answer: object) -> bool:
    return answer is None or (isinstance(answer, list | tuple) and not answer)


def checked_call(
    step: str, title: str, call: Callable[..., Any], swarm: Swarm, meter: Meter, *given: Any
) -> Any:
    """Call a user's part with the step's input, if it has one, and return its checked answer."""
    shown_before = meter.shown
    answer = call(*given)
    shape = swarm.positions.shape
    try:
        if step == "lead":
            return _coordinates(answer, swarm.leaders.shape, "a position for each leader")
        if step in ("start", "follow"):
            return _coordinates(answer, shape, "a position for each salp, with the leaders")
        if step == "transfer":
            return _chances(answer, shape)
        if step == "rule":
            return _as_bits(_of_shape(answer, shape, "a bit for each coordinate"))
        if step == "improve" and _is_nothing(answer):
            return None
        rows = len(given[0]) if step == "repair" else None
        choices = _choices(answer, swarm.instance.groups, rows)
        return _packings(choices, swarm, meter.values_shown_since(shown_before))
    except _WrongAnswerError as error:
        found, wanted = error.args
        when = f" in iteration {swarm.iteration}" if swarm.iteration else ""
        raise InputError(f"{title} returned {found}{when}; we need {wanted}") from None
