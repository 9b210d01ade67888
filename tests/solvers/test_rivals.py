"""Each rival's own operators, against their formulas."""

import numpy as np
import pytest
from scipy import stats

import dkp
from dkp.kernel.simd import load
from dkp.solvers.protocol import Run
from dkp.solvers.rivals import bpso8, firega, ihho, mmbo, ms1, particles, pso_grdkp, real_coded
from tests import oracles
from tests.solvers.probes import as_number, compiled, elementwise, random_words, stream

INSTANCE = dkp.generate("uncorrelated", 4000, seed=9)
WORDS = random_words(2**16)


def constant(number, dtype=np.float32):
    return np.full(len(WORDS), number, dtype)


def numbered_pool():
    """Return a pool of 12 members in which member i has every coordinate (i + 1) / 4."""
    pool = real_coded.new_pool(INSTANCE, ms1.Options(population=12), Run(1), 12, spare=2)
    pool.rows[:12] = (np.arange(12)[:, None] + 1) / 4
    return pool


@pytest.mark.parametrize(
    ("algorithm", "bits"),
    [("bpso8", 2), ("firega", 3), ("ms1", 3), ("mmbo", 3), ("ihho", 3), ("pso-grdkp", 3)],
)
@pytest.mark.parametrize("family", ["uncorrelated", "weak", "strong", "inverse"])
def test_it_beats_random_sampling_with_the_same_repair_and_evaluations(algorithm, bits, family):
    instance, rng = dkp.generate(family, 100, seed=4, capacity_ratio=0.6), np.random.default_rng(0)
    runs = [dkp.solve(instance, algorithm, seed) for seed in range(8)]
    sampled = [
        dkp.repair_bits(instance, rng.integers(0, 2, (run.evaluations, 100 * bits))).value.max()
        for run in runs
    ]
    assert stats.mannwhitneyu([run.value for run in runs], sampled, alternative="greater")[1] < 0.01


@pytest.mark.parametrize("algorithm", ["ms1", "mmbo", "ihho"])
def test_the_defaults_are_three_bits_by_ratio_and_no_write_back(algorithm):
    small = dkp.generate("uncorrelated", 50)

    def history(**options):
        return dkp.solve(small, algorithm, **options).history.tolist()

    assert history() == history(bits=3, keep="ratio", write_back="none", encoding="sign")
    for other in ({"bits": 2}, {"keep": "value"}, {"write_back": "sign"}, {"encoding": "sigmoid"}):
        assert history(**other) != history()


@pytest.mark.parametrize(("bits", "keep"), [(2, "ratio"), (3, "ratio"), (3, "value")])
@pytest.mark.parametrize("write_back", ["none", "bound"])
def test_coordinates_stand_for_the_repaired_signs(bits, keep, write_back):
    instance = dkp.generate("uncorrelated", 37)
    options = ms1.Options(population=70, bits=bits, keep=keep, write_back=write_back)
    pool = real_coded.new_pool(instance, options, Run(1), 70)
    real_coded.populate(pool)
    signs = pool.rows[pool.members].reshape(70, bits, -1)[..., :37] > 0
    for planes, fitness in zip(signs, pool.fitness[pool.members], strict=True):
        if bits == 2:
            choices = (planes[0] + 2 * planes[1]).tolist()
        else:
            choices = oracles.one_item_a_group(instance, planes.T.ravel(), keep)
        repaired = oracles.repair(instance, choices)
        assert instance.evaluate(repaired)[0] == fitness
        assert (choices == repaired) == (write_back == "bound")
    assert (signs.sum(axis=1).max() == 1) == (bits == 3 and write_back == "bound")


def test_evaluations_are_counted():
    small = dkp.generate("weak", 20)
    for algorithm in ("bpso8", "firega", "ms1", "mmbo", "pso-grdkp"):
        assert dkp.solve(small, algorithm, population=9, iterations=7).evaluations == 63
    plain, more = (dkp.solve(small, "ihho", opposition=p).evaluations for p in (0, 1))
    assert 50 * 40 + 10 * 39 < plain < more <= 50 + 39 * 160


@pytest.mark.parametrize("velocity", [0, -0.3, 6])
def test_bpso_flips_by_v4(velocity):
    flips = elementwise(lambda v, word: as_number(bpso8.flips(v, word)), constant(velocity), WORDS)
    assert flips.mean() == pytest.approx(
        abs(2 / np.pi * np.arctan(np.pi / 2 * velocity)), abs=0.006
    )


