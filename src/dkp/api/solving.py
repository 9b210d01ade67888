"""Running any algorithm."""

import warnings
from typing import Any

from dkp.common.checks import whole_number
from dkp.errors import InputError, RunWarning
from dkp.harness.current import note_nested_run
from dkp.harness.function import run_function
from dkp.harness.meter import Meter
from dkp.harness.supervisor import Supervised
from dkp.instances.instance import Instance
from dkp.solvers.built_in import solve_built_in
from dkp.solvers.protocol import Algorithm, Limits, Run, check_limits
from dkp.solvers.registry import SALPS, built_in
from dkp.solvers.result import Result


def solve(
    instance: Instance,
    algorithm: str | Algorithm | Supervised = "exact",
    seed: int = 1,
    *,
    threads: int = 1,
    evaluations: int | None = None,
    time_limit: float | None = None,
    cpu_seconds: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Solve an instance.

    Args:
        instance: From `benchmark`, `generate`, `read` or `Instance`.
        algorithm: A name in `ALGORITHMS`, a function that follows `Algorithm`, or a
            `Supervised` one.
        seed: With the instance's content, the algorithm and its options, it fixes the run.
        threads: For one large run of BSSA1 to BSSA4. The result does not depend on it.
        evaluations: The most candidates to evaluate. A swarm fits its schedule to them. For a
            function of yours they are the rows that it gives to `evaluate`, `repair` and
            `repair_bits`, and what it tells `submit`.
        time_limit: Seconds after which to return the best so far. By default 60 for `exact`, and
            none for the others. A function of yours is ended at any limit, and also receives those
            that it declares. Only `Supervised` can end a loop in Numba or a hung child.
        cpu_seconds: A budget of CPU time, which a swarm uses up. A function of yours runs
            `Supervised`, and receives it as `seconds`.
        progress: Whether a run longer than a second shows a bar; by default, on a terminal.
        **options: The algorithm's own, such as `iterations` and `population`. With
            `random_numbers_of={...}`, the run draws the numbers that it would with those options.

    Returns:
        A `Result`: the choices, their value and cost, and the work that they took.

    Raises:
        ValueError: For an unknown name, a bad option, or an answer that does not fit.

    Example:
        >>> import dkp
        >>> instance = dkp.benchmark("UDKP1")
        >>> best = dkp.solve(instance)
        >>> best.value, best.optimal
        (85740, True)
        >>> swarm = dkp.solve(instance, "bssa2", seed=7, evaluations=1000, population=20)
        >>> swarm.evaluations, len(swarm.history)
        (1000, 50)
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes one dkp.Instance, not a {type(instance).__name__}")
    seed = whole_number("seed", seed)
    threads = whole_number("threads", threads, 1, 1024)
    limits = check_limits(evaluations, time_limit, cpu_seconds)
    if isinstance(algorithm, str) and algorithm.lower() == SALPS:
        result = _solve_by_salps(instance, seed, options, limits)
    elif isinstance(algorithm, Supervised):
        result = algorithm.run(instance, seed, options, limits)
    elif callable(algorithm):
        result = _solve_by_function(instance, algorithm, seed, options, limits)
    else:
        run = Run(threads=threads, **limits._asdict())
        result = solve_built_in(instance, algorithm, seed, options, run, progress)
    for text in result.warnings:
        warnings.warn(f"{result.algorithm}: {text}", RunWarning, stacklevel=2)
    note_nested_run(instance, result.choices, result.value, result.evaluations)
    return result


def _solve_by_function(
    instance: Instance, function: Algorithm, seed: int, options: dict[str, Any], limits: Limits
) -> Result:
    if limits.cpu_seconds:
        with Supervised(function) as supervised:
            return supervised.run(instance, seed, options, limits)
    return run_function(function, instance, seed, options, Meter(instance, limits))


def _solve_by_salps(
    instance: Instance, seed: int, options: dict[str, Any], limits: Limits
) -> Result:
    """With a function among its options it is the user's code, and is run as that."""
    salps = built_in(SALPS).load()
    functions = {name: value for name, value in options.items() if callable(value)}
    if not functions:
        result: Result = salps.search(instance, seed, options, limits)
        return result
    others = {name: value for name, value in options.items() if name not in functions}
    return _solve_by_function(instance, salps.SalpSwarm(parts=functions), seed, others, limits)
