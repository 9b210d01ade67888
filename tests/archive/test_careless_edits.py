"""A new archive that was edited, and given new checksums, does not verify."""

import contextlib
import json
from pathlib import Path

import pytest

from tests.archive.archives import archive_of, edited, files_in, findings_of
from tests.archive.test_running_again import PROGRAM, write
from tests.studies import TWO, Study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FUNCTION = """
import dkp

def search(instance, rng, sides=4, tries=1):
    return dkp.repair(instance, rng.integers(sides, size=(tries, instance.groups)))
"""
RANKING = ["tables/ranking.md", "tables/ranking.tex"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    write(home / "common/more.txt", "4\n")
    write(home / "work/dice.py", FUNCTION)
    write(home / "work/first.sh", PROGRAM, 0o755)
    write(home / "work/three.txt", "3\n")
    write(home / "work/notes.txt", "none\n")
    function = {
        "file": "dice.py",
        "label": "Dice",
        "tune": {"sides": [3, 4]},
        "depends": ["../common/more.txt"],
    }
    program = {"command": ["./first.sh", "{instance}", "three.txt"], "depends": ["notes.*"]}
    with contextlib.chdir(home / "work"):
        study = Study(
            seeds=2,
            instances=TWO,
            tuning={"trials": 2, "seeds": 1},
            algorithms=[function, program, {"algorithm": "bssa2", "options": {"population": 4}}],
        )
        return files_in(archive_of(study)[0])


def without(files, *names):
    assert set(names) <= set(files)
    return {name: content for name, content in files.items() if name not in names}


def test_as_it_was_made_it_verifies(files):
    findings = findings_of(files)
    assert findings.is_of_this_code
    assert findings.faults == []


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("study/dice.py", "the id of Dice (dice.py is missing)"),
        ("study/first.sh", "(./first.sh is missing)"),
        ("study/notes.txt", "(notes.* is missing)"),
        ("common/more.txt", "common/more.txt is missing"),
    ],
)
def test_a_missing_file_of_the_authors_is_wrong(files, name, fault):
    (found,) = findings_of(without(files, name)).faults
    assert fault in found


def test_missing_trials_are_named(files):
    trials = [name for name in files if name.startswith("tuning/")]
    (fault,) = findings_of(without(files, *trials)).faults
    assert fault.partition(" is missing;")[0] in trials


def test_a_second_copy_must_equal_the_first(files):
    (fault,) = findings_of(edited(files, ["common/more.txt"], "4", "5")).faults
    assert fault.startswith("common/more.txt differs")


def test_only_other_code_may_word_a_table_otherwise(files):
    forged = edited(files, RANKING, "The reference is Dice", "The reference is BSSA2")
    (fault,) = findings_of(forged).faults
    assert "The reference is BSSA2" in fault

    layout = json.loads(files["layout.json"]) | {"made_by": "other code"}
    findings = findings_of(forged | {"layout.json": json.dumps(layout).encode()})
    assert findings.faults == []
    assert any("in ranking that we word otherwise" in text for text in findings.unchecked)


def test_no_table_may_be_left_out(files):
    tuning = [name for name in files if Path(name).stem == "tuning"]
    assert findings_of(without(files, *tuning)).faults == ["it lacks tables/tuning"]


def test_a_changed_option_is_shown_however_long_the_config(files):
    forged = edited(files, ["study/config.yaml"], "population: 4", "population: 5")
    (fault,) = findings_of(forged).faults
    assert "'population': 5" in fault
    assert "'population': 4" in fault
    assert "Dice" not in fault
