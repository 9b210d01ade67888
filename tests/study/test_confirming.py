"""A reading of outside runs is confirmed or called detected, and the plain table is a way round."""

import csv
import re
import shlex
import warnings
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

import dkp
from dkp import outside
from dkp.cli import app
from dkp.errors import InputError
from dkp.outside import first_runs, read_outside
from dkp.outside.inspection import inspection
from dkp.study.plan import Plan
from tests.studies import Study
from tests.study.saved_runs import OPTIMA, save
from tests.study.test_layouts import (
    BOTH,
    COUNTS,
    FROGS,
    READ,
    by_instance,
    by_run,
    history,
    one_table,
    values_of,
    write,
    write_ioh,
)

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]
NAMES = list(OPTIMA)
NOTE = "layout detected, not confirmed"
IN_FULL = {
    "runs": "out/Frogs.csv",
    "header": 1,
    "columns": {"instance": 1, "seed": 2, "value": 3, "seconds": 4},
    "down": "runs",
}


def reading(entry, seeds=4):
    return read_outside(entry, NAMES, seeds)


def entry_to_paste(text):
    (line,) = re.findall(r"^- (.*)$", text, re.M)
    return yaml.safe_load(line)


def inspect(*words):
    return CliRunner().invoke(app, ["inspect", *words])


def plain(header="instance,algorithm,seed,value", more=()):
    one_table(header, lambda a, name, run, value: [name, a, run, value, *more])()


@pytest.mark.parametrize(
    ("header", "more", "is_detected"),
    [
        ("instance,algorithm,seed,value", [], False),
        ("Instance,Algorithm,Seed,Value,seconds,evaluations,source", [0.5, 99, "a"], False),
        ("instance,algorithm,run,value", [], True),
        ("instance,algorithm,seed,value,time", [0.5], True),
        ("instance,algorithm,seed,value,remark", ["a"], True),
    ],
)
def test_only_the_plain_headings_need_no_description(header, more, is_detected):
    plain(header, more)
    assert reading({"runs": "out"}).detected == is_detected
    assert values_of({"runs": "out"}) == {"Frogs": FROGS}


def test_a_log_under_the_plain_headings_is_detected():
    steps = [(n, r, v) for n in FROGS for r, best in enumerate(FROGS[n]) for v in history(best)]
    write("a.csv", ["instance,seed,value,algorithm", *([*step, "Frogs"] for step in steps)])
    assert reading({"runs": "a.csv"}).detected
    assert values_of({"runs": "a.csv"}) == {"Frogs": FROGS}


@pytest.mark.parametrize("left_out", ["", "header", "down", "instance", "seed", "value", "seconds"])
def test_an_entry_confirms_only_if_it_declares_all_that_is_used(left_out):
    one_table("problem,run,best,time", lambda a, *rest: [*rest, 0.5])()
    entry = {key: given for key, given in IN_FULL.items() if key != left_out}
    entry["columns"] = {role: p for role, p in IN_FULL["columns"].items() if role != left_out}
    assert reading(entry).detected == bool(left_out)


@pytest.mark.parametrize(
    ("path", "is_detected"),
    [
        ("out/{algorithm}_{instance}_run{seed}.csv", False),
        ("out/*_{instance}_run{seed}.csv", True),
        ("out/{algorithm}_{instance}_*.csv", True),
        ("out/{algorithm}_?DKP1_run{seed}.csv", True),
    ],
)
def test_names_that_are_taken_from_a_path_need_their_wildcards(path, is_detected):
    by_run(lambda steps: steps, algorithms=BOTH)()
    entry = {"runs": path, "header": 0, "columns": {"value": 1}, "down": "steps"}
    assert reading(entry).detected == is_detected
    assert values_of(entry) == BOTH


@pytest.mark.parametrize("write_files", [*READ.values(), lambda: write_ioh("out/a", FROGS)])
def test_the_entry_that_is_shown_confirms_the_same_runs(write_files):
    write_files()
    detected = reading({"runs": "out", "label": "Mine"})
    entry = entry_to_paste(detected.reading)
    confirmed = reading(entry)
    assert (detected.detected, confirmed.detected) == (True, False)
    assert (confirmed.digest, entry["label"]) == (detected.digest, "Mine")


def test_a_word_that_all_files_have_does_not_hinder_confirming():
    by_instance(lambda values: values, "out/{a}_{i}_results.csv", BOTH)()
    entry = entry_to_paste(reading({"runs": "out"}).reading)
    assert not reading(entry).detected
    assert values_of(entry) == BOTH


