"""The comparison's tables, against numbers worked out apart from them."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import dkp
from tests.studies import TWO, Study, dice

pytestmark = pytest.mark.usefixtures("here")
FIELD = ["firega", "bpso8", "greedy", dice("Mine", tries=400)]
INSTANCES = {each["name"]: dkp.generate("weak", 20, each["seed"]) for each in TWO}


def values_of(study):
    found = {}
    for row in study.rows("runs", "list"):
        found.setdefault(row["algorithm"], {}).setdefault(row["instance"], []).append(
            int(row["value"])
        )
    return found


def test_the_ranking_covers_all_and_the_papers_table_says_whom_it_leaves_out():
    study = Study(algorithms=FIELD)
    means = {key: [np.mean(v) for v in own.values()] for key, own in values_of(study).items()}
    ranks = dict(
        zip(means, stats.rankdata(-np.array([*means.values()]), axis=0).mean(axis=1), strict=True)
    )
    rows = study.rows("ranking")
    assert {r["Algorithm"].lower(): float(r["Mean rank"]) for r in rows} == {
        key.lower(): rank for key, rank in ranks.items()
    }
    expected = stats.friedmanchisquare(*means.values()).statistic
    assert float(rows[0]["Friedman statistic"]) == pytest.approx(expected)
    assert "it takes 6" in Study(algorithms=FIELD[:2]).text("ranking")
    assert "leaves out FirEGA, BPSO8, greedy" in study.rows("friedman")[1]["note"]


def test_post_hoc_tests_and_intervals():
    instances = [{"generate": "uncorrelated", "groups": 20, "seed": seed} for seed in range(12)]
    algorithms = [dice("Some", tries=30), dice("None", sides=1), "exact"]
    study = Study(algorithms=algorithms, instances=instances, seeds=30, reference="None")
    rows = {row["Algorithm"]: row for row in study.rows("ranking")}
    assert float(rows["exact"]["Holm p"]) == 2 * 2 / 2**12
    assert (rows["exact"]["Versus"], rows["None"]["Versus"]) == ("+", "")
    found = values_of(study)
    gaps = np.array(
        [100 - 100 * np.divide(v, found["exact"][name]) for name, v in found["Some"].items()]
    )
    error = np.sqrt(gaps.var(axis=1).sum() / 30) / 12
    interval = [float(rows["Some"][column]) for column in ("Gap low", "Mean gap", "Gap high")]
    assert interval == pytest.approx(
        gaps.mean() + np.array([-1.96, 0, 1.96]) * error, abs=error / 4
    )


def test_the_summary_tests_against_the_first_of_the_users_own():
    study = Study(algorithms=["exact", dice("Some", tries=30), dice("One", tries=1)], seeds=8)
    found = values_of(study)
    rows = study.rows("summary")
    assert list(rows[0]) == [
        "Instance",
        "Algorithm",
        "Best",
        "Average",
        "Worst",
        "Stdev",
        "Gap",
        "Versus",
        "Note",
        "OPT",
    ]
    assert [row["Versus"] for row in rows] == ["+", "", "-"] * 2
    for row in rows[1:3]:
        own = found[row["Algorithm"]]["w1"]
        optimum = found["exact"]["w1"][0]
        expected = (
            max(own),
            np.mean(own),
            min(own),
            np.std(own, ddof=1),
            100 - 100 * np.mean(own) / optimum,
        )
        assert [float(cell) for cell in list(row.values())[2:7]] == pytest.approx(expected)
    assert [row["Total +/=/-"] for row in study.rows("totals")] == ["2/0/0", "reference", "0/0/2"]


def test_too_few_seeds_are_not_called_no_difference():
    algorithms = [dice("Many", tries=400), dice("One", tries=1)]
    (row,) = Study(algorithms=algorithms).rows("wins")
    assert (row["Median A12"], row["No difference"]) == ("1", "too few seeds: 5 needed")
    (row,) = Study(algorithms=algorithms, seeds=5).rows("wins")
    assert (row["Better"], row["No difference"]) == ("2", "0")
    three = Study(algorithms=algorithms, seeds=3)
    assert [row["Versus"] for row in three.rows("summary")] == ["", "?"] * 2
    assert "It takes 4 seeds" in three.text("summary")


def test_a_grid_makes_labelled_variants():
    sweep = dice("Sweep") | {"grid": {"tries": [1, 50], "sides": [2, 4]}}
    study = Study(algorithms=[sweep, {"algorithm": "bssa2", "grid": {"bounds": [[0, 10]]}}])
    assert [row["Algorithm"] for row in study.rows("overview")] == [
        *(f"Sweep (tries={tries}, sides={sides})" for tries in (1, 50) for sides in (2, 4)),
        "BSSA2 (bounds=[0, 10])",
    ]
    assert [row["Evaluations"] for row in study.rows("overview")] == ["1", "1", "50", "50", "2000"]


@pytest.mark.parametrize("budget", [{"evaluations": 400}, {"evaluations_per_group": 20}])
def test_every_algorithm_gets_the_budget(budget):
    study = Study(algorithms=["bssa1", "ihho", dice("Mine", tries=999), "greedy"], budget=budget)
    assert [row["Evaluations"] for row in study.rows("overview")] == ["400", "400", "400", "1"]
    assert "not the paper's 2n iterations" in study.text("table8")
    shown = {(row["Algorithm"], row["Parameter"]): row["Value"] for row in study.rows("parameters")}
    assert (shown["Mine", "sides"], shown["Mine", "tries"]) == ("4", "999")
    assert shown["BSSA1", "evaluations"] == str(budget.get("evaluations", "20n"))


def test_attainment_follows_from_the_traces():
    study = Study(algorithms=["bpso8", dice("Mine", tries=300), "exact"])
    runs = {}
    for row in study.rows("traces", "list"):
        runs.setdefault(row["algorithm_name"], {}).setdefault(row["data_id"], []).append(row)
    first = next(iter(runs["BPSO8"].values()))
    expected = dkp.solve(INSTANCES["w1"], "bpso8", 1).improvements.tolist()
    assert [[int(row["evaluations"]), float(row["raw_y"])] for row in first] == expected
    assert first[0]["raw_y"].endswith(".0")
    table = study.rows("attainment")
    for row in table[:16]:
        hits = {name: [] for name in INSTANCES}
        for steps in runs[row["Algorithm"]].values():
            within = [int(s["evaluations"]) for s in steps if float(s["gap"]) <= float(row["Gap"])]
            hits[steps[0]["function_name"]].append(min(within, default=None))
        spent = {"BPSO8": 2000, "Mine": 300}[row["Algorithm"]]
        efforts = [
            sum(hit or spent for hit in own) / sum(map(bool, own))
            for own in hits.values()
            if any(own)
        ]
        assert float(row["Reached %"]) == 100 * sum(map(bool, hits["w1"] + hits["w2"])) / 8
        assert (int(row["Reached on"]), row["Instances"]) == (len(efforts), "2")
        expected = np.mean(efforts) if efforts else math.inf
        assert float(row["Expected evaluations"]) == pytest.approx(expected)
    assert (table[-1]["Reached %"], table[-1]["Note"]) == ("100", "final value only")
    assert (table[-1]["Reached on"], table[-1]["Expected evaluations"]) == ("2", "")


def test_a_count_that_we_did_not_observe_is_marked_and_one_run_for_all_seeds_is_noticed():
    Path("fixed.py").write_text(
        "import dkp, numpy as np\n"
        "def search(instance, rng):\n"
        "    np.random.seed(42)\n"
        "    found = dkp.repair(instance, np.random.randint(4, size=instance.groups))\n"
        "    return dkp.Solution(found.choices, evaluations=500)\n"
    )
    study = Study(algorithms=[{"file": "fixed.py"}, dice("Dice")], budget={"evaluations": 50})
    with pytest.warns(UserWarning) as caught:
        fixed, _ = study.rows("overview")
    assert fixed["Note"] == (
        "self-reported count of evaluations; over its budget: 500 evaluations of 50"
    )
    assert str(caught[-1].message).startswith("All 4 seeds of fixed gave the same run")


def outside(lines, header="instance,algorithm,seed,value", **config):
    Path("made.csv").write_text("\n".join([header, *lines]))
    return Study(algorithms=["bssa2", {"runs": "made.csv"}, "greedy"], **config)


LINES = [f"w{n},Theirs,{seed},{9000 + seed}" for n in (1, 2) for seed in (1, 2, 3, 4)]


def test_runs_made_elsewhere_are_full_members():
    study = outside(LINES)
    bssa2, theirs, _ = study.rows("summary")[:3]
    assert (theirs["Algorithm"], theirs["Average"], theirs["Note"]) == (
        "Theirs",
        "9002.5",
        "unchecked",
    )
    assert (bssa2["Versus"], study.rows("ranking")[-1]["Mean rank"]) == ("+", "3")
    assert "Theirs (unchecked)†" in study.text("wins")
    assert study.rows("runs", "list")[0] == {
        **{"algorithm": "Theirs", "instance": "w1", "seed": "1", "value": "9001", "cost": ""},
        **{"optimum": bssa2["OPT"], "evaluations": ""},
        "gap": repr((int(bssa2["OPT"]) - 9001) / int(bssa2["OPT"]) * 100),
    }


def test_they_are_read_as_forgivingly_as_an_instance_file():
    expected = outside(LINES).rows("summary")
    rows = [f"{9000 + s}.0; W{n} ;{s - 1};x;Theirs" for s in (4, 3, 2, 1) for n in (9, 2, 1)]
    text = "\r\n".join(
        [
            "From MATLAB, 2024",
            "",
            "Profit;Instance;Run;Remark;Method",
            *rows[:-1],
            rows[-1].upper(),
            ";;",
        ]
    )
    Path("made.csv").write_bytes(text.encode("utf-16"))
    rows = Study(algorithms=["bssa2", {"runs": "made.csv"}, "greedy"]).rows("summary")
    for row in rows:
        row["Note"] = row["Note"].removesuffix("; layout detected, not confirmed")
    assert rows == expected


def test_choices_are_checked():
    runs = {(n, s): dkp.solve(INSTANCES[n], "bpso8", s) for n in INSTANCES for s in (1, 2, 3, 4)}
    lines = [
        f"{n},Theirs,{s},{r.value},{' '.join(map(str, r.choices))}" for (n, s), r in runs.items()
    ]
    header = "instance,algorithm,seed,value,choices"
    assert "unchecked" not in outside(lines, header).text("summary")
    for choices, cause in (
        ("0" * 20, "worth 0, not 5"),
        ("3" * 20, "over the capacity"),
        ("1", "20 groups"),
    ):
        with pytest.raises(ValueError, match=f"made.csv, line 2: .*{cause}"):
            outside([f"w1,Theirs,1,5,{choices}", *lines[1:]], header).rows("summary")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (LINES[:-1], r"runs of Theirs are missing for w2 \(seed 4\)"),
        (LINES[:4], r"missing for w2 \(all"),
        ([*LINES, LINES[0]], "line 10: seed 1 of Theirs on w1 is repeated from line 2"),
        ([*LINES[:-1], "w2,Theirs,4,99999"], "line 9: the value 99999 is above the proven optimum"),
        ([*LINES[:-1], "w2,Theirs,4,90.5"], "line 9: '90.5' is not a whole number .column value"),
    ],
)
def test_faulty_runs_are_named(lines, message):
    with pytest.raises(ValueError, match=message):
        outside(lines).rows("summary")


def test_a_function_that_no_budget_can_hold_is_named():
    Path("blind.py").write_text(
        "def search(instance, rng):\n    return rng.integers(2, size=20) * (rng.random(20) < 0.3)"
    )
    with pytest.warns(UserWarning, match="blind: its evaluations were not counted"):
        assert "not held" in Study(
            algorithms=[{"file": "blind.py"}], budget={"evaluations": 9}
        ).text("summary")


def test_a_deterministic_algorithm_gets_a_sign_test():
    """Four runs below the optimum would pass a rank-sum test against four copies of its value."""
    algorithms = [dice("One", tries=1), "exact"]
    assert Study(algorithms=algorithms).rows("summary")[1]["Versus"] == "?"
    assert Study(algorithms=algorithms, seeds=6).rows("summary")[1]["Versus"] == "+"


def test_alpha_reaches_signs_and_captions_but_not_the_papers_tables():
    study = Study(algorithms=["bssa1", dice("One", tries=1), "exact"], seeds=6, alpha=0.01)
    assert study.rows("summary")[2]["Versus"] == "?"
    for name in ("summary", "totals", "ranking", "wins"):
        assert "at 0.01" in study.text(name) and "at 0.05" not in study.text(name)
    assert "at 0.01" in study.make("figure", "critical_difference")[-1]
    assert "At 0.05" in study.text("table3")


def test_equivalence_needs_the_whole_interval_within_the_margin():
    algorithms = [dice("A", tries=300), dice("B", tries=301)]
    study = Study(algorithms=algorithms, seeds=8, instances=TWO[:1])
    found = values_of(study)
    (row,) = study.rows("wins")
    optimum = dkp.solve(INSTANCES["w1"]).value
    gaps = (100 - 100 * np.divide(found[key]["w1"], optimum) for key in "AB")
    low, high = stats.ttest_ind(*gaps, equal_var=False).confidence_interval()
    assert [float(row[f"Difference {end}"]) for end in ("low", "high")] == pytest.approx(
        [low, high]
    )
    for factor, verdict in ((1.01, "yes"), (0.99, "not shown")):
        margin = float(factor * max(-low, high))
        study = Study(algorithms=algorithms, seeds=8, instances=TWO[:1], margin=margin)
        assert [row["Equivalent"] for row in study.rows("summary")] == ["", verdict]


def test_published_figures_join_the_summary_and_the_overview():
    values = [dkp.solve(INSTANCES["w1"], "firega", s, iterations=1).value for s in range(1, 5)]
    mean = np.mean(values) - 200
    optimum = dkp.solve(INSTANCES["w1"]).value
    Path("p.csv").write_text(f"Instance;Best;Mean;SD;Rank;\nW1.txt;{optimum + 1};{mean};50;3;\n")
    p = stats.ttest_ind_from_stats(
        mean, 50, 20, mean + 200, np.std(values, ddof=1), 4, False
    ).pvalue
    for alpha, sign in ((1.01 * p, "-"), (0.99 * p, "=")):
        study = Study(
            algorithms=[{"algorithm": "firega", "options": {"iterations": 1}}],
            published={"file": "p.csv", "source": "Doe", "runs": 20, "label": "Frogs"},
            alpha=float(alpha),
        )
        with pytest.warns(UserWarning, match="Frogs on w1 cannot be right: the best is above|Rank"):
            row = study.rows("summary")[1]
            overview = study.rows("overview")[1]
        assert (row["Algorithm"], row["Versus"]) == ("Frogs (published)", sign)
    assert float(row["Gap"]) == pytest.approx(100 - 100 * mean / optimum)
    assert row["Note"] == "published in Doe; the best is above the optimum"
    assert (overview["All"], overview["Note"].rpartition("; ")[2]) == (
        "",
        "means for 1 of 2 instances",
    )


def test_a_swarm_that_leaves_nothing_to_chance_is_noticed():
    grid = {"algorithm": "salps", "label": "S", "grid": {"rule": ["standard", "static"]}}
    study = Study(algorithms=[grid], instances=["UDKP1"], budget={"evaluations": 200})
    with pytest.warns(UserWarning, match=r"seeds of S \(rule=static\) gave the same run.*rule"):
        study.rows("overview")


@pytest.mark.parametrize("table", ["tests", "effects", "grid"])
def test_a_mark_is_in_the_csv_of_a_table_that_has_no_row_for_its_algorithm(table):
    few = {"algorithm": "bssa2", "options": {"iterations": 1}}
    algorithms = [
        few | {"label": "A", "ablate": {"more": {"population": 200}}},
        few | {"label": "G", "grid": {"population": [60, 190]}},
    ]
    study = Study(algorithms=algorithms, instances=["UDKP1"], budget={"evaluations": 200})
    notes = {row["Note"] for row in study.rows(table)}
    marked = "G (population=60): used 30%" if table == "grid" else "† A: used 25%"
    assert notes and all(marked in note for note in notes)


def test_the_parameters_say_which_defaults_they_cannot_show():
    Path("inner.py").write_text("def search(instance, rng, rate=0.3):\n    pass\n")
    Path("outer.py").write_text("from inner import search\n")
    text = Study(algorithms=[{"file": "outer.py"}]).text("parameters")
    assert "only imports the function, they are not listed" in text
