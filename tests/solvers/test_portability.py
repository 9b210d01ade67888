"""The same runs on every processor, from a cache that many jobs share."""

import os
import shutil
import subprocess
import sys

import dkp
from dkp.common.resources import PACKAGE, ROOT

GREEDY = """
import dkp
result = dkp.solve(dkp.generate("uncorrelated", 70), "greedy")
print(result.history.tolist(), result.choices.tolist())
"""
PACKS_NOTHING = """

@kernel
def repair_candidates(knapsack, candidates, count):
    candidates.bits.fill(0)
    candidates.fitness.fill(0)
"""


def start(**environment):
    command = [sys.executable, "-c", GREEDY]
    return subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def finish(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return output


def test_a_generic_processor_gives_the_same_runs():
    """It also takes the narrow loops, where this processor may take those for AVX-512."""
    command = [sys.executable, "-m", "tests.probes", *dkp.ALGORITHMS]
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    output = subprocess.check_output(command, cwd=ROOT, env=generic, text=True)
    assert output.count("gives the same runs") == len(dkp.ALGORITHMS)


def test_different_processors_race_on_a_cold_cache_and_survive_a_damaged_one(tmp_path):
    cache, expected = {"NUMBA_CACHE_DIR": str(tmp_path)}, finish(start())
    processors = [{}, {"NUMBA_CPU_NAME": "generic"}] * 3
    racing = [start(**cache, **processor) for processor in processors]
    assert {finish(process) for process in racing} == {expected}
    files = list(tmp_path.glob("dkp/*repair_rows*"))
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes()[:-100])
    assert finish(start(**cache)) == expected


def test_an_edit_to_a_callee_in_another_file_is_noticed(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "dkp")
    before = finish(start(PYTHONPATH=str(tmp_path)))
    callee = tmp_path / "dkp/solvers/repair/two_bits.py"
    callee.write_text(callee.read_text() + PACKS_NOTHING)
    after = finish(start(PYTHONPATH=str(tmp_path)))
    assert before != after == f"[0] {[0] * 70}\n"
