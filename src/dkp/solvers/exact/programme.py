"""A dynamic programme over deviations from the linear relaxation.

Groups are opened in order of least reduced loss. A state is a change of cost and value from the
base solution; it is dropped when another is as cheap and as valuable, or when it could not beat
the best solution even with the least loss that any further change brings. When no state is left,
the best is optimal. A state's changes are a path in a tree of nodes that all states share.
"""

from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.types import Choices, Indices, Integers, Reals
from dkp.kernel.wide import cross
from dkp.solvers.exact.relaxation import Relaxation, amount, nearest_first, relax

_COST, _VALUE, _NODE, _NEXT = range(4)  # columns of a state, and of a shift
_PARENT, _CHANGE, _MOVED_TO = range(3)  # columns of a node; a change is 4 * group + choice
_OPENED, _STATES, _NODES, _GAIN, _BEST_NODE = range(5)  # entries of the tally
SOLVED, PAUSED, FULL = range(3)
_NODES_PER_STATE = 2
BYTES_PER_STATE = 2 * 24 + _NODES_PER_STATE * 12
_NEVER = np.iinfo(np.int64).max


class Programme(NamedTuple):
    """A programme's instance and tables. Kernels change the arrays in place."""

    values: Integers
    costs: Integers
    capacity: int
    value_step: int  # every total is a multiple of this
    relaxation: Relaxation
    order: Indices  # the groups, in the order in which they are opened
    states: Integers  # two lists by rising cost, which take turns as source and target
    nodes: Indices  # node 0 is the root: no change
    shifts: Integers  # the open group's choices, as changes of cost and value
    tally: Integers  # the counters: groups opened, states, nodes, the best gain and its node
    limit: Reals  # of one element: the most loss that `bounds` allows a better solution
    partial: bool  # whether it lists states for `pairing`, which may change other groups too

    @property
    def gain(self) -> int:
        """The best value so far, less that of the relaxation's solution."""
        return int(self.tally[_GAIN])

    @property
    def opened(self) -> int:
        """How many groups have been opened."""
        return int(self.tally[_OPENED])

    @property
    def current_states(self) -> Integers:
        """Rows of cost, value and node, by rising cost and value."""
        return self.states[self.opened % 2, : self.tally[_STATES]]

    def raise_gain(self, gain: int) -> None:
        """Tell it of a better solution from elsewhere, so that it drops more states."""
        self.tally[_GAIN] = gain

    def best_choices(self) -> Choices:
        """Return the best solution that the programme itself has found."""
        choices = self.relaxation.base.copy()
        apply_changes(self, self.tally[_BEST_NODE], choices)
        return choices


@inline
def _headroom(programme: Programme, cost: int, value: int) -> float:
    """Return how much more reduced loss a state can bear and still beat the best."""
    relaxation, needed = programme.relaxation, programme.tally[_GAIN] + programme.value_step
    headroom = cross(relaxation.rise, relaxation.slack - cost, relaxation.run, needed - value)
    if programme.limit[0] == np.inf:
        return headroom
    return min(headroom, programme.limit[0] - cross(relaxation.rise, cost, relaxation.run, value))


@inline
def _list_shifts(programme: Programme, group: int) -> int:
    """Fill `shifts` with the group's choices that could still help; return how many."""
    shifts, base, count = programme.shifts, programme.relaxation.base[group], 0
    for choice in range(4):
        cost = amount(programme.costs, group, choice) - amount(programme.costs, group, base)
        value = amount(programme.values, group, choice) - amount(programme.values, group, base)
        fits = amount(programme.costs, group, choice) <= programme.capacity
        if fits and _headroom(programme, cost, value) >= 0:
            shifts[count, _COST], shifts[count, _VALUE], shifts[count, _NEXT] = cost, value, 0
            shifts[count, _NODE] = -1 if choice == base else 4 * group + choice
            count += 1
    return count


@inline
def _open_group(programme: Programme, shift_count: int, next_loss: float) -> None:
    """Merge a shifted copy of the states for each choice, by rising cost."""
    tally, shifts, nodes = programme.tally, programme.shifts, programme.nodes
    source, target = programme.states[tally[_OPENED] % 2], programme.states[1 - tally[_OPENED] % 2]
    count, kept, top_value = tally[_STATES], 0, -_NEVER
    for _ in range(count * shift_count):
        cost, value, winner = _NEVER, 0, 0
        for shift in range(shift_count):
            state = shifts[shift, _NEXT]
            if state < count:
                its_cost = source[state, _COST] + shifts[shift, _COST]
                its_value = source[state, _VALUE] + shifts[shift, _VALUE]
                if its_cost < cost or (its_cost == cost and its_value > value):
                    cost, value, winner = its_cost, its_value, shift
        node = source[shifts[winner, _NEXT], _NODE]
        shifts[winner, _NEXT] += 1
        if value <= top_value:
            continue
        top_value = value
        improves = cost <= programme.relaxation.slack and value > tally[_GAIN]
        improves &= not programme.partial
        if improves:
            tally[_GAIN] = value
        promising = _headroom(programme, cost, value) >= next_loss
        if (improves or promising) and shifts[winner, _NODE] >= 0:
            new = tally[_NODES]
            nodes[new, _PARENT], nodes[new, _CHANGE] = node, shifts[winner, _NODE]
            node, tally[_NODES] = new, new + 1
        if improves:
            tally[_BEST_NODE] = node
        if promising:
            target[kept, _COST], target[kept, _VALUE], target[kept, _NODE] = cost, value, node
            kept += 1
    tally[_STATES] = kept
    tally[_OPENED] += 1


