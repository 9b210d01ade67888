"""A salp swarm that mends the paper's repair and food, and searches near the break. Ours.

The salps move and are sampled as in the paper, but over the codes of `focus`. Their bits go
through `repair.hull`, and the food stands for the best repaired solution.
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
from dkp.solvers.salps.focus import decode, everywhere, near_the_break


class Swarm(NamedTuple):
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
    for group, choice in enumerate(swarm.best.choices):
        code = 0
        while swarm.codes[group, code] != choice:
            code += 1
        for plane in range(2):
            x = swarm.holding if code >> plane & 1 else swarm.resting[group, plane]
            swarm.chain.food[group // WIDTH, plane, group % WIDTH] = x


@kernel
def _advance(swarm: Swarm, first: int, last: int) -> int:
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


def search(instance: Instance, options: Options, run: Run) -> Solution:
    best, population = new_best(options, instance.groups, run), options.population
    if options.core is None:
        focus = everywhere(instance, options.bounds)
    else:
        focus = near_the_break(instance, options.core)
    core, leaders = focus.core, options.leaders or (population + 1) // 2
    chain = new_chain(core.groups, population, options.bounds, 1.0, leaders, best.horizon, run.key)
    if options.core is not None:
        tile, place = divmod(np.arange(core.groups), WIDTH)
        chain.positions[tile, :, :, place] = focus.resting.clip(*options.bounds)[:, None, :]
    knapsack = prepare(core)
    swarm = Swarm(
        chain,
        prepare_ladder(core, exchange=options.repair == "exchange"),
        knapsack,
        new_candidates(core.groups, population, knapsack.ranked.cost.dtype),
        best._replace(choices=best.choices[: core.groups]),
        focus.codes,
        focus.resting,
        focus.holding,
        by_hull=options.repair != "paper",
        food_is_repaired=options.food == "repaired",
        moving=options.positions == "real",
    )
    found = drive(partial(_advance, swarm), best, population, run)
    choices, settled = focus.settled.copy(), totals(instance, focus.settled)[0]
    choices[focus.groups] = swarm.best.choices
    return replace(
        found,
        choices=choices,
        history=np.asarray(found.history) + settled,
        improvements=np.asarray(found.improvements) + np.array([0, settled]),
        timeline=None if found.timeline is None else found.timeline + np.array([0, settled]),
    )
