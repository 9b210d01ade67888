"""Where an old run could pass for a new one, it is solved again or the user is told."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import dkp
from dkp.common.resources import ROOT
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.upgrades import warnings_of_upgrades
from dkp.publish.products import RUNS
from dkp.study.identity import packages
from dkp.study.plan import Plan
from dkp.study.records import read_record
from tests.studies import TWO, Study

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]
REST = "0" * 19


def script(text, name="run.sh"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(f"#!/bin/sh\n{text}\n")
    Path(name).chmod(0o755)


def one(entry, **config):
    return Study(algorithms=[entry], **{"instances": TWO[:1], "seeds": 1} | config)


def values(study):
    return [int(row["value"]) for row in study.rows("runs", "list")]


@pytest.mark.parametrize(
    ("entry", "is_warned_of"),
    [
        ({"command": ["sh", "run.sh", "{instance}"]}, True),
        ({"command": ["/bin/sh", "run.sh", "{instance}"]}, True),
        ({"command": ["env/bin/python", "{instance}"]}, True),
        ({"command": ["sh", "run.sh", "{instance}"], "depends": []}, False),
        ({"command": ["./run.sh", "{instance}"]}, False),
        ({"command": ["./run.sh", "{instance}", "--data=env"]}, True),
        ({"command": ["./run.py", "{instance}"]}, True),
        ({"file": "dice.py", "options": {"tries": "run.sh"}}, True),
        ({"file": "dice.py", "options": {"tries": "run.sh"}, "depends": ["run.sh"]}, False),
    ],
)
def test_what_we_cannot_see_is_warned_of_until_depends_says(entry, is_warned_of):
    script("")
    script("", "env/bin/python")
    script("", "run.py")
    Path("run.py").write_text("#!/usr/bin/env python3\n")
    Path("env/pyvenv.cfg").touch()
    assert any("depends" in text for text in Plan(one(entry).config).warnings) == is_warned_of


def test_an_empty_depends_solves_nothing_again():
    script(f"echo 1 1{REST}")
    entry = {"command": ["sh", "run.sh", "{instance}"]}
    assert "cannot see which files sh reads" in one(entry).text("summary")
    study = one(entry | {"depends": []})
    assert not Jobs(study.config).unsolved(RUNS)
    assert "cannot see" not in study.text("summary")


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("{f}", "a.cfg"),
        ("--with={f}", "a.cfg"),
        ("@{f}.cfg", "a"),
        ("{f}.cfg", "a"),
        ("{f}", ["b", "a.cfg"]),
    ],
)
def test_a_file_that_reaches_a_command_through_an_option_is_followed(argument, value):
    script(f"echo 1 $(cat a.cfg){REST}")
    study = one({"command": ["./run.sh", "{instance}", argument], "options": {"f": value}})
    Path("a.cfg").write_text("1")
    before = values(study)
    Path("a.cfg").write_text("3")
    assert values(study) > before


def test_no_run_is_filed_under_a_program_that_was_edited_during_its_job():
    edit = "sed -i s/echo.1.1/echo\\ 1\\ 3/ run.sh"
    script(f"[ $2 = 2 ] && [ -e editing ] && rm editing && {edit}\necho 1 1{REST}")
    original = Path("run.sh").read_text()
    study = one({"command": ["./run.sh", "{instance}", "{seed}"]}, seeds=4)
    Path("editing").touch()
    with pytest.raises(ValueError, match=r"changed while the workflow ran \(among: run.sh\)"):
        values(study)
    Path("run.sh").write_text(original)
    assert len(set(values(study))) == 1


def test_a_run_that_saw_an_edit_that_was_undone_is_made_again():
    script(
        f"if [ -e editing ]; then rm editing; echo 3 > a; echo 1 3{REST}; echo 1 > a;\n"
        f"else echo 1 $(cat a){REST}; fi"
    )
    Path("a").write_text("1\n")
    study = one({"command": ["./run.sh", "{instance}"], "depends": ["a"]})
    Path("editing").touch()
    seen = values(study)
    shutil.rmtree("results")
    assert values(study) == seen


LATE_IMPORT = """
import sys
sys.path.insert(0, "lib")
def search(instance, rng):
    from helper import ITEM
    return [ITEM] + [0] * (instance.groups - 1)
