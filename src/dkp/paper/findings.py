"""What the comparison with the rivals and the side studies found, in a few sentences each."""

import pandas as pd

from dkp.analysis.grids import option_grids
from dkp.analysis.marks import marked_labels
from dkp.analysis.over_instances import OverInstances
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs
from dkp.errors import all_of, counted
from dkp.paper import studies
from dkp.paper.sensitivity import SURVIVAL

_HEADINGS = {
    "+": "Significantly better",
    "-": "Significantly worse",
    "=": "Not seen to differ",
    "?": "Compared on too few instances to tell",
}


def _mean_gaps(runs: Runs) -> pd.Series:
    return runs.table("gap").mean()


def of_sensitivity(runs: Runs, by_reading: pd.DataFrame, moving: list[str]) -> str:
    """Say how many conclusions survive the readings in which the salps are `moving`."""
    survives = by_reading.loc[moving] >= SURVIVAL * len(runs.names)
    count = survives.sum()
    return (
        f"We tried {counted(len(moving), 'reading')} of what the paper leaves open, on "
        f"{counted(len(runs.names), 'instance')}. BSSA1 and BSSA2 beat BSSA3 and BSSA4 under "
        f"{count['1, 2 beat 3, 4']} of them. BSSA2 beats BSSA1 under {count['2 beats 1']} of "
        f"them, and it beats greedy under {count['2 beats greedy']}. To beat means to be ahead on "
        f"at least {SURVIVAL:.0%} of the instances."
    )


def of_encodings(runs: Runs) -> str:
    gaps = _mean_gaps(runs)
    as_in_paper = gaps[studies.encoded("BSSA2", "2 bits")]
    by_ratio = gaps[studies.encoded("BSSA2", "3 by ratio")]
    by_value = gaps[studies.encoded("BSSA2", "3 by value")]
    standing_still = gaps[studies.encoded("BSSA2, no swarm", "2 bits")]
    return (
        f"On {counted(len(runs.names), 'instance')}, BSSA2's mean gap is {as_in_paper:.3g}% with "
        f"the paper's two bits a group. With three bits it is {by_ratio:.3g}% by ratio, as the "
        f"rivals have them, and {by_value:.3g}% by value. With two bits and salps that never "
        f"move, it is {standing_still:.3g}%."
    )


def of_parts(runs: Runs, alpha: float) -> str:
    """Say how many variants beat the first algorithm, and which is the best of each label."""
    gaps = _mean_gaps(runs)
    names = marked_labels(runs)
    first = runs.keys[0]
    tests = Tests(runs, alpha)
    variants: dict[str, list[str]] = {}
    for grid in option_grids(runs.selection):
        variants.setdefault(grid.label, []).extend(grid.points.index)
    others = [key for keys in variants.values() for key in keys if key != first]
    winners = 0
    for key in others:
        is_better = tests.signs(key, first, corrected=True) == "+"  # on each instance
        winners += is_better.mean() > 0.5
    sentences = [
        f"On {counted(len(runs.names), 'instance')}, {names[first]} has a mean gap of "
        f"{gaps[first]:.3g}%.",
        f"Of the {counted(len(others), 'choice')} of parts, {winners} beat it significantly on "
        "most of the instances.",
    ]
    for keys in variants.values():
        best = str(gaps[keys].idxmin())
        sentences.append(f"{names[best]} is the best of its label, at {gaps[best]:.3g}%.")
    return " ".join(sentences)


def _against(runs: Runs, reference: str, alpha: float) -> str:
    """Say which algorithms beat one of them over the instances, and which it beats."""
    gaps = _mean_gaps(runs)
    names = marked_labels(runs)
    others = [key for key in runs.keys if key != reference]
    test = OverInstances(runs, alpha, [(key, reference) for key in others])
    sentences = [f"{names[reference]} has a mean gap of {gaps[reference]:.3g}%."]
    for sign, heading in _HEADINGS.items():
        keys = [key for key in others if test.sign((key, reference)) == sign]
        if keys:
            listed = all_of([f"{names[key]} at {gaps[key]:.3g}%" for key in keys])
            sentences.append(f"{heading}: {listed}.")
    sentences.append(f"That is by the signed-rank test at {alpha:g}, with Holm's correction.")
    return " ".join(sentences)


def of_rivals(runs: Runs, alpha: float) -> str:
    return f"Beside its rivals as we wrote them, {_against(runs, 'bssa2', alpha)}"


def of_tuning(runs: Runs, alpha: float) -> str:
    return f"After equal tuning, {_against(runs, runs.keys[0], alpha)}"
