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


@pytest.mark.parametrize(
    ("seeds", "values", "is_exact"),
    [(20, 7, True), (21, 7, False), (50, 6, True), (51, 6, False), (50, 7, False)],
)
def test_the_normal_approximation_is_used_only_for_many_seeds(seeds, values, is_exact):
    first = np.arange(seeds) % values
    second = np.minimum(first + 1, values - 1)
    approximate = stats.mannwhitneyu(first, second, method="asymptotic").pvalue
    assert (inference.two_sample(first, second) == pytest.approx(approximate)) != is_exact


def test_each_kind_of_pair_gets_its_test():
    low = np.arange(6)[None]
    high = low + 10
    assert inference.p_values(low, high, (True, True)) == pytest.approx([2 / 924])
    assert inference.p_values(low, high[:, :1], (True, False)) == [2 / 64]
    assert inference.p_values(low[:, :1], high, (False, True)) == [2 / 64]
    assert inference.p_values(low[:, :1], high[:, :1], (False, False)) == [0]
    assert inference.p_values(low[:, :1], low[:, :1], (False, False)) == [1]
    assert inference.p_values(low, low, (True, True)) == [1]


def test_each_instance_gets_its_own_rank_sum_test():
    values = np.array([1, 2, 5, 9, 40, 10**6])[:, None]
    first, second = np.random.default_rng(0).integers(values, size=(2, 6, 30))
    found = inference.two_samples(first + 2**60, second + 2**60)
    assert found[0] == 1
    assert found[1:3].tolist() == list(map(inference.two_sample, first[1:3], second[1:3]))
    expected = stats.mannwhitneyu(first[3:], second[3:], method="asymptotic", axis=1).pvalue
    assert found[3:] == pytest.approx(expected, rel=1e-12)


def test_the_sign_test_leaves_out_ties():
    sample = np.array([1] * 9 + [5] * 4 + [7] * 2)
    assert inference.one_sample(sample, 5) == pytest.approx(stats.binomtest(2, 11).pvalue)
    assert inference.one_sample(np.full(30, 5), 5) == 1
    assert inference.seeds_needed((True, False), 0.05) == 6


DIFFERENCES = st.lists(st.integers(-4, 4), max_size=9)


@settings(max_examples=40, deadline=None)
@given(DIFFERENCES)
def test_the_signed_rank_test_counts_all_changes_of_sign_and_leaves_out_zeros(differences):
    nonzero = np.array([each for each in differences if each])
    ranks = stats.rankdata(abs(nonzero))
    observed = np.sign(nonzero) @ ranks
    sums = [np.dot(signs, ranks) for signs in product((-1, 1), repeat=len(ranks))]
    found = inference.signed_rank(np.array(differences, float))
    assert found.p == pytest.approx(np.mean(np.abs(sums) >= abs(observed)))
    assert (found.positive, found.negative) == (sum(ranks[nonzero > 0]), sum(ranks[nonzero < 0]))


def test_ties_among_fourteen_differences_are_counted():
    """The distribution without ties gives 0.0494."""
    differences = np.array([1.0, -1, -1, 1, 1, 1, 1, 2, 2, 2, 3, 4, -4, 4])
    ranks = stats.rankdata(abs(differences))
    sums = np.array(list(product((-1, 1), repeat=14))) @ ranks
    counted = np.mean(abs(sums) >= np.sign(differences) @ ranks)
    assert inference.signed_rank(differences).p == counted == pytest.approx(0.0530, abs=5e-5)


@pytest.mark.parametrize("size", [6, 14, 50, 80])
def test_without_ties_it_is_scipys_exact_test(size):
    differences = np.random.default_rng(size).normal(0.4, size=size)
    expected = stats.wilcoxon(differences, method="exact").pvalue
    assert inference.signed_rank(differences).p == pytest.approx(expected)


@pytest.mark.parametrize(("size", "error"), [(16, 1e-12), (80, 1e-12), (300, 1e-12), (301, 0.01)])
def test_if_all_differences_tie_it_is_the_sign_test(size, error):
    positive = round(size / 2 + size**0.5)
    differences = np.where(np.arange(size) < positive, 1.0, -1.0)
    expected = stats.binomtest(positive, size).pvalue
    assert inference.signed_rank(differences).p == pytest.approx(expected, rel=error)


def test_beyond_300_differences_it_is_the_normal_approximation():
    differences = np.random.default_rng(0).normal(0.1, size=400)
    expected = stats.wilcoxon(differences, correction=True).pvalue
    assert inference.signed_rank(differences).p == pytest.approx(expected)


def test_zeros_do_not_make_a_finding():
    """The normal approximation gives 0.043 here."""
    assert inference.signed_rank(np.array([0.0] * 35 + [1, 2, 3, 4, 5])).p == 2 / 2**5


