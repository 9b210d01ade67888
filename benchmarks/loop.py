"""What a researcher waits for: the guide's example, and the first run on a new machine."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from benchmarks.timing import python, side_by_side
from dkp.study.storage.records import read_record

_UNIT = "import snakemake.cli, matplotlib.pyplot, seaborn, pandas, scipy.stats"


def _dkp(*arguments: str, folder: str, **environment: str) -> None:
    command = [sys.executable, "-Pm", "dkp", *arguments]
    subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, check=True
    )


def loop() -> None:
    """`compare` in the guide's example, in units of the time that its libraries take to import."""
    with tempfile.TemporaryDirectory() as folder:
        _dkp("init", ".", folder=folder)
        compare = partial(_dkp, "reproduce", "--cores", "2", "compare", folder=folder)
        numbers = count(1)

        def after_replacing(file: str, old: str, new: str) -> None:
            text = Path(folder, file).read_text()
            assert old in text
            Path(folder, file).write_text(text.replace(old, f"{new}{next(numbers)}"))
            compare()

        calls = {
            "unit": partial(python, "-c", _UNIT),
            "edit": partial(after_replacing, "wolves.py", "0, 3.99", "0, 3.99"),
            "label": partial(after_replacing, "config.yaml", "label: W", "label: W"),
            "nothing": compare,
        }
        unit, edit, label, nothing = side_by_side(calls).values()
        solving = median(
            sum(
                run.seconds
                for f in edited.glob("*/*.npz")
                for run in read_record(f).results.values()
            )
            for edited in Path(folder).glob("results/runs/wolves-*")
        )
    print(f"the unit is {unit:.2f} s")
    print(f"nothing to do {nothing / unit:.2f}; a new label {label / unit:.2f}")
    # Two cores share the solving, so the wait is half of its sum.
    print(f"an edit {edit / unit:.2f}, or {(edit - solving / 2) / unit:.2f} beyond its solving")


def first_solve() -> None:
    """`dkp solve UDKP1 -a bssa2` with no kernel compiled, and with all."""

    def solve(cache: str | None = None) -> None:
        with tempfile.TemporaryDirectory() as folder:
            _dkp("solve", "UDKP1", "-a", "bssa2", folder=folder, NUMBA_CACHE_DIR=cache or folder)

    with tempfile.TemporaryDirectory() as kept:
        calls = {
            "unit": partial(python, "-c", _UNIT),
            "first": solve,
            "later": partial(solve, kept),
        }
        unit, first, later = side_by_side(calls, 3).values()
    print(
        f"first {first:.1f} s, later {later:.2f} s: {(first - later) / unit:.2f} units of compiling"
    )
