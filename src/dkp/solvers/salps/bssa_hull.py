"""BSSA-hull, our own salp swarm: a better repair and food, and a search of only the core groups.

The salps move and are sampled as in the paper, but their bits are the codes of `focus`. The bits
go through `repair.hull`, and the food stands for the best repaired solution.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dkp.instances.instance import Instance, totals
from dkp.kernel.jit import inline, kernel
from dkp.kernel.simd import WIDTH
from dkp.kernel.types import Choices, Reals
from dkp.solvers.main_loop import drive, new_best
from dkp.solvers.options import BssaHull as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import (
    Best,
    Candidates,
    keep_best,
    lane,
    new_candidates,
)
from dkp.solvers.repair.hull import Ladder, prepare_ladder, repair_by_hull
from dkp.solvers.repair.two_bits import Knapsack, prepare, repair_candidates
from dkp.solvers.salps.chain import Chain, move_and_sample, move_food_to, new_chain
from dkp.solvers.salps.focus import Focus, decode, everywhere, near_the_break


class Swarm(NamedTuple):
    """All that the kernels of one run work on. `Focus` explains codes, resting and holding."""

    chain: Chain
    ladder: Ladder
    knapsack: Knapsack
    candidates: Candidates
    best: Best
    codes: Choices
    resting: Reals
    holding: float
    by_hull: bool
    food_is_repaired: bool
    moving: bool


@inline
def _move_food_to_best(swarm: Swarm) -> None:
    """Put the food at the coordinates that stand for the best solution's codes."""
    for group, choice in enumerate(swarm.best.choices):
        code = 0
        while swarm.codes[group, code] != choice:
            code += 1
        for plane in range(2):
            x = swarm.holding if code >> plane & 1 else swarm.resting[group, plane]
            swarm.chain.food[group // WIDTH, plane, group % WIDTH] = x


@kernel
def _advance(swarm: Swarm, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`."""
    chain, candidates, population = swarm.chain, swarm.candidates, swarm.chain.positions.shape[1]
    for done in range(first, last):
        moving = swarm.moving and done > 0
        move_and_sample(chain, candidates.bits, done, moving, (0, len(chain.food)))
        if done == 0:  # the first salp shows what the repair does unaided
            for plane in range(2):
                for group in range(len(swarm.codes)):
                    candidates.bits[0, plane, group] &= ~lane(0)
        decode(swarm.codes, candidates.bits)
        if swarm.by_hull:
            repair_by_hull(swarm.ladder, candidates, population)
        else:
            repair_candidates(swarm.knapsack, candidates, population)
        winner = keep_best(candidates, population, swarm.best)
        if winner >= 0 and swarm.food_is_repaired:
            _move_food_to_best(swarm)
        elif winner >= 0:
            move_food_to(chain, winner)
        swarm.best.history[done] = swarm.best.value[0]
    return last


def _new_chain(focus: Focus, options: Options, best: Best, run: Run) -> Chain:
    """Return salps at the resting coordinates, or at random ones if there is no core."""
    chain = new_chain(
        groups=focus.core.groups,
        population=options.population,
        bounds=options.bounds,
        slope=1.0,
        leaders=options.leaders or (options.population + 1) // 2,
        horizon=best.horizon,
        key=run.key,
    )
    if options.core is not None:
        tile, place = divmod(np.arange(focus.core.groups), WIDTH)
        chain.positions[tile, :, :, place] = focus.resting.clip(*options.bounds)[:, None, :]
    return chain


def _with_settled_groups(instance: Instance, focus: Focus, found: Solution) -> Solution:
    """Turn a solution of the core into one of the whole instance."""
    choices = focus.settled.copy()
    choices[focus.groups] = found.choices
    settled_value, _ = totals(instance, focus.settled)
    added_to_row = np.array([0, settled_value])
    return replace(
        found,
        choices=choices,
        history=np.asarray(found.history) + settled_value,
        improvements=np.asarray(found.improvements) + added_to_row,
        timeline=None if found.timeline is None else found.timeline + added_to_row,
    )


def search(instance: Instance, options: Options, run: Run) -> Solution:
    """Run the swarm on the core, and return its best solution with the other groups added."""
    best = new_best(options, instance.groups, run)
    if options.core is None:
        focus = everywhere(instance, options.bounds)
    else:
        focus = near_the_break(instance, options.core)
    core = focus.core
    best = best._replace(choices=best.choices[: core.groups])
    knapsack = prepare(core)
    swarm = Swarm(
        chain=_new_chain(focus, options, best, run),
        ladder=prepare_ladder(core, exchange=options.repair == "exchange"),
        knapsack=knapsack,
        candidates=new_candidates(core.groups, options.population, knapsack.ranked.cost.dtype),
        best=best,
        codes=focus.codes,
        resting=focus.resting,
        holding=focus.holding,
        by_hull=options.repair != "paper",
        food_is_repaired=options.food == "repaired",
        moving=options.positions == "real",
    )
    found = drive(partial(_advance, swarm), best, options.population, run)
    return _with_settled_groups(instance, focus, found)
