"""Claims 1 to 7, on the four variants."""

import csv
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from dkp.analysis.leads import reversals
from dkp.analysis.pairs import compare
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA, friedman, nemenyi
from dkp.common.resources import DATA
from dkp.paper.claims.verdicts import (
    COUNT_RULE,
    PARTS_RULE,
    Claim,
    Finding,
    by_count,
    by_parts,
    graded,
)
from dkp.paper.studies import FAMILIES, VARIANTS

# The variants, by the slope of their transfer function.
STEEP = ["bssa1", "bssa2"]
FLAT = ["bssa3", "bssa4"]
FITTED = (6, 7)  # the claims whose figures decided the bounds
EARLY = 10  # the iteration that stands for "the first iterations"


@cache
def stated() -> dict[str, float]:
    """Return the figures that the paper's text gives, by name."""
    with (DATA / "paper_figures.csv").open(newline="") as file:
        return {row["figure"]: float(row["value"]) for row in csv.DictReader(file)}


def _early_median(runs: Runs, key: str, name: str) -> float:
    """Return the median over the seeds of the best value after `EARLY` iterations."""
    return float(np.median([history[:EARLY][-1] for history in runs.histories[key, name]]))


def _ahead_early(runs: Runs) -> Finding:
    """Judge claim 1."""
    early = pd.DataFrame(
        {key: [_early_median(runs, key, name) for name in runs.names] for key in VARIANTS}
    )
    ahead = int((early[STEEP].min(axis=1) > early[FLAT].max(axis=1)).sum())
    gaps = runs.table("gap")
    lead = gaps[FLAT].min(axis=1) - gaps[STEEP].max(axis=1)
    growing = 0
    for family in FAMILIES:
        by_size = sorted(runs.selection.family(family).instances, key=lambda entry: entry.groups)
        on_smallest = lead[by_size[0].name]
        on_largest = lead[by_size[-1].name]
        if on_largest > max(on_smallest, 0):
            growing += 1
    return Finding(
        f"ahead on {ahead} of {len(early)}; a larger lead in {growing} of 4 families",
        by_parts([ahead >= 0.9 * len(early), growing == len(FAMILIES)]),
    )


def _no_overlap(runs: Runs) -> Finding:
    """Judge claim 2."""
    best = runs.table("value", "max")
    worst = runs.table("value", "min")
    apart = best[FLAT].max(axis=1) < worst[STEEP].min(axis=1)
    return Finding(
        f"{apart.sum()} of {len(apart)}", graded(apart.mean() > 0.5, apart.mean() > 0.25)
    )


def _second_is_better(runs: Runs) -> Finding:
    """Judge claim 3."""
    mean = runs.table("value")
    spread = runs.table("value", "std").round(8)
    better = (mean["bssa2"] > mean["bssa1"]).sum()
    worse = (mean["bssa2"] < mean["bssa1"]).sum()
    steadier = (spread["bssa2"] < spread["bssa1"]).sum()
    less_steady = (spread["bssa2"] > spread["bssa1"]).sum()
    pair = runs.restrict(runs.selection.keep(STEEP))
    return Finding(
        f"better on {better} and worse on {worse}; "
        f"steadier on {steadier} and less so on {less_steady}",
        by_parts([better > worse, steadier > less_steady]),
        " ".join(reversal.in_words(pair.labels) for reversal in reversals(pair, ALPHA)),
    )


def _differs_from_flat(runs: Runs) -> Finding:
    """Judge claim 4."""
    significant = compare(runs, [("bssa1", key) for key in FLAT])["p"] < ALPHA
    return Finding(
        f"{significant.sum()} of {len(significant)} tests",
        graded(bool(significant.all()), significant.mean() >= 0.5),
    )


def _differs_from_second(runs: Runs) -> Finding:
    """Judge claim 5."""
    count = int((compare(runs, [("bssa1", "bssa2")])["p"] < ALPHA).sum())
    paper = int(stated()["significant_instances"])
    return Finding(f"{count} of {len(runs.names)}", by_count(count, paper))


