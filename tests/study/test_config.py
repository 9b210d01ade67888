from pathlib import Path

import pytest

import dkp
from dkp.pipeline.jobs import Jobs
from dkp.study.config import load_config
from dkp.study.instance_sources import instance_item
from dkp.study.instances import instance_entries
from tests.studies import Study

pytestmark = pytest.mark.usefixtures("here")


def test_the_command_lines_text_gets_its_type(monkeypatch):
    monkeypatch.setenv("HOME", "/somewhere")
    mine = {
        "file": "~/a.py",
        "label": "007",
        "options": {"rate": "1e-3", "core": "null", "kind": "x"},
    }
    given = {"results": "~/out", "seeds": 5.0, "published": "null", "style": {"dpi": "300"}}
    config = load_config(overrides=given | {"algorithms": [mine], "title": 2024}).settings
    assert (config["results"], config["published"], config["title"]) == (
        "/somewhere/out",
        None,
        "2024",
    )
    assert (
        repr((config["seeds"], config["style"]["dpi"], config["style"]["width"])) == "(5, 300, 7.2)"
    )
    assert config["algorithms"] == [
        {
            "file": "/somewhere/a.py",
            "label": "007",
            "options": {"rate": 0.001, "core": None, "kind": "x"},
        }
    ]


def test_an_exponent_is_a_number_unless_it_is_quoted():
    Path("config.yaml").write_text(
        "budget: {evaluations: 5e3}\nalgorithms: [{file: a.py, options: {a: 1e-3, b: '1e-3'}}]"
    )
    config = load_config().settings
    assert repr(config["budget"]) == "{'evaluations': 5000}"
    assert config["algorithms"][0]["options"] == {"a": 0.001, "b": "1e-3"}


def test_quick_keeps_its_folder_and_instances_whatever_the_files_say():
    Path("my.yaml").write_text("results: results\nseeds: 3\ninstances: [UDKP10]")
    config = load_config([Path("my.yaml")], {"threads": 2}, quick=True).settings
    assert (config["results"], config["seeds"], config["threads"]) == ("results/quick", 3, 2)
    assert len(config["instances"]) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds: 3\nstyle:\n\tdpi: 100", "config.yaml, line 3: a tab"),
        ("seeds: [3", "config.yaml, line"),
        ("seedz: 3", "'seedz' was unexpected; did you mean seeds"),
        ("seeds: 2.5", "config.seeds: 2.5 is not of type 'integer'"),
        (
            "algorithms: [{algorithm: bssa1, lable: x}]",
            "'lable' was unexpected; did you mean label",
        ),
        ("algorithms: [bssa1, bssa1]", "2 algorithms called 'bssa1'"),
        ("algorithms: [{algorithm: bssa1, options: {bound: 1}}]", "did you mean bounds"),
        ("algorithms: [{algorithm: ms1, options: {bits: 2, keep: value}}]", "needs bits=3"),
        ("instances: [{file: absent.csv}]", "absent.csv: No such file"),
        ("instances: [udkp12]", "needs its files"),
        ("instances: [{generate: weak, groups: 9, largest: 500}]", "largest is for percent"),
        ("reference: bsa2", "did you mean BSSA2"),
        ("budget: {evaluations: 49}", "fewer than one population"),
        ("budget: {evaluations: 99, evaluations_per_group: 1}", "keep one of evaluations and"),
        ("results: .\npublished: runs.csv", "runs.csv is both an input and an output"),
    ],
)
def test_a_bad_config_is_refused_before_any_work(text, message):
    Path("runs.csv").write_text("instance,algorithm")
    Path("config.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        Jobs(load_config())


@pytest.mark.parametrize("selected", [{}, {"names": ["odd"]}])
def test_a_study_warns_of_an_irregular_group(selected):
    dkp.write("own.json", dkp.Instance([[1, 2, 9]], [[2, 3, 4]], 4, "odd"))
    with pytest.warns(dkp.IrregularGroupWarning, match="odd"):
        instance_entries([instance_item({"file": "own.json"} | selected)])


def test_a_pattern_stands_for_its_files_and_a_known_instance_gets_its_family():
    for name, file in (("PDKP1", "set/a10.txt"), ("WDKP1", "set/a9.txt")):
        dkp.write(file, dkp.benchmark(name), "lines")
    study = Study(instances=[{"file": "set/*.txt"}], algorithms=["greedy"])
    assert [row["Instance"] for row in study.rows("summary")] == ["a9", "a10"]
    assert list(study.rows("overview")[0])[1:3] == ["WDKP", "PDKP"]
