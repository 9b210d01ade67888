import csv
import json
import os
import re
import subprocess
import sys

import pytest

import dkp
from dkp.cli import main


@pytest.fixture
def run(monkeypatch, capsys, here):
    def run(line):
        monkeypatch.setattr(sys, "argv", ["dkp", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code or 0, out, re.sub("dkp: compiling .*\n", "", err)

    return run


def test_solve_prints_json_and_saves_the_items(run, tmp_path):
    status, out, _ = run("solve UDKP1 -a bssa2 --seed 3 --option bounds=[0,10] --json -o items.csv")
    expected, found = dkp.solve(dkp.benchmark("UDKP1"), "bssa2", 3, bounds=(0, 10)), json.loads(out)
    assert (status, found["name"], found["choices"]) == (0, "UDKP1", expected.choices.tolist())
    items = csv.DictReader((tmp_path / "items.csv").read_text().splitlines())
    assert sum(int(item["value"]) for item in items) == found["value"] == expected.value


def test_only_the_first_solve_says_that_it_compiles(tmp_path):
    command = [sys.executable, "-m", "dkp", "solve", "UDKP1", "-a", "greedy", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(command, env=environment, capture_output=True) for _ in "12")
    assert (first.stderr.count(b"compiling"), second.stderr) == (1, b"")
    assert json.loads(first.stdout) == json.loads(second.stdout)


def test_generate_convert_solve(run):
    run("generate weak --groups 9 --seed 2 --name mine -o a.json")
    run("convert a.json b.csv")
    value = dkp.solve(dkp.generate("weak", 9, 2)).value
    assert run("solve b.csv")[1].startswith(f"mine: exact found value {value} (optimal)")
    assert "also the input" in run("convert b.csv b.csv")[2]
    assert run("--version") == (0, f"dkp {dkp.__version__}\n", "")


@pytest.mark.parametrize(
    "line",
    [
        "solve UDKP0",
        "solve absent.txt",
        "solve UDKP1 --seed x",
        "solve",
        "slove",
        "solve UDKP1 -a absent.py",
        "solve UDKP1 -a bssa1 --evaluations 1.5",
        "generate weak -n 0",
    ],
)
def test_bad_input_gives_one_line_and_status_2(run, line):
    status, out, error = run(line)
    assert (status, out, error.count("\n")) == (2, "", 1)


def test_a_users_file_runs_with_a_budget_and_exponents_are_numbers(run, here):
    (here / "mine.py").write_text(
        "import dkp\n"
        "def endless(instance, rng, rate):\n"
        "    while rate == 0.001:\n"
        "        dkp.repair(instance, rng.integers(4, size=instance.groups))\n"
    )
    line = "solve UDKP1 -a mine.py --function endless --evaluations 2e2 --json --option "
    assert json.loads(run(line + "rate=1e-3")[1])["evaluations"] == 200
    assert "did you mean rate" in run(line + "raet=1")[2]


def test_prices_in_a_folder(run, here):
    (here / "set").mkdir()
    (here / "set/a.csv").write_text("v1,v2,c1,c2,c3,capacity\n1.5,2.25,1,2,2.5,2\n")
    assert "--scale 10" in run("solve set")[2]
    assert "value 375 (optimal)" in run("solve set --scale 100 --capacity 2.5")[1]
    assert "also the input" in run("solve set/*.csv --scale 100 -o set/a.csv")[2]


def test_inspect_shows_a_reading_or_the_entries_to_choose_from(run, here):
    for seed, best in ((1, 85300), (2, 85100)):
        (here / f"GA_UDKP1_run{seed}.txt").write_text(f"1 80000\n40 82000\n900 {best}\n")
    status, out, error = run("inspect GA_*.txt")
    assert (status, out) == (2, "")
    assert "\n    40 82000\n" in error
    assert "columns: {value: 2, evaluations: 1}, down: steps}\n" in error

    status, out, error = run("inspect GA_*.txt --columns value=2 --seeds 1")
    assert status == 0
    assert "- {runs: '{algorithm}_{instance}_run{seed}.txt', header: 0, columns: {value: 2}" in out
    assert re.search(r"GA +UDKP1 +2 +85300 +85200.0 +85100 +GA_UDKP1_run1.txt, line 1\n", out)
    assert out.endswith("Not used: column 1\n")
    assert "has 2 runs of GA on UDKP1, but the study takes only the first 1" in error
    assert "did you mean" in run("inspect GA_{sead}.txt")[2]
    assert "steps" in run("inspect GA_*.txt --down up")[2]
