"""Claims 8 to 11 and the counts of first places, on the comparison with the rivals.

The field is the paper's as far as it is known: MS1 and MMBO are absent on IDKP, and have no Stdev
or Gap. IHHO competes everywhere, since the text does not name its three instances a family.

On SDKP, UDKP and WDKP the text gives BPSO8 all ten Gaps, while others lead on Average, from which
Gap follows. No table can do that, so there the other four criteria are compared.
"""

import csv
from collections.abc import Sequence
from functools import partial

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, first_places, merits, ranks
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
from dkp.resources import DATA
from dkp.solvers.registry import ALGORITHMS

_PARTIAL = ["ms1", "mmbo"]
_IMPOSSIBLE = (
    "Gap follows from Average, so BPSO8 cannot have all ten Gaps while others lead on Average."
)


def _entrants(family: str) -> tuple[str, ...]:
    return tuple(key for key in COMPARED if family != "inverse" or key not in _PARTIAL)


def _field(runs: Runs, family: str) -> dict[str, pd.DataFrame]:
    field = merits(criteria(runs.restrict(runs.selection.family(family))))
    for criterion in ("Stdev", "Gap"):
        field[criterion] = field[criterion].drop(columns=_PARTIAL, errors="ignore")
    return field


def _count(runs: Runs, family: str, keys: Sequence[str], on: Sequence[str], together: bool) -> int:
    """Count the cells in which any of the algorithms is first, or all of them together."""
    field = _field(runs, family)
    firsts = pd.concat(
        [first_places(field[c]).reindex(columns=[*keys], fill_value=False) for c in on]
    )
    return int((firsts.all(axis=1) if together else firsts.any(axis=1)).sum())


def _leaders(runs: Runs, family: str) -> dict[str, list[str]]:
    """Return, for each criterion, the algorithms with the best average rank."""
    totals = {name: ranks(merit).sum() for name, merit in _field(runs, family).items()}
    return {name: list(total.index[total == total.min()]) for name, total in totals.items()}


def _list_leaders(runs: Runs, leaders: dict[str, list[str]]) -> str:
    return ", ".join(f"{c} {'/'.join(map(runs.labels.__getitem__, k))}" for c, k in leaders.items())


def _inverse(runs: Runs) -> Finding:
    count, cells = _count(runs, "inverse", ["bssa1", "bssa2"], CRITERIA, False), 5 * len(runs.names)
    return Finding(f"first in {count} of {cells}", graded(count >= 0.9 * cells, 2 * count >= cells))


def _strong_and_uncorrelated(runs: Runs) -> Finding:
    leaders = {family: _leaders(runs, family) for family in ("strong", "uncorrelated")}
    parts = [
        ("bpso8" if criterion == "Best" else "bssa1") in keys
        for found in leaders.values()
        for criterion, keys in found.items()
        if criterion != "Gap"
    ]
    listed = "; ".join(f"{FAMILIES[f]}: {_list_leaders(runs, x)}" for f, x in leaders.items())
    return Finding(
        f"{sum(parts)} of 8 parts; on Gap the paper {CONTRADICTS}. {listed}", by_parts(parts)
    )


def _weak(runs: Runs, paper_count: int) -> Finding:
    leaders = _leaders(runs, "weak")
    parts = [sum("bssa1" in keys for keys in leaders.values()) >= 3]
    ours = _list_leaders(runs, leaders)
    if "mmbo" in runs.keys:
        count = _count(runs, "weak", ["mmbo"], ["Best"], False)
        parts.append(by_count(count, paper_count) == HOLDS)
        ours += f"; MMBO has the best Best {count} times"
    else:
        ours += " (the first part alone)"
    return Finding(ours, by_parts(parts))


def _first_place_claim(number: int, row: dict[str, str], impossible_gaps: int) -> Claim:
    family = next(family for family, prefix in FAMILIES.items() if prefix == row["family"])
    keys, paper = tuple(row["algorithms"].split()), int(row["count"])
    on = CRITERIA if row["criteria"] == "all" else tuple(row["criteria"].split())
    together, stated, where = row["counting"] == "together", str(paper), ", ".join(on)
    contradictory = impossible_gaps and on == ("Gap",)
    if on == CRITERIA:
        where = "the four criteria other than Gap" if impossible_gaps else "all five criteria"
        on = tuple(criterion for criterion in on if not impossible_gaps or criterion != "Gap")
        if impossible_gaps and "bpso8" in keys:
            stated = f"{paper - impossible_gaps} ({paper} less {impossible_gaps} Gaps)"
            paper -= impossible_gaps

    def judge(runs: Runs) -> Finding:
        count = _count(runs, family, keys, on, together)
        return Finding(str(count), CONTRADICTS if contradictory else by_count(count, paper))

    who = (" and " if together else " or ").join(ALGORITHMS[key].label for key in keys)
    if together:
        who += " together"
    text = f"{row['family']}: first places of {who}, on {where}."
    rule = _IMPOSSIBLE if contradictory else COUNT_RULE
    return Claim(f"F{number}", text, stated, rule, judge, _entrants(family), (family,), keys)


def rival_claims() -> list[Claim]:
    with (DATA / "paper_first_places.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    counts = {(row["family"], row["algorithms"], row["criteria"]): row["count"] for row in rows}
    mmbo_best = int(counts["WDKP", "mmbo", "Best"])
    return [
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
        *(
            _first_place_claim(number, row, int(counts.get((row["family"], "bpso8", "Gap"), 0)))
            for number, row in enumerate(rows, 1)
        ),
    ]
