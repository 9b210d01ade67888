"""From an algorithm's dictionary, in the config or in a stored file, to the class of its kind."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dkp.errors import InputError
from dkp.solvers.registry import SALPS
from dkp.study.budget import Budget
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.parts import UserParts
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram

Definition = Runnable | ImportedRuns


def definition_from(stored: Mapping[str, Any]) -> Definition:
    """Return an algorithm of any kind. No file is opened, and no name is checked."""
    if "runs" in stored:
        return ImportedRuns.from_stored(stored)
    return runnable_from(stored)


def runnable_from(stored: Mapping[str, Any]) -> Runnable:
    """Return a built-in algorithm, a function or a program."""
    depends = tuple(stored["depends"]) if "depends" in stored else None
    bare: Runnable
    if "file" in stored:
        bare = UserFunction(
            file=stored["file"],
            function=stored.get("function", UserFunction.function),
            defaults=stored.get("defaults", {}),
            depends=depends,
        )
    elif "command" in stored:
        bare = UserProgram(command=tuple(stored["command"]), depends=depends)
    elif "parts" in stored:
        if stored["algorithm"].lower() != SALPS:
            raise InputError(
                f"only {SALPS} takes a file of parts, and {stored['algorithm']} does not"
            )
        bare = UserParts(file=stored["parts"], defaults=stored.get("defaults", {}), depends=depends)
    elif depends is not None:
        raise InputError(f"{stored['algorithm']} has no code of yours, so it takes no depends")
    else:
        bare = BuiltInAlgorithm(name=stored["algorithm"])
    with_budget = replace(bare, budget=Budget.from_stored(stored))
    return with_budget.with_options(stored.get("options", {}))
