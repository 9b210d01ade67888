"""The exact solver: the programme alone while that is quick, then by turns with the pairing."""

import math
from itertools import count

import numpy as np

from dkp.instances.instance import Instance, totals
from dkp.kernel.clock import clock
from dkp.kernel.types import Choices
from dkp.solvers.exact import programme as dp
from dkp.solvers.exact.bounds import likely_slopes, list_changes, loss_limit, residual_bound
from dkp.solvers.exact.pairing import pair_up, pick_groups
from dkp.solvers.options import EXACT_SECONDS
from dkp.solvers.options import Exact as Options
from dkp.solvers.protocol import Run, Solution

_SLICE = 2_000_000  # merged states between looks at the clock
_SLICES_ALONE = 50  # changing it changes which of several optimal solutions is returned


class Search:
    """The programme, which may have run out of memory, and the best solution from anywhere."""

    def __init__(self, instance: Instance, most_states: int, run: Run) -> None:
        self.instance, self.most_states, self.report = instance, most_states, run.report
        self.deadline = clock() + (EXACT_SECONDS if run.time_limit is None else run.time_limit)
        started = dp.start(instance)
        self.relaxation = relaxation = started.relaxation
        self.choices, self.value = relaxation.base, relaxation.value
        self.bound = self.value + relaxation.rise * relaxation.slack // relaxation.run
        # Sizes rise fourfold to the limit, so the old and new tables never exceed it by much.
        self.sizes, self.full = [self.most_states], False
        while self.sizes[-1] > 8192:
            self.sizes.append(self.sizes[-1] // 4)
        self.programme = dp.with_room(started, self.sizes.pop())

    def offer(self, choices: Choices | None) -> None:
        if choices is not None and (value := totals(self.instance, choices)[0]) > self.value:
            self.choices, self.value = choices, value
            self.programme.raise_gain(value - self.relaxation.value)

    def advance(self, slices: int) -> None:
        """Run the programme until it ends, its memory or the time is up, or the slices are done."""
        status = dp.PAUSED
        while slices and not self.full and status != dp.SOLVED:
            status = dp.advance(self.programme, _SLICE)
            if self.report:
                self.report(self.programme.opened, self.instance.groups)
            if status == dp.FULL and self.sizes:
                self.programme = dp.with_room(self.programme, self.sizes.pop())
            elif status == dp.FULL:
                self.full = True
            else:
                slices = slices - 1 if clock() <= self.deadline else 0
        if self.relaxation.value + self.programme.gain > self.value:
            self.choices = self.programme.best_choices()
            self.value = self.relaxation.value + self.programme.gain
        if status == dp.SOLVED:
            self.bound = self.value
        elif self.full:
            self.programme = dp.restarted(self.programme, 1)  # the pairing can use the memory

    def persevere(self) -> None:
        """Pair, tighten the bounds and advance by turns, until the proof or the time limit."""
        instance, relaxation, order = self.instance, self.relaxation, self.programme.order
        slopes, changes = likely_slopes(instance, relaxation), list_changes(instance, relaxation)
        tightened_for, limit, failed_at = -1, math.inf, math.inf
        for attempt in count():
            if self.value > tightened_for:
                tightened_for = self.value
                limit, changes = loss_limit(relaxation, changes, slopes, self.programme.gain)
                self.programme.limit[0] = limit
                open_groups = order[np.isin(order, changes.group)]
            if attempt == 0 and limit >= 0:
                states = min(2**19, self.most_states // 4)
                self.bound = min(self.bound, residual_bound(instance, changes, slopes, states))
            if limit < 0:
                self.bound = self.value
            if self.value == self.bound or (attempt >= 16 and clock() > self.deadline):
                return
            size = min(
                2 ** min(13 + attempt // 16, 20), self.most_states // (2 if self.full else 16)
            )
            changed = np.flatnonzero(self.choices != relaxation.base)
            self.offer(pair_up(self.programme, pick_groups(open_groups, changed, attempt), size)[0])
            if attempt % 16 == 15 and self.value < self.bound and clock() <= self.deadline:
                if not self.full:
                    self.advance(1 + size * 200 // _SLICE)
                elif limit < 0.9 * failed_at:  # two half lists reach further than one whole
                    failed_at = limit
                    choices, complete = pair_up(self.programme, open_groups, self.most_states // 3)
                    self.offer(choices)
                    self.bound = self.value if complete else self.bound


def search(instance: Instance, options: Options, run: Run) -> Solution:
    found = Search(instance, options.memory_mb * 2**20 // dp.BYTES_PER_STATE, run)
    found.advance(_SLICES_ALONE)
    if found.value < found.bound:
        found.persevere()
    stopped = None if found.value == found.bound else "memory limit" if found.full else "time limit"
    return Solution(found.choices, bound=found.bound, stopped=stopped)
