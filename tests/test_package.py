import os
import pickle
import re
import runpy
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import yaml

import dkp
from dkp.common.resources import PACKAGE, ROOT
from dkp.errors import counted
from tests.workflow.folder import Folder

# Enough of conda for Snakemake. Its one environment has our dependencies, but no dkp.
CONDA = """#!/bin/bash
case "$1 $2" in
"info --json") echo '{"conda_prefix": "BASE", "platform": "linux-64"}' ;;
"--version ") echo conda 25.1.0 ;;
"config --get") echo '{"get": {"channel_priority": "strict"}}' ;;
"env create") mkdir -p "${@: -1}" ;;
esac
"""


def lend_dependencies(home):
    venv.create(home)
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "ours").mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "dkp" not in path.name:
            (packages / "ours" / path.name).symlink_to(path)
    (packages / "lent.pth").write_text("ours")
    return packages


@pytest.mark.slow
def test_under_conda_jobs_get_its_packages_and_only_dkp_from_outside(tmp_path):
    base = tmp_path / "conda"
    lend_dependencies(base)
    (base / "bin/activate").write_text(f'export PATH="{base}/bin:$PATH"')
    (base / "condabin").mkdir()
    (base / "condabin/conda").write_text(CONDA.replace("BASE", str(base)))
    (base / "condabin/conda").chmod(0o755)
    (tmp_path / "mine.py").write_text(
        "import os, numpy\n"
        "def search(instance, rng):\n"
        "    print('from', numpy.__file__, os.listdir(os.environ['PYTHONPATH']))\n"
        "    return [0] * instance.groups\n"
    )
    folder = Folder(tmp_path, instances=["UDKP1"], algorithms=[{"file": "mine.py"}], seeds=1)
    folder.environment["PATH"] = f"{base / 'condabin'}:{os.environ['PATH']}"
    folder.run("runs", "--sdm", "conda")
    (log,) = folder.results.glob("logs/solve/mine-*/*/*.log")
    assert re.fullmatch(rf"from {re.escape(str(base))}/\S+ \['dkp'\]\n", log.read_text())
    (lent,) = tmp_path.glob(".snakemake/dkp/package-*")
    code = "from dkp.publish import provenance as p; print(p.versions()['dkp'], p.commit())"
    found = subprocess.check_output([base / "bin/python", "-c", code], env={"PYTHONPATH": lent})
    assert found.startswith(dkp.__version__.encode())


LAYERS = [
    *("common", "kernel", "sheets", "instances", "solvers", "harness", "salps", "outside", "study"),
    *("analysis", "render", "comparison", "paper", "publish", "archive", "pipeline", "api", "cli"),
]
# Tables of modules that are loaded by name, and only when they are used.
NAMED_AHEAD = {"solvers/registry.py": {"salps"}, "publish/products.py": {"archive"}}


def test_every_folder_has_its_place_among_the_layers():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_each_folder_imports_only_from_those_before_it():
    for place, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).rglob("*.py"):
            code = re.sub(r"(?m)^ *(>>>|\.\.\.) .*", "", path.read_text())  # less the examples
            named = set(re.findall(r"(?:from |import |\")dkp\.(\w+)", code))
            named -= NAMED_AHEAD.get(path.relative_to(PACKAGE).as_posix(), set())
            assert not named & set(LAYERS[place + 1 :]), path
            if layer not in ("solvers", "salps", "paper", "publish", "archive", "api", "cli"):
                assert "bssa1" not in code.lower(), path


@pytest.mark.slow
def test_the_wheel_runs_the_workflow_elsewhere_and_writes_nothing_into_itself(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    home = tmp_path / "environment"
    packages = lend_dependencies(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps"]
    subprocess.run([*pip, "--no-index", *tmp_path.glob("*.whl")], check=True)
    before = {path: path.stat().st_mtime_ns for path in home.rglob("*")}

    folder = Folder(tmp_path / "work", instances=["UDKP1"], algorithms=["greedy"])
    command = [home / "bin/dkp", "reproduce", "--cores", "2", "runs", "fig1", "--printshellcmds"]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(command, cwd=folder.path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert str(packages / "dkp/_bundled/profiles/default") in done.stderr
    assert len(folder.rows("runs.csv")) == 1
    assert os.access(packages / "dkp/_bundled/profiles/generic/slurm-or-pbs-status", os.X_OK)
    assert (packages / "dkp/publish/templates/report.html").exists()
    assert before == {path: path.stat().st_mtime_ns for path in home.rglob("*")}


def test_pip_and_conda_get_the_same_pins():
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    assert conda == (ROOT / "envs/requirements.txt").read_text().splitlines()[1:]


def test_a_solver_job_imports_nothing_heavy(tmp_path):
    code = (
        "import sys; from dkp.pipeline.solve_job import main;"
        "main('compile', 'bssa1', sys.argv[1]);"
        "print(*{'pandas', 'scipy.stats', 'matplotlib', 'snakemake'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path / "marker"]) == b"\n"


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (((3, 13), "Linux", "aarch64", "2.36", False), "^$"),
        (((3, 15), "Darwin", "arm64", "", True), "^$"),
        (((3, 10), "Linux", "x86_64", "2.36", True), "3.11 to 3.15"),
        (((3, 14), "Linux", "x86_64", "2.36", False), "C compiler"),
        (((3, 11), "Linux", "x86_64", "2.17", True), "glibc 2.28"),
        (((3, 11), "Linux", "x86_64", "", True), "glibc 2.28"),
        (((3, 12), "Darwin", "x86_64", "", True), "Intel Macs"),
        (((3, 12), "Windows", "AMD64", "", True), "needs WSL"),
    ],
)
def test_setup_says_what_is_unsupported(system, message):
    assert re.search(message, runpy.run_path(ROOT / "envs/check_system.py")["fault"](*system))


def test_a_python_for_windows_gets_one_sentence():
    code = "import sys; sys.platform = 'win32'; import dkp.cli"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "needs WSL" in done.stderr


def test_the_public_names_are_there_before_their_first_use():
    code = "import dkp; assert 'solve' in dir(dkp); from dkp import *; print(*dkp.__all__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == dkp.__all__
    assert not hasattr(dkp, "solver")


def test_a_new_process_can_hand_an_unpickled_instance_to_numba():
    code = (
        "import numba, pickle, sys;"
        "print(numba.njit(lambda instance: instance.groups)(pickle.load(sys.stdin.buffer)))"
    )
    pickled = pickle.dumps(dkp.generate("weak", 7))
    assert subprocess.check_output([sys.executable, "-c", code], input=pickled) == b"7\n"


def test_one_of_a_kind_is_singular():
    assert [counted(n, "seed") for n in (0, 1, 1.2, 30)] == [
        "0 seeds",
        "1 seed",
        "1 seed",
        "30 seeds",
    ]
