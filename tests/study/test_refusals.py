"""A refusal of outside runs ends with a way forward, and that way works."""

import json
import re
import shutil
import textwrap
import warnings
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import yaml

from dkp.common.resources import ROOT
from dkp.errors import InputError
from dkp.outside import read_outside, read_published
from dkp.outside.inspection import inspection
from tests.study.saved_runs import OPTIMA
from tests.study.test_layouts import (
    COUNTS,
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


def refusal_of(path="out"):
    with pytest.raises(InputError) as refusal:
        values_of({"runs": path})
    return str(refusal.value)


def pandas_lines(refusal):
    return textwrap.dedent(refusal.partition("{runs: plain.csv}:\n")[2])


def run_with_example(refusal, use):
    """Run a refusal's lines, with the values that its example for this use gives."""
    code = pandas_lines(refusal)
    (example,) = re.findall(rf"#   (.*)  # {use}$", code, re.M)
    with warnings.catch_warnings(action="error"):
        exec(code.replace("VALUES", example), {})


def for_each_instance(save):
    def write_all():
        Path("out").mkdir()
        for name, values in FROGS.items():
            save(f"out/{name}", values)

    return write_all


def a_file_a_quantity(path, values):
    bits = np.random.default_rng(0).integers(0, 2, (300, 4))
    for name, numbers in {"Bits": bits, "Calls": [9100, 9700, 9300, 9000], "Top": values}.items():
        scipy.io.savemat(f"{path}_{name}.mat", {name: numbers})


def with_text_for_times(values):
    return pd.DataFrame({"best": values, "seconds": "1 min"})


def as_csv(suffix=".csv", **how):
    def save(path, values):
        with_text_for_times(values).to_csv(f"{path}{suffix}", index=False, **how)

    return for_each_instance(save)


def as_mat(**makers):
    def save(path, values):
        variables = {name: make(values) for name, make in makers.items()}
        scipy.io.savemat(f"{path}.mat", variables | {"negated": [-value for value in values]})

    return for_each_instance(save)


def zipped():
    as_csv()()
    shutil.make_archive("all", "zip", "out")
    shutil.rmtree("out")
    Path("all.zip").rename("out")


SENTENCES = by_instance(lambda own: [f"Run {n}: best = {v}, time = 1.7" for n, v in enumerate(own)])
JSON_HISTORIES = by_run(lambda steps: [json.dumps({"history": steps})], "out/{i}/t_{r}.json")
COLUMN = "a column of runs"
EXAMPLES = {
    "commas": (as_csv(), COLUMN),
    "tabs, and no suffix": (as_csv("", sep="\t"), COLUMN),
    "semicolons in UTF-16": (as_csv(sep=";", encoding="utf-16"), COLUMN),
    "a zip": (zipped, COLUMN),
    "a log": (
        by_run(lambda steps: [f"{n} {n * 70} {v} {v - 9.5}" for n, v in enumerate(steps)]),
        "one run's steps, in column 3",
    ),
    "sentences": (SENTENCES, "from sentences"),
    "JSON histories": (JSON_HISTORIES, "the steps of one run"),
    "JSON runs": (
        by_instance(lambda own: [json.dumps([{"best": v} for v in own])], "out/{i}.json"),
        "a list of runs",
    ),
    "JSON lines": (
        by_instance(lambda own: [json.dumps({"best": v}) for v in own], "out/{i}.jsonl"),
        "a line a run",
    ),
    "a MATLAB vector": (as_mat(best=list), "a vector of runs"),
    "MATLAB curves": (
        as_mat(curves=lambda own: [*map(history, own)]),
        "a row a run, a column a step",
    ),
    "NumPy": (for_each_instance(np.save), "a vector of runs"),
    "a pickle": (
        for_each_instance(lambda p, v: with_text_for_times(v).to_pickle(f"{p}.pkl")),
        COLUMN,
    ),
    "a workbook": (
        for_each_instance(lambda p, v: with_text_for_times(v).to_excel(f"{p}.xlsx")),
        COLUMN,
    ),
}


@pytest.mark.parametrize("layout", EXAMPLES)
def test_each_example_of_the_pandas_lines_writes_the_plain_table(layout):
    save, use = EXAMPLES[layout]
    save()
    run_with_example(refusal_of(), use)
    assert not read_outside({"runs": "plain.csv"}, list(OPTIMA), 4).detected
    assert list(values_of({"runs": "plain.csv"}).values()) == [FROGS]


@pytest.mark.parametrize("path", ["it's [a]", "it's {a}", "*/{instance}.csv", "**/*.csv"])
def test_the_pandas_lines_take_the_files_of_the_entry(path):
    as_csv()()
    Path("out").rename(path if path.startswith("it's") else "mine")
    write("deeper/still/IDKP1.txt", ["best", 1])
    run_with_example(refusal_of(path), COLUMN)
    assert list(values_of({"runs": "plain.csv"}).values()) == [FROGS]


@pytest.mark.parametrize("layout", REFUSED)
def test_every_refusal_has_its_place_and_pandas_lines_that_guess_no_values(layout):
    REFUSED[layout]()
    refusal = refusal_of()
    assert re.match(r"out/\S+, (\w+, )?(line|row) \d+: \S", refusal)
    with pytest.raises(NameError, match="VALUES"):
        exec(pandas_lines(refusal), {})


def test_the_pandas_lines_replace_no_file():
    SENTENCES()
    Path("plain.csv").write_text("mine")
    with pytest.raises(FileExistsError):
        run_with_example(refusal_of(), "from sentences")


def test_json_is_named_as_the_cause():
    JSON_HISTORIES()
    assert refusal_of().startswith("out/IDKP1/t_1.json, line 1: JSON is not read")


def test_a_mean_beside_the_best_is_not_offered_as_the_time():
    by_run(lambda steps: [[n, v, v - 9.5] for n, v in enumerate(steps)])()
    entry = offered(refusal_of())[0]
    assert entry["columns"] == {"value": 2}
    assert inspection(entry)[0].endswith("Not used: column 1; column 3")


def test_the_effort_that_an_entry_reads_is_shown():
    by_run(lambda steps: zip(COUNTS, steps, strict=True))()
    refusal = refusal_of()
    assert f"; the first took {COUNTS[-1]} evaluations" in refusal
    headings, first_row = inspection(offered(refusal)[0])[0].splitlines()[4:6]
    assert headings.endswith("Worst  Mean evaluations  First run")
    assert first_row.split()[6] == str(COUNTS[-1])


def test_no_entry_is_offered_whose_values_cannot_be_runs():
    for_each_instance(a_file_a_quantity)()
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


def test_the_manuals_lines_for_a_file_of_several_instances():
    manual = (ROOT / "docs/results-from-elsewhere.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", manual, re.S)
    sheet = pd.DataFrame({(name, "Frogs"): values for name, values in FROGS.items()})
    pd.concat([sheet, sheet.mean().to_frame("Mean").T]).to_excel("book.xlsx")
    blocks = [[f"Solving {name}", *(f"best = {v}" for v in own)] for name, own in FROGS.items()]
    write("frogs.log", ["Java 17", *chain(*blocks)])
    imports, *examples = code.split("\n\n")
    assert len(examples) == 2
    for example in examples:
        made = {}
        exec(f"{imports}\n{example}", made)
        made["runs"].to_csv("runs.csv", index=False)
        assert values_of({"runs": "runs.csv"}) == {"Frogs": FROGS}
