"""Runs share compiled code, and yet each is the run that a process of its own makes."""

import sys
from pathlib import Path

import pytest

import dkp
from dkp.harness.loading import load_function
from dkp.kernel.sharing import load_numbas_tables
from dkp.kernel.state import State, users_modules
from dkp.pipeline.runner import runner_of
from dkp.study.entries.users import UserFunction

pytestmark = pytest.mark.usefixtures("here")
SMALL = dkp.generate("uncorrelated", 40)
# A run reports `number(k)` as its count of evaluations. Each compilation is noted in a file.
START = """
import os, numba, numpy as np, dkp
from numba import njit
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

class Notes(event.Listener):
    def on_start(self, news):
        with open("compiled", "a") as file:
            print(news.data["dispatcher"].py_func.__name__, file=file)
    def on_end(self, news):
        pass

event.register("numba:compile", Notes())

def search(instance, rng, k):
    return dkp.Solution([0] * instance.groups, evaluations=int(number(k)))
"""


@pytest.fixture(autouse=True)
def own_cache(here, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(here / "cache"))
    users_modules_now = users_modules()
    # A job has no modules of a user's but those that it imports.
    for name, module in list(sys.modules.items()):
        if module in users_modules_now:
            monkeypatch.delitem(sys.modules, name)
    load_numbas_tables()  # once for all forks, to save time


def in_one_job(code, *ks):
    Path("mine.py").write_text(START + code)
    with runner_of(UserFunction(file="mine.py", function="search"), None) as runner:
        return [dkp.solve(SMALL, runner, seed, k=k).evaluations for seed, k in enumerate(ks)]


def in_its_own_process(code, seed, k):
    """Make the run with plain Numba, and no cache."""
    Path("alone.py").write_text(START + code.replace("cache=True", "cache=False"))
    with dkp.Supervised.loading(lambda: load_function("alone.py", "search")) as alone:
        return dkp.solve(SMALL, alone, seed, k=k).evaluations


def compilations(name):
    return Path("compiled").read_text().split().count(name)


READ = "@njit\ndef read(): return {}\n"
STUB = "def stub(): pass\n" + READ.format("stub()")
ODD = {
    "global": "K = 0\n@njit(cache=True)\ndef read(): return K\n"
    "def number(k):\n global K; K = k; return read()",
    "array in place": "A = np.zeros(1)\n"
    + READ.format("A[0]")
    + "def number(k): A[0] = k; return read()",
    "late module": "def number(k):\n import helper; helper.K = k; return helper.read()",
    "installed package": "import yaml\n"
    + READ.format("yaml.nodes.K")
    + "def number(k): yaml.nodes.K = k; return read()",
    "library": READ.format("np.K") + "def number(k): np.K = k; return read()",
    "overload": STUB + "@overload(stub)\ndef _(): return lambda: K\n"
    "def number(k):\n global K; K = k; return read()",
    "overload that reads a file": STUB + "@overload(stub)\ndef _():\n"
    " k = int(open('k').read()); return lambda: k\n"
    "@njit\ndef first(): return stub()\n"
    "def number(k):\n with open('k', 'w') as file: file.write(str(k))\n first(); return read()",
    "overload made in the run": STUB
    + "def number(k):\n overload(stub, inline='always')(lambda: lambda: k); return read()",
    "environment": "@intrinsic\ndef stub(_):\n k = int(os.environ['K'])\n"
    " return numba.int64(), lambda context, *_: context.get_constant(numba.int64, k)\n"
    + READ.format("stub()")
    + "def number(k): os.environ['K'] = str(k); return read()",
    "choice of closures": "def make(k): return njit(lambda: k)\nA, B = make(1), make(2)\n"
    + READ.format("0 * (A() + B()) + PICK()")
    + "def number(k):\n global PICK; PICK = (A, B)[k - 1]; return read()",
    "closures of two runs": "def make(k): return njit(lambda: k)\nA, B = make(1), make(2)\n"
    + READ.format("10 * A() + B()")
    + "def number(k): return A() if k == 1 else A() * read()",
    "closure as argument": "@njit\ndef call(f): return f()\n"
    "def number(k): return call(njit(lambda: k))",
    "undone in a closure": "def number(k):\n a = np.array([k]); inner = njit(lambda: a[0])\n"
    " inner(); a[0] = 0; return njit(lambda: inner())()",
    "undone": READ.format("K") + "@njit\ndef outer(): return read()\n"
    "def number(k):\n global K; K = k; read(); K = 0; return outer()",
    "undone after vectorize": "@numba.vectorize(cache=True)\ndef add(x): return x + K\n"
    + READ.format("add(0)")
    + "def number(k):\n global K; K = k; add(0); K = 0; return read()",
    "changed after a callee was compiled": "K = 5\n@register_jitable\ndef callee(): return K\n"
    + READ.format("callee()")
    + "@njit\ndef later(): return callee() + K\n"
    "def number(k):\n global K; read(); K = k; return later()",
    "jitclass": "def number(k):\n"
    " @numba.experimental.jitclass([])\n class Box:\n"
    "  def __init__(self): pass\n  def get(self): return k\n"
    " return read(Box())\n@njit\ndef read(box): return box.get()",
}