@pytest.mark.parametrize(("tests", "alpha"), [(1, 0.05), (3, 0.05), (78, 0.05), (1, 2 / 2**6)])
def test_the_instances_needed_are_just_enough(tests, alpha):
    needed = inference.instances_needed(tests, alpha)
    one_way = np.arange(1.0, needed + 1)
    enough = tests * inference.signed_rank(one_way).p
    assert enough < alpha <= tests * inference.signed_rank(one_way[1:]).p


def test_friedmans_p_by_permutations_and_at_their_floor():
    three = inference.friedman(pd.DataFrame([[1, 2, 3]] * 3))
    assert three == (6, pytest.approx(1 / 36, rel=0.2), False)
    assert inference.friedman(pd.DataFrame([[1, 2, 3]] * 19)) == (38, 1e-4, True)
    twenty = inference.friedman(pd.DataFrame([[1, 2, 3]] * 20))
    assert twenty == (40, pytest.approx(stats.chi2.sf(40, 2)), False)


def test_friedmans_permutations_with_ties():
    rows = [(1, 2, 3, 4), (1.5, 1.5, 4, 3), (3, 1, 3, 3)]
    by_chance = (np.array(list(product(*map(permutations, rows)))).sum(axis=1) ** 2).sum(axis=1)
    exact = np.mean(by_chance >= (np.sum(rows, axis=0) ** 2).sum())
    assert inference.friedman(pd.DataFrame(rows)).p == pytest.approx(exact, abs=0.012)


def test_students_interval():
    sample = np.array([0.3, -1.0, 2.5, 0.1])
    low, high = stats.ttest_1samp(sample, 0).confidence_interval(0.9)
    assert inference.mean_interval(sample, 0.1) == pytest.approx((sample.mean(), low, high))
    two = stats.ttest_1samp(sample[:2], 0).confidence_interval(0.9)
    assert inference.mean_interval(sample[:2], 0.1)[1:] == pytest.approx(two)
    one = inference.mean_interval(sample[:1], 0.1)
    assert one == pytest.approx((0.3, np.nan, np.nan), nan_ok=True)
    assert np.isnan(inference.mean_interval(sample[:0], 0.1)).all()


def test_welchs_test_and_interval():
    rng = np.random.default_rng(0)
    samples = rng.normal(size=7), 3 * rng.normal(size=12)
    first, second = levels.summaries(samples)
    expected = stats.ttest_ind(*samples, equal_var=False)
    assert inference.welch(first, second) == pytest.approx(expected.pvalue)
    assert inference.interval([first], [second], 0.1)[1:] == pytest.approx(
        expected.confidence_interval(0.9)
    )


def test_the_interval_of_a_mean_over_several_instances():
    """Four samples of 5 runs, with a variance of 5: an error of 2 / 4, and 4 times 4 degrees."""
    samples = [inference.Summary(mean, 5, 5) for mean in (1, 2, 3, 6)]
    expected = stats.t.interval(0.95, 16, loc=3, scale=0.5)
    assert inference.interval(samples, [], 0.05) == pytest.approx((3, *expected))


@pytest.mark.parametrize(
    ("size", "variance", "by_student"),
    [(2, 0.25, True), (19, 0.25, True), (20, 0.25, False), (5, 0, True)],
)
def test_students_test_must_agree_under_twenty_runs(size, variance, by_student):
    few = inference.Summary(0, variance, size)
    many = inference.Summary(0.9, 9, 30)
    expected = stats.ttest_ind_from_stats(0, variance**0.5, size, 0.9, 3, 30, by_student).pvalue
    assert inference.from_summaries(few, many) == pytest.approx(expected)
    assert inference.from_summaries(many, few) == pytest.approx(expected)


def test_a_published_mean_against_one_value():
    one = inference.Summary(7, 0, 1)
    assert inference.from_summaries(inference.Summary(9, 5, 5), one) == pytest.approx(
        2 * stats.t.sf(2, 4)
    )
    constant = inference.Summary(7, 0, 5)
    assert inference.from_summaries(constant, constant) == 1
    assert inference.from_summaries(constant._replace(mean=8), constant) == 0


def test_a_few_equal_runs_do_not_make_a_published_mean_significant():
    few = inference.Summary(0, 0, 5)
    published = inference.Summary(0.2, 0.17, 30)
    assert inference.welch(few, published) < 0.05 < inference.from_summaries(few, published)


@pytest.mark.parametrize("test", levels.CASES, ids=lambda test: test.__name__)
@pytest.mark.parametrize("shape", ["normal", "tied"])
def test_each_test_holds_its_level(test, shape):
    """The bound is three standard errors above 5%."""
    sizes = levels.CASES[test][0 if test in (levels.friedman, levels.holm) else 1]
    assert levels.rate(test, shape, sizes, 600) < 0.05 + 3 * (0.05 * 0.95 / 600) ** 0.5
