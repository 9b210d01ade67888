"""How many iterations a run makes, given its options and its budget."""

import math
from collections.abc import Callable, Iterator

from dkp.harness.meter import Meter
from dkp.solvers.options import MOST_ITERATIONS, Salps
from dkp.solvers.protocol import TIME_UP


class Schedule:
    """Yields each iteration's number, and how many there are now expected to be in all.

    Parts may spend evaluations, so that expectation follows what the iterations have cost so far.

    Attributes:
        history: The best value after each iteration.
        stopped: The limit that cut the run short, if one did.
    """

    def __init__(self, options: Salps, meter: Meter, after_each: Callable[[], None]) -> None:
        self.history: list[int] = []
        self.stopped: str | None = None
        self._meter = meter
        self._after_each = after_each
        self._population = options.population
        limits = meter.limits
        usual = options.iterations_for(meter.instance.groups, limits.evaluations)
        has_budget = limits.evaluations or limits.cpu_seconds
        self._most = (options.iterations or MOST_ITERATIONS) if has_budget else usual

    def __iter__(self) -> Iterator[tuple[int, int]]:
        spent_on_start = self._meter.spent
        done = 0
        while done < (expected := self._expected(done, spent_on_start)):
            done += 1
            yield done, expected
            self.history.append(self._meter.best_value)
            self._after_each()
            if done < expected and self._is_past_time_limit():
                self.stopped = TIME_UP
                return

    def _expected(self, done: int, spent_on_start: int) -> int:
        limits = self._meter.limits
        expected = self._most
        if limits.evaluations:
            spent = self._meter.spent
            left = limits.evaluations - spent
            if left < self._population:
                return done
            cost = (spent - spent_on_start) / done if done else self._population
            expected = min(expected, done + max(1, int(left / max(cost, 1))))
        if limits.cpu_seconds and done:
            share_used = self._meter.cpu.seconds() / limits.cpu_seconds
            expected = min(expected, math.ceil(done / max(share_used, 1e-9)))
        return expected

    def _is_past_time_limit(self) -> bool:
        limit = self._meter.limits.time_limit
        return limit is not None and self._meter.wall.seconds() >= limit
