"""What a large study's tables and figures cost: python -m benchmarks.large [FOLDER]

The runs are solved first, with a tiny budget, and are not timed. FOLDER/large-study keeps them.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def _configure(folder: Path, algorithms: int) -> None:
    grid = {"population": list(range(10, 10 + algorithms))}
    config = {"budget": {"evaluations": 200}, "algorithms": [{"algorithm": "bssa2", "grid": grid}]}
    (folder / "config.yaml").write_text(json.dumps(config))


def _cpu_seconds(folder: Path, target: str) -> float:
    """Make a target from the stored runs alone, and return the CPU time of all its processes."""
    for made in ("figures", "tables", ".workflow"):
        shutil.rmtree(folder / "results" / made, ignore_errors=True)
    command = [sys.executable, "-m", "dkp", "reproduce", "--cores", "1", target]
    before = sum(os.times()[2:4])
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return sum(os.times()[2:4]) - before


def _measure(folder: Path) -> None:
    _configure(folder, 40)
    _cpu_seconds(folder, "runs")
    _configure(folder, 4)
    few = _cpu_seconds(folder, "compare")
    _configure(folder, 40)
    many = _cpu_seconds(folder, "compare")
    print(f"compare: {few:.1f} s with 4, and {many:.1f} s with 40: {many / few:.2f} times")
    for target in ("document", "workbook"):
        print(f"{target}: {_cpu_seconds(folder, target):.1f} s with 40")


def large() -> None:
    """CPU time from stored runs to a target, for 4 and 40 algorithms, 40 instances and 30 seeds."""
    with tempfile.TemporaryDirectory() as folder:
        _measure(Path(folder))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        own_folder = Path(sys.argv[1], "large-study")
        own_folder.mkdir(parents=True, exist_ok=True)
        _measure(own_folder)
    else:
        large()
