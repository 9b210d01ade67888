"""The tests and intervals over instances, as the ranking, the wins and the diagram show them."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from dkp.analysis.over_instances import OverInstances
from dkp.archive.checks import changes
from dkp.comparison import against_reference
from dkp.comparison.attainment import expected_effort
from dkp.comparison.critical_difference import bars_of, diagram, without_a_bar
from dkp.comparison.findings import findings
from dkp.comparison.ranking import ranking
from dkp.comparison.significance import wins
from tests.comparison.made_up import by_algorithm, rows_of, study

RNG = np.random.default_rng(0)
FIELD = {
    key: RNG.integers(mean, mean + 600, (12, 1)) + RNG.integers(200, size=(12, 6))
    for key, mean in {"bssa1": 1000, "bssa2": 1200, "bssa3": 2000, "bssa4": 700}.items()
} | {"greedy": RNG.integers(900, 1900, (12, 1))}
GAPS = {key: shortfalls.mean(axis=1) / 1000 for key, shortfalls in FIELD.items()}
LABELS = {key: key if key == "greedy" else key.upper() for key in FIELD}
RISING = np.arange(1, 41)


def texts_of(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.axes[0].texts)


def test_the_ranking_has_wilcoxons_test_with_holm_over_the_reference_pairs():
    rows = by_algorithm(ranking(*study(FIELD, alpha=0.1)))
    others = list(FIELD)[1:]
    p = [stats.wilcoxon(GAPS[key], GAPS["bssa1"]).pvalue for key in others]
    for key, raw, holm in zip(others, p, multipletests(p, method="holm")[1], strict=True):
        row = rows[LABELS[key]]
        assert [row["p"], row["Holm p"]] == pytest.approx([raw, holm])
        interval = stats.ttest_rel(GAPS[key], GAPS["bssa1"]).confidence_interval(0.9)
        assert [row["Low over instances"], row["High over instances"]] == pytest.approx(interval)
        assert row["Difference"] == pytest.approx(np.mean(interval))
    assert [rows[name]["Versus"] for name in ("BSSA1", "BSSA3", "BSSA4")] == ["", "-", "+"]
    assert rows["BSSA1"]["p"] == rows["BSSA1"]["Low over instances"] == ""


def test_the_best_rank_is_bold_and_the_references_blanks_suit_their_columns():
    table = ranking(*study({"bssa1": [1, 1], "bssa2": [2, 2]}, margin=1))
    assert [row[1].bold for row in table.rows] == [True, False]
    header, reference, _ = table.plain_rows()
    blanks = dict(zip(header, reference, strict=True))
    assert [blanks[name] for name in ("Versus", "Equivalent", "p")] == ["", "", None]


def test_the_wins_have_it_with_holm_over_all_pairs():
    pairs = list(combinations(FIELD, 2))
    p = [stats.wilcoxon(GAPS[first], GAPS[second]).pvalue for first, second in pairs]
    expected = dict(
        zip(pairs, zip(p, multipletests(p, method="holm")[1], strict=True), strict=True)
    )
    rows = rows_of(wins(*study(FIELD)))
    assert len(rows) == 6
    for row in rows:
        first = row["First"].lower()
        second = row["Second"].lower()
        found = [row["Signed-rank p"], row["Signed-rank Holm p"]]
        assert found == pytest.approx(expected[first, second])
        interval = stats.ttest_rel(GAPS[first], GAPS[second]).confidence_interval()
        assert [row["Low over instances"], row["High over instances"]] == pytest.approx(interval)


def test_another_algorithm_changes_no_pairs_p_or_intervals():
    two = {key: FIELD[key] for key in ("bssa1", "bssa2")}
    alone = by_algorithm(ranking(*study(two, margin=0.3)))["BSSA2"]
    joined = by_algorithm(ranking(*study(FIELD, margin=0.3)))["BSSA2"]
    changed = {column for column in alone if alone[column] != joined[column]}
    assert {"Mean rank", "Holm p"} <= changed
    assert changed <= {"Mean rank", "Holm p", "Versus"} | {c for c in alone if "Friedman" in c}
    (alone,) = rows_of(wins(*study(two, margin=0.3)))
    joined = rows_of(wins(*study(FIELD, margin=0.3)))[0]
    assert {column for column in alone if alone[column] != joined[column]} == {"Signed-rank Holm p"}


def test_a_neighbour_that_always_wins_is_found_among_many():
    keys = ["bssa1", "bssa2", "bssa3", "bssa4", "bpso8", "firega", "greedy", "exact"]
    field = {key: place * RISING for place, key in enumerate(keys)}
    row = by_algorithm(ranking(*study(field, reference="bssa4")))["BSSA3"]
    assert (row["Versus"], row["p"]) == ("+", pytest.approx(2 / 2**40))


def test_the_sign_follows_the_test_and_not_the_mean_rank_or_the_mean():
    # BSSA2 loses 29 instances narrowly and one by far, and wins the other 29 by much.
    differences = np.array([*range(1, 30), 50_000, *range(-100, -129, -1)])
    rows = by_algorithm(ranking(*study({"bssa1": [200] * 59, "bssa2": 200 + differences})))
    assert rows["BSSA2"]["Mean rank"] > rows["BSSA1"]["Mean rank"]
    assert rows["BSSA2"]["Difference"] > 0
    assert rows["BSSA2"]["Versus"] == "+"


def test_rounding_splits_no_tie_and_hides_no_zero():
    first = np.random.default_rng(1).integers(100, 9000, (9, 6))
    steps = np.array([7, 7, 7, 7, -7, -7, 0, 0, 0])
    second = first[:, ::-1] + steps[:, None]
    _, runs = study({"bssa1": first, "bssa2": second})
    rounded = runs.table("gap")["bssa2"] - runs.table("gap")["bssa1"]
    assert rounded.abs().nunique() > 2
    pair = ("bssa2", "bssa1")
    tests = OverInstances(runs, 0.05, [pair])
    assert tests.differences(pair).tolist() == (steps / 1000).tolist()
    assert tests.p[pair] == pytest.approx(stats.binomtest(2, 6).pvalue)


def test_each_difference_is_a_share_of_its_own_optimum_and_no_sum_overflows():
    _, runs = study({"bssa1": [0, 0, 0], "bssa2": [3, 3, 1]})
    frame = runs.frame.assign(value=runs.frame["value"] + 2**62)
    runs = replace(runs, frame=frame, optima={"i0": 100, "i1": 2**63, "i2": 1})
    found = OverInstances(runs, 0.05, []).differences(("bssa2", "bssa1"))
    assert found.tolist() == [3, 300 / 2**63, 100]


@pytest.mark.parametrize(("instances", "sign"), [(1, "?"), (4, "?"), (6, "?"), (7, "-")])
def test_too_few_instances_are_said(instances, sign):
    field = {"bssa1": 0 * RISING, "bssa2": RISING, "greedy": 2 * RISING}
    made = study({key: shortfalls[:instances] for key, shortfalls in field.items()})
    table = ranking(*made)
    assert [row["Versus"] for row in rows_of(table)] == ["", sign, sign]
    assert rows_of(table)[1]["p"] == 2 / 2**instances
    note = f"with {instances}, no signed-rank test of 2 pairs can be significant; it takes 7."
    assert (note in " ".join(table.notes)) == (sign == "?")
    drawn = texts_of(diagram(*made))
    assert ("3 pairs can be significant; it takes 7." in drawn) == (sign == "?")
    assert ("tell every pair apart" in drawn) == (sign == "-")


@pytest.mark.parametrize(
    ("shortfalls", "sign"),
    [([], "="), ([1], "?"), ([1, 2, 3, 4, 5], "?"), ([1, 2, 3, 4, 5, -6], "=")],
)
def test_a_pair_that_ties_nearly_everywhere_is_not_called_level(shortfalls, sign):
    second = 10 + np.array(shortfalls + [0] * (12 - len(shortfalls)))
    table = ranking(*study({"bssa1": [10] * 12, "bssa2": second}))
    assert by_algorithm(table)["BSSA2"]["Versus"] == sign
    assert ("significance can take 6." in " ".join(table.notes)) == (sign == "?")


def test_a_p_that_equals_alpha_is_not_significant():
    table = ranking(*study({"bssa1": [0] * 6, "bssa2": RISING[:6]}, alpha=2 / 2**6))
    assert by_algorithm(table)["BSSA2"]["Versus"] == "?"


def test_two_deterministic_algorithms_are_tested_over_the_instances():
    row = by_algorithm(ranking(*study({"exact": [0] * 6, "greedy": RISING[:6]})))["greedy"]
    assert (row["p"], row["Versus"]) == (2 / 2**6, "-")
    assert row["Difference low"] == row["Difference high"] == pytest.approx(0.0035)
    assert row["Low over instances"] < 0.002 < 0.005 < row["High over instances"]


def test_instances_without_an_optimum_count_for_the_ranks_alone():
    field = {"bssa1": [50] * 9, "bssa2": [0, 0, 51, 52, 53, 54, 55, 56, 57]}
    made = study(field, unproven=["i0", "i1"])
    row = by_algorithm(ranking(*made))["BSSA2"]
    assert [row["Mean rank"], row["p"], row["Difference"]] == pytest.approx([16 / 9, 1 / 64, 0.004])
    for text in (ranking(*made).html(), wins(*made).html(), texts_of(diagram(*made))):
        assert "leave out 2 instances of 9" in text
    none = study(field, unproven=[f"i{number}" for number in range(9)], margin=1)
    row = by_algorithm(ranking(*none))["BSSA2"]
    assert (row["Versus"], row["Equivalent"]) == ("?", "?")
    assert row["p"] == row["Holm p"] == row["Low over instances"] == row["Beyond margin"] == ""


def test_differences_that_cancel_are_not_equivalent():
    field = {"bssa1": [2000] * 6, "bssa2": [600, 3000, 2400, 2100, 1900, 2000]}
    made = study(field, margin=0.1)
    for row in (by_algorithm(ranking(*made))["BSSA2"], *rows_of(wins(*made))):
        assert -0.1 < row["Difference low"] <= row["Difference high"] < 0.1
        assert row["Equivalent"] == "not shown"
        assert (row["Beyond margin"], row["Largest difference"]) == (3, 1.4)
    assert "3 of 6" in ranking(*made).html()
    assert "the 95% interval over instances lies within 0.1 points" in ranking(*made).html()


@pytest.mark.parametrize("side", [1, -1])
def test_means_are_equivalent_if_the_interval_over_instances_is_within_the_margin(side):
    steps = np.array([10, -5, 30, 0, 20])
    high = float(stats.ttest_1samp(steps / 1000, 0).confidence_interval().high)

    def verdict(margin, instances=5):
        field = {"bssa1": [100] * instances, "bssa2": 100 + side * steps[:instances]}
        return by_algorithm(ranking(*study(field, margin=margin)))["BSSA2"]["Equivalent"]

    assert (verdict(1.01 * high), verdict(0.99 * high)) == ("yes", "not shown")
    assert verdict(10, instances=4) == "?"


@pytest.mark.parametrize(("instances", "printed"), [(12, "p < 0.0001."), (2, "p = 0.1")])
def test_a_p_at_the_floor_of_its_permutations_is_a_bound(instances, printed):
    table = ranking(*study({f"bssa{n}": [n] * instances for n in (1, 2, 3)}))
    assert f"3 algorithms on {instances} instances: statistic {2 * instances}.00, {printed}" in (
        " ".join(table.notes)
    )
    assert rows_of(table)[0]["Friedman p is a bound"] == ("yes" if "<" in printed else "no")


def test_one_algorithm_is_ranked_without_a_test():
    table = ranking(*study({"bssa1": [1, 2]}))
    assert [row["Mean rank"] for row in rows_of(table)] == [1]
    assert "signed-rank" not in " ".join(table.notes)


@pytest.mark.parametrize("margin", [None, 0.1])
def test_released_columns_keep_their_places_in_csv(margin):
    made = study(FIELD, margin=margin)
    difference = "Difference,Difference low,Difference high"
    header = ranking(*made).csv().splitlines()[0]
    assert header.startswith(
        "Algorithm,Mean rank,Mean gap,Gap low,Gap high,Holm p,Versus,Friedman statistic,"
        f"Friedman p,Note,{difference},{'Equivalent,' if margin else ''}"
    )
    header = wins(*made).csv().splitlines()[0]
    assert header.startswith(
        f"First,Second,Better,No difference,Worse,Median A12,{difference},"
        f"{'Equivalent,Equivalent on,' if margin else ''}Note,"
    )
    shown = ranking(*made).headings
    assert shown[3:8] == ["Versus", "Holm p", "p", "Difference", "Low over instances"]
    assert "Low over seeds" in shown


def test_effort_is_not_charged_for_instances_on_which_the_gap_is_never_reached():
    plan, runs = study(
        {"greedy": [1000, 3000, 3000, 3000], "bssa1": [[0, 3000]] * 2 + [[3000] * 2] * 2}
    )
    frame = runs.frame.assign(effort=np.where(runs.frame["algorithm"] == "greedy", 1.0, 100.0))
    found_at = {"greedy": [1] * 4, "bssa1": [10, 50, 10, 10]}
    courses = {
        (key, name): [np.array([[found_at[key][int(name[1:])], value]]) for value in rows["value"]]
        for (key, name), rows in frame.groupby(["algorithm", "instance"])
    }
    table = expected_effort(plan, replace(runs, frame=frame, courses=courses))
    rows = {(row["Algorithm"], row["Gap"]): list(row.values())[2:] for row in rows_of(table)}
    assert list(rows_of(table)[0])[2:] == [
        *("Reached %", "Expected evaluations", "Note", "Reached on", "Instances")
    ]
    assert rows["greedy", 1] == [25, 1, "", 1, 4]
    assert rows["greedy", 0.5] == [0, np.inf, "", 0, 4]
    assert rows["BSSA1", 0] == [25, (110 + 150) / 2, "", 2, 4]  # half of the runs cost 100 in vain
    assert "1 of 4" in table.html()
    timed = expected_effort(plan, replace(runs, frame=frame, courses=courses, timed=True))
    assert rows_of(timed)[-1]["Expected seconds"] == pytest.approx(130e-6)


@given(st.lists(st.integers(1, 5), min_size=2, max_size=7), st.data())
def test_no_bar_joins_a_pair_that_is_told_apart_and_no_other_pair_is_lost(ranks, data):
    mean_ranks = {str(place): rank for place, rank in enumerate(sorted(ranks))}
    pairs = list(combinations(mean_ranks, 2))
    apart = data.draw(st.sets(st.sampled_from(pairs)))
    bars = bars_of(mean_ranks, apart)
    listed = without_a_bar(list(mean_ranks), apart, bars)

    def under_a_bar(first, last):
        under = [k for k, r in mean_ranks.items() if mean_ranks[first] <= r <= mean_ranks[last]]
        return set(combinations(under, 2))

    joined = set().union(*(under_a_bar(bar[0], bar[-1]) for bar in bars))
    assert sorted([*joined, *listed, *apart]) == pairs
    assert all(under_a_bar(*pair) & apart for pair in listed)
    assert not any(set(one) <= set(other) for other, one in combinations(bars, 2))


def test_the_diagram_draws_those_bars_and_names_the_pairs_that_have_none():
    # BSSA3 is mostly last, but wins four instances by so much that it is told from neither.
    steps = RISING[:12]
    field = {
        "bssa1": 1000 + 0 * steps,
        "bssa2": 1000 + steps,
        "bssa3": np.where(steps > 8, 10 * steps, 1000 + 2 * steps),
    }
    figure = diagram(*study(field))
    texts = texts_of(figure)
    assert "BSSA1 (1.33) BSSA2 (2.33) BSSA3 (2.33)" in texts
    assert (
        "at 0.05, with Holm's correction over 3 pairs. Nor do they tell BSSA1 from BSSA3." in texts
    )
    (bar,) = [line for line in figure.axes[0].lines if line.get_linewidth() > 2]
    leaders = [line.get_xdata()[0] for line in figure.axes[0].lines if len(line.get_xdata()) == 3]
    assert list(bar.get_xdata()) == leaders[1:]
    assert bar.get_marker() == "s"  # or a bar of no length would not be seen


@pytest.mark.parametrize("reference", ["bssa1", "bssa2", "bssa3"])
def test_it_is_said_where_the_ranks_and_the_test_disagree(reference):
    lags = np.concatenate([-RISING[:21], 500 + RISING[:19]])
    field = {"bssa1": 1000 + lags, "bssa2": [1000] * 40, "bssa3": [9000] * 40}
    plan, runs = study(field, reference=reference)
    table = ranking(plan, runs)
    sentence = (
        "BSSA1 ranks ahead of BSSA2, but is significantly worse: BSSA1 leads on 21 instances, by a "
        "median of 0.011 points of gap, and BSSA2 on 19, by 0.51."
    )
    assert " ".join(findings(plan, runs, table)).count(sentence) == 1
    assert sentence in " ".join(diagram(plan, runs).axes[0].texts[1].get_text().split())
    assert (sentence in " ".join(table.notes)) == (reference != "bssa3")


def test_nothing_is_said_where_they_agree():
    plan, runs = study(FIELD)
    assert "disagree" not in " ".join(findings(plan, runs, ranking(plan, runs)))


def test_the_table_of_tests_is_against_the_reference():
    table = against_reference.tests(*study(FIELD, reference="bssa2"))
    rows = {row["Instance"]: row for row in rows_of(table)}
    assert "BSSA2 p" not in rows["i0"]
    p = []
    for key in ("bssa1", "bssa3", "bssa4", "greedy"):
        column = f"{LABELS[key]} p"
        gains = GAPS["bssa2"] - GAPS[key]
        ranks = stats.rankdata(abs(gains))
        assert [rows["R+"][column], rows["R-"][column]] == [
            ranks @ (gains > 0),
            ranks @ (gains < 0),
        ]
        p.append(stats.wilcoxon(gains).pvalue)
        assert rows["Signed-rank p"][column] == pytest.approx(p[-1])
    assert rows["Holm p"]["BSSA3 p"] == pytest.approx(multipletests(p, method="holm")[1][1])
    assert rows["Holm p"]["BSSA3 sign"] == "-"

    signs = []
    for number, (own, theirs) in enumerate(zip(FIELD["bssa1"], FIELD["bssa2"], strict=True)):
        test = stats.mannwhitneyu(own, theirs, method=stats.PermutationMethod())
        signs.append("=" if test.pvalue >= 0.05 else "+" if test.statistic < 18 else "-")
        assert rows[f"i{number}"]["BSSA1 p"] == pytest.approx(test.pvalue)
        assert rows[f"i{number}"]["BSSA1 sign"] == signs[-1]
    assert [rows[f"Count of {sign}"]["BSSA1 p"] for sign in "+=-"] == list(map(signs.count, "+=-"))
    printed = table.for_reading()[1]
    assert printed.heading.text == "BSSA1"
    assert printed.cells[0].text == f"{rows['i0']['BSSA1 p']:.3g} ({signs[0]})"


@pytest.mark.parametrize(
    ("differences", "has_changed"),
    [
        ([1] * 13 + [0], False),
        ([-1, *range(1, 14)], True),
        (range(51), False),
        (range(52), True),
    ],
)
def test_an_old_archives_signed_ranks_are_checked_unless_they_were_inexact(
    differences, has_changed, monkeypatch
):
    plan, runs = study({"bssa1": [9] * len(differences), "bssa2": 9 + np.array(differences)})
    monkeypatch.setattr(changes, "load_runs", lambda *_: runs)
    assert ("Versus" in changes.changed_since("0.4.0", "ranking", plan)) == has_changed
    assert ("Signed-rank p" in changes.changed_since("0.4.0", "wins", plan)) == has_changed
