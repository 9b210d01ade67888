"""These fail if Snakemake changes what dkp.pipeline.internals relies on."""

import subprocess
import sys

import pytest

from dkp.common.resources import ROOT
from tests.workflow.folder import Folder

SHOW = """
from dkp.pipeline.internals import facts
print(*facts(workflow), sep="|")
rule nothing:
    output: "nothing"
    shell: "true"
"""
ONE = [{"generate": "weak", "groups": 20}]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("-s show.smk", "[]|{}|False|False|False"),
        ("-s show.smk --configfile a.yaml --config bb=2", "/a.yaml')]|{'bb': 2}|False|False|False"),
        ("-s importer.smk", "[]|{}|True|False|False"),
        ("-s show.smk --mode remote", "[]|{}|False|True|False"),
        ("-s show.smk --sdm conda", "[]|{}|False|False|True"),
    ],
)
def test_the_facts(tmp_path, arguments, expected):
    (tmp_path / "a.yaml").write_text("a: 1")
    (tmp_path / "show.smk").write_text(SHOW)
    (tmp_path / "importer.smk").write_text('module m:\n  snakefile: "show.smk"\nuse rule * from m')
    command = [sys.executable, "-m", "snakemake", "--list-rules", *arguments.split()]
    assert expected in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_the_scheduler_sleeps_while_slow_jobs_run(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef search(instance, rng):\n    time.sleep(1.2)\n    return [0] * 20\n"
    )
    algorithms = [{"file": "slow.py"}]
    folder = Folder(tmp_path, seeds=4, seeds_per_job=1, instances=ONE, algorithms=algorithms)
    log = folder.run("runs", "--verbose")
    assert 0 < log.count("Resources before job selection") <= log.count("Finished jobid") + 1


def test_a_generic_profile_with_another_submit_command(tmp_path):
    folder = Folder(tmp_path, seeds=1, instances=ONE, algorithms=["exact"])
    output = folder.run(
        "results/runs.csv",
        f"--profile={ROOT / 'profiles/generic'}",
        "--cluster-generic-submit-cmd=sh -c 'sh $0 >/dev/null 2>&1; echo job'",
        "--seconds-between-status-checks=1",
    )
    assert "a killed job goes unnoticed" in output
    assert output.endswith("Ready: results/runs.csv\n")
