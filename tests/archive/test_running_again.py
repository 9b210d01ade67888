"""An unzipped archive gives the same runs, wherever the study's files were."""

import io
import json
import os
import shutil
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
import yaml

import dkp
from dkp.archive.permissions import restore_permissions
from dkp.archive.writing import render
from dkp.study.config import load_config
from dkp.study.plan import Plan
from dkp.study.records import read_record
from tests.archive.archives import archive_of, edited, files_in, findings_of
from tests.studies import TWO, Study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FUNCTION = """
import sys
sys.path.append({library!r})
import dkp, beside
from toolbox import sizes

def search(instance, rng, table, sides=4):
    tries = int(open(table).read()) + beside.MORE + sizes.MORE
    tries += int(open("../common/more.txt").read())
    return dkp.repair(instance, rng.integers(sides, size=(tries, instance.groups)))
"""
# It packs the first item of as many groups as the file in its second argument says.
PROGRAM = """#!/bin/sh
awk '{ printf "1"; for (i = 1; i <= 20; i++) printf " %d", i <= $1; print "" }' "${2#--table=}"
"""


def write(path, text, mode=0o644):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    Path(path).chmod(mode)


def scattered_study(home):
    """Return a study in home/work, nearly all of whose files are outside that folder."""
    write(home / "code/mine.py", FUNCTION.format(library=str(home / "lib")))
    write(home / "code/beside.py", "MORE = 1")
    write(home / "lib/toolbox/__init__.py", "")
    write(home / "lib/toolbox/sizes.py", "MORE = 2")
    write(home / "my data/three.txt", "3\n")
    write(home / "common/more.txt", "4\n")
    write(home / "tools/far.sh", PROGRAM, 0o755)
    write(home / "work/near.sh", PROGRAM, 0o755)
    write(home / "paper.csv", "instance,algorithm,mean,source\nw1,Moths,4321,An example\n")
    for name, seed in (("w1", 1), ("training", 9)):
        dkp.write(home / f"{name}.csv", dkp.generate("weak", 20, seed=seed, name=name))
    for seed in (1, 2):
        write(home / f"out/frogs/w1_run{seed}.csv", f"value\n{5000 + seed}\n")
    os.chdir(home / "work")
    table = "../my data/three.txt"
    return Study(
        seeds=2,
        instances=[{"file": "~/w1.csv"}],
        published=str(home / "paper.csv"),
        tuning={"trials": 2, "seeds": 1, "instances": [{"file": "../training.csv"}]},
        algorithms=[
            {
                "file": "../code/mine.py",
                "options": {"table": table},
                "tune": {"sides": [3, 4]},
                "depends": ["../common/*.txt"],
            },
            {"command": ["~/tools/far.sh", "{instance}", f"--table={table}"], "depends": [table]},
            {
                "command": [str(home / "work/near.sh"), "{instance}", "{table}"],
                "options": {"table": str(home / "my data/three.txt")},
            },
            {"runs": "../out/{algorithm}/{instance}_run{seed}.csv"},
            {"algorithm": "firega", "grid": {"population": [4, 6]}, "options": {"iterations": 2}},
        ],
    )


