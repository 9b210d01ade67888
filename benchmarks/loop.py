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

        def after_extending(file: str, old: str) -> None:
            text = Path(folder, file).read_text()
            assert old in text
            Path(folder, file).write_text(text.replace(old, f"{old}{next(numbers)}"))
            compare()

        calls = {
            "unit": partial(python, "-c", _UNIT),
            "edit": partial(after_extending, "wolves.py", "clip(0, 3.99"),
            "label": partial(after_extending, "config.yaml", "label: Wolves"),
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
    print(f"in seconds: nothing to do {nothing:.1f}; a new label {label:.1f}; an edit {edit:.1f}")
    print(f"nothing to do {nothing / unit:.2f}; a new label {label / unit:.2f}")
    # Two cores share the solving, so the wait is half of its sum.
    print(f"an edit {edit / unit:.2f}, or {(edit - solving / 2) / unit:.2f} beyond its solving")


def first_solve() -> None:
    """`dkp solve UDKP1 -a bssa2` with no kernel compiled."""

    def solve() -> None:
        with tempfile.TemporaryDirectory() as cache:
            _dkp("solve", "UDKP1", "-a", "bssa2", folder=cache, NUMBA_CACHE_DIR=cache)

    print(f"{side_by_side({'first': solve})['first']:.1f} s")
