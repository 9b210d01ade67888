"""Each run of a study is the one that freshly imported code makes."""

import subprocess
import time
from contextlib import redirect_stderr
from pathlib import Path

import numba
import pytest

import dkp
from dkp.harness import independent
from dkp.harness.independent import Independent
from dkp.harness.loading import load_function
from dkp.kernel import jit
from dkp.pipeline.runner import runner_of
from dkp.study.entries.users import UserFunction
from tests.solvers.test_supervisor import assert_gone

pytestmark = pytest.mark.usefixtures("here")
SMALL = dkp.generate("uncorrelated", 40)
# `search` reports a number as its count of evaluations.
START = """
import numba, numpy as np, dkp

def note(file):
    with open(file, "a") as notes:
        notes.write("x")

def search(instance, rng, **options):
    return dkp.Solution([0] * instance.groups, evaluations=int(number(**options)))

note("imports")
"""


@pytest.fixture(autouse=True)
def own_cache(here, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(here / "cache"))


def numbers(code, *options):
    """Return the number from each run of one job: three, or one for each of the options."""
    Path("mine.py").write_text(START + code)
    with runner_of(UserFunction(file="mine.py", function="search"), None) as runner:
        return [
            dkp.solve(SMALL, runner, seed, **own).evaluations
            for seed, own in enumerate(options or [{}] * 3)
        ]


def times(what):
    return len(Path(what).read_text())


def test_nothing_that_a_run_changes_reaches_the_next():
    Path("helper.py").write_text("seen = []")
    Path("late.py").write_text("seen = []")
    code = """
import ctypes, functools, os, helper

class Search:
    elite = []

@functools.cache
def remembered():
    return []

def number(default=[]):
    import late
    places = [Search.elite, helper.seen, late.seen, default, remembered()]
    for place in (*places, vars(np).setdefault("in_a_library", [])):
        place.append(1)
        assert len(place) == 1
    os.environ["RUNS"] = os.environ.get("RUNS", "") + "x"
    assert os.environ["RUNS"] == "x"
    return ctypes.CDLL(None).rand()
"""
    assert len(set(numbers(code))) == 1
    assert times("imports") == 1


@pytest.mark.parametrize(
    "code",
    [
        "own = np.random.default_rng()\ndef number(): return own.integers(2**60)",
        "start = np.random.randint(2**60)\ndef number(): return start",
    ],
)
def test_runs_do_not_share_what_was_drawn_without_a_seed(code):
    assert len(set(numbers(code))) == 3


@pytest.mark.parametrize(
    "code",
    [
        "pool = futures.ThreadPoolExecutor(1); pool.submit(int).result()\n"
        "def number(): return pool.submit(int, 7).result(timeout=60)",
        "counter = subprocess.Popen(['seq', '7', '99999'], stdout=subprocess.PIPE, bufsize=0)\n"
        "def number(): return counter.stdout.readline()",
        "file = open('digits', 'rb', buffering=0)\ndef number(): return file.read(1)",
    ],
    ids=["thread", "child", "file"],
)
def test_what_a_fork_cannot_copy_is_imported_for_each_run(code):
    Path("digits").write_text("789")
    assert numbers("import subprocess\nfrom concurrent import futures\n" + code) == [7, 7, 7]


def test_a_cache_folder_that_cannot_be_written_is_not_replaced_by_an_unkeyed_one():
    Path("cache").write_text("a file, since root may write to any folder")
    code = (
        "import helper\n@numba.njit(cache=True)\ndef f(): return helper.N\ndef number(): return f()"
    )
    Path("mine.py").write_text(START + code)
    Path("helper.py").write_text("N = 5")

    def load():
        jit.cache_users_code_under("key")
        assert numba.config.CACHE_DIR.endswith("key")
        return load_function("mine.py", "search")

    with dkp.Supervised.loading(load) as supervised:
        assert dkp.solve(SMALL, supervised).evaluations == 5
    assert not list(Path().rglob("*.nbi"))


def test_what_a_run_leaves_running_is_ended():
    def search(instance, rng):
        subprocess.run("setsid sleep 600 & echo $! > pids", shell=True)
        return [0] * instance.groups

    with Independent(search) as runner:
        dkp.solve(SMALL, runner)
        assert_gone()


@pytest.mark.parametrize(
    ("label", "evaluations", "advice"),
    [(None, None, "It has no budget"), ("Wolves", 9, "nearer to its budget of 9")],
)
def test_a_run_that_nothing_will_end_says_so(monkeypatch, label, evaluations, advice):
    def search(instance, rng):
        dkp.repair(instance, [0] * instance.groups)
        for _ in range(6000):
            if "1 evaluation" in Path("errors").read_text():
                return
            time.sleep(0.01)

    monkeypatch.setattr(independent._RemindingLookout, "remind_after", 0.05)
    runner = Independent(search).labelled(label)
    with Path("errors").open("w") as errors, redirect_stderr(errors), runner:
        dkp.solve(SMALL, runner, 7, evaluations=evaluations)
    said = Path("errors").read_text()
    assert f"{label or 'search'} on {SMALL.name} with seed 7 is still running" in said
    assert advice in said
