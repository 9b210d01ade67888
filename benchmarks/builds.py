"""The same runs by two builds of the swarms, in turns."""

import io
import subprocess
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import quantiles
from typing import Any

import llvmlite.binding as llvm

import dkp
from benchmarks.timing import other_process
from dkp.common.resources import ROOT
from dkp.instances.benchmark import catalogue

SWARMS = "bssa2", "bpso8", "firega", "ms1", "mmbo", "ihho", "pso-grdkp"
STOCHASTIC = [name for name, entry in dkp.ALGORITHMS.items() if entry.stochastic]
_RELEASE = "d5a70e2"  # dkp 0.2


@contextmanager
def earlier_release() -> Iterator[dict[str, str] | None]:
    """Yield the environment in which Python imports dkp 0.2, if git has it."""
    found = subprocess.run(["git", "-C", ROOT, "archive", _RELEASE], capture_output=True)
    if found.returncode:
        print(f"this needs a clone that has the commit {_RELEASE}")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
            archive.extractall(folder, filter="data")
        yield {"PYTHONPATH": f"{folder}/src"}


def _seconds(
    builds: list[Callable[[str], Any]], name: str, instance: str, seed: int
) -> list[float]:
    """Return each build's time for a run, which must be the same run."""
    run = f"dkp.solve(dkp.benchmark({instance!r}), {name!r}, {seed})"
    told = f"(r := {run}).seconds, r.choices.tolist(), r.history.tolist()"
    turn = 1 if seed % 2 else -1
    answers = [build(told) for build in builds[::turn]][::turn]
    assert all(answer[1:] == answers[0][1:] for answer in answers), (name, instance, seed)
    return [answer[0] for answer in answers]


def release() -> None:
    """Each swarm, once on each of the 40: how many times as fast as in dkp 0.2."""
    then, now = defaultdict(float), defaultdict(float)
    with earlier_release() as earlier:
        if not earlier:
            return
        with other_process(earlier) as old, other_process({}) as new:
            assert old("dkp.__file__") != new("dkp.__file__")
            for seed, instance in enumerate(catalogue()):
                for name in STOCHASTIC:
                    seconds = _seconds([old, new], name, instance, seed)
                    then[name], now[name] = then[name] + seconds[0], now[name] + seconds[1]
    for name in STOCHASTIC:
        print(
            f"{name} {then[name] / now[name]:.2f}, {now[name] / sum(now.values()):.0%} of the time"
        )
    print(f"all {sum(then.values()) / sum(now.values()):.2f}")


def _has_wide_registers(build: Callable[[str], Any]) -> bool:
    build("dkp.solve(dkp.benchmark('UDKP1'), 'bssa2').value")
    kernel = "dkp.ALGORITHMS['bssa2'].load()._advance"
    return bool(build(f"'%zmm' in ''.join({kernel}.inspect_asm().values())"))


def avx2() -> None:
    """A run's time on UDKP5 without AVX-512 over that with it: the median, and 10% to 90%."""
    features = llvm.get_host_cpu_features()
    if not features.get("avx512f"):
        print("this processor has no AVX-512")
        return
    features.update({name: False for name in features if name.startswith(("avx512", "avx10"))})
    with (
        tempfile.TemporaryDirectory() as cache,  # Numba shows only code that it has just compiled
        other_process({"NUMBA_CACHE_DIR": cache}) as wide,
        other_process(
            {"NUMBA_CACHE_DIR": cache, "NUMBA_CPU_FEATURES": features.flatten()}
        ) as narrow,
    ):
        assert _has_wide_registers(wide) and not _has_wide_registers(narrow)
        print(f"both are tuned for {llvm.get_host_cpu_name()}")
        ratios = defaultdict(list)
        for seed in range(40):
            for name in SWARMS:
                with_it, without = _seconds([wide, narrow], name, "UDKP5", seed)
                ratios[name].append(without / with_it)
    for name in SWARMS:
        deciles = quantiles(ratios[name], n=10)
        print(f"{name} {deciles[4]:.2f} ({deciles[0]:.2f} to {deciles[-1]:.2f})")
