"""The calls by which a user's algorithm is measured. `in_numba` offers them to compiled code."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.common.checks import one_of, whole_number
from dkp.errors import InputError
from dkp.harness.counting import count_one, count_row, count_rows
from dkp.harness.current import current_meter, end_run, meter_arrays
from dkp.harness.state import SPENT, States
from dkp.instances.instance import Instance, as_numbers, bad_bit, bad_choice, totals
from dkp.kernel.jit import kernel
from dkp.kernel.types import Choices, Indices, Integers
from dkp.solvers.options import KEEPS
from dkp.solvers.repair.hull import Ladder
from dkp.solvers.repair.one_row import INVALID, decode_bits, repair_row, weigh_row
from dkp.solvers.repair.rows import as_choices, repair_rows
from dkp.solvers.repair.toolbox import Evaluated, Repaired, tables_of
from dkp.solvers.repair.two_bits import Knapsack

OVER = -2  # in place of a value: the budget is spent


@kernel
def evaluate_rows(
    values: Integers,
    costs: Integers,
    capacity: int,
    given: Indices,
    found: Evaluated,
    states: States,
    best: Choices,
) -> int:
    """Fill `found` and count its rows. Return 0, `INVALID` or `OVER`."""
    for at in range(len(given)):
        value, cost, is_one_a_group = weigh_row(values, costs, given[at], found.choices[at])
        if value == INVALID:
            return INVALID
        fits = is_one_a_group and cost <= capacity
        if not count_row(states, best, found.choices[at], value if fits else -1, SPENT, 1):
            return OVER
        found.value[at] = value
        found.cost[at] = cost
        found.fits[at] = fits
    return 0


@kernel
def repair_and_count(
    ranked: Integers, capacity: int, given: Indices, row: Choices, states: States, best: Choices
) -> tuple[int, int]:
    """Do `repair_row` and count the row. Beyond the budget, its value is `OVER`."""
    value, cost = repair_row(ranked, capacity, given, row)
    if value != INVALID and not count_row(states, best, row, value, SPENT, 1):
        return OVER, cost
    return value, cost


def _for_kernels(numbers: NDArray[Any]) -> NDArray[Any]:
    """Return numbers as one of two types, so that a kernel is compiled at most twice."""
    return np.ascontiguousarray(numbers, np.float64 if numbers.dtype.kind == "f" else np.int64)


def evaluate(instance: Instance, rows: ArrayLike) -> Evaluated:
    """Weigh packings without repairing them.

    During `solve`, each row counts as an evaluation, and the best that fits is kept. It also works
    inside `numba.njit`.

    Args:
        instance: From `benchmark`, `generate`, `read` or `Instance`.
        rows: n choices from 0 to 3, or 3n bits, one an item; or an array of such rows. Bits that
            set several items of a group do not fit. They all add to the value and cost, and
            `choices` has the last.

    Returns:
        An `Evaluated`, with `choices`, `value`, `cost` and `fits`.

    Raises:
        ValueError: For a wrong shape or a number out of range.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> found = dkp.evaluate(instance, [[3, 1], [3, 3]])
        >>> found.value.tolist(), found.fits.tolist()
        ([12, 18], [True, False])
    """
    (groups,) = tables_of(instance).shape
    given = as_numbers(rows)
    if given.ndim not in (1, 2) or given.shape[-1] not in (groups, 3 * groups):
        raise InputError(
            f"rows must be {groups} choices or {3 * groups} bits, not shape {given.shape}"
        )
    numbers = _for_kernels(given).reshape(-1, given.shape[-1])
    found = Evaluated(
        np.empty((len(numbers), groups), np.uint8),
        np.empty(len(numbers), np.int64),
        np.empty(len(numbers), np.int64),
        np.empty(len(numbers), bool),
    )
    states, best = meter_arrays(instance)
    outcome = evaluate_rows(
        instance.values, instance.costs, instance.capacity, numbers, found, states, best
    )
    if outcome == INVALID:
        raise bad_choice(given) if given.shape[-1] == groups else bad_bit(given)
    if outcome == OVER:
        end_run()
    if given.ndim == 2:
        return found
    return Evaluated(found.choices[0], int(found.value[0]), int(found.cost[0]), bool(found.fits[0]))


def repair(instance: Instance, choices: ArrayLike) -> Repaired:
    """Make choices feasible and fill the room left, by the paper's Algorithm 2.

    During `solve`, each row counts as an evaluation, and the best is kept. It also works inside
    `numba.njit`.

    Args:
        instance: Its ranking of the items is computed once and remembered.
        choices: n numbers from 0 to 3, or an (m, n) array of them, which is faster than m calls.
            They are not changed. Rows of 3n bits go to `repair_bits`.

    Returns:
        A `Repaired`, with `choices`, `value` and `cost`.

    Raises:
        ValueError: For a wrong shape or a number outside 0 to 3.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> dkp.repair(instance, [3, 3]).choices.tolist()
        [3, 1]
        >>> dkp.repair(instance, [[3, 3], [1, 2]]).value.tolist()
        [12, 10]
    """
    tables = tables_of(instance)
    given = as_numbers(choices)
    if given.shape[-1:] == (3 * instance.groups,):
        return repair_bits(instance, given)
    is_one_row = given.shape == tables.shape and given.dtype.kind in "iuf"
    if is_one_row:
        states, best = meter_arrays(instance)
        row = np.empty(tables.shape, np.uint8)
        numbers = _for_kernels(given)
        value, cost = repair_and_count(tables.ranked, tables.capacity, numbers, row, states, best)
        if value == INVALID:
            raise bad_choice(given)
        if value == OVER:
            end_run()
        return Repaired(row, value, cost)
    return _repair_batch(instance, instance.check_choices(given), tables.knapsack)


def _repair_batch(instance: Instance, rows: Choices, tables: Knapsack | Ladder) -> Repaired:
    """Repair rows of checked choices in place, and count them."""
    states, best = meter_arrays(instance)
    values, costs = repair_rows(tables, rows)
    if not count_rows(states, best, rows, values):
        end_run()
    return Repaired(rows, values, costs)


def repair_bits(instance: Instance, bits: ArrayLike, keep: str = "ratio") -> Repaired:
    """Turn bits into choices, and `repair` those.

    Args:
        instance: As for `repair`.
        bits: A row of 2n or 3n bits, or several, group after group. Two bits are a choice in
            binary: 01 is item 1, 10 item 2 and 11 the bundle. Three stand for items 1, 2 and 3.
        keep: Which item stays where three bits set several: the one with the best value/cost
            ("ratio", GROA) or the highest "value" (NGROA). Ties go to the first.

    Returns:
        A `Repaired`, with `choices` from 0 to 3, `value` and `cost`.

    Raises:
        ValueError: For a wrong shape, a number other than 0 and 1, or an unknown rule.

    Example:
        >>> import dkp
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> dkp.repair_bits(instance, [0, 1, 1, 0]).choices.tolist()
        [1, 2]
        >>> dkp.repair_bits(instance, [1, 0, 1, 1, 0, 0]).choices.tolist()
        [3, 1]
    """
    choices = _decoded(instance, bits, keep)
    if choices.ndim == 1:
        return repair(instance, choices)
    return _repair_batch(instance, choices, tables_of(instance).knapsack)


def repair_by_steps(instance: Instance, bits: ArrayLike, exchange: bool) -> Repaired:
    """Do as `repair_bits` does for a batch, but with the repair of `solvers.repair.hull`."""
    choices = np.atleast_2d(_decoded(instance, bits, "ratio"))
    ladder = tables_of(instance).ladders[exchange]
    return _repair_batch(instance, choices, ladder)


def _decoded(instance: Instance, bits: ArrayLike, keep: str) -> Choices:
    """Return the choices that a row of bits stands for, or a batch of them."""
    preferred = tables_of(instance).preferred[one_of("keep", keep, KEEPS)]
    given = as_numbers(bits)
    groups = instance.groups
    if given.ndim not in (1, 2) or given.shape[-1] not in (2 * groups, 3 * groups):
        raise InputError(
            f"bits must be rows of {2 * groups} or {3 * groups} for {groups} groups, "
            f"not shape {given.shape}"
        )
    if given.dtype.kind == "b" and given.shape[-1] == 2 * groups:
        return as_choices(given)
    dtype = {"b": np.uint8, "f": np.float64}.get(given.dtype.kind, np.int64)
    rows = np.ascontiguousarray(np.atleast_2d(given), dtype)
    choices = np.empty((len(rows), groups), np.uint8)
    if not decode_bits(preferred, rows, choices):
        raise bad_bit(given)
    return choices if given.ndim == 2 else choices[0]


def submit(instance: Instance, choices: ArrayLike, evaluations: int = 1) -> None:
    """Hand in a packing that the algorithm found by its own means, as with delta evaluation.

    It is checked, and kept if it is the best so far; nothing is returned. We cannot check the
    count, so tables mark it as self-reported. Beyond the budget, the run ends without this packing.
    It also works inside `numba.njit`.

    Args:
        instance: The instance that the packing is of.
        choices: n choices from 0 to 3, or 3n bits.
        evaluations: What the algorithm has spent since its last call.

    Raises:
        ValueError: For a packing that does not fit.

    Example:
        >>> import dkp
        >>> def search(instance, rng):
        ...     dkp.submit(instance, [1, 2], evaluations=20)
        ...     dkp.submit(instance, [3, 1], evaluations=30)
        >>> instance = dkp.Instance([[4, 5, 9], [3, 6, 9]], [[3, 4, 5], [2, 5, 6]], capacity=8)
        >>> result = dkp.solve(instance, search)
        >>> result.value, result.evaluations, result.self_reported
        (12, 50, True)
    """
    tables_of(instance)  # refuses what is no instance
    row = instance.check_choices(choices)
    spent = whole_number("evaluations", evaluations, 0, 2**62)
    value, cost = totals(instance, row)
    if cost > instance.capacity:
        raise InputError(f"the packing costs {cost}, over the capacity {instance.capacity}")
    states, best = meter_arrays(instance)
    if spent:
        states["submitted"] = True
    if not count_one(states, best, row, value, SPENT, spent):
        end_run()


def record(**quantities: float) -> None:
    """Log numbers against the evaluations that the run has made so far.

    They end up in `Result.recorded`, and in a study's target `recorded`. Of each name, a run keeps
    at most 256 points: the first, the last, and evenly spaced calls between. Outside a run, nothing
    happens. It changes nothing in the run, and does not work inside `numba.njit`.

    Args:
        **quantities: A number for each name. A run may use up to 32 names.

    Raises:
        ValueError: For a value that is not one number.

    Example:
        >>> import dkp
        >>> def search(instance, rng):
        ...     for temperature in (8, 4, 2):
        ...         dkp.repair(instance, rng.integers(4, size=(10, instance.groups)))
        ...         dkp.record(temperature=temperature)
        >>> dkp.solve(dkp.benchmark("UDKP1"), search).recorded["temperature"].tolist()
        [[10.0, 8.0], [20.0, 4.0], [30.0, 2.0]]
    """
    if meter := current_meter():
        meter.record(quantities)