def test_bpso_velocity():
    cases = np.arange(len(WORDS), dtype=np.uint32) % 8
    velocity = elementwise(
        lambda case, word: bpso8.accelerate(
            as_number(case < 8), 0.7, 2.0, case, case & 2 != 0, case & 4 != 0, word
        ),
        cases,
        WORDS,
    )
    x = (cases & 1).astype(int)
    own, best = x ^ (cases >> 1 & 1), x ^ (cases >> 2)
    r1, r2 = WORDS / 2**32, (WORDS << 16 | WORDS >> 16) / 2**32
    assert velocity == pytest.approx(0.7 + 2 * r1 * (own - x) + 2 * r2 * (best - x), abs=1e-5)


def test_bpso_remembers_only_improvements():
    swarm = particles.new_swarm(INSTANCE, bpso8.Options(population=3), Run(1), planes=2)
    swarm.own_fitness[:], swarm.candidates.fitness[:3], swarm.candidates.bits[:] = 5, (4, 6, 5), 7
    particles.remember(swarm, -1)
    assert swarm.own_fitness.tolist() == [5, 6, 5]
    assert (swarm.own_bits == 0b010).all()


def test_firega_roulette():
    wheel = np.cumsum([1.0, 0, 3, 6])
    picks = [firega.spin(wheel, (step + 0.5) / 100) for step in range(100)]
    assert np.bincount(picks).tolist() == [10, 0, 30, 60]


def test_firega_crossover_and_mutation():
    head, tail = np.full(16, 7, np.uint32), np.zeros(16, np.uint32)
    child = elementwise(lambda a, b: firega.cross_over(a, b, 1, 3 * 18 + 2), head, tail, np.uint32)
    assert child.tolist() == [7, 7, 3] + [0] * 13
    population = firega.new_population(INSTANCE, firega.Options(), Run(1))
    compiled(firega.breed)(population, 0.01, stream(1))
    for bit in (1, 2, 4):
        assert (population.children & bit != 0).mean() == pytest.approx(0.01, rel=0.1)


def test_firega_keeps_the_elite():
    instance = dkp.Instance([[1, 9, 10]], [[2, 3, 4]], 9)
    population = firega.new_population(instance, firega.Options(population=3), Run(1))
    population.candidates.bits[0, :2, 0], population.candidates.fitness[:3] = (2, 5), (9, 1, 9)
    population.best.choices[0], population.best.value[0] = 3, 10
    compiled(firega.replace_generation)(population)
    assert population.genomes[:, 0].tolist() == [2, 4, 2]
    assert population.wheel.tolist() == [9, 19, 28]


@pytest.mark.parametrize("chance", [1e-11, 0.001, 0.3, 1.0])
def test_picked_coordinates_are_those_of_plain_geometric_gaps(chance):
    pool = numbered_pool()
    length = pool.rows.shape[1]
    words = oracles.words(int(stream(1)), length + 16).ravel()
    gaps = np.log1p(-((words >> 8) / 2**24)) / np.log1p(-chance) if chance < 1 else 0 * words
    places = np.cumsum(np.floor(gaps) + 1) - 1
    count = real_coded.pick_coordinates(pool, chance, stream(1))
    assert pool.scratch[:count].tolist() == places[places < length].tolist()


def test_ms1_harmony():
    pool = numbered_pool()
    trial = pool.rows[pool.trials[0]]
    compiled(ms1.improvise)(pool, 0, 0.9, 0.5, stream(1))
    shares = [(trial == row[0]).mean() for row in pool.rows[:12]]
    assert shares == pytest.approx([0.45 + 0.45 / 12] + [0.45 / 12] * 11, abs=0.015)
    assert (trial < 0).mean() == pytest.approx(0.05, abs=0.01)


def test_ms1_straight_flight():
    moved = elementwise(lambda x, word: ms1.fly_straight(x, x + 2.0, word, 0.3), constant(1), WORDS)
    phi = np.where(WORDS & 1, (5**0.5 + 1) / 2, (5**0.5 - 1) / 2)
    assert moved == pytest.approx(0.3 * (1 + phi * 2), abs=1e-5)


