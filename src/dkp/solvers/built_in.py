"""Running a built-in algorithm."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dkp.common.progress import progress_bar
from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.kernel.clock import CPU, OWN_CPU, WALL, stopwatch
from dkp.solvers.protocol import Run
from dkp.solvers.registry import built_in
from dkp.solvers.result import Result, Times, checked, wrong_answer
from dkp.solvers.seeds import own_and_seeding, stream_key


def solve_built_in(
    instance: Instance,
    algorithm: str,
    seed: int,
    options: Mapping[str, Any],
    run: Run,
    progress: bool | None,
) -> Result:
    """Make one run of an algorithm of `ALGORITHMS`, with the threads and limits of `run`."""
    entry = built_in(algorithm)
    name = algorithm.lower()
    options, seeding = own_and_seeding(options)
    key = 0
    if entry.stochastic:
        key = stream_key(instance, name, entry.changed_options(seeding), seed)
    search = entry.load().search
    parameters = entry.options(options)
    with (
        progress_bar(f"{name} on {instance.name}", progress) as report,
        stopwatch(WALL) as wall,
        stopwatch(OWN_CPU if run.threads == 1 else CPU) as watch,
    ):
        run = replace(run, key=key, report=report, spent=watch.seconds)
        solution = search(instance, parameters, run)
        took = Times(wall.seconds(), watch.seconds())
    try:
        return checked(instance, name, solution, took)
    except InputError as error:
        raise wrong_answer(name, instance, error) from None
