import resource
import signal

from PIL import Image

from tests.workflow.folder import TINY, Folder
from tests.workflow.kills import survive


def test_kills(tmp_path):
    assert any(status == -signal.SIGKILL for status, _ in survive(tmp_path, kills=2))


def test_a_failed_write_a_wrong_answer_and_a_damaged_record(tmp_path):
    """A limit on the size of files stands in for a full disk."""
    (tmp_path / "mine.py").write_text(
        "def search(instance, rng):\n    return [3] * instance.groups"
    )
    folder = Folder(tmp_path, **TINY | {"algorithms": ["greedy", {"file": "mine.py"}]})
    output = folder.run("runs", "--keep-going", succeeds=False)
    assert "search gave a wrong answer on IDKP1: its cost" in output
    (tmp_path / "mine.py").write_text(
        "def search(instance, rng):\n    return [0] * instance.groups"
    )

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))

    assert "File too large" in folder.run("runs", succeeds=False, preexec_fn=small_disk)
    folder.run("--unlock")
    assert {algorithm for algorithm, *_ in folder.solves("runs")} == {"mine"}
    before = folder.rows("runs.csv")

    assert not list(folder.results.rglob("*.part.npz"))
    record = next(path for path in folder.records() if "greedy" in str(path.parents[1].name))
    record.write_bytes(record.read_bytes()[:-50])
    output = folder.run("runs", succeeds=False)
    assert f"run record {record.relative_to(tmp_path)}: it is cut off" in output
    assert not (folder.results / "runs.csv").exists()
    record.unlink()
    assert len(folder.solves("runs")) == 1
    assert folder.rows("runs.csv") == before


def test_a_bad_config_is_reported_at_its_own_line(tmp_path):
    folder = Folder(tmp_path)
    (tmp_path / "config.yaml").write_text("style:\n\tdpi: 100")
    output = folder.run(succeeds=False)
    assert output.endswith("error: config.yaml, line 2: a tab, where YAML needs spaces\n")
    assert "Snakefile" not in output and ".smk" not in output
    assert not folder.results.exists()


def test_a_config_too_long_for_a_command_line(tmp_path):
    unused = [{"generate": "weak", "groups": 2, "seed": n, "name": f"{n:080}"} for n in range(1500)]
    folder = Folder(tmp_path, instances=unused, algorithms=["greedy"])
    folder.run("table1")
    assert len(folder.rows("tables/table1.csv")) == 4


def test_settings_on_the_command_line(tmp_path):
    folder = Folder(tmp_path, instances=["UDKP1"], algorithms=["bssa1"])
    settings = "results=.", "seeds=2.0", "published=null", "style={dpi: 50}"
    assert folder.run("--config", *settings, "--", "runs", "fig1").endswith(
        "Ready: figures/fig1.png\nReady: runs.csv\n"
    )
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3
    assert Image.open(tmp_path / "figures/fig1.png").width == 360


def test_quick_with_a_config_file_leaves_the_main_results_alone(tmp_path):
    (tmp_path / "my.yaml").write_text("algorithms: [greedy]")
    folder = Folder(tmp_path)
    folder.run(
        "runs", "--workflow-profile", "quick", "--configfile", "my.yaml", "--config", "seeds=2"
    )
    assert [path.name for path in folder.results.iterdir()] == ["quick"]
    assert len(folder.rows("quick/runs.csv")) == 4
