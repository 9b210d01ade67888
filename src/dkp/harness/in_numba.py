"""Lets a user's `numba.njit` function take an `Instance`, and make the counted calls.

On the way in, the instance becomes a named tuple with its tables and the run's meter.
"""

import copyreg
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.boxing import unbox_tuple
from numba.extending import intrinsic, overload, register_jitable, typeof_impl, unbox

from dkp.common.sources import source_digest
from dkp.errors import InputError
from dkp.harness.calls import (
    OVER,
    evaluate,
    evaluate_rows,
    repair,
    repair_and_count,
    repair_bits,
    submit,
)
from dkp.harness.counting import count_row
from dkp.harness.current import RunOver, RunOverInThread, in_helper_thread, meter_arrays
from dkp.harness.state import SPENT
from dkp.instances.instance import BAD_BIT, BAD_CHOICE, Instance
from dkp.kernel.types import Choices, Indices
from dkp.solvers.repair.in_numba import CompiledInstance, InstanceType
from dkp.solvers.repair.one_row import INVALID, decode_bits, weigh_row
from dkp.solvers.repair.toolbox import Evaluated, Repaired, tables_of

_BAD_LENGTH = "a row must have one choice, or three bits, for each group"
_BAD_ROW = "each choice must be from 0 to 3, and each bit 0 or 1"
_NO_FIT = "the packing is over the capacity, or sets several items of one group"
_BAD_COUNT = "evaluations must be at least 0"


def _compiled(instance: Instance) -> CompiledInstance:
    tables = tables_of(instance)
    states, best = meter_arrays(instance)
    return CompiledInstance(
        instance.values,
        instance.costs,
        instance.capacity,
        instance.groups,
        tables.ranked,
        tables.preferred["ratio"],
        tables.preferred["value"],
        states,
        best,
        in_helper_thread(),
    )


@cache
def _instance_type() -> InstanceType:
    example = Instance([[1, 2, 3]], [[2, 3, 4]], 3)
    members = numba.typeof(_compiled(example)).types
    # With our code in the type's name, a user's cache=True cannot keep an older repair.
    return InstanceType(members, code=source_digest(__name__)[:12])


def _unpickled_instance() -> Instance:
    """Return an empty instance for pickle to fill.

    To find this function, a new process imports this module. So it can hand the instance to Numba
    even if it has used no name of dkp.
    """
    return Instance.__new__(Instance)


typeof_impl.register(Instance)(lambda *_: _instance_type())
copyreg.pickle(Instance, lambda instance: (_unpickled_instance, (), vars(instance)))


@unbox(InstanceType)  # type: ignore[untyped-decorator]
def _unbox(kind: InstanceType, instance: Any, c: Any) -> Any:
    convert = c.pyapi.unserialize(c.pyapi.serialize_object(_compiled))
    fields = c.pyapi.call_function_objargs(convert, [instance])
    c.pyapi.decref(convert)
    with cgutils.if_unlikely(c.builder, cgutils.is_null(c.builder, fields)):
        c.builder.ret(c.pyapi.get_null_object())
    native = unbox_tuple(kind, fields, c)
    c.pyapi.decref(fields)
    return native


