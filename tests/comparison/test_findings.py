"""The sentences with which the comparison's page opens, on runs whose outcome is known."""

from dataclasses import replace

import numpy as np
import pytest

from dkp.comparison.findings import cautions, findings
from dkp.comparison.ranking import ranking
from dkp.publish import page
from dkp.publish.products import Output, exhibits
from tests.comparison.made_up import by_algorithm, study
from tests.studies import Study, dice

pytestmark = pytest.mark.usefixtures("here")
STEPS = np.arange(10)


def said(shortfalls, **config):
    plan, runs = study(shortfalls, **config)
    return " ".join(findings(plan, runs, ranking(plan, runs)))


def test_it_says_whom_the_reference_beats_and_loses_to():
    around = 2000 + np.array([1, 2, 3, 4, 5, 6, -7, -8, -9, 10])
    shortfalls = {
        "bssa1": [2000] * 10,
        "bssa2": 1000 + STEPS,
        "bssa3": 3000 + STEPS,
        "bssa4": 4000 + STEPS,
        "bpso8": around,
        "firega": [2000] * 9 + [2500],
    }
    assert said(shortfalls) == (
        "BSSA1, the reference, ranks 2nd of 6 algorithms on 10 instances. "
        "Its mean gap to the optimum is 2%. First place goes to BSSA2. "
        "BSSA1 is significantly better than BSSA3 and BSSA4. "
        "It is significantly worse than BSSA2. "
        "It ranks ahead of BPSO8, but not significantly. That does not prove them equal. "
        "It differs from FirEGA on too few instances to tell which is better. "
        "The test is that of the ranking below, at a level of 0.05."
    )


@pytest.mark.parametrize(("instances", "is_significant"), [(5, False), (6, True)])
def test_five_instances_are_too_few_for_one_pair(instances, is_significant):
    """The least two-sided p of n instances is 2 / 2**n."""
    text = said({"bssa1": [0] * instances, "bssa2": 100 + STEPS[:instances]})
    assert "ranks 1st of 2" in text and "First place" not in text
    assert ("significantly better than BSSA2" in text) == is_significant
    too_few = "ranks ahead of BSSA2. There are too few instances to tell whether that is"
    assert (too_few in text and "needs 6 with a proven optimum" in text) != is_significant


def test_ties_unproven_optima_and_a_lone_algorithm():
    text = said({"bssa1": [5, 5], "bssa2": [5, 5], "bssa3": [1, 1]}, unproven=["i0", "i1"])
    assert "ranks 2nd of 3 algorithms on 2 instances, level with BSSA2." in text
    assert "gap" not in text and "this study has 0" in text
    assert "only algorithm" in said({"bssa1": [1, 2]})


@pytest.mark.parametrize("seed", range(8))
def test_a_difference_is_called_significant_exactly_where_the_table_has_its_sign(seed):
    rng = np.random.default_rng(seed)
    keys = ["bssa1", "bssa2", "bssa3", "bssa4"]
    shortfalls = {key: rng.integers(100, size=9) + rng.integers(150) for key in keys}
    plan, runs = study(shortfalls, reference=keys[seed % 4])
    table = ranking(plan, runs)
    sentences = findings(plan, runs, table)[1].split(". ")
    for sign, words in (("-", "significantly better than"), ("+", "significantly worse than")):
        named = "".join(sentence.partition(words)[2] for sentence in sentences)
        for label, row in by_algorithm(table).items():
            assert (label in named) == (row["Versus"] == sign)


def test_what_is_not_fair_is_listed_and_marked():
    shortfalls = {"bssa1": [1, 2], "bssa2": [3, 4]}
    plan, runs = study(shortfalls, budget={"evaluations": 500})
    assert cautions(runs) == []
    runs = replace(runs, notes={"bssa2": "used 10% of its evaluations"})
    assert cautions(runs) == ["† BSSA2: used 10% of its evaluations."]
    assert "ahead of BSSA2†" in findings(plan, runs, ranking(plan, runs))[1]
    assert "No common budget" in cautions(study(shortfalls)[1])[0]


@pytest.mark.filterwarnings("ignore:All 4 seeds")
def test_the_page_opens_with_the_findings_and_has_each_method_below():
    algorithms = [dice("<Many>", tries=50), dice("Stuck", sides=1)]
    made = Study(algorithms=algorithms, budget={"evaluations": 50}, style={"dpi": 30})
    plan = made.solved(Output("table", "ranking"))
    for output in exhibits(plan, "compare.html"):
        is_needed = output.name in ("ranking", "overview", "critical_difference")
        files = output.files(plan.results)
        contents = made.make(*output) if is_needed else [""] * len(files)
        for file, content in zip(files, contents, strict=True):
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
    top, _, rest = page.render(plan, "compare.html").partition("<nav>")
    assert "&lt;Many&gt;, the reference, ranks " in top
    assert "Stuck: used 10% of its evaluations" in top
    assert "All 4 seeds of Stuck gave the same run" in top
    assert "the reference, ranks" not in rest
    for name, content in (("table-ranking", "<table"), ("figure-critical_difference", "<img")):
        shown = rest.partition(f'id="{name}"')[2]
        assert shown.index("<h3>") < shown.index(content) < shown.index("<figcaption>")
