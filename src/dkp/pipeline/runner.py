"""What a job hands to `dkp.solve` for each kind of algorithm."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import dkp
from dkp.errors import RunWarning
from dkp.harness.independent import Independent
from dkp.harness.program import Program
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.identity.following import load_followed


@contextmanager
def runner_of(
    definition: Runnable, folder: Path | None, label: str | None = None
) -> Iterator[str | dkp.Supervised]:
    """Yield a built-in algorithm's name, or a user's code under supervision.

    Each run of a user's code starts afresh, whatever earlier runs have changed.
    The further files that a function imports are noted in `folder`, if one is given.
    A result's `warnings` are not raised, since they are stored with it.
    """
    with warnings.catch_warnings(action="ignore", category=RunWarning):
        if isinstance(definition, UserProgram):
            with Independent(Program(definition.command)).labelled(label) as supervised:
                yield supervised
        elif isinstance(definition, UserFunction):
            load = partial(load_followed, definition, folder)
            with Independent.loading(load).labelled(label) as supervised:
                yield supervised
        else:
            assert isinstance(definition, BuiltInAlgorithm)
            yield definition.name
