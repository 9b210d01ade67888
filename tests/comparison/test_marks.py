"""An algorithm that was not measured like the rest is marked wherever it is compared."""

import csv
from pathlib import Path

import pytest

from dkp.analysis.runs import load_runs
from dkp.publish.contents import figure_of
from dkp.publish.products import Output
from dkp.study.storage.records import Record, read_record, write_record
from tests.studies import Study, dice

pytestmark = pytest.mark.usefixtures("here")
RICH = {"algorithm": "firega", "label": "Rich", "options": {"evaluations": 1500}}
NOTE = "another budget: 1500 evaluations, not 100 evaluations"


def notes(study):
    return {row["Algorithm"]: row["Note"] for row in study.rows("totals") if row["Note"]}


@pytest.mark.parametrize(
    ("algorithms", "budget", "expected"),
    [
        (["firega", "ihho", dice("Mine", tries=999), "greedy", "exact"], 100, {}),
        ([RICH, "firega"], 100, {"Rich": NOTE}),
        ([dice("Idle", tries=5), "firega"], 100, {"Idle": "used 5% of its evaluations"}),
        (["firega", dice("Mine", tries=2000), "greedy"], None, {}),
        (
            ["firega", RICH],
            None,
            {"Rich": "no common budget: 1500 evaluations a run, against 2000"},
        ),
        (
            [dice("A", tries=10), dice("B", tries=20)],
            None,
            {key: f"no common budget: {n} evaluations a run" for key, n in (("A", 10), ("B", 20))},
        ),
    ],
)
def test_who_is_marked(algorithms, budget, expected):
    assert (
        notes(Study(algorithms=algorithms, budget=budget and {"evaluations": budget})) == expected
    )


def test_the_mark_is_in_every_table_and_figure():
    study = Study(algorithms=[RICH, "bssa1", "bssa2", "greedy"], budget={"evaluations": 100})
    tables = ["summary", "totals", "ranking", "overview", "attainment", "wins", "pairwise", "times"]
    for name in (*tables, "table3", "table4", "friedman", "table8", "table9", "table10"):
        plain, markdown, latex, html = study.make("table", name)
        for row in csv.DictReader(plain.splitlines()):
            compares_it = "Rich" in str({k: x for k, x in row.items() if k != "Note"})
            assert (NOTE in row["Note"]) == compares_it, name
        for text, sign in ((markdown, "†"), (latex, r"\dag{}"), (html, "†")):
            assert f"Rich{sign}" in text and f"{sign} Rich: {NOTE}" in text, name
    for name in ("boxes", "convergence", "critical_difference"):
        assert f"† Rich: {NOTE}" in study.make("figure", name)[-1]
    with pytest.warns(UserWarning, match=NOTE):
        study.rows("runs", "list")


def drawn(study, name):
    plan = study.solved(Output("figure", name))
    return figure_of(plan, Output("figure", name), load_runs(plan, plan.main)).axes[0]


@pytest.mark.parametrize("name", ["convergence", "attainment"])
def test_nothing_is_drawn_at_evaluations_that_we_do_not_know(name):
    Path("polish.py").write_text(
        "import dkp\ndef search(instance, rng):\n"
        "    dkp.evaluate(instance, [[0] * 20] * 100)\n"
        "    return rng.permutation([1] + [0] * 19)\n"
    )
    study = Study(
        algorithms=[{"file": "polish.py"}, "firega", "exact"], budget={"evaluations": 100}
    )
    panel = drawn(study, name)
    assert [line.get_transform() == panel.transData for line in panel.lines].count(True) == 2
    assert len(panel.lines) == 4  # FirEGA's curve and end, and two markers beside the axis
    assert [row["Evaluations"] for row in study.rows("overview")] == ["", "100", ""]


def test_a_budget_of_time():
    Path("own.py").write_text(
        "import dkp\ndef search(instance, rng):\n"
        "    while True: dkp.submit(instance, rng.permutation([1] + [0] * 19), 7)\n"
    )
    algorithms = ["firega", {"file": "own.py"}, dice("Idle"), "exact"]
    study = Study(algorithms=algorithms, seeds=2, budget={"seconds_per_group": 0.005})
    assert list(notes(study)) == ["Idle"]
    assert "depend on the machine and on the language" in study.text("summary")
    assert float(study.rows("attainment")[0]["Expected seconds"]) < 1
    assert drawn(study, "convergence").get_xlim()[1] < 10

    path = min(Path("results/runs").glob("firega-*/*/*.npz"))
    header, results = read_record(path)
    write_record(path, Record(header | {"processor": "An abacus"}, results))
    with pytest.warns(UserWarning, match="different machines"):
        assert "An abacus" in study.text("summary")
