"""Digests of default runs, to compare with the reference runs in data/."""

import hashlib

import pandas as pd

from dkp.analysis.marks import marked_labels
from dkp.analysis.runs import Runs
from dkp.common.resources import DATA
from dkp.instances.benchmark import catalogue
from dkp.render.table import Table
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.plan import Plan

SEEDS = 30


def _has_default_runs(algorithm: AlgorithmEntry, has_all_seeds: bool) -> bool:
    """Return whether its runs should be those from which the reference was made."""
    if algorithm.origin == "user":
        return False
    is_as_by_default = not algorithm.runnable.options and algorithm.budget is None
    return not algorithm.stochastic or (is_as_by_default and has_all_seeds)


def run_digests(plan: Plan, runs: Runs) -> pd.DataFrame:
    """Return a digest for each built-in algorithm, with default options, on each of the 40."""
    name_by_digest = {entry.sha256: entry.name for entry in catalogue().values()}
    benchmark_names = {
        instance.name: name_by_digest[instance.digest]
        for instance in runs.selection.instances
        if instance.digest in name_by_digest
    }
    has_all_seeds = runs.selection.seeds >= SEEDS
    keys = {a.key for a in runs.selection.algorithms if _has_default_runs(a, has_all_seeds)}
    first_seeds = runs.frame[runs.frame["seed"] <= SEEDS]
    rows = []
    for (key, name), own in first_seeds.groupby(["algorithm", "instance"]):
        if key in keys and name in benchmark_names:
            digest = hashlib.sha256("".join(own["digest"]).encode()).hexdigest()
            rows.append((key, benchmark_names[str(name)], digest[:16]))
    return pd.DataFrame(rows, columns=["algorithm", "instance", "digest"])


def against_reference(plan: Plan, runs: Runs) -> pd.DataFrame:
    """Return the digests that have a reference, with a column `matches`."""
    reference = pd.read_csv(DATA / "reference_runs.csv", dtype=str)
    both = run_digests(plan, runs).astype(str).merge(reference, on=["algorithm", "instance"])
    return both.assign(matches=both["digest_x"] == both["digest_y"])


def agreement(plan: Plan, runs: Runs) -> Table:
    """Return a row for each algorithm, which says whether its runs are the reference runs."""
    digests = against_reference(plan, runs)
    rows = []
    for key, label in marked_labels(runs).items():
        own = digests[digests["algorithm"] == key]
        different = list(own["instance"][~own["matches"]])
        if own.empty:
            outcome = "no reference for these runs"
        elif different:
            outcome = f"DIFFERENT on {len(different)}, such as {different[0]}"
        else:
            outcome = "identical"
        rows.append([label, len(own), outcome])
    return Table(["Algorithm", "Instances compared", "Outcome"], rows)
