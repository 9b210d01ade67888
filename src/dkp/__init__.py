"""The discounted {0-1} knapsack problem: instances, solvers, and a comparison of any algorithms."""

import importlib
import sys
from typing import TYPE_CHECKING

__version__ = "0.5.0"

if sys.platform == "win32":  # runs are supervised by forks and signals, which it lacks
    sys.exit(
        "dkp does not run on Windows itself. It needs WSL, the Windows Subsystem for Linux, in "
        "which we have not tested it."
    )

if TYPE_CHECKING:
    from dkp.public import *  # noqa: F403
else:
    # On first use, so that the workflow can plan and draw without importing Numba.
    def __getattr__(name: str) -> object:
        if name == "Study":
            return importlib.import_module("dkp.publish.study").Study
        public = vars(importlib.import_module("dkp.public"))
        offered = ("__all__", *public["__all__"])
        globals().update({each: public[each] for each in offered if each in public})
        if name not in globals():
            raise AttributeError(f"module 'dkp' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
