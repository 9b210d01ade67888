"""The built-in algorithms by name.

Each is a module with a function `search(instance, options, run)`. They are imported on demand, so
a job loads only the one that it runs.
"""

import dataclasses
import importlib
from collections.abc import Iterable, Mapping
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

from dkp.errors import InputError, unknown_name
from dkp.solvers.options import (
    Bpso8,
    Bssa,
    BssaHull,
    Exact,
    Firega,
    Greedy,
    Ihho,
    Mmbo,
    Ms1,
    PsoGrdkp,
)

_imported = cache(importlib.import_module)


class BuiltIn(NamedTuple):
    """An entry of `ALGORITHMS`.

    Attributes:
        origin: "paper" for its four variants, "rival", "reconstruction" for a rival known only
            from a summary, "reference" for the two deterministic ones, or "ours".
        preset: Options that the name fixes.
        option_class: The dataclass of its options, which its module calls `Options`.
    """

    label: str
    module: str
    origin: str
    preset: Mapping[str, Any] = {}
    option_class: type[Any] = object

    @property
    def stochastic(self) -> bool:
        return self.origin != "reference"

    @property
    def threaded(self) -> bool:
        return self.module == "dkp.solvers.salps.bssa"

    def load(self) -> ModuleType:
        return _imported(self.module)

    def check_names(self, given: Iterable[str]) -> None:
        fields = dataclasses.fields(self.option_class)
        known = [field.name for field in fields if field.name not in self.preset]
        for name in given:
            if name in self.preset:
                raise InputError(f"the {name} of {self.label} is fixed; choose another variant")
            if name not in known:
                raise unknown_name(f"{self.label} option", name, known)

    def options(self, given: Mapping[str, Any]) -> Any:
        """Return the checked options."""
        self.check_names(given)
        return self.option_class(**self.preset, **given)

    def changed_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the checked options that differ from the defaults, by name."""
        defaults, options = vars(self.options({})), vars(self.options(given))
        return {name: options[name] for name in sorted(given) if options[name] != defaults[name]}


ALGORITHMS = {
    "bssa1": BuiltIn("BSSA1", "dkp.solvers.salps.bssa", "paper", {"slope": 2}, Bssa),
    "bssa2": BuiltIn("BSSA2", "dkp.solvers.salps.bssa", "paper", {"slope": 1}, Bssa),
    "bssa3": BuiltIn("BSSA3", "dkp.solvers.salps.bssa", "paper", {"slope": 1 / 2}, Bssa),
    "bssa4": BuiltIn("BSSA4", "dkp.solvers.salps.bssa", "paper", {"slope": 1 / 3}, Bssa),
    "bpso8": BuiltIn("BPSO8", "dkp.solvers.rivals.bpso8", "rival", {}, Bpso8),
    "firega": BuiltIn("FirEGA", "dkp.solvers.rivals.firega", "rival", {}, Firega),
    "ms1": BuiltIn("MS1", "dkp.solvers.rivals.ms1", "reconstruction", {}, Ms1),
    "mmbo": BuiltIn("MMBO", "dkp.solvers.rivals.mmbo", "reconstruction", {}, Mmbo),
    "ihho": BuiltIn("IHHO", "dkp.solvers.rivals.ihho", "reconstruction", {}, Ihho),
    "pso-grdkp": BuiltIn("PSO-GRDKP", "dkp.solvers.rivals.pso_grdkp", "rival", {}, PsoGrdkp),
    "greedy": BuiltIn("greedy", "dkp.solvers.greedy", "reference", {}, Greedy),
    "exact": BuiltIn("exact", "dkp.solvers.exact.search", "reference", {}, Exact),
    "bssa-hull": BuiltIn("BSSA-hull", "dkp.solvers.salps.bssa_hull", "ours", {}, BssaHull),
}


def built_in(name: object) -> BuiltIn:
    if not isinstance(name, str) or name.lower() not in ALGORITHMS:
        raise unknown_name("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name.lower()]