"""


@pytest.mark.parametrize("ahead", [0.02, 0.1, 3600])
def test_a_helper_with_a_time_in_the_future_is_followed(ahead):
    Path("mine.py").write_text(LATE_IMPORT)
    Path("lib").mkdir()
    Path("lib/helper.py").write_text("ITEM = 1")
    os.utime("lib/helper.py", (time.time() + ahead,) * 2)
    study = one({"file": "mine.py"})
    before = values(study)
    Path("lib/helper.py").write_text("ITEM = 3")
    assert values(study) > before


@pytest.fixture
def install(here):
    """Install a package of some version, whose module has another name."""
    folder = here / "site-packages"
    sys.path.append(str(folder))

    def install(version):
        shutil.rmtree(folder, ignore_errors=True)
        (info := folder / f"my_swarms-{version}.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text(f"Name: my-swarms\nVersion: {version}\n")
        (info / "top_level.txt").write_text("swarms\n")
        (folder / "swarms.py").write_text("ITEM = 1")
        os.utime(folder, (float(version),) * 2)  # by which importlib notices the change
        packages.installed_version.cache_clear()
        packages._packages_by_module.cache_clear()

    return install


@pytest.mark.parametrize("importing", ["import swarms", "__import__('swar' + 'ms')"])
def test_an_upgraded_package_is_named_and_a_row_of_two_versions_is_marked(install, importing):
    Path("mine.py").write_text(f"def search(instance, rng):\n    {importing}\n    return [0] * 20")
    install("1.0")
    study = one({"file": "mine.py"})
    values(study)
    (record,) = Path().glob("results/runs/mine-*/*/*.npz")
    assert read_record(record).header["packages"].keys() == {"my-swarms", "numpy"}
    assert not warnings_of_upgrades(Plan(study.config))

    install("2.0")
    assert not Jobs(study.config).unsolved(RUNS)
    (warning,) = warnings_of_upgrades(Plan(study.config))
    assert "my-swarms 1.0 (now 2.0)" in warning and f"rm -r {record.parents[1]}" in warning
    assert "my-swarms" not in study.rows("totals")[0]["Note"]
    more = one({"file": "mine.py"}, seeds=2)
    assert "made with my-swarms 1.0 and 2.0" in more.rows("totals")[0]["Note"]


@pytest.mark.parametrize(
    ("output", "is_known"),
    [(f"echo 100 1{REST}", False), (f"echo 1 1{REST}; echo 100", True)],
)
def test_a_program_that_prints_only_its_answer_has_no_history(output, is_known):
    script(output)
    study = one({"command": ["./run.sh", "{instance}"]}, budget={"evaluations": 100})
    assert bool(study.rows("attainment")[0]["Expected evaluations"]) == is_known
    assert ("final value only" in study.text("attainment")) != is_known


def test_ending_early_with_the_optimum_is_no_cause_for_a_mark_or_for_advice():
    Path("mine.py").write_text(
        f"import dkp\ndef search(instance, rng):\n    dkp.evaluate(instance, {optimal_choices()})\n"
    )
    text = one({"file": "mine.py"}, seeds=3, budget={"evaluations": 100}).text("totals")
    assert "†" not in text and "same run" not in text


def optimal_choices():
    return dkp.solve(dkp.generate("weak", 20, 1)).choices.tolist()


@pytest.mark.skipif(not shutil.which("javac"), reason="needs Java")
def test_the_manuals_program_in_java_is_followed_through_its_classes():
    source = (ROOT / "docs/examples/Anneal.java").read_text()
    entry = {"command": ["java", "Anneal", "{instance}", "{seed}", "{evaluations}"]}
    study = one(entry | {"depends": ["*.class"]}, budget={"evaluations": 300})
    found = []
    for text in (source, source.replace("nextInt(4)", "nextInt(2)")):
        Path("Anneal.java").write_text(text)
        subprocess.run(["javac", "Anneal.java"], check=True)
        found += values(study)
    assert found[0] > found[1] > 0
