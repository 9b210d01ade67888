"""Which of the paper's conclusions survive each reading of what it leaves open."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dkp.analysis.pairs import compare
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA
from dkp.paper.studies import VARIANTS, Reading

CONCLUSIONS = {
    "1, 2 beat 3, 4": "the averages of BSSA1 and BSSA2 are both above those of BSSA3 and BSSA4",
    "3 beats 4": "BSSA3's average is above BSSA4's",
    "2 beats 1": "BSSA2's average is above BSSA1's",
    "2 beats greedy": "BSSA2's average is above greedy's value",
    "1 beats no swarm": "BSSA1 is significantly better (rank-sum test, Holm-corrected) than the "
    "same sampler and repair with its positions held fixed within the same bounds",
    "2 beats no swarm": "likewise for BSSA2",
}
SURVIVAL = 0.75  # the share of the instances on which a conclusion must hold


def _beats_control(runs: Runs, reading: Reading, variant: str) -> float:
    """Return on how many instances a variant beats its control. A control gets NaN."""
    if reading == reading.control:
        return np.nan
    test = compare(runs, [(reading.label(variant), reading.control.label(variant))])
    return float(((test["holm"] < ALPHA) & (test["a12"] > 0.5)).sum())


def by_reading(runs: Runs, readings: Sequence[Reading]) -> pd.DataFrame:
    """Return a row for each reading.

    It has each variant's mean gap, and then the number of instances on which each of `CONCLUSIONS`
    holds.
    """
    means = runs.table("value")
    gaps = runs.table("gap").mean()
    rows = {}
    for reading in readings:
        labels = [reading.label(variant) for variant in VARIANTS]
        one, two, three, four = (means[label] for label in labels)
        counts = [  # in the order of CONCLUSIONS
            (np.minimum(one, two) > np.maximum(three, four)).sum(),
            (three > four).sum(),
            (two > one).sum(),
            (two > means["greedy"]).sum(),
            _beats_control(runs, reading, "bssa1"),
            _beats_control(runs, reading, "bssa2"),
        ]
        rows[str(reading)] = [*gaps[labels], *counts]
    columns = [*(variant.upper() for variant in VARIANTS), *CONCLUSIONS]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)
