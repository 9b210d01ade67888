"""The names that `dkp` offers."""

from typing import TYPE_CHECKING

from dkp.api.comparing import compare, load
from dkp.api.solving import solve
from dkp.errors import InputError
from dkp.harness.calls import evaluate, record, repair, repair_bits, submit
from dkp.harness.supervisor import Supervised
from dkp.instances.benchmark import benchmark
from dkp.instances.files import IrregularGroupWarning, read, write
from dkp.instances.generator import generate
from dkp.instances.instance import Instance
from dkp.solvers.protocol import Algorithm, Solution
from dkp.solvers.registry import ALGORITHMS
from dkp.solvers.repair.toolbox import Evaluated, Repaired
from dkp.solvers.result import Result

if TYPE_CHECKING:  # it needs pandas and Matplotlib, so `dkp` imports it apart from the rest
    from dkp.publish.study import Study

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "Evaluated",
    "InputError",
    "Instance",
    "IrregularGroupWarning",
    "Repaired",
    "Result",
    "Solution",
    "Study",
    "Supervised",
    "benchmark",
    "compare",
    "evaluate",
    "generate",
    "load",
    "read",
    "record",
    "repair",
    "repair_bits",
    "solve",
    "submit",
    "write",
]
