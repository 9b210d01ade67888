"""No edit to anything that a user's algorithm runs leaves its old runs in use."""

import shutil
import zipfile
from pathlib import Path

import pytest

from dkp.pipeline.jobs import Jobs
from dkp.publish.products import Output
from dkp.study.config import load_config
from tests.studies import TWO, Study

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]
PACK = "    return [1] * count() + [0] * (instance.groups - count())\n"
HELPER = "def count():\n    return 1\n"
CACHED = "import numba\n@numba.njit(cache=True)\n"
IN_NUMBA = f"{CACHED}def count():\n    return moves.count()\ndef search(instance, rng):\n{PACK}"
ON_PATH = "import sys\nsys.path.insert(0, 'lib')\n"
CASES = {
    "a cached helper": (
        {"mine.py": f"import moves\n{IN_NUMBA}", "moves.py": CACHED + HELPER},
        {"file": "mine.py"},
    ),
    "a cached helper on the path": (
        {"mine.py": f"{ON_PATH}import moves\n{IN_NUMBA}", "lib/moves.py": CACHED + HELPER},
        {"file": "mine.py"},
    ),
    "an import during the run": (
        {
            "mine.py": f"{ON_PATH}def search(instance, rng):\n    from moves import count\n{PACK}",
            "lib/moves.py": HELPER,
        },
        {"file": "mine.py"},
    ),
    "a name outside ASCII": (
        {
            "mine.py": f"import moves\ncount = moves.zähle\ndef search(instance, rng):\n{PACK}",
            "moves.py": HELPER.replace("count", "zähle"),
        },
        {"file": "mine.py"},
    ),
    "a data file": (
        {
            "mine.py": "count = lambda: int(open('data/a.txt').read()[7:])\n"
            f"def search(instance, rng):\n{PACK}",
            "data/a.txt": "return 1",
        },
        {"file": "mine.py", "depends": ["data"]},
    ),
    "a program": (
        {"run.sh": "item() { return 1; }; item; echo 1 $?" + "0" * 19},
        {"command": ["sh", "run.sh", "{instance}"]},
    ),
}


def unsolved():
    return {a.label for a in Jobs(load_config()).unsolved(Output("list", "runs"))}


@pytest.mark.parametrize("case", CASES)
def test_an_edit_gives_the_new_codes_values(case):
    files, entry = CASES[case]
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    edited, study = Path(list(files)[-1]), Study(algorithms=[entry], instances=TWO[:1], seeds=1)
    original = edited.read_text()
    first = study.rows("runs", "list")
    edited.write_text(original.replace("return 1", "return 2"))
    second = study.rows("runs", "list")
    assert second != first
    edited.write_text(original)
    assert not unsolved()
    assert study.rows("runs", "list") == first
    shutil.rmtree("results")  # and so only Numba's cache is left
    edited.write_text(original.replace("return 1", "return 2"))
    assert study.rows("runs", "list") == second


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"file": "dice.py", "depends": ["*.json"]}, "matches no file"),
        ({"command": ["./absent", "{instance}"]}, "was not found"),
        ({"command": ["./dice.py", "{instance}"]}, "is not executable"),
    ],
)
def test_a_missing_file_is_named(entry, message):
    with pytest.raises(ValueError, match=message):
        Study(algorithms=[entry]).rows("runs", "list")


def test_the_second_releases_runs_are_used_where_they_are_still_right(here):
    zipfile.ZipFile(Path(__file__).with_name("study-d5a70e2.zip")).extractall(here)
    before = Path("results/runs.csv").read_text().splitlines()
    assert unsolved() == {"Looking", "Polishing"}
    study = Study.__new__(Study)
    study.config = load_config()
    assert [",".join([*row.values()][:5]) for row in study.rows("runs", "list")] == before[1:]
    marked = {row["Algorithm"] for row in study.rows("totals") if row["Note"]}
    assert marked == {"Looking", "Polishing", "Theirs"}
