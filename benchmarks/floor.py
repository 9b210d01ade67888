"""How far each swarm is from the time that its random numbers take."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

import dkp
from benchmarks.builds import SWARMS
from benchmarks.timing import side_by_side
from dkp.kernel import streams
from dkp.kernel.jit import inline
from dkp.kernel.simd import PART, store

_INSTANCE = "UDKP5"


def _count_words() -> dict[str, int]:
    """Return the random words of each swarm's run. No swarm may have been imported yet."""
    drawn, scramble = np.zeros(1, np.int64), streams.scramble

    @intrinsic
    def tally(_, vector):
        def generate(context, builder, signature, args):
            word = ir.IntType(64)
            total = word(drawn.ctypes.data).inttoptr(word.as_pointer())
            builder.store(builder.add(builder.load(total), word(vector.count)), total)

        return numba.none(vector), generate

    @inline
    def counted(stream, x):
        tally(x)
        return scramble(stream, x)

    streams.scramble, counts = counted, {}
    for name in SWARMS:
        drawn[0] = 0
        dkp.solve(dkp.benchmark(_INSTANCE), name)
        counts[name] = int(drawn[0])
    return counts


@numba.njit
def _draw(stream: np.uint64, count: int, out: np.ndarray) -> None:
    mixed = counter = streams.counters(stream, 0, 0)
    for _ in range(count // PART):
        mixed, counter = mixed ^ streams.scramble(stream, counter), counter + streams.STRIDE
    store(out, 0, mixed)


def floor() -> None:
    """A run's time on UDKP5 over that of drawing as many random words as it does."""
    with tempfile.TemporaryDirectory() as cache:  # which the counting kernels must not leave
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        counts = subprocess.check_output([sys.executable, "-m", __name__], env=environment)
    for name, count in json.loads(counts).items():
        calls = {
            "run": partial(dkp.solve, dkp.benchmark(_INSTANCE), name),
            "words": partial(_draw, np.uint64(1), count, np.zeros(PART, np.uint32)),
        }
        run, words = side_by_side(calls, 21).values()
        print(f"{name}: {count / 1e6:.1f} million words, {run / words:.1f}x")


if __name__ == "__main__":
    print(json.dumps(_count_words()))
