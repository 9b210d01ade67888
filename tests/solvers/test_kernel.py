import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from dkp.kernel import maths, streams
from dkp.kernel.jit import kernel
from dkp.kernel.simd import word_to_float
from dkp.kernel.wide import cross
from tests import oracles
from tests.solvers.probes import as_number, compiled, elementwise, random_words


@pytest.mark.parametrize("slope", [2, 1, 1 / 2, 1 / 3])
def test_the_chance_of_a_bit_is_within_2e_5_of_the_sigmoid(slope):
    x = np.linspace(-30, 30, 2**18, dtype=np.float32)
    true = special.expit(slope * x.astype(float))
    edges = np.clip(np.r_[true - 4e-6, true + 4e-6], 0, 1 - 2e-10)
    bits = elementwise(
        lambda word, x: as_number(maths.sigmoid_bit(word_to_float(word), x, slope)),
        (edges * 2**32).astype(np.uint32),
        np.r_[x, x],
    ).reshape(2, -1)
    assert bits[0, true > 4e-6].all()
    assert not bits[1, true < 1 - 4e-6].any()


def test_elementary_functions():
    assert [maths.exp(x) for x in (-16.0, -0.3, 0.0)] == pytest.approx(
        np.exp([-16, -0.3, 0]), 1e-12
    )
    assert [maths.log(x) for x in (1e-9, 0.7, math.e)] == pytest.approx(np.log([1e-9, 0.7, math.e]))
    x = np.geomspace(1e-5, 50, 4096, dtype=np.float32)
    assert elementwise(lambda x, _: maths.log2(x), x) == pytest.approx(np.log2(x), abs=1e-5)


def test_words_are_uniform_and_unrelated():
    first, second = (oracles.words(oracles.branch(7, n), 2**18) for n in (0, 1))
    pairs = {
        "halves": (first >> 28, first >> 12 & 15),
        "neighbours": (first[::2] >> 28, first[1::2] >> 28),
        "low neighbours": (first[::2] >> 12 & 15, first[1::2] >> 12 & 15),
        "salps": (first[:-16] >> 28, first[16:] >> 28),
        "streams": (first >> 28, second >> 28),
    }
    for name, (a, b) in pairs.items():
        assert stats.chisquare(np.bincount(a * 16 + b, minlength=256)).pvalue > 1e-4, name


def test_normal_numbers():
    numbers = elementwise(lambda word, _: streams.normal(word), random_words(2**17))
    assert stats.kstest(numbers, "norm").statistic < 0.015
    assert numbers.std() == pytest.approx(1, abs=0.01)


@compiled
def _cross(a, b, c, d):
    return cross(a, b, c, d)


@given(*[st.integers(-(2**62), 2**62)] * 3, st.integers(-2, 2))
def test_cross_products_have_the_exact_sign(a, b, c, nudge):
    for d in (c, b + nudge):
        assert _cross(a, b, a, d) == pytest.approx(a * b - a * d, rel=1e-15, abs=0)


def adding(amount):
    @kernel
    def add(number):
        return number + amount

    return add


def test_kernels_of_one_factory_do_not_share_a_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("dkp.kernel.jit.source_digest", str)
    assert [adding(amount)(1) for amount in (1, 2, 1)] == [2, 3, 2]
    assert len(list(tmp_path.glob("dkp/*"))) == 2
    with pytest.raises(TypeError, match="closes over a ndarray"):
        adding(np.ones(2))
