"""How an algorithm with a repair of its own is measured. `in_numba` offers it to compiled code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.checks import whole_number
from dkp.errors import InputError
from dkp.instances.instance import BAD_BIT, BAD_CHOICE, Instance, totals
from dkp.kernel.jit import kernel
from dkp.kernel.types import Choices, Indices, Integers
from dkp.solvers.harness.current import end_run, meter_arrays
from dkp.solvers.harness.meter import SPENT, SUBMITTED, count_one, count_row
from dkp.solvers.repair.one_row import INVALID, OVER, weigh_row
from dkp.solvers.repair.toolbox import tables_of


class Evaluated(NamedTuple):
    """Choices as they were given, and whether they fit: numbers for one row, arrays for several."""

    choices: NDArray[np.uint8]
    value: Any
    cost: Any
    fits: Any


@kernel
def evaluate_rows(
    values: Integers,
    costs: Integers,
    capacity: int,
    given: Indices,
    found: Evaluated,
    state: Integers,
    best: Choices,
) -> int:
    """Fill `found` and count its rows. Return 0, `INVALID` or `OVER`."""
    for at in range(len(given)):
        value, cost, single = weigh_row(values, costs, given[at], found.choices[at])
        if value == INVALID:
            return INVALID
        fits = single and cost <= capacity
        if not count_row(state, best, found.choices[at], value if fits else -1, SPENT, 1):
            return OVER
        found.value[at], found.cost[at], found.fits[at] = value, cost, fits
    return 0


def evaluate(instance: Instance, rows: ArrayLike) -> Evaluated:
    """Return the value and cost of packings, without repairing them.

    During `solve`, each row counts as an evaluation, and the best that fits is kept. It also works
    inside `numba.njit`.

    Args:
        instance: From `benchmark`, `generate`, `read` or `Instance`.
        rows: n choices from 0 to 3, or 3n bits, one an item; or an array of such rows. Bits that
            set several items of a group do not fit. They all add to the value and cost, and
            `choices` has the last.

    Raises:
        ValueError: For a wrong shape or a number out of range.
    """
    (groups,), given = tables_of(instance).shape, np.asarray(rows)
    if given.ndim not in (1, 2) or given.shape[-1] not in (groups, 3 * groups):
        raise InputError(
            f"rows must be {groups} choices or {3 * groups} bits, not shape {given.shape}"
        )
    fault = BAD_CHOICE if given.shape[-1] == groups else BAD_BIT
    if given.dtype.kind not in "biuf":
        raise InputError(fault)
    numbers: Any = np.ascontiguousarray(given, np.float64 if given.dtype.kind == "f" else np.int64)
    numbers = numbers.reshape(-1, given.shape[-1])
    value, cost = np.empty((2, len(numbers)), np.int64)
    found = Evaluated(
        np.empty((len(numbers), groups), np.uint8), value, cost, np.empty(len(numbers), bool)
    )
    tables = instance.values, instance.costs, instance.capacity
    outcome = evaluate_rows(*tables, numbers, found, *meter_arrays(instance))
    if outcome == INVALID:
        raise InputError(fault)
    if outcome == OVER:
        end_run()
    if given.ndim == 2:
        return found
    return Evaluated(found.choices[0], int(value[0]), int(cost[0]), bool(found.fits[0]))


def submit(instance: Instance, choices: ArrayLike, evaluations: int = 1) -> None:
    """Hand in a packing that the algorithm found by its own means, as with delta evaluation.

    It is checked, and kept if it is the best so far. The count is the algorithm's own word, and
    tables say so. Beyond the budget, the run ends without this packing. It also works inside
    `numba.njit`.

    Args:
        instance: The instance that the packing is of.
        choices: n choices from 0 to 3, or 3n bits.
        evaluations: What the algorithm has spent since its last call.

    Raises:
        ValueError: For a packing that does not fit.
    """
    tables_of(instance)  # for its check
    row, spent = instance.check_choices(choices), whole_number("evaluations", evaluations, 0, 2**62)
    value, cost = totals(instance, row)
    if cost > instance.capacity:
        raise InputError(f"the packing costs {cost}, over the capacity {instance.capacity}")
    state, best = meter_arrays(instance)
    if len(state) and spent:
        state[SUBMITTED] = 1
    if not count_one(state, best, row, value, SPENT, spent):
        end_run()
