"""Importing a user's file of parts."""

import inspect

from dkp.harness.loading import functions_in
from dkp.salps.search import SalpSwarm


def load_parts(file: str) -> SalpSwarm:
    """Return the swarm whose options can name the functions of a file, less those from dkp."""
    functions = {
        name: function
        for name, function in functions_in(file).items()
        if not inspect.isclass(function)
        and not str(getattr(function, "__module__", "")).startswith("dkp.")
    }
    return SalpSwarm(functions)
