"""The greedy solver: it chooses the bundle in every group, and repairs that once."""

import numpy as np

from dkp.instances.instance import Instance
from dkp.solvers.options import Greedy as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.rows import repair_rows
from dkp.solvers.repair.two_bits import prepare


def search(instance: Instance, options: Options, run: Run) -> Solution:
    bundles = np.full((1, instance.groups), 3, np.uint8)
    (value,), _ = repair_rows(prepare(instance), bundles)
    return Solution(bundles[0], evaluations=1, improvements=[(1, value)])
