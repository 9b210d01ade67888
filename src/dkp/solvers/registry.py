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
    NoisyGreedy,
    PsoGrdkp,
    Salps,
)

SALPS = "salps"  # it can hold a user's code, and so is run as a user's function is

_imported = cache(importlib.import_module)


class BuiltIn(NamedTuple):
    """A built-in algorithm: an entry of `ALGORITHMS`.

    Attributes:
        label: Its name in tables and figures.
        module: The name of the module that implements it.
        origin: "paper" for the paper's four variants, "rival", "reconstruction" for a rival known
            only from a summary, "reference" for the two deterministic ones, or "ours".
        preset: The options that its name fixes.
        option_class: The dataclass of its options, which its module calls `Options`.

    Example:
        >>> import dkp
        >>> entry = dkp.ALGORITHMS["bssa1"]
        >>> entry.label, entry.origin, entry.preset
        ('BSSA1', 'paper', {'slope': 2})
    """

    label: str
    module: str
    origin: str
    preset: Mapping[str, Any] = {}
    option_class: type[Any] = object

    @property
    def stochastic(self) -> bool:
        """Whether its runs depend on the seed.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["greedy"].stochastic
            False
        """
        return self.origin != "reference"

    @property
    def threaded(self) -> bool:
        """Whether one run can use several threads.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["bssa2"].threaded
            True
        """
        return self.module == "dkp.solvers.salps.bssa"

    def load(self) -> ModuleType:
        """Import its module and return it. `help` on the module's `Options` explains every option.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["exact"].load().Options()
            Exact(memory_mb=512)
        """
        return _imported(self.module)

    def check_names(self, given: Iterable[str]) -> None:
        """Raise an `InputError` unless each of the `given` names is an option that a user may set.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["firega"].check_names(["mutaton"])
            Traceback (most recent call last):
            dkp.errors.InputError: unknown FirEGA option 'mutaton'; did you mean mutation?
        """
        fields = dataclasses.fields(self.option_class)
        known = [field.name for field in fields if field.name not in self.preset]
        for name in given:
            if name in self.preset:
                raise InputError(f"the {name} of {self.label} is fixed; choose another variant")
            if name not in known:
                raise unknown_name(f"{self.label} option", name, known)

    def options(self, given: Mapping[str, Any]) -> Any:
        """Check the `given` options, and return them with the defaults of the others.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["pso-grdkp"].options({"pull": 1.5})
            PsoGrdkp(population=50, iterations=None, pull=1.5, keep='ratio')
        """
        self.check_names(given)
        return self.option_class(**self.preset, **given)

    def changed_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the `given` options, and return those that differ from the defaults.

        Example:
            >>> import dkp
            >>> dkp.ALGORITHMS["firega"].changed_options({"population": 50, "mutation": 0.1})
            {'mutation': 0.1}
        """
        defaults = vars(self.options({}))
        options = vars(self.options(given))
        return {name: options[name] for name in sorted(given) if options[name] != defaults[name]}


class Algorithms(dict[str, BuiltIn]):
    """The built-in algorithms: a dict from each name that `dkp.solve` takes to its entry.

    An entry has the algorithm's label, origin and options: see `help(dkp.ALGORITHMS["ms1"])`.
    `help(dkp.ALGORITHMS["ms1"].load().Options)` explains each option.

    Example:
        >>> import dkp
        >>> for name, entry in dkp.ALGORITHMS.items():
        ...     print(f"{name:14}{entry.origin}")
        bssa1         paper
        bssa2         paper
        bssa3         paper
        bssa4         paper
        bpso8         rival
        firega        rival
        ms1           reconstruction
        mmbo          reconstruction
        ihho          reconstruction
        pso-grdkp     rival
        greedy        reference
        exact         reference
        bssa-hull     ours
        salps         ours
        noisy-greedy  ours
    """


ALGORITHMS = Algorithms(
    {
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
        SALPS: BuiltIn("salps", "dkp.salps.search", "ours", {}, Salps),
        "noisy-greedy": BuiltIn(
            "noisy-greedy", "dkp.solvers.noisy_greedy", "ours", {}, NoisyGreedy
        ),
    }
)


def built_in(name: object) -> BuiltIn:
    """Return the entry for a name in any letter case, or raise an `InputError`."""
    if not isinstance(name, str) or name.lower() not in ALGORITHMS:
        raise unknown_name("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name.lower()]