def _friedman_in_the_papers_order(instances: int) -> tuple[float, float]:
    """Return the statistic if BSSA1 and BSSA2 take turns to lead, and if one always does."""
    one_leads = [4, 3, 2, 1]
    other_leads = [3, 4, 2, 1]
    in_turns = pd.DataFrame([one_leads, other_leads] * (instances // 2))
    always = pd.DataFrame([one_leads] * instances)
    return friedman(in_turns)[0], friedman(always)[0]


def _friedman(runs: Runs) -> Finding:
    """Judge claim 6."""
    statistic, p = friedman(runs.table("value"))
    near = abs(statistic / stated()["friedman_statistic"] - 1) <= 0.05
    least, most = _friedman_in_the_papers_order(len(runs.names))
    context = (
        f"Any result with BSSA1 and BSSA2 ahead of BSSA3, and BSSA4 last, on every instance gives "
        f"{least:.0f} to {most:.0f}. So a statistic near the paper's shows little but that order."
    )
    return Finding(f"{statistic:.2f}, p = {p:.4e}", graded(near, p < ALPHA), context)


def _nemenyi(runs: Runs) -> Finding:
    """Judge claim 7."""
    paper = stated()
    p_values = nemenyi(runs.table("value"))
    steep = float(p_values["bssa1"]["bssa2"])
    flat = float(p_values["bssa3"]["bssa4"])
    across = max(float(p_values[one][other]) for one, other in product(STEEP, FLAT))
    parts = (
        steep >= paper["nemenyi_bssa1_bssa2"],
        abs(flat / paper["nemenyi_bssa3_bssa4"] - 1) <= 0.1,
        across <= paper["nemenyi_others"],
    )
    return Finding(f"{steep:.3g}; {flat:.3g}; at most {across:.2g}", by_parts(parts))


def variant_claims() -> list[Claim]:
    """Return claims 1 to 7."""
    paper = stated()
    rows = (  # the text, the paper's figure, the rule and the judge
        (
            "BSSA1 and BSSA2 are ahead of BSSA3 and BSSA4 from the first iterations, and more so "
            "on large instances.",
            "no number",
            f"Two parts: both medians are ahead after {EARLY} iterations on 90% of instances; in "
            f"every family the final lead in gap is larger at size 10 than at size 1. {PARTS_RULE}",
            _ahead_early,
        ),
        (
            "Mostly, the best run of BSSA3 and BSSA4 is below the worst of BSSA1 and BSSA2.",
            "most instances",
            "Holds on more than half of the instances, partly on more than a quarter.",
            _no_overlap,
        ),
        (
            "BSSA2 is slightly better and steadier than BSSA1.",
            "no number",
            "Two parts: its average is higher on more instances than it is lower; its standard "
            f"deviation is lower on more than it is higher. {PARTS_RULE}",
            _second_is_better,
        ),
        (
            "BSSA1 differs significantly from BSSA3 and from BSSA4.",
            "no number",
            "Holds if every rank-sum test gives p < 0.05, partly if half do.",
            _differs_from_flat,
        ),
        (
            "BSSA1 and BSSA2 differ significantly on 19 of 40 instances.",
            f"{paper['significant_instances']:g} of 40 (also given as 52.5%, which is 21)",
            f"Rank-sum tests with p < 0.05 are counted. {COUNT_RULE}",
            _differs_from_second,
        ),
        (
            "The Friedman test tells the four variants apart.",
            f"{paper['friedman_statistic']}, p = {paper['friedman_p']}",
            "Holds if the statistic is within 5% of the paper's, partly if only p < 0.05.",
            _friedman,
        ),
        (
            "The Nemenyi test tells all pairs apart but BSSA1 and BSSA2.",
            "BSSA1-2 {nemenyi_bssa1_bssa2}; BSSA3-4 {nemenyi_bssa3_bssa4}; "
            "the rest {nemenyi_others}".format(**paper),
            "Three parts: BSSA1-2 at least the paper's p; BSSA3-4 within 10% of it; the rest at "
            f"most the paper's. {PARTS_RULE}",
            _nemenyi,
        ),
    )
    return [
        Claim(str(number), *row, VARIANTS, tuple(FAMILIES), fitted=number in FITTED)
        for number, row in enumerate(rows, 1)
    ]
