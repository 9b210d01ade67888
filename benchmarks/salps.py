"""`salps` against `bssa2`: its time with each part, its memory, and how often their runs agree."""

import warnings
from functools import partial
from statistics import median

import numpy as np

import dkp
from benchmarks.timing import in_new_process
from dkp.instances.benchmark import catalogue
from dkp.salps.swarm import Swarm
from dkp.solvers.options import PART_NAMES, Salps


def _leader_in_numpy(swarm: Swarm, rng: np.random.Generator) -> np.ndarray:
    lower, upper = swarm.bounds
    c2, c3 = rng.random((2, *swarm.leaders.shape))
    step = swarm.c1 * ((upper - lower) * c2 + lower)
    return swarm.food + np.where(c3 < 0.5, step, -step)


def _sigmoid_in_numpy(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-x))


def _over_bssa2(instance: dkp.Instance, iterations: int, rounds: int, **parts: object) -> float:
    """Return the median ratio of CPU times, of runs that take turns."""
    run = partial(dkp.solve, instance, iterations=iterations, progress=False)
    ratios = [run("salps", **parts).cpu_seconds / run("bssa2").cpu_seconds for _ in range(rounds)]
    return median(ratios)


def salps() -> None:
    """The CPU time of salps over that of BSSA2, on 100, 500, 1,000 and 100,000 groups."""
    large = dkp.generate("uncorrelated", 100_000, capacity_ratio=0.6)
    small = map(dkp.benchmark, ("UDKP1", "UDKP5", "UDKP10"))
    sizes = [*((instance, 2 * instance.groups, 7) for instance in small), (large, 40, 3)]
    named = [
        {step: name}
        for step, names in PART_NAMES.items()
        for name in names
        if name != getattr(Salps, step)
    ]
    for parts in ({}, *named, {"lead": _leader_in_numpy}, {"transfer": _sigmoid_in_numpy}):
        with warnings.catch_warnings(action="ignore"):
            ratios = [f"{_over_bssa2(*size, **parts):.1f}" for size in sizes]
        print(*ratios, *(getattr(part, "__name__", part) for part in parts.values()))
    for name in ("bssa2", "salps"):
        _, megabytes = in_new_process(
            "made = dkp.generate('uncorrelated', 100_000, capacity_ratio=0.6)",
            f"dkp.solve(made, '{name}', iterations=20)",
        )
        print(f"{name} on 100,000 groups: {megabytes:.0f} MB")


def agreement() -> None:
    """In how many runs on the 40 instances salps has the whole history of BSSA2."""
    equal = [
        np.array_equal(*(dkp.solve(instance, name, seed).history for name in ("salps", "bssa2")))
        for instance in map(dkp.benchmark, catalogue())
        for seed in range(1, 31)
    ]
    print(f"{sum(equal)} of {len(equal)}")