def _raising(error: type[BaseException]) -> Any:
    """Return a compiled `raise`. Numba's own refuses what is no `Exception`."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        with builder.if_then(cgutils.true_bit):
            context.call_conv.return_user_exc(builder, error)
        return context.get_dummy_value()

    return intrinsic(lambda _: (types.none(), generate))


_end_here = _raising(RunOver)
_end_in_thread = _raising(RunOverInThread)


def _end_run(instance: CompiledInstance) -> None:
    """End the run. In a `prange`, which cannot pass on an error, a later call does."""


def _refuse(instance: CompiledInstance, cause: str) -> None:
    """Raise an `InputError`. In a `prange` that may get lost, so the meter notes it."""


def _in_prange(instance: Any) -> bool:
    return not isinstance(instance, InstanceType)  # its body gets a plain copy of the tuple


# Numba compares the signatures of these and of what they return, so they have no annotations.


@overload(_end_run)
def _compiled_end_run(instance):  # type: ignore[no-untyped-def]
    def end(instance):  # type: ignore[no-untyped-def]
        if instance.in_helper_thread:
            _end_in_thread()
        _end_here()

    return (lambda instance: None) if _in_prange(instance) else end


@overload(_refuse)
def _compiled_refuse(instance, cause):  # type: ignore[no-untyped-def]
    in_prange = _in_prange(instance)

    def refuse(instance, cause):  # type: ignore[no-untyped-def]
        if in_prange and len(instance.states):
            instance.states[0].faulty = True
        raise InputError(cause)

    return refuse


@register_jitable  # type: ignore[untyped-decorator]
def _repair_into(instance: CompiledInstance, given: Indices, row: Choices) -> tuple[int, int]:
    tables = instance.ranked, instance.capacity
    meter = instance.states, instance.best
    if len(given) == instance.groups:
        value, cost = repair_and_count(*tables, given, row, *meter)
    else:
        if len(given) != 3 * instance.groups:
            _refuse(instance, _BAD_LENGTH)
        if not decode_bits(instance.by_ratio, np.atleast_2d(given), row.reshape(1, -1)):
            _refuse(instance, BAD_BIT)
        value, cost = repair_and_count(*tables, row, row, *meter)
    if value == INVALID:
        _refuse(instance, BAD_CHOICE)
    if value == OVER:
        _end_run(instance)
        row[:] = 0  # a prange goes on, but must learn nothing beyond the budget
        return 0, 0
    return value, cost


@overload(repair)
def _repair(instance, choices):  # type: ignore[no-untyped-def]
    def one(instance, choices):  # type: ignore[no-untyped-def]
        row = np.empty(instance.groups, np.uint8)
        value, cost = _repair_into(instance, choices, row)
        return Repaired(row, value, cost)

    def many(instance, choices):  # type: ignore[no-untyped-def]
        rows = np.empty((len(choices), instance.groups), np.uint8)
        values = np.empty(len(rows), np.int64)
        costs = np.empty(len(rows), np.int64)
        for row in range(len(rows)):
            values[row], costs[row] = _repair_into(instance, choices[row], rows[row])
        return Repaired(rows, values, costs)

    return {1: one, 2: many}.get(getattr(choices, "ndim", 0))


@overload(repair_bits)
def _repair_bits(instance, bits, keep="ratio"):  # type: ignore[no-untyped-def]
    def implementation(instance, bits, keep="ratio"):  # type: ignore[no-untyped-def]
        if bits.shape[-1] not in (2 * instance.groups, 3 * instance.groups):
            _refuse(instance, "bits must be rows of two or three for each group")
        if keep != "ratio" and keep != "value":
            _refuse(instance, "keep must be ratio or value")
        choices = np.empty(bits.shape[:-1] + (instance.groups,), np.uint8)  # noqa: RUF005
        preferred = instance.by_ratio if keep == "ratio" else instance.by_value
        if not decode_bits(preferred, np.atleast_2d(bits), choices.reshape(-1, instance.groups)):
            _refuse(instance, BAD_BIT)
        return repair(instance, choices)

    return implementation


@overload(evaluate)
def _evaluate(instance, rows):  # type: ignore[no-untyped-def]
    def one(instance, rows):  # type: ignore[no-untyped-def]
        found = evaluate(instance, np.atleast_2d(rows))
        return Evaluated(found.choices[0], found.value[0], found.cost[0], found.fits[0])

    def many(instance, rows):  # type: ignore[no-untyped-def]
        if rows.shape[1] not in (instance.groups, 3 * instance.groups):
            _refuse(instance, _BAD_LENGTH)
        found = Evaluated(
            np.zeros((len(rows), instance.groups), np.uint8),
            np.zeros(len(rows), np.int64),
            np.zeros(len(rows), np.int64),
            np.zeros(len(rows), np.bool_),
        )
        tables = instance.values, instance.costs, instance.capacity
        outcome = evaluate_rows(*tables, rows, found, instance.states, instance.best)
        if outcome == INVALID:
            _refuse(instance, _BAD_ROW)
        if outcome == OVER:
            _end_run(instance)
        return found

    return {1: one, 2: many}.get(getattr(rows, "ndim", 0))


@overload(submit)
def _submit(instance, choices, evaluations=1):  # type: ignore[no-untyped-def]
    def implementation(instance, choices, evaluations=1):  # type: ignore[no-untyped-def]
        if len(choices) not in (instance.groups, 3 * instance.groups):
            _refuse(instance, _BAD_LENGTH)
        if evaluations < 0:
            _refuse(instance, _BAD_COUNT)
        row = np.empty(instance.groups, np.uint8)
        value, cost, is_one_a_group = weigh_row(instance.values, instance.costs, choices, row)
        if value == INVALID:
            _refuse(instance, _BAD_ROW)
        if not is_one_a_group or cost > instance.capacity:
            _refuse(instance, _NO_FIT)
        if len(instance.states) and evaluations:
            instance.states[0].submitted = True
        if not count_row(instance.states, instance.best, row, value, SPENT, int(evaluations)):
            _end_run(instance)

    return implementation if getattr(choices, "ndim", 0) == 1 else None
