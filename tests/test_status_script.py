"""The generic profile's status script, against stand-ins for the schedulers' commands."""

import os
import subprocess

import pytest

from dkp.common.resources import ROOT

NO_HISTORY = 'test $1 = -x && echo "qstat: PBS is not configured to maintain job history" ||'
UNREACHABLE = "echo slurm_load_jobs error: Unable to contact slurm controller"


def status(folder, job, **commands):
    for name, body in commands.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    done = subprocess.run(
        [ROOT / "profiles/generic/slurm-or-pbs-status", job],
        cwd=folder,
        env={"PATH": f"{folder}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    return done.stderr if done.returncode else done.stdout


@pytest.mark.parametrize(
    ("job", "commands", "expected"),
    [
        ("7", {"squeue": "echo PENDING"}, "running"),
        ("7;cluster", {"squeue": "echo TIMEOUT"}, "failed"),
        ("7", {"squeue": "", "sacct": "echo CANCELLED by 0"}, "failed"),
        ("Submitted batch job 7", {"squeue": "echo Invalid job id", "sacct": ""}, "success"),
        ("7", {"squeue": UNREACHABLE}, "running"),
        ("7", {"squeue": "echo Pardon"}, "error: cannot tell the state of job 7"),
        ("7.pbs", {"qstat": "echo job_state = R"}, "running"),
        ("7.pbs", {"qstat": "echo job_state = F; echo Exit_status = 0"}, "success"),
        ("7.pbs", {"qstat": "echo job_state = F; echo Exit_status = 271"}, "failed"),
        ("7.pbs", {"qstat": f"{NO_HISTORY} echo job_state = Q"}, "running"),
        ("7.pbs", {"qstat": f"{NO_HISTORY} echo qstat: Unknown Job Id 7.pbs"}, "success"),
        ("7.pbs", {"qstat": "echo Pardon"}, "error: cannot tell the state of job 7.pbs"),
    ],
)
def test_each_reply(tmp_path, job, commands, expected):
    assert status(tmp_path, job, **commands).startswith(expected)


def test_it_does_not_wait_for_ever(tmp_path):
    assert status(tmp_path, "7", squeue=UNREACHABLE) == "running\n"
    os.utime(tmp_path / ".snakemake/scheduler-unreachable", (0, 0))
    assert "Unable to contact" in status(tmp_path, "7")
