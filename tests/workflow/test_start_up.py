"""What keeps the workflow quick must not make it wrong."""

import subprocess
import sys

import pytest

from tests.workflow.folder import Folder

pytestmark = pytest.mark.slow

EDITS_THE_PACKAGE = """
import pathlib, time

def search(instance, rng):
    while not pathlib.Path("results/tables/parameters.csv").exists():
        time.sleep(0.05)
    with open("code/src/dkp/publish/contents.py", "a") as file:
        file.write("_caveats = lambda *_: ['From the new code.']\\n")
    return [0] * instance.groups
"""


def test_planning_imports_neither_numba_nor_matplotlib(tmp_path):
    folder = Folder(tmp_path, algorithms=["bssa2", "mmbo", {"command": ["true", "{instance}"]}])
    folder.configure(seeds=1, instances=["UDKP1", {"generate": "weak", "groups": 9}])
    command = [sys.executable, "-Ximporttime", "-m", "dkp", "reproduce", "-n", "compare"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"dkp.study.plan", "numba", "matplotlib"} == {"dkp.study.plan"}


def test_code_that_is_edited_during_a_run_is_not_taken_for_the_code_that_ran(tmp_path):
    (tmp_path / "edits.py").write_text(EDITS_THE_PACKAGE)
    folder = Folder(tmp_path, seeds=1, instances=["UDKP1"], algorithms=[{"file": "edits.py"}])
    folder.use_own_code()
    assert "something changed" in folder.run("parameters", "times", succeeds=False)
    folder.run("times")
    assert "From the new code." in (folder.results / "tables/times.md").read_text()


def test_a_users_file_cannot_stand_in_for_a_module_of_the_workflow(tmp_path):
    folder = Folder(tmp_path, instances=["UDKP1"], algorithms=["greedy"])
    (tmp_path / "sqlite3.py").write_text("raise SystemExit('the wrong one')")
    command = [sys.executable, "-m", "dkp", "reproduce", "--cores=1", "runs"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert len(folder.rows("runs.csv")) == 1
