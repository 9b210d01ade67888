import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, rankdata
from statsmodels.stats.multitest import multipletests

from dkp.analysis import statistics
from dkp.errors import TooFewError

SAMPLE = st.lists(st.integers(0, 6), min_size=10, max_size=30)


@given(SAMPLE, SAMPLE)
def test_rank_sum_is_the_corrected_normal_approximation(first, second):
    m = len(first)
    n = len(second)
    ties = np.unique(first + second, return_counts=True)[1]
    variance = m * n / 12 * (m + n + 1 - (ties**3 - ties).sum() / (m + n) / (m + n - 1))
    distance = abs(rankdata(first + second)[:m].sum() - m * (m + n + 1) / 2)
    expected = 2 * norm.sf(max(distance - 0.5, 0) / variance**0.5) if len(ties) > 1 else 1
    p = statistics.rank_sum(np.array(first) + 2**60, np.array(second) + 2**60)
    assert p == pytest.approx(expected)


def test_identical_constant_samples():
    assert statistics.rank_sum(np.full(30, 7), np.full(30, 7)) == 1
    assert statistics.friedman(pd.DataFrame(np.ones((5, 3)))) == (0, 1)


def test_holm():
    p = np.random.default_rng(0).random(40).round(1) ** 4
    assert statistics.holm(p) == pytest.approx(multipletests(p, method="holm")[1])


def test_friedman_and_nemenyi_on_a_worked_example():
    means = pd.DataFrame([[4, 3, 2, 1]] * 22 + [[3, 4, 2, 1]] * 18)  # rank sums 58, 62, 120, 160
    by_hand = 12 / (40 * 4 * 5) * (58**2 + 62**2 + 120**2 + 160**2) - 3 * 40 * 5
    assert statistics.friedman(means)[0] == pytest.approx(by_hand)
    assert statistics.nemenyi(means)[2][3] == pytest.approx(0.00299, abs=1e-5)


@pytest.mark.parametrize(("shape", "what"), [((5, 2), "algorithms"), ((1, 4), "instances")])
def test_too_little_is_said(shape, what):
    with pytest.raises(TooFewError, match=f"Too few {what}"):
        statistics.friedman(pd.DataFrame(np.ones(shape)))
