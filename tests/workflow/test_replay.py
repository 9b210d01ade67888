"""`replay`, and tuning again, as the user asks for them."""

import os
import shutil
import time
import zipfile

from dkp.archive.verify import verify
from tests.studies import DICE, TWO
from tests.workflow.folder import Folder


def test_replay_runs_each_time_changes_nothing_and_finds_a_stale_run(tmp_path):
    by_hashes = DICE.replace("rng.integers(", "np.random.default_rng(abs(hash('a'))).integers(")
    (tmp_path / "dice.py").write_text(f"import numpy as np{by_hashes}")
    (tmp_path / "item").write_text("1")
    (tmp_path / "theirs.csv").write_text("instance,value\nw1,9000\nw1,9100\n")
    algorithms = [
        {"file": "dice.py", "tune": {"sides": [3, 4]}},
        {"command": ["sh", "-c", "echo 1 $(cat item)" + "0" * 19, "{instance}"], "label": "Shell"},
        {"algorithm": "firega", "options": {"cpu_seconds": 0.01}},
        {"runs": "theirs.csv"},
    ]
    folder = Folder(
        tmp_path, seeds=2, instances=TWO[:1], algorithms=algorithms, tuning={"trials": 2}
    )
    lines = folder.run("replay").splitlines()
    assert "dice: the same in 2 runs (w1, seed 1; w1, seed 2)" in lines
    assert "FirEGA: not repeatable: it has a budget of seconds" in lines
    assert "theirs: not repeatable: its runs were made elsewhere" in lines

    folder.run("overview")
    before = folder.records()
    (tmp_path / "item").write_text("3")
    output = folder.run("replay", succeeds=False)
    assert "Shell: different in 2 of 2 runs" in output and "dice: the same" in output
    assert "`depends` does not list" in output and "rm -r results/runs/sh-" in output
    assert "without the mark until made again: tables/overview.csv" in output
    assert folder.records() == before

    table = tmp_path / "results/tables/overview.md"
    assert "Shell did not repeat" in folder.run("overview")
    assert "Shell did not repeat" in table.read_text()
    for runs in tmp_path.glob("results/runs/sh-*"):
        shutil.rmtree(runs)
    assert "Ready" in folder.run("overview")
    assert "did not repeat" not in table.read_text()


NEVER_THE_SAME = """
def search(instance, rng, variant=0):
    with open("calls", "a") as calls:
        calls.write("x")
        return [1 if calls.tell() > 4 else 0] + [0] * (instance.groups - 1)
"""


def test_tables_and_the_archive_mark_what_does_not_repeat_without_being_asked(tmp_path):
    (tmp_path / "dice.py").write_text(DICE)
    (tmp_path / "mine.py").write_text(NEVER_THE_SAME)
    algorithms = [{"file": "dice.py"}, {"file": "mine.py", "grid": {"variant": [1, 2]}}]
    folder = Folder(tmp_path, seeds=2, instances=TWO[:1], algorithms=algorithms)
    folder.run("runs")
    assert "mine (variant=2) did not repeat" in folder.run("archive")
    marked = ["did not repeat" in row["Note"] for row in folder.rows("tables/overview.csv")]
    assert marked == [False, True, True]
    found = verify(folder.results / "archive.zip")
    assert not found.faults
    assert any("mine (variant=2) did not repeat" in text for text in found.unchecked)
    with zipfile.ZipFile(folder.results / "archive.zip") as archive:
        assert b"did not repeat" in archive.read("tables/overview.csv")

    shutil.rmtree(tmp_path / ".snakemake")
    assert "Nothing to be done" in folder.run("archive")
    assert len((tmp_path / "calls").read_text()) == 4 + 1


TAKES_MORE = """
import os

def search(instance, rng, k=1):
    if k == 7 and os.path.exists("short-of-memory"):
        os.kill(os.getpid(), 9)
    taken = 8 - abs(k - int(open("best.txt").read()))
    return [1] * taken + [0] * (instance.groups - taken)
"""


def test_a_killed_trial_is_tried_again_and_so_are_all_when_forced(tmp_path):
    (tmp_path / "mine.py").write_text(TAKES_MORE)
    (tmp_path / "best.txt").write_text("7")
    (tmp_path / "short-of-memory").touch()
    folder = Folder(tmp_path, seeds=1, instances=TWO[:1], tuning={"trials": 7, "seeds": 1})
    folder.configure(algorithms=[{"file": "mine.py", "tune": {"k": [2, 7]}}])

    def chosen(*flags):
        folder.run("runs", "parameters", *flags)
        return {row["Parameter"]: row["Value"] for row in folder.rows("tables/parameters.csv")}["k"]

    assert chosen() == "2"
    (tmp_path / "short-of-memory").unlink()
    assert chosen() == "7"

    for path in tmp_path.rglob("*"):  # as after a zip from another time zone
        os.utime(path, (time.time() + 7200,) * 2)
    assert "Nothing to be done" in folder.run("runs", "parameters")
    (tmp_path / "best.txt").write_text("2")
    assert chosen("--forceall") == "2"
