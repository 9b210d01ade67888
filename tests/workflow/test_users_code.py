"""Users' code as it is really written."""

import os
import signal
import subprocess
import time

import pytest

from dkp.kernel.jit import cache_folder
from tests.workflow.folder import Folder

ONE = [{"generate": "weak", "groups": 20, "name": "it's"}]
# Jobs run in any order and side by side, so each counts its own calls, in a file named after the
# runs' parent. Seed 1 is a job of its own, which makes seed 4 the only third call.
COUNTING = """
import os, time

import dkp


def search(instance, rng, pause=0):
    for name in ("calls", f"calls-{os.getppid()}"):
        with open(name, "a") as calls:
            calls.write("x")
    is_third = os.path.getsize(name) == 3
    if is_third:
        print("the third call")
        while pause:
            time.sleep(0.05)
    time.sleep(pause)
    found = dkp.repair(instance, rng.integers(4, size=instance.groups))
    return fuond if is_third else found
"""


def counting(tmp_path, **options):
    (tmp_path / "mine.py").write_text(COUNTING)
    algorithms = [{"file": "mine.py", "label": "Mine", "options": options}]
    return Folder(tmp_path, seeds=5, instances=ONE, algorithms=algorithms)


def test_a_failure_is_short_can_be_repeated_and_keeps_the_finished_seeds(tmp_path):
    folder = counting(tmp_path)
    lines = folder.run("runs", succeeds=False).splitlines()
    assert len(lines) < 20
    assert "error: Mine failed on it's with seed 4:" in lines
    assert "NameError: name 'fuond' is not defined" in lines[-3]
    assert sum(line.lstrip().startswith("File") for line in lines) == 1
    repeated = subprocess.check_output(lines[-1], shell=True, cwd=tmp_path, text=True)
    folder.run("runs")
    assert len((tmp_path / "calls").read_text()) == 5 + 2  # the failure and its repeat
    assert f"found value {folder.rows('runs.csv')[3]['value']} " in repeated
    assert not list(folder.results.rglob("*.part.npz"))


@pytest.mark.parametrize(
    ("how", "pause"), [(signal.SIGINT, 1e-3), (signal.SIGTERM, 1e-3), (signal.SIGKILL, 0.3)]
)
def test_print_appears_at_once_and_a_signal_keeps_the_finished_seeds(tmp_path, how, pause):
    folder = counting(tmp_path, pause=pause)
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    process = folder.start("runs", cores=1, start_new_session=True, preexec_fn=default)
    assert any("the third call" in line for line in process.stdout)
    time.sleep(0.1)
    os.killpg(process.pid, how)
    rest = process.communicate()[0]
    assert "Error" not in rest and "Ready" not in rest
    assert how == signal.SIGKILL or "Interrupted. Finished runs are kept" in rest
    folder.run("--unlock")
    folder.run("runs")
    assert len((tmp_path / "calls").read_text()) == 5 + 1


def test_a_plain_kill_ends_a_function_that_hangs(tmp_path):
    """It is started as `&` in a script would: in our process group, and with Ctrl-C ignored."""
    folder = counting(tmp_path, pause=1e-3)
    ignore = lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)  # noqa: E731
    process = folder.start("runs", cores=1, preexec_fn=ignore)
    assert any("the third call" in line for line in process.stdout)
    process.terminate()
    rest = process.communicate()[0]  # which waits for every process that has this output
    assert process.returncode and "Interrupted. Finished runs are kept" in rest
    folder.run("runs")
    assert len((tmp_path / "calls").read_text()) == 5 + 1


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"function": "serach"}, "did you mean search"),
        ({"options": {"puase": 1}}, "did you mean pause"),
    ],
)
def test_a_misspelling_fails_in_a_dry_run(tmp_path, entry, message):
    folder = counting(tmp_path)
    folder.configure(algorithms=[{"file": "mine.py"} | entry])
    *_, before, last = folder.run("runs", "--dry-run", succeeds=False).splitlines()
    assert message in last
    assert "mine.py" in before + last


HABITS = """
import multiprocessing

import numba
import numpy as np

import dkp


@numba.njit(cache=True)
def draw(instance):
    return dkp.repair(instance, np.random.randint(0, 4, instance.groups)).choices


def in_worker(number):
    return number


def search(instance, rng):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map_async(in_worker, [7]).get(timeout=60) == [7]
    return draw(instance)
"""


def test_numbas_cache_and_spawned_workers_work_even_under_a_taken_name(tmp_path):
    names = "habits", "random", "numba"
    for name in names:
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.py").write_text(HABITS + f"NAME = {name!r}")
    algorithms = [{"file": f"{name}/{name}.py"} for name in names]
    folder = Folder(tmp_path / "study", seeds=1, instances=ONE)
    folder.configure(algorithms=[{"file": str(tmp_path / each["file"])} for each in algorithms])
    (tmp_path / "cache/dkp").mkdir(parents=True)
    for kernel in cache_folder().glob("dkp.*"):
        (tmp_path / "cache/dkp" / kernel.name).symlink_to(kernel)
    folder.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    folder.run("runs")
    assert len({row["value"] for row in folder.rows("runs.csv")}) == 1
    assert len(list(tmp_path.glob("cache/dkp/users/*/*/*.dkp"))) == 3