def test_files_that_no_one_entry_describes_are_confirmed_as_the_plain_table():
    write("out/IDKP1.csv", ["run,best", *enumerate(FROGS["IDKP1"])])
    write("out/UDKP1.csv", ["profit", *FROGS["UDKP1"]])
    command = shlex.split(reading({"runs": "out", "label": "Frogs"}).reading.splitlines()[-1])
    assert inspect(*command[2:]).exit_code == 0
    assert not reading({"runs": "plain.csv"}).detected
    assert values_of({"runs": "plain.csv"}) == {"Frogs": FROGS}


def test_the_tables_say_so_until_the_layout_is_confirmed():
    by_instance(lambda values: values)()
    study = Study(instances=NAMES[:1], algorithms=[{"runs": "out", "label": "Mine"}, "greedy"])
    assert NOTE in study.text("summary")
    entry = entry_to_paste(Plan(study.config).main.algorithms[0].definition.reading)
    text = Study(instances=NAMES[:1], algorithms=[entry, "greedy"]).text("summary")
    assert "Mine" in text and NOTE not in text


def evaluations_of(**keys):
    (own,) = read_outside({"runs": "UDKP1.csv", **keys}, NAMES, 2).runs.values()
    return [(run.evaluations, run.counts) for run in own["UDKP1"]]


def test_the_entrys_evaluations_win_over_a_column_that_it_does_not_name():
    write("UDKP1.csv", ["seed,value,evals", [1, 85300, 812], [2, 85100, ""]])
    assert evaluations_of() == [(812, None), (None, None)]
    with pytest.warns(UserWarning, match="column evals are not used"):
        assert evaluations_of(evaluations=7000) == [(7000, None)] * 2
    named = evaluations_of(evaluations=7000, columns={"evaluations": "evals"})
    assert named == [(812, None), (7000, None)]


def test_a_log_keeps_its_counts_within_the_entrys_evaluations():
    write("UDKP1.csv", ["evals,best", *list(zip(COUNTS, history(85300), strict=True)) * 2])
    assert evaluations_of(evaluations=60000) == [(60000, COUNTS)] * 2
    with pytest.warns(UserWarning, match="counts to 50000, beyond the entry's 100"):
        assert evaluations_of(evaluations=100) == [(100, None)] * 2


def test_a_wildcard_wins_over_a_heading_that_looks_like_an_algorithm():
    one_table("instance,run,Top", lambda a, *rest: rest)()
    assert values_of({"runs": "out/{algorithm}.csv"}) == {"Frogs": FROGS}


def instances_of(path, instance):
    (own,) = read_outside({"runs": path, "instance": instance}, NAMES, 4).runs.values()
    return {name: [run.value for run in runs] for name, runs in own.items()}


def test_the_key_instance_names_what_the_files_do_not():
    for run, value in enumerate(FROGS["UDKP1"]):
        write(f"out/Frogs_{run}.txt", history(value))
    assert instances_of("out", "udkp1") == {"UDKP1": FROGS["UDKP1"]}
    shown = inspect("out", "--instance", "UDKP1", "--seeds", "4")
    assert entry_to_paste(shown.stdout)["instance"] == "UDKP1"


def test_the_key_instance_wins_with_a_warning_and_pools_no_instances():
    write("IDKP1.txt", FROGS["UDKP1"])
    with pytest.warns(UserWarning, match="names IDKP1, but the entry's UDKP1 is used"):
        assert instances_of("IDKP1.txt", "UDKP1") == {"UDKP1": FROGS["UDKP1"]}
    plain()
    assert instances_of("out", "UDKP1") == FROGS
    with pytest.raises(InputError, match="the entry says WDKP1, but the files name IDKP1, UDKP1"):
        instances_of("out", "WDKP1")


@pytest.mark.parametrize("seed", range(25))
def test_the_written_table_gives_the_same_runs_without_detection_or_warning(seed):
    saved = save(seed, Path("out"))
    entry = {"runs": "out"}
    try:
        expected = values_of(entry, saved.seeds)
    except InputError as refusal:
        entry = yaml.safe_load(re.findall(r"^  - (.*)$", str(refusal), re.M)[0])
        expected = values_of(entry, saved.seeds)
    inspection(entry, seeds=saved.seeds, write=Path("plain.csv"))
    found = reading({"runs": "plain.csv"}, saved.seeds)
    assert (found.detected, found.warnings) == (False, ())
    assert values_of({"runs": "plain.csv"}, saved.seeds) == expected


