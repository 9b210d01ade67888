"""The same runs by two builds of the swarms, in turns."""

import tempfile
from collections import defaultdict
from collections.abc import Callable
from statistics import quantiles
from typing import Any

import llvmlite.binding as llvm

from benchmarks.timing import other_process

SWARMS = "bssa2", "bpso8", "firega", "ms1", "mmbo", "ihho", "pso-grdkp"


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
