"""Only what changed runs again."""

import re
import shutil
import subprocess
import sys

import dkp
from tests.workflow.folder import TINY, Folder


def test_fig3_solves_what_it_shows_and_redrawing_solves_nothing(tmp_path):
    folder = Folder(tmp_path, **TINY | {"algorithms": ["bssa1", "firega"]})
    folder.configure(instances=["UDKP1", "UDKP2", "UDKP3"])
    code, figure = folder.use_own_code(), folder.results / "figures/fig3.png"
    jobs = ("bssa1", "1-1"), ("exact", "1-1")
    assert folder.solves("fig3") == {(a, i, s) for a, s in jobs for i in ("UDKP1", "UDKP3")}
    first = figure.read_bytes(), figure.with_suffix(".pdf").read_bytes()
    assert "Nothing to be done" in folder.run("fig3")

    figure.unlink()
    assert not folder.solves("fig3")
    assert (figure.read_bytes(), figure.with_suffix(".pdf").read_bytes()) == first

    style = code / "render/style.py"
    style.write_text(style.read_text().replace("#0072B2", "#123456"))
    assert not folder.solves("fig3")
    recoloured = figure.read_bytes()
    folder.configure(style={"dpi": 50})
    assert not folder.solves("fig3")
    assert len({first[0], recoloured, figure.read_bytes()}) == 3


def test_the_default_fig3_needs_eight_instances(tmp_path):
    plan = Folder(tmp_path, seeds=30).run("fig3", "--dry-run")
    assert len(set(re.findall(r"instance=(\w+)", plan))) == 8
    assert set(re.findall(r"algorithm=(\w+)-", plan)) == {
        "bssa1",
        "bssa2",
        "bssa3",
        "bssa4",
        "exact",
    }


def test_an_edit_to_a_clone_reruns_that_algorithm_and_a_remark_nothing(tmp_path):
    folder = Folder(tmp_path, **TINY | {"instances": ["UDKP1"]})
    code = folder.use_own_code()
    folder.run("runs")
    solve, options = code / "solvers/built_in.py", code / "solvers/options.py"
    solve.write_text(
        solve.read_text().replace("Running a built-in algorithm", "Running an algorithm")
    )
    assert not folder.solves("runs")
    options.write_text(
        options.read_text().replace("mutation: float = 0.01", "mutation: float = 0.02")
    )
    plan = folder.run("runs", "--dry-run")
    assert set(re.findall(r"algorithm=(\w+)-", plan)) == {"firega"}
    assert "the code of firega has been edited" in plan


def test_outputs_follow_the_config_without_snakemakes_metadata(tmp_path):
    mine = {"algorithm": "bssa2", "label": "Old"}
    original = Folder(
        tmp_path / "cluster", seeds=4, instances=["UDKP1"], algorithms=["bssa1", mine]
    )
    original.run("runs", "overview")
    folder = Folder(tmp_path / "laptop", **original.config)
    shutil.copytree(original.results, folder.results, copy_function=shutil.copy)
    assert "Nothing to be done" in folder.run("runs", "overview")
    for change, expected in (
        ({"seeds": 2}, ["Old", "Old", "bssa1", "bssa1"]),
        ({"algorithms": ["bssa1", mine | {"label": "New"}]}, ["New", "New", "bssa1", "bssa1"]),
        ({"algorithms": ["bssa1"]}, ["bssa1", "bssa1"]),
    ):
        shutil.rmtree(folder.path / ".snakemake")
        folder.configure(**change)
        before = folder.records()
        assert "out of date: tables/overview.csv" in folder.run("results/runs.csv")
        assert [row["algorithm"] for row in folder.rows("runs.csv")] == expected
        assert folder.records() == before


def test_a_deleted_folder_is_solved_again_and_a_forced_run_solves_all(tmp_path):
    folder = Folder(tmp_path, seeds=2, instances=["UDKP1"], algorithms=["firega", "greedy"])
    folder.run("runs", "times")
    times = (folder.results / "tables/times.csv").read_text()
    shutil.rmtree(next(folder.results.glob("runs/firega-*")))
    assert folder.solves("runs") == {("firega", "UDKP1", "1-2")}
    assert not folder.solves("times")
    assert (folder.results / "tables/times.csv").read_text() != times
    assert len(folder.solves("runs", "--forceall")) == 3


def test_pruning_shows_first_and_spares_what_any_config_here_uses(tmp_path):
    folder = Folder(tmp_path, **TINY | {"instances": ["UDKP1"]})
    folder.run("runs")
    before = folder.records()
    folder.configure(algorithms=["greedy"])
    (tmp_path / "other.yaml").write_text("algorithms: [bssa1]")

    def prune(*arguments):
        command = [sys.executable, "-m", "dkp", "prune", *arguments]
        return subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)

    assert re.findall(r"runs/(\w+)-", prune().stdout) == ["firega"]
    (tmp_path / "broken.yaml").write_text("algorithms: [{file: moved.py}]")
    assert "cannot tell what broken.yaml uses" in prune("--yes").stderr
    assert folder.records() == before
    (tmp_path / "broken.yaml").unlink()
    prune("--yes")
    assert {path.name[:-13] for path in folder.results.glob("runs/*")} == {
        "bssa1",
        "exact",
        "greedy",
    }
    assert not folder.solves("runs", "--configfile", "other.yaml")


def test_adding_changing_and_removing(tmp_path):
    made = [dkp.generate("weak", 20, seed, name=name) for seed, name in enumerate("ab")]
    dkp.write(tmp_path / "own.csv", made)
    folder = Folder(tmp_path, seeds=2, instances=[{"file": "own.csv"}], algorithms=["bssa1"])
    folder.configure(figure_instances=["a"])
    folder.run("runs")

    dkp.write(tmp_path / "own.csv", [made[0], dkp.generate("weak", 20, 9, name="b")])
    assert folder.solves("runs") == {("bssa1", "b", "1-2"), ("exact", "b", "1-1")}

    # Fig 3's run has a job of its own.
    bssa2 = {("bssa2", "a", "1-1"), ("bssa2", "a", "2-2"), ("bssa2", "b", "1-2")}
    folder.configure(algorithms=["bssa1", "bssa2"])
    assert folder.solves("runs") == bssa2

    folder.configure(algorithms=["bssa1", {"algorithm": "bssa2", "options": {"leaders": 2}}])
    assert folder.solves("runs") == bssa2

    folder.configure(algorithms=["bssa1"], seeds=5)
    assert folder.solves("runs") == {("bssa1", "a", "3-5"), ("bssa1", "b", "3-5")}

    folder.configure(instances=[{"file": "own.csv"}, "UDKP1"])
    assert folder.solves("runs", "table9") == {("bssa1", "UDKP1", "1-5"), ("exact", "UDKP1", "1-1")}

    folder.configure(instances=[{"file": "own.csv", "names": ["b"]}], seeds=3)
    folder.configure(figure_instances=None)
    assert not folder.solves("runs", "table9")
    found = [(row["algorithm"], row["instance"], row["seed"]) for row in folder.rows("runs.csv")]
    assert found == [("bssa1", "b", seed) for seed in "123"]
    assert [row["Family"] for row in folder.rows("tables/table9.csv")] == ["other"]
