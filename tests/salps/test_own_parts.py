import itertools
import time
import warnings
from pathlib import Path

import numba
import numpy as np
import pytest

import dkp
from dkp.salps import lead, transfer
from dkp.salps.loading import load_parts
from dkp.study.algorithms import AlgorithmItem, algorithm_entries
from tests.salps import plain

INSTANCE = dkp.generate("uncorrelated", 30)


def solve(**options):
    return dkp.solve(INSTANCE, "salps", **{"iterations": 12, **options})


def course(result):
    return result.improvements.tolist(), result.evaluations


def follow_in_numpy(chain, swarm):
    for salp in range(len(swarm.leaders), len(chain)):
        chain[salp] = (chain[salp] + chain[salp - 1]) / 2
    return chain


@numba.njit
def repair_in_numba(bits, swarm):
    choices = np.empty((len(bits), swarm.instance.groups), np.uint8)
    for salp in range(len(bits)):
        choices[salp] = dkp.repair_bits(swarm.instance, bits[salp]).choices
    return choices


@pytest.mark.parametrize(
    "part",
    [
        {"transfer": lambda x: 1 / (1 + np.exp(-x))},
        {"transfer": lambda x: transfer.s2(x).tolist()},
        {"lead": lambda swarm: lead.paper(swarm)[0]},
        {"follow": follow_in_numpy},
        {"follow": numba.njit(follow_in_numpy)},
        {"repair": lambda bits, swarm: dkp.repair_bits(swarm.instance, bits)},
        {"repair": lambda bits, swarm: dkp.repair_bits(swarm.instance, bits).choices},
        {"repair": lambda bits: plain.as_bits(dkp.repair_bits(INSTANCE, bits).choices)},
        {"repair": repair_in_numba},
        {"improve": lambda: None},
        {"lead": "paper", "transfer": "s2", "bounds": [1, 10], "record": True},
    ],
)
def test_a_part_that_does_what_the_papers_does_gives_its_run(part):
    assert course(solve(**part)) == course(solve())


def test_replacing_one_part_leaves_the_others_their_random_numbers():
    def drawn_with(**options):
        drawn = []

        def leader(swarm, rng):
            drawn.append(rng.random())
            return lead.paper(swarm)

        solve(lead=leader, **options)
        return drawn

    greedy = lambda x, rng: rng.random(x.shape)  # noqa: E731
    others = {"transfer": greedy, "start": "opposition", "improve": "flip", "population": 9}
    assert drawn_with(**others) == drawn_with()


def test_a_part_sees_the_swarm_and_cannot_change_it():
    seen = []

    def improve(swarm):
        seen.append((swarm.iteration, swarm.iterations, swarm.positions, swarm.positions.copy()))
        packings = dkp.Instance(INSTANCE.values, INSTANCE.costs, INSTANCE.capacity)
        choices = 2 * swarm.bits[:, ::2] + swarm.bits[:, 1::2]
        assert [packings.evaluate(row)[0] for row in choices] == swarm.values.tolist()
        assert packings.evaluate(2 * swarm.best[::2] + swarm.best[1::2])[0] >= swarm.values.max()
        for name in ("positions", "leaders", "food", "bits", "values", "best"):
            with pytest.raises(ValueError, match="read-only"):
                getattr(swarm, name)[0] = 0

    solve(improve=improve, iterations=3, population=4)
    assert [each[:2] for each in seen] == [(1, 3), (2, 3), (3, 3)]
    assert all(np.array_equal(kept, copy) for *_, kept, copy in seen)


def test_a_part_gets_its_own_options():
    def leader(swarm, reach, flips=0.5):
        given.add((reach, flips))
        return swarm.food

    given = set()
    solve(lead=leader, reach=3)
    solve(lead=leader, reach=4, flips=0.25)
    assert given == {(3, 0.5), (4, 0.25)}
    with pytest.warns(UserWarning, match="no part takes the option tries"):
        solve(tries=3)


def emptied(bits):
    return np.zeros_like(bits)


def looks_first(bits):
    dkp.evaluate(INSTANCE, np.full((len(bits), 30), 3))
    return emptied(bits)


