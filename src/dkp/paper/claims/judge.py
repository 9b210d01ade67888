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
_NO_FINDING = Finding("", "")


def _evidence(claim: Claim, runs: Runs) -> Runs | str:
    """Return the runs on which the paper judged a claim, or a text on what is lacking."""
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


def _has_the_fitted_bounds(evidence: Runs) -> bool:
    return any("bounds" not in each.runnable.options for each in evidence.selection.algorithms)


def _rests_on(evidence: Runs) -> str:
    """Return the choices of ours, and of the user's, on which a verdict depends."""
    algorithms = evidence.selection.algorithms
    concerned = {
        "our settings for": [a.label for a in algorithms if a.origin == "rival"],
        "reconstructed": [a.label for a in algorithms if a.origin == "reconstruction"],
        "changed options of": [a.label for a in algorithms if a.runnable.options],
    }
    grounds = [f"{words} {', '.join(labels)}" for words, labels in concerned.items() if labels]
    return "; ".join(["calibrated bounds", *grounds])


def _without_reconstructions(claim: Claim, evidence: Runs) -> Finding:
    """Judge a claim again with the reconstructions left out, where that means something."""
    others = [a.key for a in evidence.selection.algorithms if a.origin != "reconstruction"]
    has_none = len(others) == len(evidence.keys)
    is_only_about_them = bool(claim.about) and set(claim.about).isdisjoint(others)
    if has_none or is_only_about_them:
        return _NO_FINDING
    return claim.judge(evidence.restrict(evidence.selection.keep(others)))


def verdicts(plan: Plan, runs: Runs) -> pd.DataFrame:
    """Judge every claim. The runs must have their histories."""
    rows = []
    for claim in (*variant_claims(), *rival_claims()):
        evidence = _evidence(claim, runs)
        grounds = ""
        is_fitted = False
        second_finding = _NO_FINDING
        if isinstance(evidence, str):
            finding = Finding(evidence, UNTESTED)
        else:
            finding = claim.judge(evidence)
            is_fitted = claim.fitted and _has_the_fitted_bounds(evidence)
            if finding.verdict not in (UNTESTABLE, CONTRADICTS):
                grounds = _rests_on(evidence)
                second_finding = _without_reconstructions(claim, evidence)
        rows.append(
            {
                "id": claim.id,
                "claim": claim.text,
                "paper": claim.paper,
                "ours": finding.ours,
                "rule": claim.rule,
                "verdict": finding.verdict,
                "rests_on": grounds,
                "ours_without_reconstructions": second_finding.ours,
                "verdict_without_reconstructions": second_finding.verdict,
                "fitted": "yes" if is_fitted else "no",
                "context": finding.context,
            }
        )
    return pd.DataFrame(rows)
