"""Gap and time by size, and the leads that change with size or family."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from dkp.analysis.leads import reversals, splits
from dkp.comparison import by_size
from dkp.comparison.findings import findings
from dkp.comparison.ranking import ranking
from dkp.errors import TooFewError
from dkp.publish.products import Output, exhibits
from tests.analysis import planted
from tests.analysis.synthetic import OPTIMUM, made_up, plan
from tests.comparison.made_up import rows_of


def study(is_ahead, others=(), **config):
    """BSSA2 is ahead of BSSA1 where `is_ahead(instance)`, and behind elsewhere."""
    planned = plan(algorithms=["bssa1", "bssa2", *others], seeds=2, **config)

    def values(key, instance):
        shortfalls = {"bssa1": 10, "bssa2": 5 if is_ahead(instance) else 20}
        return [OPTIMUM - instance.groups - shortfalls.get(key, 100)] * 2

    return planned, made_up(planned.main, values, seconds=lambda key: int(key[-1]))


def test_a_lead_that_turns_with_size_is_found_once_at_its_clearest_cut():
    planned, runs = study(lambda each: each.groups <= 500 and each.name != "SDKP2", ["bssa3"])
    (found,) = reversals(runs, 0.05)
    assert found.p == pytest.approx(stats.fisher_exact([[19, 1], [0, 20]]).pvalue)
    assert findings(planned, runs, ranking(planned, runs))[-1] == (
        "The lead changes with size: BSSA2 is ahead of BSSA1 on 19 of the 20 instances of up to "
        "500 groups, and behind on 20 of the 20 above. That is significant at 0.05 by Fisher's "
        "exact test, allowing for 3 pairs and 16 splits of the instances."
    )


def test_a_lead_that_turns_with_family():
    (said,) = by_size.findings(*study(lambda each: each.name[0] in "SW"))
    assert "with size" not in said
    assert (
        "with family: BSSA1 is ahead of BSSA2 on 20 of the 20 instances of IDKP and UDKP, and "
        "behind on 20 of the 20 of SDKP and WDKP." in said
    )


def test_a_lead_that_only_narrows_or_is_one_of_many_splits_is_no_finding():
    narrows = study(lambda each: each.groups <= 700 or each.name[0] in "IS")
    assert by_size.findings(*narrows) == []
    # Ahead on 14 of 20, and then on 6 of 20.
    exceptions = [f"{family}DKP{size}" for family in "ISU" for size in (1, 3, 8, 10)]
    planned, runs = study(lambda each: (each.groups <= 500) != (each.name in exceptions))
    assert stats.fisher_exact([[14, 6], [6, 14]]).pvalue < 0.05
    assert by_size.findings(planned, runs) == []


def test_pairs_that_never_trade_places_cost_no_power():
    ten = [f"UDKP{number}" for number in range(1, 11)]
    made = study(lambda each: each.groups <= 500, ["bssa3", "bssa4"], instances=ten)
    assert "ahead of BSSA1 on 5 of the 5" in by_size.findings(*made)[0]


def test_many_sizes_are_cut_at_their_tenths():
    sizes = [{"generate": "weak", "groups": groups} for groups in range(1, 32)]
    cuts = [split.inside.sum() for split in splits(plan(instances=sizes).main)]
    assert cuts == list(range(4, 29, 3))


def test_no_lead_turns_by_chance_more_often_than_the_level():
    assert planted.rates(planted.reversal, (4, 0), 200) < 0.05


def test_the_table_and_the_figure_have_the_means_of_each_family_and_size():
    more = {"generate": "weak", "groups": 100}
    instances = ["WDKP3", "WDKP1", more, "IDKP2"]
    made = study(lambda each: each.name == "WDKP1", instances=instances)
    rows = [list(row.values())[:6] for row in rows_of(by_size.table(*made))]
    assert rows[1::2] == [
        ["IDKP", 200, "BSSA2", 1, pytest.approx(0.22), 2],
        ["WDKP", 100, "BSSA2", 2, pytest.approx(0.1125), 2],
        ["WDKP", 300, "BSSA2", 1, pytest.approx(0.32), 2],
    ]
    _, gaps, _, seconds = by_size.lines(*made).axes
    assert gaps.lines[-1].get_xydata() == pytest.approx(np.array([[100, 0.1125], [300, 0.32]]))
    assert seconds.lines[-1].get_ydata().tolist() == [2, 2]
    assert Output("figure", "by_size") in exhibits(made[0], "compare.html")


@pytest.mark.parametrize(("unknown", "left"), [("gap", "Seconds"), ("seconds", "Gap")])
def test_without_optima_or_without_times_the_other_is_drawn(unknown, left):
    planned, runs = study(bool, instances=["IDKP1", "IDKP2", "IDKP3"])
    runs = replace(runs, frame=runs.frame.assign(**{unknown: np.nan}))
    (panel,) = by_size.lines(planned, runs).axes
    assert panel.get_ylabel().startswith(left)


def test_two_sizes_are_too_few():
    made = study(bool, instances=["IDKP1", "UDKP1", "UDKP2"])
    assert Output("table", "by_size") not in exhibits(made[0], "compare.html")
    with pytest.raises(TooFewError, match="it needs 3, and there are 2"):
        by_size.table(*made)
