"""A refusal of outside runs ends with a way forward, and that way works."""

import json
import re
import shutil
import textwrap
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import yaml

from dkp.errors import InputError
from dkp.outside import read_outside, read_published
from dkp.outside.inspection import inspection
from tests.study.saved_runs import OPTIMA
from tests.study.test_layouts import (
    FROGS,
    REFUSED,
    by_instance,
    by_run,
    history,
    offered,
    one_table,
    values_of,
    write,
)

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]
RECORDS = [{"instance": name, "best": value} for name, own in FROGS.items() for value in own]
NESTED = {
    "settings": {"frogs": 20},
    "results": [
        {"instance": name, "runs": [{"time": 1.5, "best": value} for value in own]}
        for name, own in FROGS.items()
    ],
}


def refusal_of(path="out"):
    with pytest.raises(InputError) as refusal:
        values_of({"runs": path})
    return str(refusal.value)


def run_pandas_lines(refusal):
    code = textwrap.dedent(refusal.partition("{runs: plain.csv}:\n")[2])
    with warnings.catch_warnings(action="error"):
        exec(code, {})
    return pd.read_csv("plain.csv")


def for_each_instance(save):
    def write_all():
        Path("out").mkdir()
        for name, values in FROGS.items():
            save(f"out/{name}", values)

    return write_all


def workbook(path, values):
    frame = pd.DataFrame({"profit": [value - 9000 for value in values], "fitness": values})
    frame.loc["Mean"] = frame.mean()
    frame.assign(note=["a", "b", "c", "d", ""]).to_excel(f"{path}.xlsx", sheet_name="it's")


def a_file_a_quantity(path, values):
    bits = np.random.default_rng(0).integers(0, 2, (300, 4))
    for name, numbers in {"Bits": bits, "Calls": [9100, 9700, 9300, 9000], "Top": values}.items():
        scipy.io.savemat(f"{path}_{name}.mat", {name: numbers})


def structs(path, values):
    rows = np.array([(value - 9000, value) for value in values], [("obj", "O"), ("best", "O")])
    scipy.io.savemat(f"{path}.mat", {"all": {"runs": rows}})


def in_utf16(path, values):
    text = "".join(f"{value - 9000},0;{value},0\n" for value in values)
    Path(f"{path}.csv").write_text(text, "utf-16")


def a_sheet_an_instance():
    Path("out").mkdir()
    with pd.ExcelWriter("out/all.xlsx") as book:
        for name, values in FROGS.items():
            frame = pd.DataFrame({"value": values, "seconds": "1 min"})
            frame.to_excel(book, sheet_name=name, index=False)


def zipped():
    by_instance(lambda values: [[value - 9000, value] for value in values], "all/{i}.csv")()
    Path(shutil.make_archive("all", "zip", "all")).rename("out")


FITTED = {
    "JSON, a file a run": by_run(lambda s: [json.dumps({"n": 9, "f": s})], "out/{i}/t_{r}.json"),
    "JSON, a list of runs": by_instance(lambda v: [json.dumps({"a": {"b": v}})], "out/{i}.json"),
    "JSON histories": by_instance(lambda v: [str(list(map(history, v)))], "out/{i}.json"),
    "JSON records": lambda: write("out/all.json", [json.dumps({"results": RECORDS}, indent=1)]),
    "JSON records within records": lambda: write("out/all.json", [json.dumps(NESTED)]),
    "a sheet an instance": a_sheet_an_instance,
    "JSON by instance": lambda: write("out/all.json", [json.dumps(FROGS)]),
    "JSON lines": lambda: write("out/all.jsonl", map(json.dumps, RECORDS)),
    "sentences": by_instance(
        lambda own: [f"Run {n}: best (so far) = {v}, time = 1.7" for n, v in enumerate(own)]
    ),
    "a wrong time": one_table("instance,value,seconds", lambda a, i, r, v: [i, v, "1 min"]),
    "a failed cell": by_instance(lambda values: ["value", "#DIV/0!", *values]),
    "spaces": by_instance(lambda values: [f" {v - 9000}  {v} " for v in values]),
    "a quote in the path": by_instance(lambda own: [[v - 9000, v] for v in own], "out/'[a]/{i}"),
    "NumPy": for_each_instance(lambda path, values: np.save(path, values)),
    "a workbook": for_each_instance(workbook),
    "a file a quantity": for_each_instance(a_file_a_quantity),
    "an array of structs": for_each_instance(structs),
    "UTF-16 with decimal commas": for_each_instance(in_utf16),
    "a zip": zipped,
}


