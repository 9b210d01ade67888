"""A limit holds for any code, and nothing is left behind."""

import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import psutil
import pytest

import dkp
from dkp.harness.independent import Independent
from dkp.solvers.protocol import Run
from dkp.solvers.salps import bssa

pytestmark = pytest.mark.usefixtures("here")
SMALL = dkp.generate("uncorrelated", 40)
GREEDY = dkp.solve(SMALL, "greedy")
SWARMS = [name for name, entry in dkp.ALGORITHMS.items() if entry.stochastic]


def assert_gone(*pids):
    for pid in pids or map(int, Path("pids").read_text().split()):
        for _ in range(600):  # a kill takes effect a moment later
            try:
                if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                    break
            except psutil.NoSuchProcess:
                break
            time.sleep(0.05)
        else:
            pytest.fail(f"process {pid} is still running")


def begin(instance):
    Path("pids").write_text(f"{os.getpid()} ")
    dkp.repair(instance, [3] * instance.groups)


@numba.njit
def spin(numbers):
    while numbers[0] < 9:
        numbers[1] = (numbers[1] + 1) % 4


def in_numba(instance, rng):
    begin(instance)
    spin(np.zeros(2))


def in_a_child(instance, rng):
    begin(instance)
    subprocess.run("setsid sleep 600 & echo $! $$ >> pids; sleep 600", shell=True)


def in_a_busy_child(instance, rng):
    begin(instance)
    subprocess.run("echo $$ >> pids; while :; do :; done", shell=True)


def in_a_pool(instance, rng):
    begin(instance)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(time.sleep, 600)


@pytest.mark.parametrize(
    ("function", "limit"),
    [
        (in_numba, "time_limit"),
        (in_a_child, "time_limit"),
        (in_a_pool, "time_limit"),
        (in_numba, "cpu_seconds"),
        (in_a_busy_child, "cpu_seconds"),
    ],
)
@pytest.mark.parametrize("kind", [dkp.Supervised, Independent])
def test_a_run_that_is_stuck_ends_with_its_best(kind, function, limit):
    with kind(function) as supervised:
        for seed in (1, 2):
            result = dkp.solve(SMALL, supervised, seed, **{limit: 0.2})
            assert (result.value, result.stopped) == (GREEDY.value, "time limit")
            assert limit == "time_limit" or result.seconds >= 0.2
            assert_gone()


def test_waiting_is_no_cpu_time_and_a_function_learns_its_budget():
    def search(instance, rng, seconds):
        assert seconds == 0.25
        dkp.repair(instance, [0] * 40)
        time.sleep(0.5)
        return dkp.repair(instance, [3] * 40)

    result = dkp.solve(SMALL, search, cpu_seconds=0.25)
    assert (result.stopped, result.value) == (None, GREEDY.value)


@pytest.mark.parametrize("limits", [{}, {"cpu_seconds": 60}])
def test_the_cpu_time_of_a_child_process_counts(limits):
    def search(instance, rng):
        busy = "import time\nwhile time.process_time() < 0.2: pass"
        subprocess.run([sys.executable, "-Sc", busy], check=True)
        return GREEDY.choices

    assert dkp.solve(SMALL, search, **limits).cpu_seconds > 0.19


def test_a_supervised_run_is_the_same_run():
    def search(instance, rng):
        while True:
            dkp.repair(instance, rng.integers(4, size=40) * (np.random.random(40) < 0.9))

    with dkp.Supervised(search) as supervised:
        for seed in (1, 2):
            plain, apart = (dkp.solve(SMALL, f, seed, evaluations=99) for f in (search, supervised))
            assert plain.improvements.tolist() == apart.improvements.tolist()


