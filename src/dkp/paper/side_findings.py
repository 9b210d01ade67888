"""What the side studies found, in a few sentences each. Every number comes from their runs."""

import pandas as pd

from dkp.analysis.grids import option_grids
from dkp.analysis.marks import marked_labels
from dkp.analysis.over_instances import OverInstances
from dkp.analysis.runs import Runs
from dkp.errors import all_of, counted
from dkp.paper import studies
from dkp.paper.sensitivity import SURVIVAL


def _mean_gaps(runs: Runs) -> pd.Series:
    return runs.table("gap").mean()


def of_sensitivity(runs: Runs, by_reading: pd.DataFrame, moving: list[str]) -> str:
    """Say how many conclusions survive the readings in which the salps are `moving`."""
    survives = by_reading.loc[moving] >= SURVIVAL * len(runs.names)
    count = survives.sum()
    return (
        f"We tried {counted(len(moving), 'reading')} of what the paper leaves open, on "
        f"{counted(len(runs.names), 'instance')}. BSSA1 and BSSA2 beat BSSA3 and BSSA4 under "
        f"{count['1, 2 beat 3, 4']} of them. BSSA2 beats BSSA1 under {count['2 beats 1']}, and "
        f"greedy under {count['2 beats greedy']}. To beat means to be ahead on at least "
        f"{SURVIVAL:.0%} of the instances."
    )


def of_encodings(runs: Runs) -> str:
    gaps = _mean_gaps(runs)
    as_in_paper = gaps[studies.encoded("BSSA2", "2 bits")]
    as_its_rivals = gaps[studies.encoded("BSSA2", "3 by ratio")]
    standing_still = gaps[studies.encoded("BSSA2, no swarm", "2 bits")]
    return (
        f"In the study of encodings, BSSA2's mean gap is {as_in_paper:.3g}% with the paper's two "
        f"bits a group, and {as_its_rivals:.3g}% with its rivals' three. With two bits and salps "
        f"that never move, it is {standing_still:.3g}%."
    )


def of_parts(runs: Runs) -> str:
    """Say how the best variant of each label compares with the entries that have no grid."""
    gaps = _mean_gaps(runs)
    names = marked_labels(runs)
    variants: dict[str, list[str]] = {}
    for grid in option_grids(runs.selection):
        variants.setdefault(grid.label, []).extend(grid.points.index)
    of_grids = gaps[[key for keys in variants.values() for key in keys]]
    sentences = [f"The study of parts has {counted(len(of_grids), 'variant')}."]
    for key, gap in gaps.drop(of_grids.index).items():
        sentences.append(
            f"{(of_grids < gap).sum()} of them have a smaller mean gap than the {gap:.3g}% of "
            f"{names[str(key)]}."
        )
    best = [str(gaps[keys].idxmin()) for keys in variants.values()]
    if best:
        listed = all_of([f"{gaps[key]:.3g}% for {names[key]}" for key in best])
        sentences.append(f"The least, picked after the runs, are {listed}.")
    return " ".join(sentences)


def of_tuning(runs: Runs, alpha: float) -> str:
    """Say which algorithms beat the first over the instances, and which it beats."""
    gaps = _mean_gaps(runs)
    names = marked_labels(runs)
    first, *others = runs.keys
    test = OverInstances(runs, alpha, [(key, first) for key in others])
    sentences = [
        f"In the study of equal tuning, {names[first]} has a mean gap of {gaps[first]:.3g}%."
    ]
    headings = {
        "+": "Significantly better",
        "-": "Significantly worse",
        "=": "Not seen to differ",
        "?": "Compared on too few instances to tell",
    }
    for sign, heading in headings.items():
        keys = [key for key in others if test.sign((key, first)) == sign]
        if keys:
            listed = all_of([f"{names[key]} at {gaps[key]:.3g}%" for key in keys])
            sentences.append(f"{heading}: {listed}.")
    sentences.append(f"That is by the signed-rank test at {alpha:g}, with Holm's correction.")
    return " ".join(sentences)
