"""The exact solver: the programme alone while that is quick, then by turns with the pairing."""

import math
from itertools import count

import numpy as np

from dkp.instances.instance import Instance, totals
from dkp.kernel.clock import clock
from dkp.kernel.types import Indices
from dkp.solvers.exact import programme as dp
from dkp.solvers.exact.bounds import likely_slopes, list_changes, loss_limit, residual_bound
from dkp.solvers.exact.pairing import pair_up, pick_groups
from dkp.solvers.options import EXACT_SECONDS
from dkp.solvers.options import Exact as Options
from dkp.solvers.protocol import Run, Solution

_SLICE = 2_000_000  # merged states between looks at the clock
_SLICES_ALONE = 50  # changing it changes which of several optimal solutions is returned
_ATTEMPTS = 16  # at pairing, between two turns of the programme


class Search:
    """The state of the exact solver.

    Attributes:
        choices, value: The best solution so far, from the programme or from the pairing.
        bound: The least upper bound so far. The value is proven optimal once they are equal.
        out_of_memory: Whether the programme has outgrown its largest tables, and been given up.
    """

    def __init__(self, instance: Instance, most_states: int, run: Run) -> None:
        self.instance = instance
        self.most_states = most_states
        self.report = run.report
        self.deadline = clock() + (EXACT_SECONDS if run.time_limit is None else run.time_limit)
        started = dp.start(instance)
        relaxation = started.relaxation
        self.relaxation = relaxation
        self.choices = relaxation.base
        self.value = relaxation.value
        self.bound = self.value + relaxation.rise * relaxation.slack // relaxation.run
        self.out_of_memory = False
        # Sizes rise fourfold to the limit, so the old and new tables never exceed it by much.
        self.sizes = [most_states]
        while self.sizes[-1] > 8192:
            self.sizes.append(self.sizes[-1] // 4)
        self.programme = dp.with_room(started, self.sizes.pop())

    def is_overdue(self) -> bool:
        return clock() > self.deadline

    def advance(self, slices: int) -> None:
        """Run the programme until it ends, its memory or the time is up, or the slices are done."""
        status = dp.PAUSED
        while slices and not self.out_of_memory and status != dp.SOLVED:
            status = dp.advance(self.programme, _SLICE)
            if self.report:
                self.report(self.programme.opened, self.instance.groups)
            if status == dp.FULL and self.sizes:
                self.programme = dp.with_room(self.programme, self.sizes.pop())
            elif status == dp.FULL:
                self.out_of_memory = True
            elif self.is_overdue():
                break
            else:
                slices -= 1
        if self.relaxation.value + self.programme.gain > self.value:
            self.choices = self.programme.best_choices()
            self.value = self.relaxation.value + self.programme.gain
        if status == dp.SOLVED:
            self.bound = self.value
        elif self.out_of_memory:
            self.programme = dp.restarted(self.programme, 1)  # the pairing can use the memory

    def pair(self, groups: Indices, size: int) -> bool:
        """Keep any better solution that `pair_up` finds. Return whether it tried them all."""
        choices, complete = pair_up(self.programme, groups, size)
        if choices is not None:
            value, _ = totals(self.instance, choices)
            if value > self.value:
                self.choices = choices
                self.value = value
                self.programme.raise_gain(value - self.relaxation.value)
        return complete

    def pairing_size(self, attempt: int) -> int:
        """Return the states in each list: they double with each turn, as far as memory allows."""
        wanted = 2 ** min(13 + attempt // _ATTEMPTS, 20)
        affordable = self.most_states // (2 if self.out_of_memory else 16)
        return min(wanted, affordable)

    def take_turns(self) -> None:
        """Tighten the bounds, pair and advance by turns, until the proof or the time limit."""
        order = self.programme.order
        slopes = likely_slopes(self.instance, self.relaxation)
        changes = list_changes(self.instance, self.relaxation)
        limit = math.inf  # on the loss of a better solution
        limit_is_for = -1  # the value that such a solution has to beat
        limit_when_all_paired = math.inf
        for attempt in count():
            if self.value > limit_is_for:
                limit_is_for = self.value
                limit, changes = loss_limit(self.relaxation, changes, slopes, self.programme.gain)
                self.programme.limit[0] = limit
                open_groups = order[np.isin(order, changes.group)]
            if limit < 0:
                self.bound = self.value
            elif attempt == 0:
                states = min(2**19, self.most_states // 4)
                self.bound = min(self.bound, residual_bound(self.instance, changes, slopes, states))
            if self.value == self.bound or (attempt >= _ATTEMPTS and self.is_overdue()):
                return

            size = self.pairing_size(attempt)
            changed = np.flatnonzero(self.choices != self.relaxation.base)
            self.pair(pick_groups(open_groups, changed, attempt), size)

            ends_turn = (attempt + 1) % _ATTEMPTS == 0
            if not ends_turn or self.value >= self.bound or self.is_overdue():
                continue
            if not self.out_of_memory:
                self.advance(1 + size * 200 // _SLICE)
            elif limit < 0.9 * limit_when_all_paired:  # two half lists reach further than one whole
                limit_when_all_paired = limit
                complete = self.pair(open_groups, self.most_states // 3)
                if complete:
                    self.bound = self.value


def search(instance: Instance, options: Options, run: Run) -> Solution:
    """Return an optimal solution or, if a limit comes first, the best so far with a bound."""
    most_states = options.memory_mb * 2**20 // dp.BYTES_PER_STATE
    found = Search(instance, most_states, run)
    found.advance(_SLICES_ALONE)
    if found.value < found.bound:
        found.take_turns()
    if found.value == found.bound:
        return Solution(found.choices, bound=found.bound)
    stopped = "memory limit" if found.out_of_memory else "time limit"
    return Solution(found.choices, bound=found.bound, stopped=stopped)
