import numpy as np
import pytest
from scipy import stats

import dkp
from dkp.kernel.jit import kernel
from dkp.kernel.simd import LANES
from dkp.solvers import noisy_greedy
from dkp.solvers.options import NoisyGreedy
from dkp.solvers.protocol import Run
from dkp.solvers.seeds import stream_key
from tests import oracles

INSTANCE = dkp.generate("uncorrelated", 25)


@pytest.fixture(scope="module")
def candidates():
    """Return a function that gives the choices of an iteration's candidates, before the repair."""
    draw = kernel(noisy_greedy.draw)

    def drawn(done, **options):
        key = stream_key(INSTANCE, "noisy-greedy", options, 1)
        control = noisy_greedy.new_control(INSTANCE, NoisyGreedy(**options), Run(key=key))
        draw(control, done)
        words = control.candidates.bits[..., : INSTANCE.groups]
        lanes = [
            words[row // LANES] >> np.uint64(row % LANES) & 1 for row in range(control.population)
        ]
        return np.array([low + 2 * high for low, high in lanes], int)

    return drawn


@pytest.mark.parametrize("cleared", [0.5, 8.0])
def test_it_clears_a_poisson_number_of_bits_anywhere(candidates, cleared):
    choices = candidates(0, cleared=cleared, population=5000)
    zeros = np.hstack([choices % 2 == 0, choices < 2])
    counts = np.arange(20)
    shares = (zeros.sum(axis=1)[:, None] <= counts).mean(axis=0)
    assert np.abs(shares - stats.poisson.cdf(counts, cleared)).max() < 0.023  # Kolmogorov's, at 1%
    assert stats.chisquare(zeros.sum(axis=0)).pvalue > 0.01


def test_it_keeps_the_best_of_its_repaired_candidates(candidates):
    options = {"iterations": 4, "population": 70}
    values = [
        [INSTANCE.evaluate(oracles.repair(INSTANCE, row))[0] for row in candidates(done, **options)]
        for done in range(4)
    ]
    result = dkp.solve(INSTANCE, "noisy-greedy", **options)
    assert result.history.tolist() == np.maximum.accumulate(np.max(values, axis=1)).tolist()
    assert result.evaluations == 280


def test_its_extremes_are_greedy_and_the_repair_of_nothing():
    assert (
        dkp.solve(INSTANCE, "noisy-greedy", cleared=0).value == dkp.solve(INSTANCE, "greedy").value
    )
    empty = dkp.repair(INSTANCE, [0] * 25).value
    assert dkp.solve(INSTANCE, "noisy-greedy", cleared=1000, iterations=1).value == empty
