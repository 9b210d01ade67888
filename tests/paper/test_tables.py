import csv

import numpy as np
import pytest

from dkp.outside.published import read_published
from dkp.paper import digests, studies
from dkp.paper.sensitivity import by_reading
from dkp.paper.tables import rivals, side_studies
from dkp.render.table import Cell, Table
from tests.analysis.synthetic import made_up, plan

VALUES = {
    "bssa1": [99_000, 99_000, 96_000],
    "bssa2": [99_000, 97_000, 98_000],
    "ms1": [90_000, 90_000, 90_000],
}
AWKWARD = ["=1+1", "é_a & <b>", r"50% {x} \y $z #1 ~^", "[a] *b* | c", "* --"]


def small(**changes):
    planned = plan(algorithms=list(VALUES), instances=["UDKP1"], **changes)
    return planned, made_up(planned.main, lambda key, _: VALUES[key])


def test_a_worked_comparison_with_shared_ties():
    assert rivals.family(*small()).markdown("", "").splitlines()[4:7] == [
        "| UDKP1 | 100000 | BSSA1 | **99000** | **98000.0** | 96000 | 1732.05 | **2.0000** |",
        "| UDKP1 | 100000 | BSSA2 | **99000** | **98000.0** | **97000** | 1000.00 | **2.0000** |",
        "| UDKP1 | 100000 | MS1 (reconstruction) | 90000 | 90000.0 | 90000 | **0.00** | 10.0000 |",
    ]
    assert rivals.average_ranks(*small()).csv().splitlines()[1] == "UDKP,BSSA1,1.5,1.5,2,3,1.5,"


def test_published_figures_stand_beside_ours(tmp_path):
    file = tmp_path / "published.csv"
    file.write_text("Instance;Algorithm;Best;Gap;Seconds\nUDKP1;MS1;99999;;2.5\nUDKP2;MS1;1;;\n")
    text = rivals.family(*small(published=str(file))).markdown("", "")
    assert "| UDKP1 | 100000 | MS1 (published) | 99999 |  |  |  |  |" in text
    assert "UDKP2" not in text
    assert rivals.seconds(*small(published=str(file))).csv().endswith(",2.5,a processor,\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,algorithm,bset\n", "line 1: unknown column 'bset'; did you mean best"),
        ("instance,algorithm,best\nUDKP1,a,x\n", "line 2: 'x' is not a number"),
        ("instance,algorithm,best\n,a,1\n", "line 2: a row needs an instance"),
        ("instance,algorithm,best\nUDPK1,a,1\n", "line 2: unknown instance"),
        ("instance,algorithm,best\nUDKP1,a,1\nUDKP1,a,2\n", "line 3: a second row"),
    ],
)
def test_bad_published_figures(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_published(str(tmp_path / "p.csv"), ["UDKP1"])


def test_text_stays_text():
    table = Table(["Name", "N"], [[name, Cell(-1.5, ".1f", True)] for name in AWKWARD], AWKWARD)
    rows = list(csv.reader(table.csv().splitlines()))
    assert rows[1:3] == [["'=1+1", "-1.5"], [AWKWARD[1], "-1.5"]]
    assert "é_a &amp; &lt;b&gt;" in table.html()
    assert r"| \[a\] \*b\* \| c | **-1.5** |" in table.markdown("", "")
    assert r"\'{e}\_a \& \textless{}b\textgreater{} & \textbf{-1.5}" in table.latex("", "", "")


def test_runs_unlike_the_reference_are_reported():
    planned = plan(algorithms=["bssa1"], instances=["UDKP1"])
    table = digests.agreement(planned, made_up(planned.main, lambda *_: range(30)))
    assert table.rows == [["BSSA1", 1, "DIFFERENT on 1, such as UDKP1"]]


def test_sensitivity_counts():
    section = {"instances": ["UDKP1", "WDKP1"], "seeds": 10, "bounds": [[1, 10]], "leaders": [1]}
    planned = plan(sensitivity=section | {"positions": ["real"]})

    def values(key, instance):
        if key == "greedy":
            return np.full(10, 99_000 if instance.name == "UDKP1" else 90_000)
        return np.arange(10) + 99_000 - 1000 * int(key[4]) - 500 * ("no swarm" in key)

    frame = by_reading(made_up(studies.sensitivity(planned), values), studies.readings(planned))
    assert frame.iloc[0].tolist() == pytest.approx(
        [1.9955, 2.9955, 3.9955, 4.9955, 2, 2, 0, 1, 2, 2]
    )
    assert frame.index.tolist() == ["[1, 10], 1 leader, real", "[1, 10], no swarm"]


def test_each_encoding_is_tested_against_the_papers():
    planned = plan(encodings={"instances": ["UDKP1", "WDKP1"], "seeds": 10})
    selection = studies.encodings(planned)
    assert len({algorithm.id for algorithm in selection.algorithms}) == 27

    def values(key, instance):
        return np.arange(10) + 98_000 + 1000 * ("MMBO, written" in key) - 2000 * ("ratio" in key)

    rows = side_studies.encodings(planned, made_up(selection, values)).csv().splitlines()
    assert rows[1] == "BSSA2,2 bits,1.9955,1.9955,1.9955,0,0,"
    assert rows[19:21] == [
        '"MMBO, written back",2 bits,0.9955,0.9955,0.9955,2,0,',
        '"MMBO, written back",3 by ratio,2.9955,2.9955,2.9955,0,2,',
    ]


def test_pso_grdkp_stands_beside_the_published_means_with_their_budget():
    planned = plan(dai2022={"instances": ["SDKP1"], "seeds": 2})
    selection = studies.dai2022(planned)
    assert selection.algorithms[0].runnable.options_on(100) == {
        "population": 200,
        "evaluations": 20_000,
    }
    table = side_studies.dai2022(planned, made_up(selection, lambda *_: [94_000, 94_001]))
    assert table.csv().splitlines()[1].startswith("SDKP1,PSO-GRDKP,94000.5,93962,38.5,")
