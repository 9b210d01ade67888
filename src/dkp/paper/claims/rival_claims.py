"""Claims 8 to 11 and the counts of first places, on the comparison with the rivals.

The competitors are the paper's, as far as they are known: MS1 and MMBO are absent on IDKP, and
have no Stdev or Gap. IHHO ran on three instances of each family, but the text does not say which,
so here it competes on all.

On SDKP, UDKP and WDKP the text gives BPSO8 all ten Gaps, while others lead on Average, from which
Gap follows. No table can do that, so there the other four criteria are compared.
"""

import csv
from collections.abc import Sequence
from functools import partial

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, first_places, merits, ranks
from dkp.common.resources import DATA
from dkp.paper.claims.verdicts import (
    CONTRADICTS,
    COUNT_RULE,
    HOLDS,
    PARTS_RULE,
    UNTESTABLE,
    Claim,
    Finding,
    by_count,
    by_parts,
    graded,
)
from dkp.paper.studies import COMPARED, FAMILIES
from dkp.solvers.registry import ALGORITHMS

_PARTIAL = ["ms1", "mmbo"]  # the paper has only some of their figures
_IMPOSSIBLE = (
    "Gap follows from Average, so BPSO8 cannot have all ten Gaps while others lead on Average."
)


def _entrants(family: str) -> tuple[str, ...]:
    """Return the algorithms that the paper compares on a family."""
    return tuple(key for key in COMPARED if family != "inverse" or key not in _PARTIAL)


def _merits_in(runs: Runs, family: str) -> dict[str, pd.DataFrame]:
    """Return each criterion's merits on a family, for the algorithms that have it in the paper."""
    by_criterion = merits(criteria(runs.restrict(runs.selection.family(family))))
    for criterion in ("Stdev", "Gap"):
        by_criterion[criterion] = by_criterion[criterion].drop(columns=_PARTIAL, errors="ignore")
    return by_criterion


def _count_firsts(
    runs: Runs, family: str, keys: Sequence[str], on: Sequence[str], together: bool = False
) -> int:
    """Count the first places of the algorithms `keys`, over a family and the criteria `on`.

    An instance and criterion counts once if any of them is first there, or with `together`, if all
    of them are.
    """
    by_criterion = _merits_in(runs, family)
    count = 0
    for criterion in on:
        is_first = first_places(by_criterion[criterion]).reindex(columns=[*keys], fill_value=False)
        counted = is_first.all(axis=1) if together else is_first.any(axis=1)
        count += int(counted.sum())
    return count


def _leaders(runs: Runs, family: str) -> dict[str, list[str]]:
    """Return, for each criterion, the algorithms with the best average rank."""
    totals = {name: ranks(merit).sum() for name, merit in _merits_in(runs, family).items()}
    return {name: list(total.index[total == total.min()]) for name, total in totals.items()}


def _list_leaders(runs: Runs, leaders: dict[str, list[str]]) -> str:
    """Return such as "Best BPSO8, Average BSSA1/BSSA2"."""
    named = []
    for criterion, keys in leaders.items():
        labels = "/".join(runs.labels[key] for key in keys)
        named.append(f"{criterion} {labels}")
    return ", ".join(named)


def _inverse(runs: Runs) -> Finding:
    """Judge claim 8."""
    count = _count_firsts(runs, "inverse", ["bssa1", "bssa2"], CRITERIA)
    cells = len(CRITERIA) * len(runs.names)
    verdict = graded(holds=count >= 0.9 * cells, partly=2 * count >= cells)
    return Finding(f"first in {count} of {cells}", verdict)


def _strong_and_uncorrelated(runs: Runs) -> Finding:
    """Judge claim 9."""
    claimed = {"Best": "bpso8", "Average": "bssa1", "Worst": "bssa1", "Stdev": "bssa1"}
    parts = []
    listed = []
    for family in ("strong", "uncorrelated"):
        leaders = _leaders(runs, family)
        parts += [key in leaders[criterion] for criterion, key in claimed.items()]
        listed.append(f"{FAMILIES[family]}: {_list_leaders(runs, leaders)}")
    ours = f"{sum(parts)} of 8 parts; on Gap the paper {CONTRADICTS}. {'; '.join(listed)}"
    return Finding(ours, by_parts(parts))