@inline
def _drop_unused_nodes(programme: Programme) -> None:
    """Keep only the nodes on the path of a state or of the best, and renumber them."""
    tally, nodes = programme.tally, programme.nodes
    states = programme.states[tally[_OPENED] % 2]
    for node in range(tally[_NODES]):
        nodes[node, _MOVED_TO] = 0
    nodes[tally[_BEST_NODE], _MOVED_TO] = 1
    for state in range(tally[_STATES]):
        nodes[states[state, _NODE], _MOVED_TO] = 1
    for node in range(tally[_NODES] - 1, 0, -1):  # a parent comes before its children
        nodes[nodes[node, _PARENT], _MOVED_TO] |= nodes[node, _MOVED_TO]
    nodes[0, _MOVED_TO], kept = 0, 1
    for node in range(1, tally[_NODES]):
        if nodes[node, _MOVED_TO]:
            nodes[node, _MOVED_TO] = kept
            nodes[kept, _PARENT] = nodes[nodes[node, _PARENT], _MOVED_TO]
            nodes[kept, _CHANGE] = nodes[node, _CHANGE]
            kept += 1
    for state in range(tally[_STATES]):
        states[state, _NODE] = nodes[states[state, _NODE], _MOVED_TO]
    tally[_BEST_NODE], tally[_NODES] = nodes[tally[_BEST_NODE], _MOVED_TO], kept


@kernel
def advance(programme: Programme, work: int) -> int:
    """Open groups until about `work` states have been merged.

    Return SOLVED if nothing is left to try, FULL if the tables are too small to go on, and
    otherwise PAUSED.
    """
    tally, order, losses = programme.tally, programme.order, programme.relaxation.least_loss
    while tally[_STATES] and tally[_OPENED] < len(order):
        if work <= 0:
            return PAUSED
        shift_count = _list_shifts(programme, order[tally[_OPENED]])
        most = tally[_STATES] * shift_count
        if tally[_NODES] + most > len(programme.nodes):
            _drop_unused_nodes(programme)
            if 4 * (tally[_NODES] + most) > 3 * len(programme.nodes):
                return FULL
        if most > programme.states.shape[1]:
            return FULL
        following = tally[_OPENED] + 1
        next_loss = losses[order[following]] if following < len(order) else np.inf
        next_loss = 0.0 if programme.partial else next_loss * (1 - 1e-12)  # allow for rounding
        _open_group(programme, shift_count, next_loss)
        work -= most
    return SOLVED


def with_room(programme: Programme, size: int) -> Programme:
    """Return the same programme with new tables, which have room for `size` states."""
    states = np.empty((2, size, 3), np.int64)
    nodes = np.empty((_NODES_PER_STATE * size, 3), np.int32)
    tally = programme.tally
    turn = programme.opened % 2
    states[turn, : tally[_STATES]] = programme.states[turn, : tally[_STATES]]
    nodes[: tally[_NODES]] = programme.nodes[: tally[_NODES]]
    return programme._replace(states=states, nodes=nodes)


def start(instance: Instance) -> Programme:
    """Return a programme with no group opened. It needs `with_room` before it can advance."""
    cost_step = int(np.gcd.reduce(instance.costs, axis=None)) or 1
    value_step = int(np.gcd.reduce(instance.values, axis=None)) or 1
    capacity = instance.capacity - instance.capacity % cost_step
    relaxation = relax(instance, capacity)
    return Programme(
        instance.values,
        instance.costs,
        capacity,
        value_step,
        relaxation,
        nearest_first(relaxation),
        states=np.zeros((2, 1, 3), np.int64),
        nodes=np.zeros((1, 3), np.int32),
        shifts=np.zeros((4, 4), np.int64),
        tally=np.array([0, 1, 1, 0, 0], np.int64),
        limit=np.full(1, np.inf),
        partial=False,
    )


def restarted(programme: Programme, size: int, groups: Indices | None = None) -> Programme:
    """Return a programme with no group opened and room for `size` states. It keeps the best gain.

    If `groups` are given, it opens only those, and lists their states for `pairing`.
    """
    fresh = programme._replace(
        states=np.zeros((2, 1, 3), np.int64),
        nodes=np.zeros((1, 3), np.int32),
        tally=np.array([0, 1, 1, programme.gain, 0], np.int64),
        order=programme.order if groups is None else groups,
        partial=groups is not None,
    )
    return with_room(fresh, size)


def apply_changes(programme: Programme, node: int, choices: Choices) -> None:
    """Make in `choices` the changes on the path from a node to the root."""
    while node:
        group, choice = divmod(programme.nodes[node, _CHANGE], 4)
        choices[group] = choice
        node = programme.nodes[node, _PARENT]
