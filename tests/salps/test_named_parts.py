import inspect
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dkp
from dkp.common.resources import ROOT
from dkp.salps import loop, start, transfer
from dkp.salps.parts import NAMED
from dkp.solvers.options import PART_NAMES, PART_PARAMETERS, Salps
from tests import oracles
from tests.salps import plain

INSTANCE = dkp.generate("uncorrelated", 21)
pytestmark = pytest.mark.filterwarnings("ignore:salps. its transfer")


def seen_by(step, part, **options):
    """Run two iterations with a part of ours, and return what it gave the first time."""
    answers = []

    def watched(swarm, rng):
        answers.append(part(swarm, rng))
        return answers[-1]

    result = dkp.solve(INSTANCE, "salps", **{"iterations": 2, step: watched, **options})
    return answers[0], result


@pytest.mark.parametrize("name", ["UDKP1", "SDKP2", "IDKP3", "WDKP1"])
@pytest.mark.parametrize("limits", [{}, {"evaluations": 1234}])
def test_with_nothing_replaced_it_repeats_bssa2(name, limits):
    for seed in (1, 2):
        ours, theirs = (
            dkp.solve(dkp.benchmark(name), each, seed, **limits) for each in ("salps", "bssa2")
        )
        assert ours.history.tolist() == theirs.history.tolist()
        assert ours.improvements.tolist() == theirs.improvements.tolist()
        assert ours.choices.tolist() == theirs.choices.tolist()
        assert (ours.evaluations, ours.stopped) == (theirs.evaluations, theirs.stopped)
        assert not (ours.unseen or ours.self_reported or ours.warnings)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    oracles.instances(),
    st.integers(3, 70),
    st.sampled_from([(1, 10), (-5, 5), (0, 1)]),
    st.integers(1, 3),
    st.sampled_from(["real", "repaired", "fixed"]),
)
def test_its_options_work_as_in_bssa2(instance, population, bounds, leaders, positions):
    options = {"population": population, "bounds": bounds, "leaders": leaders}
    options |= {"positions": positions, "iterations": 6}
    ours = dkp.solve(instance, "salps", **options)
    theirs = dkp.solve(instance, "bssa2", **options, random_numbers_of={})
    assert ours.improvements.tolist() == theirs.improvements.tolist()


@pytest.mark.parametrize("name", PART_NAMES["transfer"])
def test_a_transfer_function_follows_its_formula(name):
    x = np.concatenate([np.linspace(-12, 12, 20001), [-1e6, -200, -0.0, 1e-30, 200, 1e6]])
    chances = getattr(transfer, name)(x)
    assert np.abs(chances - plain.TRANSFERS[name](x)).max() < 3e-6
    assert 0 <= chances.min() <= chances.max() <= 1
    assert getattr(transfer, name)(0) == (0.5 if name.startswith("s") else 0)


VARIANTS = [
    *product(["uniform"], ["paper"], PART_NAMES["transfer"], PART_NAMES["rule"]),
    *product(["uniform", "chaotic"], ["amended", "levy"], ["s2", "v2"], ["standard", "elitist"]),
]


@pytest.mark.parametrize("parts", VARIANTS, ids="-".join)
def test_a_variant_is_the_plain_numpy_swarm(parts):
    options = dict(zip(("start", "lead", "transfer", "rule"), parts, strict=True))
    options |= {"population": 5, "iterations": 15, "bounds": (-2, 4), "leaders": 2}
    history = dkp.solve(INSTANCE, "salps", 3, **options).history
    assert history.tolist() == plain.swarm(INSTANCE, 3, **options)


def test_an_opposition_start_keeps_the_better_half_and_pays_for_all():
    options = {"population": 8, "bounds": (-3, 5), "rule": lambda chances: chances > 0.5}
    uniform, _ = seen_by("start", lambda swarm, rng: start.uniform(swarm), **options)
    chosen, result = seen_by("start", start.opposition, **options)
    both = [*uniform, *(2 - uniform)]
    both.sort(key=lambda x: -dkp.repair_bits(INSTANCE, x > 0).value)
    assert np.array_equal(chosen, both[:8])
    assert result.evaluations == 16 + 2 * 8


def test_a_chaotic_start_leaves_the_fixed_points():
    class Unlucky:
        first = True

        def random(self, size):
            was_first, self.first = self.first, False
            return np.resize([0.5, 0.25, 0.0], size) if was_first else np.full(size, 0.3)

    positions, _ = seen_by("start", lambda swarm, rng: start.chaotic(swarm, Unlucky()))
    assert (positions[3:] != positions[2:-1]).all()


@pytest.mark.parametrize("repair", ["hull", "exchange"])
def test_the_repairs_are_those_of_bssa_hull(repair):
    """Its first salp has no bit set, and without a core it has the paper's encoding."""
    for family in ("uncorrelated", "weak", "strong", "inverse"):
        instance = dkp.generate(family, 40)
        one = {"population": 1, "iterations": 1, "repair": repair}
        ours = dkp.solve(instance, "salps", transfer=np.zeros_like, **one)
        assert (
            ours.choices.tolist()
            == dkp.solve(instance, "bssa-hull", core=None, **one).choices.tolist()
        )


def test_flip_tries_neighbours_of_the_best():
    tried = []

    def repair(bits, swarm):
        if len(bits) == 7:
            tried.append((bits != swarm.best).sum(axis=1))
        return dkp.repair_bits(swarm.instance, bits)

    options = {"improve": "flip", "tries": 7, "flips": 3, "iterations": 10}
    result = dkp.solve(INSTANCE, "salps", repair=repair, **options)
    assert set(np.concatenate(tried)) == {1, 3}  # a bit may be flipped twice
    assert result.evaluations == 10 * (50 + 7)
    assert result.history.tolist() == dkp.solve(INSTANCE, "salps", **options).history.tolist()


def test_planning_knows_the_named_parts_and_their_defaults():
    assert {step: tuple(f.__name__ for f in named) for step, named in NAMED.items()} == PART_NAMES
    stated = {
        name: ((step, function.__name__), parameter.default)
        for step, named in NAMED.items()
        for function in named
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.default is not parameter.empty
    }
    assert stated == {name: (of, getattr(Salps, name)) for name, of in PART_PARAMETERS.items()}


def test_the_manual_shows_the_loop_as_it_is():
    assert inspect.getsource(loop.salp_swarm) in (ROOT / "docs/salps.md").read_text()
