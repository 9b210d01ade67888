"""`salps` as the harness runs it: like a user's function, whether or not a part is the user's."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from dkp.errors import unknown_name
from dkp.harness.current import RunOver, current_meter
from dkp.harness.function import Composed, run_function
from dkp.harness.meter import Meter
from dkp.instances.instance import Instance
from dkp.salps.loop import salp_swarm
from dkp.salps.parts import (
    NAMED,
    Function,
    Part,
    Parts,
    function_for,
    parameters_of,
    refuse_ambiguous_options,
)
from dkp.salps.schedule import Schedule
from dkp.salps.swarm import Swarm
from dkp.salps.watching import RESTLESS, Recorder, RestlessBits
from dkp.solvers.options import PART_PARAMETERS, salps_own
from dkp.solvers.options import Salps as Options
from dkp.solvers.protocol import COMMON_OPTIONS, Limits, Solution
from dkp.solvers.result import Result
from dkp.solvers.seeds import stream_key

_OF_THE_LOOP = {field.name for field in fields(Options)} - {*NAMED, *PART_PARAMETERS}


class SalpSwarm(Composed):
    """The algorithm, with any parts that are the user's.

    Args:
        functions: Those of a file of parts, which options can name.
        parts: The options that are functions. It holds them since they may not survive the pickling
            by which other options reach a supervised process.
    """

    __name__ = "salps"

    def __init__(
        self, functions: Mapping[str, Function] = {}, parts: Mapping[str, Function] = {}
    ) -> None:
        self._functions = functions
        self._parts = parts

    def stream_key(self, instance: Instance, seed: int) -> int:
        """Whatever its options, it has the random numbers of `bssa2` without any."""
        return stream_key(instance, "bssa2", {}, seed)

    def check_options(self, options: Mapping[str, Any]) -> None:
        """An option that is yet to be tuned is None. One of ours then counts as its default."""
        defaults = vars(Options())
        tuned = {name: defaults.get(name) for name, value in options.items() if value is None}
        self._understood({**options, **tuned})

    def _understood(self, given: Mapping[str, Any]) -> tuple[Options, list[Part], list[str]]:
        """Return the loop's options, the parts, and the options that no part of this run takes."""
        given = {name: x for name, x in given.items() if name not in (*COMMON_OPTIONS, "seconds")}
        given |= self._parts
        ours = salps_own(given)
        options = Options(**ours)
        given |= {name: getattr(options, name) for name in ours}
        parts = []
        for step in NAMED:
            if step in given:
                function = function_for(step, given[step], self._functions)
            else:
                function = function_for(step, getattr(options, step), {})
            parts.append(Part(step, function, given))
        refuse_ambiguous_options(parts)

        taken = {*_OF_THE_LOOP, *NAMED, *(name for part in parts for name in part.names)}
        of_others = [each.name for f in self._functions.values() for each in parameters_of(f)]
        known = {*taken, *PART_PARAMETERS, *of_others} - {"swarm", "rng"}
        if unknown := given.keys() - known:
            raise unknown_name("salps option", min(unknown), sorted(known))
        return options, parts, sorted(given.keys() - taken)

    def __call__(self, instance: Instance, rng: np.random.Generator, **given: Any) -> Solution:
        options, parts, unused = self._understood(given)
        meter = current_meter()
        assert meter
        meter.warnings += [f"no part takes the option {name}" for name in unused]

        def parts_for(swarm: Swarm, rng: np.random.Generator) -> Parts:
            return Parts(*(part.for_swarm(swarm, rng, meter) for part in parts))

        key = rng.bit_generator.seed_seq.entropy  # type: ignore[attr-defined]
        swarm = Swarm(instance, options, key, meter, parts_for)
        streams = zip(parts, rng.spawn(len(parts)), strict=True)
        steps = Parts(*(part.for_swarm(swarm, own, meter) for part, own in streams))
        restless = RestlessBits(steps.rule, swarm)
        after_each = Recorder(swarm, meter) if options.record else lambda: None
        schedule = Schedule(options, meter, after_each)
        try:
            salp_swarm(swarm, steps._replace(rule=restless), schedule, options.positions)
        except RunOver:
            if not meter.is_spent:
                raise
            schedule.history.append(meter.best_value)  # of an iteration that the budget cut short
        finally:
            if restless.seen:
                meter.warnings.append(RESTLESS)
        return Solution(meter.choices, schedule.history or None, stopped=schedule.stopped)


def search(instance: Instance, seed: int, options: Mapping[str, Any], limits: Limits) -> Result:
    """Make one run in this process, with named parts alone."""
    return run_function(SalpSwarm(), instance, seed, options, Meter(instance, limits))