@pytest.mark.parametrize(
    ("part", "each_iteration"),
    [
        ({"repair": emptied}, 10),
        ({"repair": looks_first}, 20),
        ({"repair": lambda bits: dkp.Repaired(np.zeros((10, 30)), np.full(10, 10**9), 0)}, 10),
        ({"improve": lambda swarm: emptied(swarm.best)}, 11),
        ({"improve": lambda swarm, rng: swarm.repair(swarm.bits[:3], rng)}, 13),
        ({"lead": lambda swarm, rng: swarm.food + swarm.values_of([swarm.food] * 4, rng)[0]}, 14),
    ],
)
def test_each_candidate_that_is_valued_counts_once(part, each_iteration):
    result = solve(population=10, **part)
    assert result.evaluations == 12 * each_iteration
    assert not (result.unseen or result.self_reported)


@pytest.mark.parametrize("budget", [60, 100, 777, 1000])
def test_the_schedule_fits_a_budget_that_parts_share(budget):
    reaches = []

    def leader(swarm):
        reaches.append(swarm.c1)
        return lead.paper(swarm)

    parts = {"start": "opposition", "improve": "flip", "tries": 40, "lead": leader}
    result = dkp.solve(INSTANCE, "salps", evaluations=budget, **parts)
    assert budget - 50 < result.evaluations <= budget
    assert result.history[-1] == result.value
    assert not reaches or reaches[-1] < 1e-4


@pytest.mark.parametrize("part", [{}, {"transfer": lambda x: transfer.s2(x)}])
def test_a_budget_of_seconds_is_used_up(part):
    result = dkp.solve(INSTANCE, "salps", cpu_seconds=0.05, **part)
    assert result.seconds >= 0.05
    assert result.timeline[-1, 1] == result.value


def test_a_time_limit_ends_it_and_a_hung_part_too():
    assert solve(iterations=10**8, time_limit=0.02).stopped == "time limit"

    def hang():
        while True:
            time.sleep(0.01)

    assert solve(improve=hang, time_limit=0.02).stopped == "time limit"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lead": lambda swarm: swarm.food[1:]}, r"lead part .* shape \(59,\) .*shape \(1, 60\)"),
        ({"lead": lambda swarm: swarm.food, "leaders": 2}, r"shape \(60,\) .*shape \(2, 60\)"),
        ({"lead": lambda swarm: swarm.food * np.nan}, "NaN in row 0, column 0 in iteration 1"),
        ({"start": lambda: None}, r"start part <lambda> returned None; .*\(50, 60\)"),
        ({"start": lambda: [[1], [1, 2]]}, "rows of different lengths"),
        ({"follow": lambda chain: chain[1:]}, r"follow part .* \(49, 60\).* with the leaders"),
        ({"follow": lambda chain: (x for x in chain)}, "returned a generator"),
        ({"transfer": np.negative}, r"transfer part negative returned -.* chances from 0 to 1"),
        ({"transfer": lambda x: x * np.nan}, "returned NaN"),
        ({"transfer": lambda x: 0.5}, "returned one number"),
        ({"rule": lambda chances: chances}, r"rule part .* returned 0\.\d+ in row 0.* 0 and 1"),
        ({"repair": np.ones_like}, rf"repair part .* costs \d+ .* capacity of {INSTANCE.capacity}"),
        ({"repair": lambda bits: emptied(bits)[:3]}, r"\(3, 60\) .* 50 rows of 60 bits"),
        ({"repair": lambda bits: np.full((50, 30), 4)}, "returned 4 in row 0"),
        ({"improve": lambda: [3] * 30}, "improve part .* costs"),
        ({"improve": lambda: 7}, "improve part .* one number"),
        ({"transfer": "v5"}, "unknown transfer 'v5'; choose from s1, s2, s3, s4, v1, v2, v3, v4"),
        ({"rule": 3}, "unknown rule 3; choose from standard"),
        ({"tranfer": "v2"}, "did you mean transfer"),
        ({"lead": lambda s, r: s}, "parameter s that we cannot fill. It may take swarm, rng"),
        ({"rule": lambda swarm, chances: 1}, "must have chances as its first parameter, not swarm"),
        ({"transfer": lambda x, iterations=9: x}, "iterations, which is also an option of the run"),
        ({"lead": lambda swarm, evaluations=None: 1}, "evaluations, which is also an option"),
        ({"leaders": 51}, "leaders must be at most 50"),
    ],
)
def test_a_bad_part_is_named_with_what_was_wanted(options, message):
    with pytest.raises(dkp.InputError, match=message):
        solve(**options)


@pytest.mark.parametrize(
    ("name", "rule", "bounds"),
    list(itertools.product(["s2", "v1", "v4"], plain.RULES, [(1, 10), (-5, 5)])),
)
def test_only_bits_that_flip_wherever_a_salp_is_are_warned_of(name, rule, bounds):
    tight = dkp.generate("weak", 30, capacity_ratio=0.05)  # most repaired bits are 0
    for instance in (INSTANCE, tight):
        with warnings.catch_warnings(record=True, action="always") as caught:
            dkp.solve(instance, "salps", transfer=name, rule=rule, bounds=bounds)
        is_restless = rule == "complement" and bounds == (1, 10)
        assert ["flip most bits" in str(each.message) for each in caught] == [True] * is_restless


