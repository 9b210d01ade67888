"""Every speed figure of docs/performance.md: python -m benchmarks [SECTION...]"""

import cProfile
import importlib.util
import os
import pstats
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import numba
import numpy as np

import dkp
from benchmarks.builds import SWARMS, avx2
from benchmarks.floor import floor
from benchmarks.highs import highs
from benchmarks.loop import first_solve, loop
from benchmarks.salps import agreement, salps
from benchmarks.scalar import scalar_bssa
from benchmarks.shares import shares
from benchmarks.timing import in_new_process, side_by_side
from dkp.harness.independent import Independent
from dkp.instances.benchmark import catalogue
from dkp.instances.generator import SHOP_FAMILIES
from dkp.instances.recipe import RECIPES
from dkp.paper.studies import VARIANTS
from dkp.solvers.salps import bssa
from dkp.study.machine import processor
from dkp.study.storage.records import read_record


def _nanoseconds(seconds: float, groups: int, iterations: int | None = None) -> str:
    return f"{seconds / (50 * 2 * groups * (iterations or 2 * groups)) * 1e9:.2f} ns"


def swarm() -> None:
    """BSSA against the scalar baseline, for each coordinate of each salp in each iteration."""
    ratios = []
    for instance in map(dkp.benchmark, ("UDKP5", "UDKP10")):
        for name in VARIANTS:
            slope = float(dkp.ALGORITHMS[name].preset["slope"])
            scalar, ours = side_by_side(
                {
                    "scalar": partial(scalar_bssa, instance, slope, 1),
                    "ours": partial(dkp.solve, instance, name),
                }
            ).values()
            ratios.append(scalar / ours)
            times = (_nanoseconds(seconds, instance.groups) for seconds in (scalar, ours))
            print(instance.name, name, "scalar {}, dkp {}:".format(*times), f"{ratios[-1]:.1f}x")
    print(f"geometric mean {geometric_mean(ratios):.1f}x")


def mealpy() -> None:
    """BSSA2 against mealpy on UDKP5."""
    if not importlib.util.find_spec("mealpy"):
        print("not installed; see make benchmark-peers")
        return
    from benchmarks.peers import mealpy_bssa2

    instance = dkp.benchmark("UDKP5")
    calls = {
        "peer": partial(mealpy_bssa2, instance, 1000),
        "ours": partial(dkp.solve, instance, "bssa2"),
    }
    peer, ours = side_by_side(calls, rounds=3).values()
    print(f"mealpy {_nanoseconds(peer, 500)}, dkp {_nanoseconds(ours, 500)}: {peer / ours:.0f}x")


def rivals() -> None:
    """The time of a run over that of BSSA2."""
    names = *SWARMS, "bssa-hull", "noisy-greedy"
    for instance in map(dkp.benchmark, ("UDKP1", "UDKP5", "UDKP10")):
        times = side_by_side({name: partial(dkp.solve, instance, name) for name in names}, rounds=9)
        print(instance.name, *(f"{name} {times[name] / times['bssa2']:.2f}" for name in names[1:]))


@numba.njit
def _repair_each(instance: dkp.Instance, rows: np.ndarray) -> None:
    for row in range(len(rows)):
        dkp.repair(instance, rows[row])


@numba.njit(parallel=True)
def _repair_in_threads(instance: dkp.Instance, rows: np.ndarray) -> None:
    for row in numba.prange(len(rows)):
        dkp.repair(instance, rows[row])


def _random_search(repair: Callable[..., object], rows: int) -> dkp.Algorithm:
    def search(instance: dkp.Instance, rng: np.random.Generator) -> None:
        repair(instance, rng.integers(4, size=(rows, instance.groups)))

    return search


def supervision() -> None:
    """What a supervised run costs beyond one in this process, and a fresh one beyond that."""
    solve = partial(dkp.solve, dkp.benchmark("UDKP1"))
    search = _random_search(dkp.repair, 5000)
    with dkp.Supervised(search) as supervised:
        calls = {"plain": partial(solve, search), "apart": partial(solve, supervised)}
        plain, apart = side_by_side(calls, rounds=100).values()
    print(
        f"{plain * 1e3:.1f} ms a run, and {(apart - plain) * 1e3:.1f} ms more: {apart / plain:.2f}x"
    )
    repairs = {"Python": dkp.repair, "njit": _repair_each, "prange": _repair_in_threads}
    for name, repair in repairs.items():
        search = _random_search(repair, 50)
        with dkp.Supervised(search) as supervised, Independent(search) as independent:
            calls = {"shared": partial(solve, supervised), "fresh": partial(solve, independent)}
            shared, fresh = side_by_side(calls, rounds=100).values()
        print(f"independent, in {name}: {(fresh - shared) * 1e3:.1f} ms more than supervised")


def budgets() -> None:
    """The least and most CPU time of the swarms on UDKP1 and UDKP10, over a budget of 0.2 s."""
    used = [
        dkp.solve(dkp.benchmark(name), swarm, cpu_seconds=0.2).seconds / 0.2
        for name in ("UDKP1", "UDKP10")
        for swarm, entry in dkp.ALGORITHMS.items()
        if entry.stochastic
    ]
    print(f"{min(used):.3f} to {max(used):.3f}")


def size() -> None:
    """BSSA2's time an iteration, and peak memory."""
    for groups in (1000, 10_000, 100_000):
        iterations = 10**8 // groups
        seconds, megabytes = in_new_process(
            f"made = dkp.generate('uncorrelated', {groups}, capacity_ratio=0.6);"
            "dkp.solve(made, 'bssa2', iterations=1)",
            f"dkp.solve(made, 'bssa2', iterations={iterations})",
        )
        each = _nanoseconds(seconds, groups, iterations)
        print(f"{groups} groups: {seconds / iterations * 1e3:.3f} ms, {each}, {megabytes:.0f} MB")


