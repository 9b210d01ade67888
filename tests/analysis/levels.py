"""How often each test that we print errs when there is no difference.

python -m tests.analysis.levels gives the rates of docs/method.md.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import stats

from dkp.analysis import inference, statistics
from dkp.analysis.inference import Summary

ALPHA = 0.05
# Gaps, each with its mean and median.
SHAPES = {
    "normal": (lambda rng, size: rng.normal(size=size), 0, 0),
    "skewed": (lambda rng, size: rng.exponential(size=size), 1, np.log(2)),
    "tied": (lambda rng, size: rng.integers(3, size=size) * 1.0, 1, 1),
    "mostly constant": (lambda rng, size: (rng.random(size) < 0.2) * 1.0, 0.2, 0),
}


def summaries(samples):
    return [Summary(row.mean(), row.var(ddof=1), len(row)) for row in samples]


def rank_sum(rng, shape, seeds):
    return inference.two_sample(*SHAPES[shape][0](rng, (2, seeds))) < ALPHA


def sign(rng, shape, seeds):
    """Ties aside, a run is as likely above the value as below."""
    draw, _, median = SHAPES[shape]
    sample = draw(rng, seeds)
    if shape == "mostly constant":
        sample *= rng.choice([-1, 1], seeds)
    return inference.one_sample(sample, median) < ALPHA


def holm(rng, shape, seeds, instances):
    first, second = SHAPES[shape][0](rng, (instances, 2, seeds)).swapaxes(0, 1)
    return statistics.holm(inference.two_samples(first, second)).min() < ALPHA


def _means(rng, shape, algorithms, instances):
    return pd.DataFrame(SHAPES[shape][0](rng, (instances, algorithms))).rename(columns=str)


def friedman(rng, shape, algorithms, instances):
    return inference.friedman(_means(rng, shape, algorithms, instances)).p < ALPHA


def _any_pair_differs(gaps, pairs):
    p = [inference.signed_rank(gaps[first] - gaps[second]).p for first, second in pairs]
    return statistics.holm(np.array(p)).min() < ALPHA


def signed_rank(rng, shape, instances):
    return _any_pair_differs(SHAPES[shape][0](rng, (2, instances)), [(0, 1)])


def against_reference(rng, shape, algorithms, instances):
    gaps = SHAPES[shape][0](rng, (algorithms, instances))
    return _any_pair_differs(gaps, [(other, 0) for other in range(1, algorithms)])


def all_pairs(rng, shape, algorithms, instances):
    gaps = SHAPES[shape][0](rng, (algorithms, instances))
    return _any_pair_differs(gaps, combinations(range(algorithms), 2))


@cache
def _critical_difference(algorithms, instances):
    q = stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf)
    return q * np.sqrt(algorithms * (algorithms + 1) / (12 * instances))


def nemenyi(rng, shape, algorithms, instances):
    ranks = _means(rng, shape, algorithms, instances).rank(axis=1).mean()
    return np.ptp(ranks) > _critical_difference(algorithms, instances)


def welch(rng, shape, seeds):
    draw = SHAPES[shape][0]
    return inference.from_summaries(*summaries([draw(rng, seeds), draw(rng, 30)])) < ALPHA


def mean_gap(rng, shape, seeds, instances):
    draw, mean, _ = SHAPES[shape]
    _, low, high = inference.interval(summaries(draw(rng, (instances, seeds))), [], ALPHA)
    return not low <= mean <= high


def _difference(rng, shape, seeds, instances):
    return inference.interval(*map(summaries, SHAPES[shape][0](rng, (2, instances, seeds))), ALPHA)


def difference(rng, shape, seeds, instances):
    _, low, high = _difference(rng, shape, seeds, instances)
    return not low <= 0 <= high


def equivalence(rng, shape, seeds, instances):
    """The true difference is the margin."""
    return _difference(rng, shape, seeds, instances).high < 0


def _over_instances(rng, shape, instances):
    first, second = SHAPES[shape][0](rng, (2, instances))
    return inference.mean_interval(first - second, ALPHA)


def difference_over_instances(rng, shape, instances):
    _, low, high = _over_instances(rng, shape, instances)
    return not low <= 0 <= high


def equivalence_of_means(rng, shape, instances):
    """The true difference is the margin."""
    return _over_instances(rng, shape, instances).high < 0


def lopsided_difference(rng, shape, instances):
    """The differences themselves have the shape, as when a few instances make most of the mean."""
    draw, mean, _ = SHAPES[shape]
    _, low, high = inference.mean_interval(draw(rng, instances), ALPHA)
    return not low <= mean <= high


def lopsided_equivalence(rng, shape, instances):
    """Likewise, and their true mean is the margin."""
    draw, mean, _ = SHAPES[shape]
    return inference.mean_interval(draw(rng, instances), ALPHA).high < mean


CASES = {
    rank_sum: [(4,), (10,), (21,), (30,), (60,)],
    sign: [(6,), (17,), (30,)],
    holm: [(8, 4), (30, 4)],
    friedman: [(3, 3), (5, 8), (3, 20), (13, 40)],
    signed_rank: [(6,), (17,), (40,), (80,)],
    against_reference: [(3, 7), (4, 12), (13, 40)],
    all_pairs: [(3, 7), (4, 12), (13, 40)],
    nemenyi: [(3, 3), (3, 7), (5, 8), (13, 40)],
    welch: [(5,), (20,), (30,)],
    mean_gap: list(product((5, 30), (1, 8))),
    difference: list(product((5, 30), (1, 8))),
    equivalence: list(product((5, 30), (1, 8))),
    difference_over_instances: [(5,), (12,), (40,)],
    equivalence_of_means: [(5,), (12,), (40,)],
}
# Where a method is known to miss its level. docs/method.md says by how much.
HARD_CASES = {
    lopsided_difference: [(5,), (12,), (40,)],
    lopsided_equivalence: [(5,), (12,), (40,)],
}


def rate(test, shape, sizes, repeats):
    rng = np.random.default_rng(1)
    return float(np.mean([test(rng, shape, *sizes) for _ in range(repeats)]))


if __name__ == "__main__":
    for test, cases in (CASES | HARD_CASES).items():
        for shape in SHAPES:
            rates = (f"{sizes} {100 * rate(test, shape, sizes, 2000):.1f}%" for sizes in cases)
            print(f"{test.__name__}, {shape}:", *rates, flush=True)
