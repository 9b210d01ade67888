"""Finding better solutions by meeting in the middle, which can fill the capacity exactly.

Two programmes list the states of different groups, and each state of one is paired with the dearest
of the other that still fits. Lists of m states so try m**2 solutions.
"""

import random

import numpy as np

from dkp.kernel.types import Choices, Indices
from dkp.solvers.exact.programme import SOLVED, Programme, advance, apply_changes, restarted

_MOST_GROUPS = 400


def pick_groups(open_groups: Indices, changed: Indices, attempt: int) -> Indices:
    """Return the groups for one attempt at pairing.

    Args:
        open_groups: Those that a better solution could change, by rising loss. The first attempt
            takes the head of this list. Later ones draw from all of it, more often near the head.
        changed: Those that the best solution changes. Every second attempt keeps most of them.
        attempt: Its number, from 0, which seeds the draws.
    """
    rng = random.Random(attempt)
    count = len(open_groups)
    wanted = min(count, _MOST_GROUPS)
    if attempt == 0:
        places = list(range(wanted))
    else:
        least_power = int(rng.random() * count.bit_length())
        places = []
        for _ in range(wanted):
            power = int(least_power + rng.random() * (count.bit_length() - least_power))
            span = min(2 << power, count)
            places.append(int(rng.random() * span))
    chance_to_keep = 0.8 if attempt % 2 else 0.0
    kept = [group for group in changed.tolist() if rng.random() < chance_to_keep]
    without_repeats = dict.fromkeys([*kept, *open_groups[places].tolist()])
    return np.array(list(without_repeats), np.intp)


def pair_up(programme: Programme, groups: Indices, size: int) -> tuple[Choices | None, bool]:
    """Look for a better solution that changes only these groups, with two lists of `size` states.

    Returns:
        The best such solution that it found, or None; and whether it tried them all.
    """
    sides = [restarted(programme, size, groups[side::2].copy()) for side in range(2)]
    outcomes = [advance(side, 30 * size) for side in sides]
    complete = outcomes == [SOLVED, SOLVED]
    first_costs, first_values, first_nodes = sides[0].current_states.T
    second_costs, second_values, second_nodes = sides[1].current_states.T
    if not len(first_costs) or not len(second_costs):
        return None, complete
    room = programme.relaxation.slack - first_costs
    partners = np.searchsorted(second_costs, room, "right") - 1  # -1 where none fits
    gains = np.where(partners >= 0, first_values + second_values[partners], -1)
    best = gains.argmax()
    if gains[best] <= programme.gain:
        return None, complete
    choices = programme.relaxation.base.copy()
    apply_changes(sides[0], first_nodes[best], choices)
    apply_changes(sides[1], second_nodes[partners[best]], choices)
    return choices, complete