def _serial_part(*arguments: object, judge: Callable[..., None] = bssa._judge) -> None:
    judge(*arguments)  # a Python frame, which the profiler can see


def threads() -> None:
    """Two threads on one run at 100,000 groups, and the ceiling: two runs that share nothing."""
    instance = dkp.generate("uncorrelated", 100_000, capacity_ratio=0.6)
    run = partial(dkp.solve, instance, "bssa2", iterations=400)
    with ThreadPoolExecutor(2) as pool:
        calls = {
            "one": run,
            "two": partial(run, threads=2),
            "apart": lambda: [*pool.map(run, (1, 2))],
        }
        one, two, apart = side_by_side(calls).values()
    print(f"two threads {one / two:.2f}x; two separate runs {2 * one / apart:.2f}x")
    with cProfile.Profile() as profile, patch.object(bssa, "_judge", _serial_part):
        seconds = run(threads=2).seconds
    serial = pstats.Stats(profile).get_stats_profile().func_profiles["_serial_part"].cumtime
    print(f"the serial part takes {serial / seconds:.0%} of the run on two threads")


def exact() -> None:
    """The exact solver against HiGHS on the 40, and on a million groups."""
    ours = theirs = 0.0
    for instance in map(dkp.benchmark, catalogue()):
        ours += side_by_side({"ours": partial(dkp.solve, instance)})["ours"]
        started = time.perf_counter()
        value = highs(instance)
        theirs += time.perf_counter() - started
        assert value == dkp.solve(instance).value
    print(f"HiGHS {theirs:.1f} s, dkp {ours * 1e3:.1f} ms, the same optima: {theirs / ours:.0f}x")
    for family in RECIPES:
        seconds, megabytes = in_new_process(
            f"made = dkp.generate('{family}', 10**6, capacity_ratio=0.6)",
            "assert dkp.solve(made).optimal",
        )
        print(f"a million groups, {family}: {seconds:.2f} s, {megabytes:.0f} MB")


def one_row() -> None:
    """`dkp.repair` from Python on UDKP1: one row, and a batch of fifty."""
    instance = dkp.benchmark("UDKP1")
    rows = np.random.default_rng(0).integers(4, size=(1000, 50, instance.groups))
    calls = {
        "one": lambda: [dkp.repair(instance, batch[0]) for batch in rows],
        "as a batch": lambda: [dkp.repair(instance, batch[:1]) for batch in rows],
        "fifty": lambda: [dkp.repair(instance, batch) for batch in rows],
    }
    one, as_batch, fifty = side_by_side(calls, 9).values()
    print(f"one row {one * 1e3:.1f} us: {as_batch / one:.1f}x as quick as a batch of one", end=", ")
    print(f"and {fifty / one:.1f}x as quick as a batch of fifty")


def shop() -> None:
    """The exact solver on 1,000 and 10,000 groups priced as in a shop, five seeds each."""
    for family, (groups, largest) in product(SHOP_FAMILIES, ((1000, 10**7), (10_000, 10**5))):
        made = (dkp.generate(family, groups, seed, largest=largest) for seed in range(5))
        results = [dkp.solve(instance, time_limit=10) for instance in made]
        proven, longest = sum(r.optimal for r in results), max(r.seconds for r in results)
        print(
            f"{family}, {groups} groups up to {largest}: {proven} proven, at most {longest:.2f} s"
        )


def planning() -> None:
    """The CPU time of a dry run with one seed a job, for three numbers of seeds."""
    for seeds in (3, 10, 30):
        with tempfile.TemporaryDirectory() as folder:
            settings = f"seeds={seeds}", "seeds_per_job=1"
            command = [
                sys.executable,
                "-m",
                "dkp",
                "reproduce",
                "-n",
                "--quiet=rules",
                "--config",
                *settings,
            ]
            before = sum(os.times()[2:4])
            shown = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        seconds, jobs = (
            sum(os.times()[2:4]) - before,
            int(re.findall(r"total +(\d+)", shown.stdout)[0]),
        )
        print(f"{jobs} jobs: {seconds:.1f} s, {seconds / jobs * 1e3:.2f} ms a job")


def workflow() -> None:
    """The whole default study with no kernel compiled: CPU time for each second of solving."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "dkp", "reproduce", "--cores", "2"]
        before, started = sum(os.times()[2:4]), time.perf_counter()
        subprocess.run(
            command, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": folder}, check=True
        )
        used, wall = sum(os.times()[2:4]) - before, time.perf_counter() - started
        records = map(read_record, Path(folder).glob("results/runs/*/*/*.npz"))
        solving = sum(result.seconds for record in records for result in record.results.values())
    print(f"{wall:.0f} s; {used:.0f} s of CPU for {solving:.0f} s of solving: {used / solving:.2f}")


QUICK = (
    swarm,
    rivals,
    salps,
    agreement,
    floor,
    shares,
    avx2,
    one_row,
    supervision,
    budgets,
    size,
    threads,
    exact,
    shop,
    planning,
    loop,
    first_solve,
    mealpy,  # last, so that the others' processes do not carry it
)
SECTIONS = {section.__name__: section for section in (*QUICK, workflow)}

print(processor())
for section in sys.argv[1:] or [each.__name__ for each in QUICK]:
    print(f"\n{section}: {SECTIONS[section].__doc__}", flush=True)
    SECTIONS[section]()
