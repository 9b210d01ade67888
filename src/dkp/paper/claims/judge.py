"""A verdict on every claim, where the config allows one."""

from dataclasses import replace

import pandas as pd

from dkp.analysis.runs import Runs
from dkp.instances.benchmark import catalogue
from dkp.paper.claims.rival_claims import rival_claims
from dkp.paper.claims.variant_claims import variant_claims
from dkp.paper.claims.verdicts import CONTRADICTS, UNTESTABLE, UNTESTED, Claim, Finding
from dkp.solvers.registry import ALGORITHMS
from dkp.study.plan import Plan

SEEDS = 30


def _evidence(claim: Claim, runs: Runs) -> Runs | str:
    """Return the runs that the paper would have had, or what is missing."""
    present = {entry.digest: entry for entry in runs.selection.instances}
    wanted = [entry for entry in catalogue().values() if entry.family in claim.families]
    selection = runs.selection.keep(claim.algorithms)
    found = [present[entry.sha256] for entry in wanted if entry.sha256 in present]
    keys = [algorithm.key for algorithm in selection.algorithms]
    lacks = [ALGORITHMS[key].label for key in claim.algorithms if key not in keys]
    if len(found) < len(wanted):
        lacks.append(f"{len(wanted) - len(found)} more of the benchmark's instances")
    elif not lacks and any(entry.name not in runs.optima for entry in found):
        lacks.append("proven optima")
    if any(algorithm.budget is not None for algorithm in selection.algorithms):
        lacks.append("the paper's 2n iterations, and no budget")
    if selection.seeds < SEEDS:
        lacks.append(f"{SEEDS} seeds")
    if lacks:
        return "needs " + ", ".join(lacks)
    return runs.restrict(replace(selection.on(found), seeds=SEEDS))


def _rests_on(evidence: Runs) -> str:
    algorithms, grounds = evidence.selection.algorithms, ["calibrated bounds"]
    for words, chosen in (
        ("our settings for", [a for a in algorithms if a.origin == "rival"]),
        ("reconstructed", [a for a in algorithms if a.origin == "reconstruction"]),
        ("changed options of", [a for a in algorithms if a.runnable.options]),
    ):
        if chosen:
            grounds.append(f"{words} {', '.join(algorithm.label for algorithm in chosen)}")
    return "; ".join(grounds)


def _without_reconstructions(claim: Claim, evidence: Runs) -> Finding:
    firm = [a.key for a in evidence.selection.algorithms if a.origin != "reconstruction"]
    if len(firm) == len(evidence.keys) or (claim.about and not set(claim.about) & set(firm)):
        return Finding("", "")
    return claim.judge(evidence.restrict(evidence.selection.keep(firm)))


def verdicts(plan: Plan, runs: Runs) -> pd.DataFrame:
    """Judge every claim. The runs must have their histories."""
    rows = []
    for claim in (*variant_claims(), *rival_claims()):
        evidence = _evidence(claim, runs)
        if isinstance(evidence, str):
            finding, grounds, firm = Finding(evidence, UNTESTED), "", Finding("", "")
        else:
            finding, grounds = claim.judge(evidence), _rests_on(evidence)
            firm = _without_reconstructions(claim, evidence)
            if finding.verdict in (UNTESTABLE, CONTRADICTS):
                grounds, firm = "", Finding("", "")
        rows.append(
            {
                "id": claim.id,
                "claim": claim.text,
                "paper": claim.paper,
                "ours": finding.ours,
                "rule": claim.rule,
                "verdict": finding.verdict,
                "rests_on": grounds,
                "ours_without_reconstructions": firm.ours,
                "verdict_without_reconstructions": firm.verdict,
            }
        )
    return pd.DataFrame(rows)
