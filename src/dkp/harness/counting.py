"""Counting a row that a run has shown. This is compiled, so that a user's Numba code can call it.

An algorithm that keeps its own time hands in its last packings just after that time is up. So it
gets overtime: what it shows then counts if it ends by itself, and is discarded if we must end it.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from dkp.harness.state import (
    MOST_IMPROVEMENTS,
    NESTED,
    NO_LIMIT,
    RECENT_ROWS,
    SLOTS,
    SPENT,
    UNCOUNTED,
    State,
    States,
)
from dkp.kernel.clock import CPU, WALL, nanoseconds_on
from dkp.kernel.jit import inline, kernel
from dkp.kernel.types import Choices, Integers


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def _swap(_: Any, record: Any, field: Any, number: Any) -> Any:
    """Exchange the field of this name atomically, after all earlier writes."""
    offset = record.offset(field.literal_value)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        index = context.get_constant(types.intp, offset // 8)
        cells = builder.bitcast(args[0], args[2].type.as_pointer())
        return builder.atomic_rmw("xchg", builder.gep(cells, [index]), args[2], "acq_rel")

    return types.int64(record, field, types.int64), generate


@inline
def _cpu_time(state: State) -> int:
    return nanoseconds_on(state.cpu.watch, CPU) + int(state.children)


@inline
def _keep(state: State, best: Choices, row: Choices, value: int, nanoseconds: int) -> None:
    """Store a new best packing, and log it."""
    progress = state.progress
    slot = (progress.best_slot + 1) % SLOTS
    if state.in_overtime and slot == state.on_time.best_slot:
        slot = (slot + 1) % SLOTS
    for group in range(len(row)):
        best[slot * len(row) + group] = row[group]
    at = min(progress.improvements, MOST_IMPROVEMENTS - 1)
    tallies = progress.tallies
    state.log.evaluations[at] = tallies[SPENT] + tallies[NESTED] + tallies[UNCOUNTED]
    state.log.microseconds[at] = nanoseconds // 1000
    state.log.values[at] = value
    _swap(progress, "best_slot", slot)
    progress.best_value = value
    progress.improvements = at + 1


@inline
def _start_overtime(state: State) -> None:
    """Copy what the run has to show, and move its limits to the end of its overtime."""
    state.on_time = state.progress
    state.wall.at_overtime = nanoseconds_on(state.wall.watch, WALL)
    state.cpu.at_overtime = _cpu_time(state)
    for timer in (state.wall, state.cpu):
        if timer.limit != NO_LIMIT:
            timer.limit = timer.at_overtime + state.overtime
    _swap(state, "in_overtime", 1)


@inline
def _take_row(state: State, best: Choices, row: Choices, value: int) -> None:
    """Note a row that has been counted, and whether the time is up."""
    if len(best):
        state.recent_values[state.rows % RECENT_ROWS] = value
        state.rows += 1
    cpu = 0
    late = False
    if state.cpu.limit != NO_LIMIT:
        cpu = _cpu_time(state)
        late = cpu >= state.cpu.limit
    if state.wall.limit != NO_LIMIT:
        late |= nanoseconds_on(state.wall.watch, WALL) >= state.wall.limit
    if len(best) and value > state.progress.best_value:
        _keep(state, best, row, value, cpu)
    if late and state.progress.best_value >= 0:
        if state.overtime and not state.in_overtime:
            _start_overtime(state)
        else:
            state.late = True


@inline
def count_row(
    states: States, best: Choices, row: Choices, value: int, tally: int, amount: int
) -> bool:
    """Add work to a tally, keep its row if that is the best, and say if the run may go on.

    `value` is -1 for a row that does not fit. Empty `states` count nothing. An empty `best`
    keeps nothing: the row is another instance's. The call that finds the time up still counts.
    """
    if not len(states):
        return True
    state = states[0]
    tallies = state.progress.tallies
    while _swap(state, "lock", 1):  # a user's threads may share the run
        pass
    if tally == SPENT:
        state.elsewhere = len(best) == 0
    if tally == SPENT and not state.late and amount > state.budget - tallies[SPENT]:
        tallies[SPENT] = state.budget
        state.refused = True
    elif not state.late:
        tallies[tally] += amount
        _take_row(state, best, row, value)
    allowed = not (state.refused or state.late)
    _swap(state, "lock", 0)
    return allowed


@kernel
def count_one(
    states: States, best: Choices, row: Choices, value: int, tally: int, amount: int
) -> bool:
    return count_row(states, best, row, value, tally, amount)


@kernel
def count_rows(states: States, best: Choices, rows: Choices, values: Integers) -> bool:
    allowed = True
    for row in range(len(rows)):
        allowed = allowed and count_row(states, best, rows[row], values[row], SPENT, 1)
    return allowed
