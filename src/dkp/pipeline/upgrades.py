"""Telling the user that a package has changed since their runs were made."""

import shlex
from collections.abc import Iterable

from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.users import UserFunction
from dkp.study.identity.packages import installed_version, pooled
from dkp.study.plan import Plan
from dkp.study.storage.records import read_header


def changed_packages(plan: Plan, algorithm: AlgorithmEntry) -> list[str]:
    """Return such as "mealpy 3.0.1 (now 3.0.3)" for each package of an algorithm's stored runs."""
    if not isinstance(algorithm.definition, UserFunction):
        return []
    blocks = plan.needed(plan.main.where(lambda other: other == algorithm))
    records = [block.path for block in blocks if block.stored and block.algorithm == algorithm]
    changed = []
    for package, versions in pooled(map(read_header, records)).items():
        now = installed_version(package)
        if others := [version for version in versions if version != now]:
            changed.append(f"{package} {' and '.join(others)} (now {now or 'not installed'})")
    return changed


def removal_command(plan: Plan, algorithms: Iterable[AlgorithmEntry]) -> str:
    """Return the shell command after which these algorithms are tuned and solved again."""
    folders = []
    for algorithm in algorithms:
        folders += plan.store.folders(algorithm)
        if algorithm.tuning:
            folders.append(algorithm.tuning.folder)
    return shlex.join(["rm", "-r", *map(str, dict.fromkeys(folders))])


def warnings_of_upgrades(plan: Plan) -> list[str]:
    """Return a warning for each algorithm whose stored runs were made with other packages."""
    found = []
    for algorithm in plan.main.algorithms:
        if changed := changed_packages(plan, algorithm):
            found.append(
                f"stored runs of {algorithm.label} were made with {', '.join(changed)}. They stay "
                "in use, and the target replay shows if they still repeat. To solve them again, "
                f"remove them first: {removal_command(plan, [algorithm])}"
            )
    return found