@pytest.mark.parametrize(
    ("function", "limit", "message"),
    [
        (lambda *_: os.kill(os.getpid(), signal.SIGKILL), 60, "was ended by signal 9"),
        (lambda *_: 1 / 0, 60, "ZeroDivisionError"),
        (lambda *_: sys.exit(3), 60, "SystemExit: 3"),
        (lambda *_: time.sleep(600), 0.1, "showed no packing .* within its time limit"),
    ],
)
@pytest.mark.parametrize("kind", [dkp.Supervised, Independent])
def test_a_failure_is_named(kind, function, limit, message):
    with kind(function) as supervised, pytest.raises(ValueError, match=message):
        dkp.solve(SMALL, supervised, time_limit=limit)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_the_command(how):
    Path("stuck.py").write_text(
        "import os, subprocess\n"
        "def search(instance, rng):\n"
        "    print(os.getpid(), subprocess.Popen(['sleep', '600']).pid, flush=True)\n"
        "    sum(range(10**15))  # like a loop in Numba, it sees no signal\n"
    )
    command = [sys.executable, "-m", "dkp", "solve", "UDKP1", "-a", "stuck.py"]
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=default) as process:
        pids = list(map(int, process.stdout.readline().split()))
        process.send_signal(how)
    assert len(pids) == 2
    assert_gone(*pids)


@pytest.mark.parametrize("algorithm", SWARMS)
def test_a_swarm_uses_up_its_seconds(algorithm):
    result = dkp.solve(SMALL, algorithm, cpu_seconds=0.05)
    assert (result.seconds >= 0.05, result.stopped) == (True, None)
    assert (np.diff(result.timeline, axis=0) > 0).all()
    assert {*result.timeline[:, 1]} <= {*result.improvements[:, 1]}
    assert result.timeline[-1, 1] == result.value


@pytest.mark.parametrize("evaluations_a_microsecond", [1 / 8, 8, 512])
def test_a_timeline_has_the_last_improvement_of_each_microsecond(
    monkeypatch, evaluations_a_microsecond
):
    """On a made-up clock, which follows the evaluations."""
    advance, microseconds = bssa._advance, [0]

    def noting(swarm, first, last):
        done = advance(swarm, first, last)
        microseconds[0] = done * 50 / evaluations_a_microsecond
        return done

    monkeypatch.setattr(bssa, "_advance", noting)
    # The offset keeps each evaluation clear of the edge of a microsecond.
    run = Run(cpu_seconds=1, evaluations=2000, spent=lambda: (microseconds[0] - 1e-4) / 1e6)
    found = bssa.search(SMALL, bssa.Options(), run)
    wanted = {math.ceil(at / evaluations_a_microsecond): value for at, value in found.improvements}
    assert found.timeline.tolist() == [[*row] for row in wanted.items()]


def test_a_schedule_follows_the_clock(monkeypatch):
    """On a made-up clock, each iteration takes a millisecond."""
    advance, done, shares = bssa._advance, [0], []

    def noting(swarm, first, last):
        shares.append((first / swarm.chain.horizon[0], first / 2000))
        done[0] = advance(swarm, first, last)
        return done[0]

    monkeypatch.setattr(bssa, "_advance", noting)
    found = bssa.search(SMALL, bssa.Options(), Run(cpu_seconds=2, spent=lambda: done[0] / 1000))
    assert len(found.history) == pytest.approx(2000, abs=1)
    assert np.diff(shares) == pytest.approx(0, abs=1e-3)


def test_a_budget_of_seconds_works_after_the_caller_has_used_prange():
    Path("caller.py").write_text("""
import numba, dkp

@numba.njit(parallel=True)
def total(n):
    result = 0
    for each in numba.prange(n):
        result += each
    return result

def search(instance, rng):
    return dkp.Solution([0] * instance.groups, evaluations=total(100))

for limits in ({}, {"cpu_seconds": 60}) * 2:
    print(dkp.solve(dkp.benchmark("UDKP1"), search, **limits).evaluations)
""")
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "caller.py"], env=environment, timeout=300)
    assert printed.split() == [b"4950"] * 4