PARTS = """
from dkp.salps.lead import paper

def spiral(swarm, turns=2.0):
    return paper(swarm) * turns

def levy(swarm):
    return swarm.food
"""


@pytest.fixture
def entry(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "some_parts.py").write_text(PARTS)

    def planned(**keys):
        item = AlgorithmItem.from_config({"algorithm": "salps", "parts": "some_parts.py", **keys})
        return algorithm_entries(item, None, [], 1)[0]

    return planned


def test_a_file_adds_its_functions_to_the_named_parts(entry):
    swarm = load_parts("some_parts.py")
    run = dkp.solve(INSTANCE, swarm, lead="spiral", turns=1, repair="paper", iterations=12)
    assert course(run) == course(solve())
    with pytest.raises(dkp.InputError, match="levy is a named part, and also a function of yours"):
        dkp.solve(INSTANCE, swarm, lead="levy")
    with pytest.raises(dkp.InputError, match="paper, amended, levy, or from your own: spiral"):
        dkp.solve(INSTANCE, swarm, lead="spyral")


def test_an_entrys_id_follows_its_code_and_not_a_stated_default(entry, tmp_path):
    spiral = entry(options={"lead": "spiral"})
    assert spiral.supervised
    assert spiral.runnable.starting_options()["turns"] == 2.0
    assert entry(options={"lead": "spiral", "rule": "standard", "bounds": [1, 10]}).id == spiral.id
    assert entry(options={"lead": "spiral", "turns": 3}).id != spiral.id
    (tmp_path / "some_parts.py").write_text(PARTS.replace("* turns", "/ turns"))
    assert entry(options={"lead": "spiral"}).id != spiral.id
    with pytest.raises(dkp.InputError, match="only salps takes a file of parts"):
        entry(algorithm="bssa2")


def test_a_variable_called_salps_keeps_a_functions_id(tmp_path):
    """The id is the one that dkp 0.4 gave it."""
    (tmp_path / "mine.py").write_text("def search(instance, rng):\n    salps = 1\n")
    item = AlgorithmItem.from_config({"file": str(tmp_path / "mine.py")})
    assert algorithm_entries(item, None, [], 1)[0].id == "mine-61a276912f41"


@pytest.mark.parametrize("nothing", [None, [], (), np.empty((0, 60), bool)])
def test_a_local_search_may_find_nothing(nothing):
    assert course(solve(improve=lambda: nothing)) == course(solve())


def test_a_repaired_packing_has_its_bits():
    repaired = dkp.repair_bits(INSTANCE, np.random.default_rng(0).integers(2, size=(5, 60)))
    assert (2 * repaired.bits[:, ::2] + repaired.bits[:, 1::2] == repaired.choices).all()


def test_a_runs_memory_lasts_through_it_and_no_longer():
    def leader(swarm):
        swarm.memory["calls"] = swarm.memory.get("calls", 0) + 1
        calls.append(swarm.memory["calls"])
        return swarm.food

    calls = []
    solve(lead=leader, iterations=3)
    solve(lead=leader, iterations=2)
    assert calls == [1, 2, 3, 1, 2]


NAMESAKES = """
def steep(x, rate=1.0, unit=2): return (x / 10) ** rate
def walk(swarm, rate=0.01, unit=2, tries=3): return swarm.food + rate
"""


def test_parameters_that_share_only_a_name_are_kept_apart(entry):
    Path("namesakes.py").write_text(NAMESAKES)
    both = {"transfer": "steep", "lead": "walk", "improve": "flip"}
    shown = entry(parts="namesakes.py", options=both).runnable.default_options()
    assert "rate" not in shown
    assert (shown["rate of steep"], shown["rate of walk"], shown["unit"]) == (1.0, 0.01, 2)
    assert (shown["tries"], shown["tries of walk"]) == (10, 3)

    swarm = load_parts("namesakes.py")
    assert dkp.solve(INSTANCE, swarm, iterations=2, unit=5, **both).evaluations == 120
    for option in ("rate", "tries"):
        with pytest.raises(dkp.InputError, match=f"{option} would set both the lead part walk"):
            dkp.solve(INSTANCE, swarm, **both, **{option: 3})