@pytest.fixture(scope="module")
def scattered(tmp_path_factory):
    """The archive of that study and its warnings. The study's own files are gone."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setenv("HOME", str(home))
        patch.setattr(sys, "path", list(sys.path))
        made = archive_of(scattered_study(home))
    for module in ("mine", "beside", "toolbox", "toolbox.sizes"):
        sys.modules.pop(module, None)
    shutil.rmtree(home)
    return made


def test_files_from_outside_are_found_again(scattered, here):
    content, warned = scattered
    assert warned == []
    zipfile.ZipFile(io.BytesIO(content)).extractall(here)  # which drops the permissions
    os.chdir(here / "study")
    restore_permissions(Path())
    again = Study.__new__(Study)
    again.config = load_config()
    assert again.make("list", "runs")[0] == (here / "runs.csv").read_text()
    assert again.make("table", "summary")[0] == (here / "tables/summary.csv").read_text()


def test_only_programs_may_run(scattered):
    entries = zipfile.ZipFile(io.BytesIO(scattered[0])).infolist()
    programs = {entry.filename for entry in entries if entry.external_attr >> 16 & 0o100}
    assert programs == {"study/near.sh", "study/elsewhere/tools/far.sh"}


def test_permissions_are_restored_only_within_the_folder(here):
    write("outside.sh", PROGRAM)
    write("study/dkp-programs.txt", "../outside.sh\nmissing.sh\n")
    restore_permissions(Path("study"))
    assert not os.access("outside.sh", os.X_OK)


def test_it_names_the_release_and_what_the_runs_used(scattered, here):
    files = files_in(scattered[0])
    assert f"install dkp {dkp.__version__}" in files["README.md"].decode()
    versions = yaml.safe_load(files["versions.yaml"])
    assert versions["optuna"] == metadata.version("optuna")
    assert versions["imported by the runs"]["numpy"] == metadata.version("numpy")
    Path("1.npz").write_bytes(next(x for name, x in files.items() if name.startswith("runs/mine")))
    assert read_record("1.npz").header["packages"]["numpy"] == [metadata.version("numpy")]


def test_all_of_it_is_compared_with_the_runs(scattered):
    findings = findings_of(files_in(scattered[0]))
    assert findings.faults == []
    assert not [text for text in findings.unchecked if "study/" in text or "dkp 0" in text]


def test_edited_code_and_data_are_found(scattered):
    files = files_in(scattered[0])
    for name, old, new in [
        ("code/beside.py", "1", "5"),
        ("tools/far.sh", "<=", "<"),
        ("out/frogs/w1_run1.csv", "5001", "5003"),
        ("paper.csv", "4321", "4322"),
    ]:
        files = edited(files, [f"study/elsewhere/{name}"], old, new)
    parts = ["the published figures", "the id of mine", "the id of far", "the runs of frogs"]
    assert findings_of(files).faults == [f"study/ does not give {part}" for part in parts]


def test_optuna_is_the_one_that_drew_the_trials(here):
    study = Study(
        seeds=1,
        instances=TWO[:1],
        algorithms=[{"file": "dice.py", "tune": {"sides": [3, 4]}}],
        tuning={"trials": 2, "seeds": 1},
    )
    study.rows("runs", "list")
    (outcome,) = Path("results/tuning").glob("*/round-2.json")
    first, second = json.loads(outcome.read_text())
    outcome.write_text(json.dumps([first | {"optuna": "4.0.0"}, second | {"optuna": None}]))
    versions = yaml.safe_load(files_in(render(Plan(study.config), ""))["versions.yaml"])
    assert versions["optuna"] == "4.0.0, not recorded"


def test_what_will_not_run_again_is_warned_of(here, monkeypatch):
    write("common/weights.txt", "3\n")
    write("bin/on-path", PROGRAM, 0o755)
    write("work/near.sh", PROGRAM, 0o755)
    write("work/table.py", "def search(instance, rng, table): return [0] * instance.groups")
    write("work/two.txt", "2\n")
    write("work/built.c", f'#include "{here}/work/built.h"')
    for name in ("bare", "built"):
        write(f"work/{name}", "\x7fELF", 0o755)
    monkeypatch.setenv("PATH", f"{here / 'bin'}:{os.environ['PATH']}")
    (here / "cache").mkdir()
    os.chdir("work")
    command = ["./near.sh", "{instance}", "two.txt"]
    algorithms = [
        {"command": command, "label": "A", "depends": [str(here / "common"), "bare"]},
        {"command": [*command, str(here / "cache")], "label": "B", "depends": ["built*"]},
        {"command": ["on-path", *command[1:]], "label": "C"},
        {"file": "table.py", "options": {"table": str(here / "work/two.txt")}, "depends": []},
    ]
    _, warned = archive_of(Study(seeds=1, instances=TWO[:1], algorithms=algorithms))
    expected = [
        "table gets ./two.txt for",
        "common/weights.txt at elsewhere/common/weights.txt",
        f"B needs {here / 'cache'}",
        "built.c names the study's folder by its full path",
        "C runs again only where on-path is on the PATH",
        "the compiled bare without any source",
    ]
    assert len(warned) == len(expected)
    for part, text in zip(expected, warned, strict=True):
        assert part in text
