"""Binary particle swarm optimisation with the V4 transfer function (Truong 2021)."""

import math
from functools import partial
from typing import NamedTuple

from dkp.instances.instance import Instance
from dkp.kernel.jit import inline, kernel
from dkp.kernel.maths import clamp, magnitude, signed, tangent
from dkp.kernel.simd import PART, WIDTH, load_part, store, to_float, where
from dkp.kernel.streams import STRIDE, branch, counters, scramble, swap_halves, unit
from dkp.kernel.types import Stream, Vec
from dkp.solvers.main_loop import drive
from dkp.solvers.options import Bpso8 as Options
from dkp.solvers.protocol import Run, Solution
from dkp.solvers.repair.candidates import (
    SQUAD,
    count_squads,
    has_bit,
    members,
    no_bits,
    store_squad,
    with_bit,
)
from dkp.solvers.repair.two_bits import evaluate
from dkp.solvers.rivals.particles import Swarm, bearings, new_swarm, remember


class Forces(NamedTuple):
    """The options that move a particle, in a form that a kernel can take."""

    first_inertia: float
    last_inertia: float
    pull: float
    max_speed: float


@inline
def accelerate(
    velocity: Vec, inertia: float, pull: float, x: Vec, off_own: Vec, off_best: Vec, word: Vec
) -> Vec:
    """Return w v + c r1 (own - x) + c r2 (best - x), where x is the lowest bit."""
    r1, r2 = where(off_own, word >> 8, 0), where(off_best, swap_halves(word) >> 8, 0)
    push = to_float(r1 + r2) * (pull * 2.0**-24)
    velocity = velocity * inertia + signed(push, x)
    return where(magnitude(velocity) > 1e-20, velocity, 0.0)  # subnormal numbers are slow


@inline
def flips(velocity: Vec, word: Vec) -> Vec:
    """Return True with chance |2/pi atan(pi/2 v)|, by comparing tangents."""
    numerator, denominator = tangent(unit(word))
    return numerator < magnitude(velocity) * (math.pi / 2) * denominator


@inline
def _fly(
    swarm: Swarm, forces: Forces, group: int, plane: int, squad: int, inertia: float, stream: Stream
) -> None:
    """Update a squad's velocities in `PART` groups of one plane, and flip its bits by them."""
    tile, part = divmod(group, WIDTH)
    velocities, flipped = swarm.velocities[tile, plane], no_bits()
    x, off_own, off_best = bearings(swarm, squad, plane, group)
    first = counters(stream, 2 * ((2 * tile + plane) * len(velocities) + squad * SQUAD), part)
    counter = first
    for particle in members(squad, len(velocities)):
        velocity = accelerate(
            load_part(velocities, particle * WIDTH + part),
            inertia,
            forces.pull,
            x >> particle % SQUAD,
            has_bit(off_own, particle),
            has_bit(off_best, particle),
            scramble(stream, counter),
        )
        velocity = clamp(velocity, -forces.max_speed, forces.max_speed)
        store(velocities, particle * WIDTH + part, velocity)
        counter = counter + 2 * STRIDE
    counter = first + STRIDE
    for particle in members(squad, len(velocities)):  # apart, so that each loop fits the registers
        velocity = load_part(velocities, particle * WIDTH + part)
        flipped = with_bit(flipped, particle, flips(velocity, scramble(stream, counter)))
        counter = counter + 2 * STRIDE
    store_squad(swarm.candidates.bits, squad, plane, group, x ^ flipped)


@kernel
def _advance(swarm: Swarm, forces: Forces, first: int, last: int) -> int:
    """Do the iterations from `first` to `last`, for `drive`."""
    population, fall = len(swarm.own_fitness), forces.first_inertia - forces.last_inertia
    for done in range(first, last):
        inertia = forces.first_inertia - fall * done / swarm.best.horizon[0]
        stream = branch(swarm.stream, done)
        for group in range(0, len(swarm.velocities) * WIDTH if done else 0, PART):
            for plane in range(2):
                for squad in range(count_squads(population)):
                    _fly(swarm, forces, group, plane, squad, inertia, stream)
        remember(swarm, evaluate(swarm.knapsack, swarm.candidates, population, swarm.best))
        swarm.best.history[done] = swarm.best.value[0]
    return last


def search(instance: Instance, options: Options, run: Run) -> Solution:
    swarm = new_swarm(instance, options, run, planes=2)
    forces = Forces(options.first_inertia, options.last_inertia, options.pull, options.max_speed)
    return drive(partial(_advance, swarm, forces), swarm.best, options.population, run)