@pytest.mark.parametrize("layout", FITTED)
def test_the_pandas_lines_write_the_runs_as_the_plain_table(layout):
    FITTED[layout]()
    run_pandas_lines(refusal_of())
    assert not read_outside({"runs": "plain.csv"}, list(OPTIMA), 4).detected
    assert list(values_of({"runs": "plain.csv"}).values()) == [FROGS]


@pytest.mark.parametrize("layout", REFUSED)
def test_every_refusal_has_its_place_and_pandas_lines_that_run(layout):
    REFUSED[layout]()
    refusal = refusal_of()
    assert re.match(r"out/\S+, (\w+, )?(line|row) \d+: \S", refusal)
    table = run_pandas_lines(refusal)
    assert list(table.columns) == ["instance", "algorithm", "seed", "value"]
    assert len(table) >= 4 and set(table["instance"]) <= set(OPTIMA)


def test_the_pandas_lines_replace_no_file():
    FITTED["sentences"]()
    Path("plain.csv").write_text("mine")
    with pytest.raises(FileExistsError):
        run_pandas_lines(refusal_of())


def test_json_is_named_as_the_cause():
    FITTED["JSON, a file a run"]()
    assert refusal_of().startswith("out/IDKP1/t_1.json, line 1: JSON is not read")


def test_no_entry_is_offered_whose_values_cannot_be_runs():
    FITTED["a file a quantity"]()
    found = [list(values_of(entry).values()) for entry in offered(refusal_of())]
    assert found == [[FROGS]]


def test_wrong_cells_beside_the_values_are_named_and_can_be_ignored():
    one_table("instance,value,time,evaluations", lambda a, i, r, v: [i, v, '"10,096"', "many"])()
    refusal = refusal_of()
    assert re.match(r"out/Frogs.csv, line 2: '10,096' .*column time.*ignore: time", refusal)
    entry = offered(refusal)[0]
    assert entry["ignore"] == ["time", "evaluations"]
    assert values_of(entry) == {"Frogs": FROGS}


def test_a_file_that_cannot_be_opened_can_be_left_out():
    by_instance(lambda values: values)()
    np.save("out/state.npy", np.zeros(3))
    assert values_of(offered(refusal_of())[0]) == {"Frogs": FROGS}


@pytest.mark.parametrize(
    "rows_of", [lambda v: ["profit", *v], lambda v: [[x - 9000, x] for x in v]]
)
@pytest.mark.parametrize(("study", "instance"), [([], "UDKP1"), (["IDKP1", "mine"], "mine")])
def test_an_instance_is_offered_of_which_the_values_can_be_runs(rows_of, study, instance):
    write("raw.csv", rows_of(FROGS["UDKP1"]))
    with pytest.raises(InputError, match="nothing names their instance") as refusal:
        inspection({"runs": "raw.csv"}, study, 4)
    assert "a mere guess" in str(refusal.value)
    found = read_outside(offered(refusal.value)[0], study, 4)
    assert not found.detected
    assert [run.value for run in found.runs["raw"][instance]] == FROGS["UDKP1"]


def test_summaries_are_offered_as_published_figures():
    write("out/Frogs.csv", ["instance,best,mean", "IDKP1,70000,69900"])
    line = yaml.safe_load(refusal_of().splitlines()[-1])
    (row,) = read_published(line["published"], list(OPTIMA))
    assert (row.figures["best"], row.figures["average"]) == (70000, 69900)