def _weak(runs: Runs, paper_count: int) -> Finding:
    """Judge claim 10. `paper_count` is how often MMBO has the best Best in the paper."""
    leaders = _leaders(runs, "weak")
    parts = [sum("bssa1" in keys for keys in leaders.values()) >= 3]
    ours = _list_leaders(runs, leaders)
    if "mmbo" in runs.keys:
        count = _count_firsts(runs, "weak", ["mmbo"], ["Best"])
        parts.append(by_count(count, paper_count) == HOLDS)
        ours += f"; MMBO has the best Best {count} times"
    else:
        ours += " (the first part alone)"
    return Finding(ours, by_parts(parts))


def _first_place_claim(number: int, row: dict[str, str], impossible_gaps: int) -> Claim:
    """Return the claim for a count of first places.

    Args:
        number: Its place in data/paper_first_places.csv, from 1.
        row: Its row there.
        impossible_gaps: The first places on Gap that the paper gives BPSO8 in this family, and
            that it cannot have. If there are any, Gap is left out of a count over all criteria.
    """
    family = next(family for family, prefix in FAMILIES.items() if prefix == row["family"])
    keys = tuple(row["algorithms"].split())
    together = row["counting"] == "together"
    paper_count = int(row["count"])
    stated = str(paper_count)
    if row["criteria"] != "all":
        on = row["criteria"].split()
        where = ", ".join(on)
    elif not impossible_gaps:
        on = list(CRITERIA)
        where = "all five criteria"
    else:
        on = [criterion for criterion in CRITERIA if criterion != "Gap"]
        where = "the four criteria other than Gap"
        if "bpso8" in keys:
            stated = f"{paper_count - impossible_gaps} ({paper_count} less {impossible_gaps} Gaps)"
            paper_count -= impossible_gaps
    is_impossible = impossible_gaps > 0 and on == ["Gap"]

    def judge(runs: Runs) -> Finding:
        count = _count_firsts(runs, family, keys, on, together)
        return Finding(str(count), CONTRADICTS if is_impossible else by_count(count, paper_count))

    labels = [ALGORITHMS[key].label for key in keys]
    who = f"{' and '.join(labels)} together" if together else " or ".join(labels)
    return Claim(
        id=f"F{number}",
        text=f"{row['family']}: first places of {who}, on {where}.",
        paper=stated,
        rule=_IMPOSSIBLE if is_impossible else COUNT_RULE,
        judge=judge,
        algorithms=_entrants(family),
        families=(family,),
        about=keys,
    )


def rival_claims() -> list[Claim]:
    """Return claims 8 to 11, and then one for each count of first places."""
    with (DATA / "paper_first_places.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    counts = {(row["family"], row["algorithms"], row["criteria"]): row["count"] for row in rows}
    mmbo_best = int(counts["WDKP", "mmbo", "Best"])
    claims = [
        Claim(
            "8",
            "On IDKP, BSSA1 or BSSA2 leads nearly everywhere.",
            "nearly all of 50",
            "Holds if either is first in 90% of the table's cells, partly in half.",
            _inverse,
            _entrants("inverse"),
            ("inverse",),
        ),
        Claim(
            "9",
            "On SDKP and UDKP, BPSO8 ranks best on Best and Gap, "
            "BSSA1 on Average, Worst and Stdev.",
            "as claimed",
            "Eight parts, by average rank. The two on Gap are left out: there the paper "
            f"{CONTRADICTS}, since Gap follows from Average. {PARTS_RULE}",
            _strong_and_uncorrelated,
            COMPARED,
            ("strong", "uncorrelated"),
        ),
        Claim(
            "10",
            "On WDKP, BSSA1 ranks best on most criteria, and MMBO has the best Best five times.",
            f"most criteria; {mmbo_best}",
            "Two parts: BSSA1 has the best average rank on three criteria; MMBO's count is within "
            f"20% of the paper's. {PARTS_RULE}",
            partial(_weak, paper_count=mmbo_best),
            COMPARED,
            ("weak",),
        ),
        Claim(
            "11",
            "BSSA2 takes longer than BPSO8.",
            "slower",
            "It is about the authors' MATLAB programs, of which the times of ours say nothing.",
            lambda _: Finding("Table 10 has the times of our own implementations", UNTESTABLE),
            ("bssa2", "bpso8"),
            ("uncorrelated",),
        ),
    ]
    for number, row in enumerate(rows, 1):
        impossible_gaps = int(counts.get((row["family"], "bpso8", "Gap"), 0))
        claims.append(_first_place_claim(number, row, impossible_gaps))
    return claims
