"""An ablation's tables, figure and findings, on runs with planted effects."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from dkp.analysis.effects import paired
from dkp.comparison import effects
from dkp.comparison.effects_figure import forest
from dkp.comparison.findings import findings
from dkp.comparison.ranking import ranking
from dkp.publish.products import Output, exhibits, targets
from tests.analysis import planted
from tests.analysis.synthetic import OPTIMUM, made_up, plan
from tests.comparison.made_up import by_algorithm, rows_of
from tests.studies import Study, dice

pytestmark = pytest.mark.usefixtures("here")
OPTIONS = {"A": {"leaders": 2}, "B": {"population": 20}, "C": {"iterations": 9}}


def ablated(shortfall, changes="ABC", seeds=8, instances=3, labels=("S",)):
    """Return a plan and its runs. Each is `shortfall(changes, rng)` beyond the seed's own noise."""
    ablate = {name: OPTIONS[name] for name in changes}
    planned = plan(
        algorithms=[{"algorithm": "bssa1", "label": label, "ablate": ablate} for label in labels],
        instances=[
            {"generate": "weak", "groups": 5, "seed": number, "name": f"i{number}"}
            for number in range(instances)
        ],
        seeds=seeds,
    )
    applied = {entry.key: "".join(entry.arm.applied) for entry in planned.main.algorithms}

    def values(key, instance):
        number = int(instance.name[1:])
        common = np.random.default_rng(number).integers(5000, 9000, seeds)
        rng = np.random.default_rng([number, *applied[key].encode(), 1])
        return OPTIMUM - common - shortfall(applied[key], rng)

    runs = made_up(planned.main, values)
    return planned, replace(runs, traces=dict.fromkeys(runs.histories, [None] * seeds))


def additive(applied, rng):
    return -100 * ("A" in applied) + 50 * ("B" in applied) + rng.integers(20, size=8)


def by_change(made):
    return {row["Change"]: row for row in rows_of(effects.effects(*made))}


def verdicts(made):
    rows = by_change(made)
    return {name: (row["First verdict"], row["Last verdict"]) for name, row in rows.items()}


def test_each_effect_is_scipys_paired_test_of_the_seeds_means():
    made = ablated(additive)
    gaps = made[1].frame.pivot(index=["instance", "seed"], columns="algorithm", values="gap")
    rows = by_change(made)
    p = {}
    for name in "ABC":
        pairs = {"First": (f"S + {name}", "S"), "Last": ("S, all changes", f"S, all but {name}")}
        for when, (first, second) in pairs.items():
            row = rows[name]
            by_seed = gaps.groupby("seed").mean()
            by_instance = gaps.groupby("instance").mean()
            test = stats.ttest_rel(by_seed[first], by_seed[second])
            wide = stats.ttest_rel(by_instance[first], by_instance[second]).confidence_interval()
            assert row[f"Added {when.lower()}"] == pytest.approx(
                (gaps[first] - gaps[second]).mean()
            )
            ends = [f"{when} low", f"{when} high"]
            assert [row[end] for end in ends] == pytest.approx(test.confidence_interval())
            assert [row[f"{end} over instances"] for end in ends] == pytest.approx(wide)
            wins = by_instance.index[by_instance[first] < by_instance[second]]
            assert (row[f"{when} wins"], row[f"{when} wins on"]) == (len(wins), "; ".join(wins))
            assert row[f"{when} losses"] == (by_instance[first] > by_instance[second]).sum()
            by_chance = 2 / 2 ** (gaps[first] != gaps[second]).sum()
            p[name, when] = max(test.pvalue, by_chance)
    found = [rows[name][f"{when} Holm p"] for name, when in p]
    assert found == pytest.approx(multipletests(list(p.values()), method="holm")[1])


def test_effects_far_below_the_shared_noise_are_found_and_said():
    planned, runs = ablated(additive)
    said = " ".join(findings(planned, runs, ranking(planned, runs)))
    assert "A helps. B harms. C shows no significant effect." in said
    filled = [
        line.get_markerfacecolor() != "white"
        for line in forest(planned, runs).axes[0].lines
        if line.get_marker() in ("o", "s")
    ]
    assert filled == [True] * 4 + [False] * 2


def test_an_interaction_shows_only_when_a_change_is_added_last():
    made = ablated(lambda applied, rng: -100 * (applied == "AB") + 40 * (applied == "B"), "AB")
    rows = by_change(made)
    assert [rows["A"]["Added first"], rows["A"]["Added last"]] == pytest.approx([0, -0.14])
    assert [rows["B"]["Added first"], rows["B"]["Added last"]] == pytest.approx([0.04, -0.1])
    assert "B harms when added first, but helps when added last." in effects.findings(*made)[0]
    assert "A of S altered no run when added first" in effects.effects(*made).notes[1]


