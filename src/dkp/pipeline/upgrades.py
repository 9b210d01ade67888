"""Telling the user that a package, or dkp itself, has changed since their runs were made."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from dkp.study.algorithms import AlgorithmEntry
from dkp.study.earlier_releases import doubt_about
from dkp.study.identity.packages import installed_version, pooled
from dkp.study.plan import Plan
from dkp.study.storage.records import read_header
from dkp.study.storage.replays import has_older_pass, verdicts


def _headers(plan: Plan, algorithm: AlgorithmEntry) -> list[Mapping[str, Any]]:
    """Return the headers of the stored records of a user's function or program."""
    if not algorithm.supervised:
        return []
    blocks = plan.needed(plan.main.where(lambda other: other == algorithm))
    return [read_header(b.path) for b in blocks if b.stored and b.algorithm == algorithm]


def _changed_packages(headers: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return such as "mealpy 3.0.1 (now 3.0.3)" for each package that has changed."""
    changed = []
    for package, versions in pooled(headers).items():
        now = installed_version(package)
        if others := [version for version in versions if version != now]:
            changed.append(f"{package} {' and '.join(others)} (now {now or 'not installed'})")
    return changed


def _doubts(algorithm: AlgorithmEntry, headers: Iterable[Mapping[str, Any]]) -> list[str]:
    doubts = {doubt_about(algorithm.runnable, header) for header in headers}
    return [f"an earlier release of dkp, {doubt}" for doubt in doubts if doubt]


def _has_passed_replay(plan: Plan, algorithm: AlgorithmEntry) -> bool:
    """Whether a run that is in doubt has come out the same again, and none has differed."""
    own = {run: each for run, each in verdicts(plan).items() if run.block.algorithm == algorithm}
    if any(verdict.outcome == "different" for verdict in own.values()):
        return False
    same = [read_header(run.block.path) for run, each in own.items() if each.outcome == "same"]
    return bool(_doubts(algorithm, same)) or has_older_pass(plan.results, algorithm)


def made_with(plan: Plan, algorithm: AlgorithmEntry) -> list[str]:
    """Return what an algorithm's stored runs were made with, as far as that may matter today."""
    headers = _headers(plan, algorithm)
    doubts = _doubts(algorithm, headers)
    if doubts and _has_passed_replay(plan, algorithm):
        doubts = []
    return [*_changed_packages(headers), *doubts]


def removal_command(plan: Plan, algorithms: Iterable[AlgorithmEntry]) -> str:
    """Return the shell command after which these algorithms are tuned and solved again."""
    folders = []
    for algorithm in algorithms:
        folders += plan.store.folders(algorithm)
        if algorithm.tuning:
            folders.append(algorithm.tuning.folder)
    return shlex.join(["rm", "-r", *map(str, dict.fromkeys(folders))])


def warnings_of_upgrades(plan: Plan) -> list[str]:
    """Return a warning for each algorithm whose stored runs might be different today."""
    found = []
    for algorithm in plan.main.algorithms:
        if others := made_with(plan, algorithm):
            is_timed = algorithm.budget and algorithm.budget.seconds
            check = "" if is_timed else ", and the target replay shows if they still repeat"
            found.append(
                f"stored runs of {algorithm.label} were made with {', '.join(others)}. They stay "
                f"in use{check}. To solve them again, remove them first: "
                f"{removal_command(plan, [algorithm])}"
            )
    return found
