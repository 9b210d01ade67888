"""The report's sentences follow the runs, whichever way those fall."""

import numpy as np
import pytest

from dkp.paper import control, findings
from dkp.paper.claims.judge import verdicts
from dkp.paper.studies import VARIANTS
from dkp.paper.tables import rivals
from dkp.publish.page import tally
from tests.analysis.synthetic import OPTIMUM, made_up, plan
from tests.comparison.made_up import rows_of, study

STEPS = np.arange(8) * 10


@pytest.mark.parametrize(
    ("shortfall", "words"),
    [
        (500 + STEPS, ["on 8 of those instances, and behind on 0", "is significantly better"]),
        (1500 + STEPS, ["on 0 of those instances, and behind on 8", "is significantly worse"]),
        ([900, 1100] * 4, ["on 4 of those instances, and behind on 4", "no significant diff"]),
    ],
)
def test_the_control_against_bssa2(shortfall, words):
    made = study({"bssa2": [1000] * 8, "greedy": [2000] * 8, "noisy-greedy": shortfall})
    table = control.table(*made)
    of_gaps, of_control = table.findings
    assert "1% for BSSA2, 2% for greedy" in of_gaps
    assert all(each in of_control for each in words)
    assert list(rows_of(table)[-1].values())[:4] == ["All", 1, 2, np.mean(shortfall) / 1000]


def test_a_study_without_the_control_says_nothing_of_it():
    [finding] = control.table(*study({"bssa2": [1000], "greedy": [2000]})).findings
    assert "control" not in finding


def test_equal_tuning_names_those_that_beat_the_first_and_those_that_lose():
    shortfalls = {"bssa2": 1000, "firega": 500, "bpso8": 3005, "bssa1": np.array([999, 1001] * 4)}
    _, runs = study({key: each + STEPS for key, each in shortfalls.items()})
    text = findings.of_tuning(runs, 0.05)
    assert "Significantly better: FirEGA at 0.535%. Significantly worse: BPSO8 at 3.04%." in text
    assert "Not seen to differ: BSSA1" in text


def test_the_rivals_are_tested_against_bssa2_wherever_it_stands():
    planned, runs = study({"firega": 500 + STEPS, "bssa2": 1000 + STEPS, "mmbo": 2000 + STEPS})
    [text] = rivals.mean_gaps(planned, runs).findings
    assert "BSSA2 has a mean gap of 1.03%. Significantly better: FirEGA at 0.535%." in text
    assert "Significantly worse: MMBO" in text


def test_the_study_of_parts_counts_the_variants_that_beat_the_first():
    grid = {"algorithm": "salps", "label": "S", "grid": {"transfer": ["s1", "s3", "s4"]}}
    selection = plan(algorithms=["bssa2", grid], instances=["UDKP1"]).main
    shortfalls = dict(zip(selection.algorithms, (1000, 999, 400, 1100), strict=True))
    by_key = {algorithm.key: shortfall for algorithm, shortfall in shortfalls.items()}
    runs = made_up(selection, lambda key, _: OPTIMUM - by_key[key] + np.arange(-15, 15))
    text = findings.of_parts(runs, 0.05)
    assert "BSSA2 has a mean gap of 1%. Of the 3 choices of parts, 1 beat it" in text
    assert "S (transfer=s3) is the best of its label, at 0.401%" in text


def claims(lead_of_bssa2):
    def values(key, instance):
        behind = {"bssa1": 0, "bssa2": -lead_of_bssa2(instance), "bssa3": 1000, "bssa4": 5000}
        return 90_000 + np.arange(30) - behind[key]

    planned = plan(algorithms=list(VARIANTS))
    return verdicts(planned, made_up(planned.main, values)).set_index("id")


def test_only_the_claims_that_decided_the_bounds_are_fitted():
    found = claims(lambda instance: 50)
    assert list(found.index[found["fitted"] == "yes"]) == ["6", "7"]
    assert "gives 108 to 120" in found["context"]["6"]


def test_claim_3_has_the_sizes_as_its_context_only_if_the_lead_changes_with_them():
    assert claims(lambda instance: 50)["context"]["3"] == ""
    context = claims(lambda instance: 50 if instance.groups <= 300 else -50)["context"]["3"]
    assert "on 12 of the 12 instances" in context or "on 28 of the 28 instances" in context
    assert "300 groups" in context


def test_verdicts_are_counted_in_words_and_the_fitted_ones_apart():
    found = ["untestable", "does not hold", "holds (fitted)", "holds", "does not hold"]
    words = tally([{"verdict": verdict} for verdict in [*found, "holds (fitted)"]])
    assert words == "1 holds, 2 hold (fitted), 2 do not hold and 1 is untestable"