def test_a_change_that_reaches_the_same_values_by_other_steps_has_altered_its_runs():
    planned, runs = ablated(lambda applied, rng: 0, "A")
    with pytest.warns(UserWarning, match="A of S altered no run. That is usually a bug"):
        assert verdicts((planned, runs)) == {"A": ("unaltered", "unaltered")}
    runs.traces["S + A", "i1"] = [np.array([[1, 7]])] * 8
    assert verdicts((planned, runs)) == {"A": ("neither", "neither")}


def test_a_lone_change_is_one_test_and_each_ablation_is_corrected_by_itself():
    table = effects.effects(*ablated(additive, "A", labels=("S", "T")))
    assert [row["Ablation"] for row in rows_of(table)] == ["S", "T"]
    for row in rows_of(table):
        assert row["First Holm p"] == row["First p"] == row["Last Holm p"]
    assert table.for_reading()[0].heading.text == "Ablation"


@pytest.mark.parametrize(("seeds", "instances"), [(1, 9), (2, 1), (5, 1)])
def test_too_few_runs_give_no_verdict_though_their_differences_have_no_variance(seeds, instances):
    made = ablated(lambda applied, rng: -100 * len(applied), "A", seeds, instances)
    assert verdicts(made) == {"A": ("?", "?")}
    assert by_change(made)["A"]["Added first"] == pytest.approx(-0.1)


@pytest.mark.parametrize("proven", [["i1"], []])
def test_instances_without_an_optimum_are_left_out(proven):
    planned, runs = ablated(additive, "A")
    gaps = runs.table("gap").loc["i1"]
    row = by_change((planned, replace(runs, optima=dict.fromkeys(proven, OPTIMUM))))["A"]
    assert row["Added first"] == (pytest.approx(gaps["S + A"] - gaps["S"]) if proven else "")
    assert row["First verdict"] == ("helps" if proven else "?")


def test_without_chance_any_effect_is_real():
    entry = {"algorithm": "exact", "ablate": {"Brief": {"memory_mb": 64}}}
    planned = plan(algorithms=[entry], instances=["IDKP1"])
    runs = made_up(planned.main, lambda key, _: [OPTIMUM - 100 * ("Brief" in key)])
    row = by_change((planned, runs))["Brief"]
    assert (row["First low"], row["First high"], row["First verdict"]) == (0.1, 0.1, "harms")


def test_the_table_of_arms_has_a_tick_for_each_change():
    planned, runs = ablated(additive)
    rows = by_algorithm(effects.arms(planned, runs))
    ticks = {arm: "".join(name for name in "ABC" if row[name]) for arm, row in rows.items()}
    assert (len(ticks), ticks["S"], ticks["S + B"], ticks["S, all but B"]) == (8, "", "B", "AC")
    gaps = runs.table("gap").mean()
    for arm, row in rows.items():
        assert row["Mean gap"] == pytest.approx(gaps[arm])
        assert row["Difference"] == (pytest.approx(gaps[arm] - gaps["S"]) if ticks[arm] else "")
    made = {Output("table", "effects"), Output("table", "arms"), Output("figure", "effects")}
    assert set(targets()["effects"]) == made <= set(exhibits(planned, "compare.html"))
    assert made.isdisjoint(exhibits(plan(), "compare.html"))


def test_real_runs_of_a_change_that_does_nothing_are_warned_of(here):
    ablate = {"Mean gap": {"tries": 40}, "Idle": {"idle": True}}
    study = Study(algorithms=[dice("D") | {"ablate": ablate}])
    source = here / "dice.py"
    source.write_text(source.read_text().replace("sides=4", "sides=4, idle=False"))
    with pytest.warns(UserWarning, match="Idle of D altered no run"):
        more, idle = study.rows("effects")
    assert float(more["Added first"]) < 0 and idle["Last verdict"] == "unaltered"
    assert [bool(row["With Mean gap"]) for row in study.rows("arms")] == [False, True, False, True]


def test_noise_that_all_instances_share_counts_once():
    """A program may draw the same numbers on every instance, since it gets the same seed."""
    differences = np.random.default_rng(0).normal(size=(1, 12))
    once = paired(differences, 0.05)
    repeated = paired(differences.repeat(40, axis=0), 0.05)
    assert [*repeated.interval, repeated.p] == pytest.approx([*once.interval, once.p])


@pytest.mark.parametrize("shared", [0, 0.9])
@pytest.mark.parametrize("kind", ["additive", "interaction"])
def test_the_level_and_the_intervals_hold_on_planted_effects(kind, shared):
    """The bound is three standard errors above 5%."""
    rates = planted.rates(planted.ablation, ("skewed", shared, kind, 10, 12), 400)
    assert max(rates) < 0.05 + 3 * (0.05 * 0.95 / 400) ** 0.5
    assert min(rates[1:]) > 0.02  # nor are the intervals needlessly wide
