"""Snakemake's flags mean what its manual says, and Ready is said only of what is."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest

from tests.workflow.folder import Folder

SMALL = {"seeds": 2, "instances": ["UDKP1"], "algorithms": ["firega", "greedy"]}
OLD, NEW = 3, 4  # rows of runs.csv, with two seeds and with three


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("finished"), **SMALL)
    folder.run("runs")
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    shutil.copytree(finished.path, tmp_path, dirs_exist_ok=True)
    return Folder(tmp_path, **SMALL)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rnus", "No rule to produce rnus"),
        ("results/tables/nothing.csv", "No rule to produce results/tables/nothing.csv"),
        ("runs -R nosuchrule", "No rule to produce nosuchrule"),
        ("--config seeds=3 runs", "if runs is a target, put it first"),
        ("--configfile config.yaml runs", "if runs is a target, put it first"),
        ("--dry-run --configfile config.yaml results/runs.csv", "runs.csv is a target, put it"),
    ],
)
def test_a_mistake_is_named(folder, arguments, message):
    output = folder.run(*arguments.split(), succeeds=False)
    assert message in output
    assert "Traceback" not in output and "Ready" not in output


@pytest.mark.parametrize(
    ("arguments", "solved", "rows"),
    [
        ("runs -R compile", 1, NEW),
        ("runs -R collect", 1, NEW),
        ("runs -R solve", 4, NEW),
        ("runs --forceall", 4, NEW),
        ("results/runs.csv --rerun-triggers mtime", 1, NEW),
        ("runs --no-hooks", 1, NEW),
        ("runs --until solve", 1, OLD),
        ("runs --omit-from collect", 1, OLD),
        ("runs --touch", 0, OLD),
    ],
)
def test_ready_follows_the_config(folder, arguments, solved, rows):
    """The seeds have been raised."""
    folder.configure(seeds=3)
    before = folder.records()
    output = folder.run(*arguments.split())
    written = [path for path, changed in folder.records().items() if before.get(path) != changed]
    assert (len(written), len(folder.rows("runs.csv"))) == (solved, rows)
    assert output.endswith("Ready: results/runs.csv\n") == (rows == NEW)
    assert ("still missing or out of date: runs.csv" in output) == (rows == OLD)
    assert "Stopped" not in output and "error" not in output
    if rows == OLD:
        assert folder.run("runs").endswith("Ready: results/runs.csv\n")
        assert len(folder.rows("runs.csv")) == NEW


def test_batches(tmp_path):
    folder = Folder(tmp_path, **SMALL, seeds_per_job=1)
    assert "Ready" not in folder.run("runs", "--batch", "collect=1/2")
    assert 0 < len(folder.records()) < 4
    assert folder.run("runs", "--batch", "collect=2/2").endswith("Ready: results/runs.csv\n")
    assert len(folder.rows("runs.csv")) == OLD


def test_records_are_outputs_like_any_other(folder):
    lines = [line.split("\t") for line in folder.run("runs", "--summary").splitlines()]
    listed = {line[0]: line[-2:] for line in lines if line[0].startswith("results/")}
    records = [str(path.relative_to(folder.path)) for path in folder.records()]
    assert listed == {
        file: ["ok", "no update"] for file in (*records, "results/runs.csv", "results/study.json")
    }
    assert folder.run("runs", "--dag").count('label = "solve') == 3
    folder.run("runs", "--delete-all-output")
    assert not folder.records() and not (folder.results / "runs.csv").exists()


def test_quiet_is_quieter(folder):
    usual, quiet, silent = (
        folder.run("runs", "--force", "-R", "collect", *flags).splitlines()
        for flags in ([], ["--quiet"], ["--quiet", "all"])
    )
    assert len(silent) < len(quiet) < len(usual) < 7
    assert quiet[-1] == "Ready: results/runs.csv"


def test_a_file_that_was_edited_or_dated_ahead_is_made_again(folder):
    file, ahead = folder.results / "runs.csv", time.time() + 86_400
    right = file.read_text()
    file.write_text("edited")
    for path in (file, *folder.records()):
        os.utime(path, (ahead, ahead))
    folder.run("runs")
    assert file.read_text() == right


@pytest.mark.parametrize("flag", ["--no-hooks", "--printshellcmds"])
def test_a_config_that_changes_during_the_run_fails_it(folder, flag):
    """Without hooks our logger must notice, and with the full log a hook must."""
    (folder.path / "meddler.py").write_text(
        "def search(instance, rng):\n"
        "    open('config.yaml', 'a').write('title: Another\\n')\n"
        "    return [0] * instance.groups\n"
    )
    folder.configure(seeds=1, algorithms=[{"file": "meddler.py"}])
    output = folder.run("runs", flag, succeeds=False)
    assert "run it again; still missing or out of date: runs.csv" in output
    assert "Ready" not in output and "Traceback" not in output


def test_a_lock_and_incomplete_files_are_named(folder):
    """Another workflow is killed while it writes runs.csv."""
    (folder.path / "other.smk").write_text(
        'rule die:\n    output: "results/runs.csv"\n    shell: "touch {output}; kill -9 $PPID"\n'
    )
    other = [sys.executable, "-m", "snakemake", "-s", "other.smk", "--cores=1", "--force"]
    subprocess.run(other, cwd=folder.path, capture_output=True)
    assert "Directory cannot be locked" in folder.run("runs", succeeds=False)
    folder.run("--unlock")
    output = folder.run("runs", "--workflow-profile=none", succeeds=False)
    assert re.search(r"seem to be incomplete.*results/runs.csv", output, re.S)
    assert not folder.solves("runs")
    assert len(folder.rows("runs.csv")) == OLD


def test_metadata_of_an_older_rule_solves_nothing_again(folder):
    record = min(folder.records()).relative_to(folder.path)
    shutil.copy(folder.path / record, folder.path / "kept")
    (folder.path / "older.smk").write_text(
        f'rule solve:\n    input: "kept"\n    output: "{record}"\n    params: job="older"\n'
        '    shell: "cp {input} {output}"\n'
    )
    older = [sys.executable, "-m", "snakemake", "-s", "older.smk", "--cores=1", "--force"]
    subprocess.run(older, cwd=folder.path, capture_output=True, check=True)
    shutil.rmtree(folder.path / ".snakemake/dkp")
    assert not folder.solves("runs", "--workflow-profile=none")