@pytest.mark.parametrize("code", ODD.values(), ids=list(ODD))
def test_each_run_is_that_of_a_process_of_its_own(code):
    Path("helper.py").write_text("from numba import njit\n" + READ.format("K"))
    alone = [in_its_own_process(code, seed, k) for seed, k in enumerate([1, 2])]
    assert alone[0] != alone[1]
    assert in_one_job(code, 1, 2, 1) == [*alone, alone[0]]


ORDINARY = """
import collections, dataclasses, logging, threading, yaml, helper
from random import choice, random
from numpy.random import rand
LARGE = np.ones(200_000, np.int64)
Pair = collections.namedtuple("Pair", "a b")
log, lock = logging.getLogger("mine"), threading.Lock()

@dataclasses.dataclass
class Settings:
    size: int = 1

@njit
def plain(pair): return helper.one() * pair.a

@njit
def with_address(at): return LARGE[at]

@njit
def applying(function): return function()

@njit(parallel=True)
def in_threads():
    total = 0
    for each in numba.prange(2):
        total += each
    return total

def number(k):
    log.info("starting")
    calls = [lambda: plain(Pair(1, 2)), lambda: with_address(9), lambda: applying(helper.one)]
    return sum(call() for call in calls[::k]) + Settings().size * in_threads()
"""


def test_ordinary_code_is_compiled_once_a_job_in_whatever_order_it_is_called():
    Path("helper.py").write_text("import numba\nONE = 1\n@numba.njit\ndef one(): return ONE")
    assert in_one_job(ORDINARY, 1, -1, 1, -1) == [4] * 4
    for name in ("plain", "with_address", "applying", "in_threads", "one"):
        assert compilations(name) == 1, name


def test_code_that_each_run_imports_is_not_compiled_by_each():
    code = """
generator = np.random.default_rng(0)
@njit("int64()", cache=True)
def early(): return 1
@njit
def read(): return early()
def number(k):
    @njit
    def local(): return read()
    return local()
"""
    assert in_one_job(code, 1, 1, 1) == [1, 1, 1]
    assert compilations("read") == compilations("local") == 1


def test_cached_code_outlasts_the_job_but_not_a_change_of_what_was_imported():
    code = "K = int(open('k').read())\n@njit(cache=True)\ndef read(): return K\n"
    code += "def number(k): return read()"
    for k, compiled in [(1, 1), (1, 1), (2, 2)]:
        Path("k").write_text(str(k))
        assert in_one_job(code, 0, 0) == [k, k]
        assert compilations("read") == compiled


@pytest.mark.parametrize(
    "change",
    [
        "table['a'].append(1)",
        "table['b'] = table.pop('a')",
        "array[1, 1] = 1",
        "array.shape = (4,)",
        "Hiding.rate = 2",
        "hiding.secret = 2",
        "remembered(1)",
        "closure.__closure__[0].cell_contents = 2",
        "closure.__defaults__ = (2,)",
        "closure.note = 1",
        "generator.random()",
        "rate = 1.0",
        "rate = True",
    ],
)
def test_any_change_gives_another_digest(change):
    code = """
import functools, numpy as np
table, array, rate = {"a": []}, np.zeros((2, 2)), 1
class Hiding:
    def __getstate__(self): raise SystemExit
hiding = Hiding()
remembered = functools.cache(abs)
closure = (lambda k: lambda x=1: k)(1)
generator = np.random.default_rng(0)
"""
    namespace = {"__name__": "made_up"}
    digests = []
    for step in (code, "pass", change):
        exec(step, namespace)
        state = State()
        state.dump(namespace)
        digests.append(state.digest)
    assert digests[0] == digests[1] != digests[2]
