from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from dkp.analysis import inference
from tests.analysis import levels

SAMPLE = st.lists(st.integers(0, 5), min_size=2, max_size=6)


@settings(max_examples=30)
@given(SAMPLE, SAMPLE)
def test_the_rank_sum_test_counts_all_permutations(first, second):
    ranks = stats.rankdata(first + second)
    expected = stats.permutation_test(
        (ranks[: len(first)], ranks[len(first) :]),
        lambda x, y, axis: abs(x.mean(axis) - ranks.mean()),
        alternative="greater",
        n_resamples=np.inf,
    )
    assert inference.two_sample(np.array(first), np.array(second)) == pytest.approx(expected.pvalue)


@settings(max_examples=30)
@given(SAMPLE, SAMPLE)
@example([7, 7], [7, 7])
def test_a12_counts_every_pair_of_runs_and_ties_by_half(first, second):
    expected = np.mean([(a > b) + (a == b) / 2 for a in first for b in second])
    found = inference.a12(np.array(first) + 2**60, np.array(second) + 2**60)
    assert found == pytest.approx(expected)


def test_the_sign_test_leaves_out_ties():
    sample = np.array([1] * 9 + [5] * 4 + [7] * 2)
    assert inference.one_sample(sample, 5) == pytest.approx(stats.binomtest(2, 11).pvalue)
    assert inference.one_sample(np.full(30, 5), 5) == 1
    assert inference.seeds_needed((True, False), 0.05) == 6


def test_four_instances_cannot_part_two_algorithms():
    ranks = pd.DataFrame({"a": [1] * 4, "b": [2] * 4})
    assert inference.against_control(ranks, "a") == {"b": 0.125}
    assert [inference.instances_needed(k, 0.05) for k in (2, 3, 13)] == [6, 3, 2]


def test_the_test_of_mean_ranks_counts_all_permutations():
    rows = [(1, 2, 3), (1.5, 1.5, 3), (2, 1, 3), (1, 3, 2)]
    sums = [sum(r[2] - r[0] for r in each) for each in product(*map(permutations, rows))]
    found = inference.against_control(pd.DataFrame(rows, columns=list("abc")), "a")
    assert found["c"] == pytest.approx(2 * np.mean(np.abs(sums) >= 5.5))
    assert inference.friedman(pd.DataFrame([[1, 2, 3]] * 3))[1] == pytest.approx(1 / 36, rel=0.2)


def test_welchs_test_and_interval():
    rng = np.random.default_rng(0)
    samples = rng.normal(size=7), 3 * rng.normal(size=12)
    first, second = levels.summaries(samples)
    expected = stats.ttest_ind(*samples, equal_var=False)
    assert inference.welch(first, second) == pytest.approx(expected.pvalue)
    assert inference.interval([first], [second], 0.1)[1:] == pytest.approx(
        expected.confidence_interval(0.9)
    )


def test_a_few_equal_runs_do_not_make_a_published_mean_significant():
    few, published = inference.Summary(0, 0, 5), inference.Summary(0.2, 0.17, 30)
    assert inference.welch(few, published) < 0.05 < inference.from_summaries(few, published)


@pytest.mark.parametrize("test", levels.CASES, ids=lambda test: test.__name__)
@pytest.mark.parametrize("shape", ["normal", "tied"])
def test_each_test_holds_its_level(test, shape):
    """The bound is three standard errors above 5%."""
    sizes = levels.CASES[test][0 if test in (levels.friedman, levels.holm) else 1]
    assert levels.rate(test, shape, sizes, 600) < 0.05 + 3 * (0.05 * 0.95 / 600) ** 0.5