def test_one_number_scales_a_moths_whole_position():
    pool = numbered_pool()
    pool.fitness[:12] = 0
    ms1._advance(pool, 0.99, 0.9, 1, 2)
    for moth in range(
        6, 12
    ):  # from rows 6 to 11 into rows 18 to 23, unless an elite took its place
        own, places = (moth + 1) / 4, np.unique(pool.rows[12 + moth])
        if len(places) > 1:
            ends = np.array([own + phi * (0.25 - own) for phi in (1.618034, 0.618034)])
            assert places / places[1] == pytest.approx(ends / ends[1], abs=1e-4)
    assert len({row.max() for row in pool.rows[18:24]}) == 6


def test_a_tiny_coordinate_keeps_its_bit():
    row = np.zeros(16, np.float32)
    put = compiled(lambda row, x: real_coded.put(row, 0, load(x, 0)))
    put(row, np.resize(np.float32([1e-30, -1e-30, 0, 9]), 16))
    assert row[:4] == pytest.approx([1e-20, -1e-20, -1e-20, 5], abs=0)


def test_elites_replace_the_worst():
    pool = numbered_pool()
    pool.fitness[:12] = np.arange(12, 0, -1)
    compiled(real_coded.save_elites)(pool)
    pool.fitness[:12], pool.rows[:12] = np.arange(12) / 2, 0
    compiled(real_coded.restore_elites)(pool)
    assert pool.fitness[pool.members].tolist() == [12, 11, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1]
    assert pool.rows[pool.members[:3], 0].tolist() == [0.25, 0.5, 0]


def spaced_land():
    """Return five butterflies whose first 0, 10, 20, 30 and 900 coordinates are negative."""
    pool = numbered_pool()
    land = mmbo.new_land(pool, 3)
    for butterfly, count in enumerate((0, 10, 20, 30, 900)):
        pool.rows[butterfly, :count] *= -1
        compiled(mmbo.note_signs)(pool.rows[butterfly], land.signs[butterfly])
    return pool, land


def test_mmbo_mutates_among_the_nearest():
    pool, land = spaced_land()
    compiled(mmbo.mutate_among_neighbours)(pool, land, 0, stream(1))
    assert sorted(land.neighbours) == [1, 2, 3]
    (a, b, c), trial = pool.rows[land.neighbours], pool.rows[pool.trials[0]]
    assert (trial == a + 0.5 * (b - c)).mean() == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("fitness", [4, 6])
def test_mmbo_crowding(fitness):
    pool, land = spaced_land()
    row = pool.trials[0]
    pool.rows[row], pool.fitness[:12], pool.fitness[row] = pool.rows[4], 5, fitness
    compiled(mmbo.crowd)(pool, land, 0)
    assert pool.members[:5].tolist() == [0, 1, 2, 3, row if fitness > 5 else 4]


def test_mmbo_takes_each_coordinate_from_a_random_one_of_the_less_fit():
    pool = numbered_pool()
    compiled(mmbo.mix)(pool, 5, stream(1))
    donors = (pool.rows[pool.trials[5:]] * 4 - 1).astype(int)
    pairs = np.bincount((donors[:, :-1] * 12 + donors[:, 1:]).ravel(), minlength=144).reshape(
        12, 12
    )
    assert pairs[5:, 5:].sum() == pairs.sum()
    assert stats.chisquare(pairs[5:, 5:].ravel()).pvalue > 1e-3


def test_mmbo_adjusts_and_perturbs():
    pool = numbered_pool()
    trial = pool.rows[-1]
    trial[:] = 2
    compiled(mmbo.draw_flights)(pool, 100)
    compiled(mmbo.adjust)(pool, trial, 100, stream(1))
    assert (trial == 0.25).mean() == pytest.approx(5 / 12, abs=0.02)
    assert (trial == 2).mean() == pytest.approx(7 / 12 * 5 / 12, abs=0.02)
    trial[:] = 0
    real_coded.perturb(pool, trial, 0.3, 0.5, stream(2))
    assert ((trial != 0).mean(), trial[trial != 0].std()) == pytest.approx((0.3, 0.5), abs=0.02)
    steps = elementwise(lambda word, _: mmbo.cauchy(word), WORDS)
    assert stats.kstest(steps, "cauchy").statistic < 0.01


def test_ihho_energy_and_levy_steps():
    limits = [ihho.energy_limit(progress) for progress in (0.0, 0.5, 1.0)]
    assert limits == pytest.approx([2, 2 - 2 * np.log((1 + np.e) / 2), 0], abs=1e-9)
    steps = elementwise(lambda a, b: ihho.levy(a, b), WORDS, WORDS[::-1].copy())
    u, v = np.random.default_rng(1).normal(size=(2, len(steps)))
    assert stats.ks_2samp(steps, 0.6966 * u / abs(v) ** (2 / 3)).statistic < 0.02