def test_the_written_table_keeps_the_details_and_gives_each_runs_source():
    rows = [[5, 85300, 10.096, 70, "[0 3 1]"], [9, 85100, 1e-7, "", ""]]
    write("error/UDKP1.csv", ["seed,value,time,evals,choices", *rows])
    shown = inspect("error/UDKP1.csv", "--label", "=Mine, too", "--write", "plain.csv")
    assert "=Mine, too  UDKP1" in shown.stdout and "histories" not in shown.stdout
    written = list(csv.DictReader(Path("plain.csv").read_text().splitlines()))
    assert [row["source"] for row in written] == [f"error/UDKP1.csv, line {n}" for n in (2, 3)]
    assert written[0]["algorithm"] == "'=Mine, too"
    with warnings.catch_warnings(action="error"):
        runs = reading({"runs": "plain.csv"}, 2).runs["=Mine, too"]["UDKP1"]
    found = [(run.label, run.seconds, run.evaluations, run.choices) for run in runs]
    assert found == [("5", 10.096, 70, "031"), ("9", 1e-7, None, "")]


def test_writing_says_that_histories_are_lost_and_replaces_nothing_unasked():
    by_run(lambda steps: steps)()
    Path("plain.csv").write_text("mine")
    refused = inspect("out", "--write", "plain.csv")
    assert "plain.csv exists" in refused.stderr and Path("plain.csv").read_text() == "mine"
    assert "no histories" in inspect("out", "--write", "plain.csv", "--force").stdout
    assert values_of({"runs": "plain.csv"}) == {"Frogs": FROGS}
    assert "also the input" in inspect("plain.csv", "--write", "plain.csv", "--force").stderr


def test_a_table_that_would_be_read_otherwise_is_not_written():
    write("a.csv", ["value,name", [85300, "# 1"], [85100, "UDKP1"]])
    with pytest.raises(InputError, match="would not be read as the same runs"):
        inspection({"runs": "a.csv", "columns": {"instance": "name"}}, write=Path("plain.csv"))
    assert not Path("plain.csv").exists()


def test_inspect_shows_its_progress_through_many_files():
    for run in range(501):
        write(f"out/UDKP1_run{run}.txt", [85000 + run * 37 % 500])
    assert "500 of 501 tables read" in inspect("out", "--write", "plain.csv").stderr


def test_one_warning_speaks_for_all_algorithms():
    by_instance(lambda values: values, algorithms=BOTH)()
    found = reading({"runs": "out"}, 3).runs
    with pytest.warns(UserWarning) as caught:
        first_runs("out", found, NAMES, 3)
    (warning,) = caught
    assert "4 runs of Bees, Frogs on IDKP1, UDKP1" in str(warning.message)


def test_a_study_knows_outside_runs_only_through_one_small_interface():
    assert len(outside.__all__) < 10
    package = Path(dkp.__file__).parent
    for path in [*(package / "study").rglob("*.py"), *(package / "analysis").rglob("*.py")]:
        code = path.read_text()
        assert not re.search(r"dkp\.outside\.|import dkp\.outside|dkp import .*outside", code), path
        for names in re.findall(r"from dkp\.outside import (\([^)]*|.*)", code):
            assert set(re.findall(r"\w+", names)) <= set(outside.__all__), path


def test_each_column_of_values_has_its_own_column_of_times():
    write("UDKP1.csv", ["GA,t,PSO,t,total", "85000,1.5,84000,3.5,5", "85100,1.25,84100,3.25,4.5"])
    entry = {"runs": "UDKP1.csv", "header": 1, "down": "runs", "across": "algorithms"}
    found = read_outside(entry | {"columns": {"value": [1, 3], "seconds": [2, 4]}}, ["UDKP1"], 2)
    times = {name: [run.seconds for run in own["UDKP1"]] for name, own in found.runs.items()}
    assert times == {"GA": [1.5, 1.25], "PSO": [3.5, 3.25]}
    with pytest.raises(InputError, match="3 columns for seconds do not pair with 2 values"):
        read_outside(entry | {"columns": {"value": [1, 3], "seconds": [2, 4, 5]}}, ["UDKP1"], 2)
