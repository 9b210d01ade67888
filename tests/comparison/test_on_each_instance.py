"""The tables of each instance's figures and tests, from values that are given."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from dkp.analysis.pairs import compare
from dkp.comparison import overview, published
from dkp.comparison.significance import pairwise, wins
from dkp.comparison.summary import summary, totals
from dkp.errors import TooFewError
from dkp.harness.concerns import SELF_REPORTED
from dkp.outside.published import Published
from tests.analysis.synthetic import OPTIMUM
from tests.comparison.made_up import by_algorithm, rows_of, study

STEPS = np.arange(10, 70, 10)
# MS1 is far better, better only before Holm's correction, the same, and far worse.
FIELD = {
    "bssa1": [100 + STEPS] * 4,
    "ms1": [STEPS, [10, 20, 30, 40, 115, 145], 100 + STEPS, 200 + STEPS],
    "greedy": [0, 135, 135, 500],
}


def column(table, name):
    return [row[name] for row in rows_of(table)]


def test_the_summary_has_the_five_criteria_and_uncorrected_signs():
    table = summary(*study(FIELD))
    assert column(table, "Versus") == ["", "+", "+", "", "+", "=", "", "=", "=", "", "-", "-"]
    row = rows_of(table)[1]
    assert (row["Instance"], row["Algorithm"], row["OPT"]) == ("i0", "MS1", OPTIMUM)
    assert [row[name] for name in ("Best", "Average", "Worst", "Stdev", "Gap")] == pytest.approx(
        [OPTIMUM - 10, OPTIMUM - 35, OPTIMUM - 60, STEPS.std(ddof=1), 0.035]
    )
    assert table.notes == ["The reference is BSSA1. Totals +/=/-: MS1 2/1/1; greedy 1/2/1."]
    bold = [[cell.bold for cell in row[3:8]] for row in table.rows[3:6]]  # on the second instance
    assert np.argmax(bold, axis=0).tolist() == [1, 1, 2, 0, 1]
    assert np.sum(bold) == 5


def test_the_totals_count_signs_before_and_after_holm_and_first_places():
    table = totals(*study(FIELD))
    assert [list(row.values())[:5] for row in rows_of(table)] == [
        ["BSSA1", "reference", "", 2, 2],
        ["MS1", "2/1/1", "1/2/1", 2, 2],
        ["greedy", "1/2/1", "0/?/0", 1, 2],
    ]
    (note,) = table.notes
    assert note.endswith("are not significant after Holm's correction. It takes 8 seeds.")


def test_the_wins_count_corrected_signs():
    table = wins(*study(FIELD))
    (row,) = rows_of(table)
    assert list(row.values())[:5] == ["BSSA1", "MS1 (reconstruction)", 1, 2, 1]
    assert row["Median A12"] == pytest.approx((5 / 36 + 0.5) / 2)
    assert table.notes[0] == "Left out for having one run: greedy; see summary."


def test_each_instance_has_its_own_test_and_interval():
    rows = rows_of(pairwise(*study(FIELD, margin=0.03)))
    assert {(row["First"], row["Second"]) for row in rows} == {("BSSA1", "MS1 (reconstruction)")}
    assert [row["A12"] for row in rows] == pytest.approx([0, 5 / 36, 0.5, 1])
    assert [row["Holm p"] for row in rows] == pytest.approx([8 / 924, 2 * rows[1]["p"], 1, 8 / 924])
    assert [row["Equivalent"] for row in rows] == ["not shown", "not shown", "yes", "not shown"]
    for row, first, second in zip(rows, FIELD["bssa1"], FIELD["ms1"], strict=True):
        test = stats.ttest_ind(first / 1000, np.divide(second, 1000), equal_var=False)
        found = [row["Difference low"], row["Difference high"]]
        assert found == pytest.approx(test.confidence_interval())


def test_the_papers_test_has_the_same_a12():
    _, runs = study(FIELD)
    tests = compare(runs, [("ms1", "bssa1")])
    assert tests["a12"].tolist() == pytest.approx([1, 31 / 36, 0.5, 0])
    expected = stats.mannwhitneyu(FIELD["bssa1"], FIELD["ms1"], axis=1, method="asymptotic")
    assert tests["p"].tolist() == pytest.approx(expected.pvalue)


def with_seeds(made, seeds):
    plan, runs = made
    return plan, runs.restrict(replace(runs.selection, seeds=seeds))


def test_too_few_seeds_are_said_with_the_number_that_it_takes():
    made = study({"bssa1": [100 + STEPS] * 2, "bssa2": [STEPS] * 2})
    assert column(wins(*with_seeds(made, 4)), "No difference") == ["too few seeds: 5 needed"]
    assert "after Holm's correction. It takes 5" in wins(*with_seeds(made, 4)).notes[0]
    assert column(wins(*with_seeds(made, 5)), "Worse") == [2]
    assert totals(*with_seeds(made, 5)).notes == []
    assert column(totals(*with_seeds(made, 5)), "Holm +/=/-") == ["", "2/0/0"]
    assert summary(*with_seeds(made, 3)).notes[-1].endswith("not significant. It takes 4 seeds.")
    assert column(pairwise(*with_seeds(made, 4)), "p") == pytest.approx([2 / 70] * 2)
    with pytest.raises(TooFewError, match="needs 4, and there are 3"):
        pairwise(*with_seeds(made, 3))
    one = with_seeds(study({"bssa1": [STEPS], "bssa2": [STEPS]}), 3)
    assert totals(*one).notes[0].endswith("not significant. It takes 4 seeds.")


def test_a_p_that_equals_alpha_is_not_significant():
    table = summary(*study({"bssa1": [STEPS], "exact": [0]}, alpha=2 / 64))
    assert column(table, "Versus") == ["", "?"]


def test_equivalence_on_an_instance_takes_five_seeds_unless_nothing_is_random():
    field = {"greedy": [35, 35], "bssa1": [STEPS, 900 + STEPS], "exact": [0, 0]}
    made = study(field, margin=0.1)
    assert column(totals(*with_seeds(made, 5)), "Equivalent on") == ["", 1, 2]
    assert column(totals(*with_seeds(made, 4)), "Equivalent on") == ["", "?", 2]
    table = summary(*made)
    assert column(table, "Equivalent") == ["", "yes", "yes", "", "not shown", "yes"]
    assert "the 95% interval over seeds" in table.notes[-1]


@pytest.mark.parametrize(
    "field", [{"exact": [0], "greedy": [500]}, {"greedy": [500], "exact": [0]}]
)
def test_a_difference_of_just_the_margin_is_not_within_it(field):
    assert column(summary(*study(field, margin=0.5)), "Equivalent") == ["", "not shown"]


def test_the_overview_and_the_times():
    plan, runs = study({"ms1": [[0, 0, 3000], [1000] * 3, [0] * 3]}, unproven=["i2"])
    assert (
        rows_of(overview.mean_gaps(plan, runs))[0].items()
        >= {"Algorithm": "MS1 (reconstruction)", "All": 1, "Evaluations": 1}.items()
    )
    assert column(overview.mean_gaps(plan, runs), "Optimal %") == pytest.approx([100 / 3])
    frame = runs.frame.assign(evaluations=runs.frame["evaluations"].mask(runs.frame["seed"] == 1))
    assert column(overview.mean_gaps(plan, replace(runs, frame=frame)), "Evaluations") == [""]
    (row,) = rows_of(overview.seconds(plan, runs))
    assert (row["Algorithm"], row["All"]) == ("MS1 (reconstruction)", 1)
    assert row["Processor"] == "a processor"
    frame = runs.frame.assign(self_reported=True)
    assert column(overview.mean_gaps(plan, runs), "Note") == [""]
    assert column(overview.mean_gaps(plan, replace(runs, frame=frame)), "Note") == [SELF_REPORTED]


def test_the_parameters_are_those_that_were_used():
    def shown(**config):
        rows = rows_of(
            overview.parameters(*study({"bssa1": [0], "ms1": [0], "greedy": [0]}, **config))
        )
        return {(row["Algorithm"][:3], row["Parameter"]): row["Value"] for row in rows}

    plain = shown()
    assert (plain["BSS", "iterations"], plain["gre", "none"]) == ("2n", "")
    assert ("MS1", "keep") in plain and ("BSS", "keep") not in plain
    budgeted = shown(budget={"evaluations": 300})
    assert (budgeted["BSS", "iterations"], budgeted["BSS", "evaluations"]) == ("to the budget", 300)


def frogs(shortfall=100, stdev=20.0, runs=30.0):
    return Published(
        "i0", "Frogs", {"average": OPTIMUM - shortfall, "stdev": stdev, "runs": runs}, ""
    )


@pytest.mark.parametrize(
    ("reference", "ours"), [({"bssa1": [STEPS]}, (STEPS.std(ddof=1), 6)), ({"greedy": [35]}, None)]
)
@pytest.mark.parametrize(("shortfall", "sign"), [(20, "+"), (50, "-")])
def test_a_published_mean_gets_its_sign_from_its_figures(reference, ours, shortfall, sign):
    if ours:
        tests = (stats.ttest_ind_from_stats(shortfall, 20, 2, 35, *ours, each) for each in (0, 1))
        p = float(max(test.pvalue for test in tests))
    else:
        p = float(2 * stats.t.sf(15 / (20 / 2**0.5), 1))
    for alpha, expected in ((1.001 * p, sign), (0.999 * p, "=")):
        row = frogs(shortfall=shortfall, runs=2.0)
        assert published.welch_sign(row, *study(reference, alpha=alpha)) == expected
    for row in (frogs(runs=1.0), frogs(stdev=math.nan)):
        assert published.welch_sign(row, *study(reference)) == ""


def test_a_published_mean_gets_no_sign_that_its_rounding_could_change():
    worse = frogs(shortfall=300, runs=30.0)
    signs = [
        published.welch_sign(worse._replace(rounding=rounding), *study({"bssa1": [STEPS]}))
        for rounding in (0, 50, 500)
    ]
    assert signs == ["-", "-", ""]


def test_published_rows_follow_their_instance_and_have_a_mean_only_over_all(here):
    def with_published(**shortfalls):
        lines = [f"{name},{OPTIMUM - shortfall},20" for name, shortfall in shortfalls.items()]
        (here / "p.csv").write_text("\n".join(["Instance,Mean,SD", *lines]))
        entry = {"file": "p.csv", "source": "Doe", "runs": 30, "label": "Frogs"}
        return study({"bssa1": [STEPS] * 2, "greedy": [0, 0], "exact": [0, 0]}, published=entry)

    one = with_published(i1=100)
    table = summary(*one)
    assert column(table, "Algorithm") == [*["BSSA1", "greedy", "exact"] * 2, "Frogs (published)"]
    assert (column(table, "Gap")[-1], column(table, "Versus")[-1]) == (0.1, "-")
    assert "Frogs in Doe" in table.notes[1]
    row = by_algorithm(overview.mean_gaps(*one))["Frogs (published)"]
    assert (row["All"], row["Note"]) == ("", "published in Doe; means for 1 of 2 instances")
    both = with_published(i0=300, i1=100)
    row = by_algorithm(overview.mean_gaps(*both))["Frogs (published)"]
    assert (row["All"], row["Note"]) == (0.2, "published in Doe")
    assert "†" not in summary(*both).html()
    assert "Frogs (published)†" in summary(*with_published(i0=-1)).html()


def test_a_deterministic_reference_is_one_number_and_no_sample():
    p = float(2 * stats.t.sf(15 / (20 / 10**0.5), 9))
    row = frogs(shortfall=20, runs=10.0)
    assert published.welch_sign(row, *study({"greedy": [35]}, alpha=1.001 * p)) == "+"
