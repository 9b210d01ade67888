"""Which code gives the same runs.

data/revisions.csv states each algorithm's revision, and the digest of the code that is known to
give that revision's runs. Records are filed under the revision, so they outlive speed-ups and
upgrades. Any other code is taken to give other runs, until `revise` has shown that it does not.
"""

import csv
from functools import cache
from typing import NamedTuple

from dkp.common.resources import DATA
from dkp.solvers.registry import ALGORITHMS
from dkp.study.identity.code import code_digest

FUNCTION = "function"  # the row of the harness and the repair, on which users' functions rest
_SINCE_0_5 = ("salps", "noisy-greedy")
TABLE = DATA / "revisions.csv"


class Row(NamedTuple):
    """A row of data/revisions.csv.

    Attributes:
        code: A digest of the code that is known to give this revision's runs.
        runs: A digest of a few probe runs.
        first_release: The digest under which dkp 0.1 filed the algorithm, if those runs still hold.
    """

    algorithm: str
    revision: str
    code: str
    runs: str
    first_release: str


@cache
def stated() -> dict[str, Row]:
    """Return the rows of the table, by algorithm."""
    with TABLE.open(newline="", encoding="utf-8") as file:
        return {row["algorithm"]: Row(**row) for row in csv.DictReader(file)}


@cache
def current_code(name: str) -> str:
    """Return a digest of the code that makes an algorithm's runs, as it is now."""
    solve = "dkp.solvers.built_in"
    if name == FUNCTION:
        return code_digest(
            ("dkp.harness.function", "run_function"), ("dkp.harness.in_numba", None)
        )[:16]
    module = ALGORITHMS[name].module
    return code_digest((solve, "solve_built_in"), (module, "search"), (module, "Options"))[:16]


def swarms_among(words: set[str]) -> list[str]:
    """Return the built-in swarms whose revisions enter the id of a user's code with these words.

    The code may hand part of its work to such a swarm, whose runs can be corrected. A swarm that is
    newer than 0.4 enters only once they are, or a variable called `salps` would lose stored runs.
    """
    named = sorted(words & (ALGORITHMS.keys() - {"exact"}))
    return [name for name in named if name not in _SINCE_0_5 or revision(name) != "1"]


def is_edited(name: str) -> bool:
    return name not in stated() or stated()[name].code != current_code(name)


def revision(name: str) -> str:
    """Return what stands for an algorithm's code in an id."""
    return f"edited {current_code(name)}" if is_edited(name) else stated()[name].revision