@pytest.mark.parametrize(
    ("energy", "dives", "expected"),
    [
        (0.6, False, (2 - 1) - 0.6 * abs(1.5 * 2 - 1)),
        (0.4, False, 2 - 0.4 * abs(2 - 1)),
        (-0.6, True, 2 + 0.6 * abs(1.5 * 2 - 1)),
        (0.4, True, 2 - 0.4 * abs(1.5 * 2 - 0.5)),
    ],
)
def test_ihho_besieges(energy, dives, expected):
    hunt = ihho.new_hunt(INSTANCE, ihho.Options(), Run())
    own, trial, steps, *_, rabbit = hunt.pool.rows
    own[:], rabbit[:], hunt.centre[:], steps[:] = 1, 2, 0.5, 0.25
    if dives:
        compiled(ihho.dive)(hunt, 0, trial, steps, energy, 1.5)
        assert hunt.pool.rows[hunt.pool.trials[100]] == pytest.approx(expected + 0.25)
    else:
        compiled(ihho.besiege)(rabbit, own, trial, energy, 1.5)
    assert trial == pytest.approx(expected)


def test_ihho_dives_again_only_after_a_failure():
    hunt = ihho.new_hunt(INSTANCE, ihho.Options(population=8), Run())
    pool = hunt.pool
    pool.fitness[:2], hunt.owner[:2], hunt.kind[:2] = (0, 10**12), (0, 1), ihho._DIVE
    first, second = pool.trials[0], pool.trials[16 + 1]
    assert ihho.settle(hunt, 2, 0, 0) == 1
    assert (pool.members[:2].tolist(), pool.trials[0], hunt.owner[0]) == ([first, 1], second, 1)


def test_ihho_opposition_and_sigma_points():
    hunt = ihho.new_hunt(INSTANCE, ihho.Options(sigma_rate=0.5, spread=0.5), Run())
    plus, minus, *_, rabbit = hunt.pool.rows
    rabbit[:] = 2
    for reflected, start in ((True, 0), (False, -2)):
        compiled(ihho.oppose)(rabbit, plus, reflected, stream(1))
        assert stats.kstest(plus, stats.uniform(start, 2).cdf).statistic < 0.02
    compiled(ihho.sigma_pair)(hunt, plus, minus, stream(2))
    assert (plus + minus) / 2 == pytest.approx(rabbit)
    assert ((plus != 2).mean(), plus[plus != 2].std()) == pytest.approx((0.5, 0.5), abs=0.02)


@pytest.mark.parametrize(("keep", "population"), [("ratio", 9), ("value", 70)])
def test_pso_grdkp_is_the_plain_numpy_run(keep, population):
    instance, key = dkp.generate("uncorrelated", 21, seed=2), 5
    items, shape = oracles.ranked_items(instance), (population, 63)

    def draw(done, layout, axes):
        words = oracles.words(oracles.branch(key, done), population * 96).reshape(layout)
        return words.transpose(axes).reshape(population, -1)[:, :63]  # a particle, group and item

    bits = draw(0, (population, 2, 3, 16), (0, 1, 3, 2)) < 2**31
    v, own, own_fitness = np.zeros(shape), np.zeros(shape), np.full(population, -1)
    history, best_fitness = [], -1
    for done in range(1, 21):
        kept = (oracles.one_item_a_group(instance, row, keep, items) for row in bits)
        choices = np.array([oracles.repair_by_dropping(instance, row, items) for row in kept])
        x = (choices[..., None] == (1, 2, 3)).reshape(shape).astype(float)
        fitness = np.array([instance.evaluate(row)[0] for row in choices])
        own[fitness > own_fitness] = x[fitness > own_fitness]
        own_fitness = np.maximum(own_fitness, fitness)
        if fitness.max() > best_fitness:
            best, best_fitness = x[fitness.argmax()], fitness.max()
        history.append(best_fitness)
        word = draw(done, (2, 3, population, 16), (2, 0, 3, 1))
        r1, r2 = (((word >> shift & 255) + 0.5) / 256 for shift in (0, 8))
        v += 2 * r1 * (own - x) + 2 * r2 * (best - x)
        bits = word / 2**32 < 1 / (1 + np.exp(-v))
    options = pso_grdkp.Options(population, 20, keep=keep)
    assert pso_grdkp.search(instance, options, Run(key)).history.tolist() == history
