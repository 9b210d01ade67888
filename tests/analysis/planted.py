"""How often the tests and intervals err where runs share random numbers, and on planted effects.

python -m tests.analysis.planted gives the rates of docs/method.md.
"""

from itertools import combinations, product

import numpy as np
import pandas as pd

from dkp.analysis import inference, statistics
from dkp.analysis.effects import paired
from dkp.analysis.leads import significant_reversals
from tests.analysis.levels import ALPHA, SHAPES, summaries

ARMS = ("", "A", "B", "C", "BC", "AC", "AB", "ABC")
# Each change added first, and then each added last.
PAIRS = (("A", ""), ("B", ""), ("C", ""), ("ABC", "BC"), ("ABC", "AC"), ("ABC", "AB"))
# What an arm gains if it has all these changes. C never does anything.
PLANTED = {"nothing": {}, "additive": {"A": -1.0, "B": 0.5}, "interaction": {"AB": -1.0}}


def noise(rng, shape, shared, size):
    """Return noise of mean 0 for some algorithms. A run has the common one with chance `shared`."""
    draw, mean, _ = SHAPES[shape]
    return np.where(rng.random(size) < shared, draw(rng, size[1:]), draw(rng, size)) - mean


def ablation(rng, shape, shared, planted, seeds, instances, widening=1):
    """Return whether any effect of 0 is found, and the share of each kind of interval that miss.

    The effects vary between the instances. Arms with C have `widening` times the noise.
    """
    strength = rng.normal(1, 0.5, instances)
    of_arms = noise(rng, shape, shared, (len(ARMS), instances, seeds))
    truth = {}
    gaps = {}
    for arm, own in zip(ARMS, of_arms, strict=True):
        truth[arm] = sum(size for both, size in PLANTED[planted].items() if {*both} <= {*arm})
        gaps[arm] = truth[arm] * strength[:, None] + own * (widening if "C" in arm else 1)

    p = []
    missed = []
    for first, second in PAIRS:
        effect = truth[first] - truth[second]
        differences = (gaps[first] - gaps[second]).round(9)  # real gaps come from whole numbers
        test = paired(differences, ALPHA)
        over_instances = inference.mean_interval(differences.mean(axis=1), ALPHA)
        p.append(test.p)
        missed.append(
            [misses(test.interval, effect * strength.mean()), misses(over_instances, effect)]
        )
    is_null = [truth[first] == truth[second] for first, second in PAIRS]
    return (statistics.holm(np.array(p))[is_null] < ALPHA).any(), *np.mean(missed, axis=0)


def misses(interval, truth):
    return truth < interval.low - 1e-8 or truth > interval.high + 1e-8


def widened(rng, shape, shared, seeds, instances):
    """C leaves the mean as it is, but triples the spread, so the differences are lopsided."""
    return ablation(rng, shape, shared, "additive", seeds, instances, widening=3)


def unpaired(rng, shape, shared, seeds, instances):
    """Return whether the rank-sum test, the interval over seeds and the signed-rank test err."""
    first, second = noise(rng, shape, shared, (2, instances, seeds))
    return _errors(first, second)


def opposed(rng, seeds, instances):
    """The same at its worst: a seed that is good for one algorithm is as bad for the other."""
    first = rng.normal(size=(instances, seeds))
    return _errors(first, -first)


def _errors(first, second):
    return (
        inference.two_sample(first[0], second[0]) < ALPHA,
        misses(inference.interval(summaries(first), summaries(second), ALPHA), 0),
        inference.signed_rank((first - second).mean(axis=1).round(9)).p < ALPHA,
    )


def friedman(rng, algorithms, instances):
    """All algorithms but one have nearly the same noise."""
    means = rng.normal(size=(instances, 1)) + 0.1 * rng.normal(size=(instances, algorithms))
    means[:, 0] = rng.normal(size=instances)
    return inference.friedman(pd.DataFrame(means)).p < ALPHA


def reversal(rng, algorithms, lead):
    """Four families of ten sizes, on which each algorithm is `lead` ahead of the next."""
    means = rng.normal(size=(algorithms, 40)) + lead * np.arange(algorithms)[:, None]
    leads = np.array([first - second for first, second in combinations(means, 2)])
    family, size = np.divmod(np.arange(40), 10)
    by_family = [np.isin(family, chosen) for chosen in (0, 1, 2, 3, (0, 1), (0, 2), (0, 3))]
    inside = np.array([*(size <= cut for cut in range(9)), *by_family])
    return not np.isnan(significant_reversals(leads, inside, ALPHA)).all()


CASES = {
    ablation: list(product(SHAPES, (0, 0.9), PLANTED, (5, 30), (1, 12))),
    widened: list(product(SHAPES, (0.9,), (5, 30), (1, 12))),
    unpaired: list(product(SHAPES, (0.5, 0.9), (30,), (12,))),
    opposed: [(30, 12)],
    friedman: [(3, 40), (13, 40)],
    reversal: list(product((2, 4, 13), (0, 0.5))),
}


def rates(test, case, repeats):
    rng = np.random.default_rng(1)
    return np.atleast_1d(np.mean([test(rng, *case) for _ in range(repeats)], axis=0))


if __name__ == "__main__":
    for test, cases in CASES.items():
        for case in cases:
            shares = (f"{100 * rate:.1f}%" for rate in rates(test, case, 1000))
            print(test.__name__, case, *shares, flush=True)
