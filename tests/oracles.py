"""Plain versions to test the kernels against, and the instances to try."""

from fractions import Fraction
from itertools import product

import numpy as np
from hypothesis import strategies as st

import dkp


@st.composite
def instances(draw, most_groups=6):
    """Any numbers at all: free and worthless items, ties, no discount rules, huge totals."""
    groups = draw(st.integers(1, most_groups))
    number = st.integers(0, draw(st.sampled_from([3, 40, 10**9, 10**16])))
    table = st.lists(st.tuples(number, number, number), min_size=groups, max_size=groups)
    values, costs = draw(table), draw(table)
    return dkp.Instance(values, costs, draw(st.integers(0, sum(map(max, costs)) + 1)))


def brute_force(instance):
    options = [
        [(0, 0), *zip(values, costs, strict=True)]
        for values, costs in zip(instance.values.tolist(), instance.costs.tolist(), strict=True)
    ]
    totals = (map(sum, zip(*picks, strict=True)) for picks in product(*options))
    return max(value for value, cost in totals if cost <= instance.capacity)


def table_of_capacities(instance):
    """The textbook dynamic programme."""
    best = np.zeros(instance.capacity + 1, np.int64)
    for values, costs in zip(instance.values, instance.costs, strict=True):
        before = best.copy()
        for value, cost in zip(values, costs, strict=True):
            best[cost:] = np.maximum(best[cost:], before[: max(len(best) - cost, 0)] + value)
    return best[-1]


def ranked_items(instance):
    values, costs = instance.values.ravel().tolist(), instance.costs.ravel().tolist()

    def ratio(i):
        return Fraction(values[i], costs[i]) if costs[i] else (2**70 if values[i] else 0)

    order = sorted(range(len(values)), key=lambda i: -ratio(i))
    return [(i // 3, i % 3 + 1, costs[i]) for i in order]


def repair(instance, choices, items=None):
    """The paper's Algorithm 2."""
    choices, room, items = list(choices), instance.capacity, items or ranked_items(instance)
    for group, choice, cost in items:
        if choices[group] == choice:
            if cost <= room:
                room -= cost
            else:
                choices[group] = 0
    for group, choice, cost in items:
        if choices[group] == 0 and cost <= room:
            choices[group], room = choice, room - cost
    return choices


def one_item_a_group(instance, bits, keep, items=None):
    """GROA's first step, or NGROA's."""
    if keep == "ratio":
        order = [(group, choice) for group, choice, _ in items or ranked_items(instance)]
    else:
        order = [(g, c) for g in range(instance.groups) for c in (1, 2, 3)]
        order.sort(key=lambda item: -instance.values[item[0], item[1] - 1])
    choices = [0] * instance.groups
    for group, choice in order:
        if bits[3 * group + choice - 1] and not choices[group]:
            choices[group] = choice
    return choices


def repair_by_dropping(instance, choices, items):
    """GR-DKP as Dai et al. give it."""
    choices = list(choices)
    for group, choice, _ in reversed(items):
        if choices[group] == choice and instance.evaluate(choices)[1] > instance.capacity:
            choices[group] = 0
    return repair(instance, choices, items)  # all fit now, so this only fills


def branch(stream, number):
    x = (stream + (number + 1) * 0x9E3779B97F4A7C15) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31


def words(stream, count):
    x = np.arange(count, dtype=np.uint32) * np.uint32(0x9E3779B9) + np.uint32(stream % 2**32)
    x = (x ^ x >> 16) * np.uint32(0x7FEB352D)
    x = (x ^ x >> 15 ^ np.uint32(stream >> 32)) * np.uint32(0x846CA68B)
    return x ^ x >> 16


def bssa(instance, key, slope, population, iterations, bounds, leaders, positions):
    """Algorithm 3 in NumPy doubles with the true sigmoid, on the kernel's random numbers."""
    (lower, upper), tiles, items = (
        map(float, bounds),
        -(-instance.groups // 16),
        ranked_items(instance),
    )

    def draw(stream, planes):
        drawn = words(stream, tiles * population * planes * 16)
        by_salp = drawn.reshape(tiles, population, planes, 16).transpose(1, 2, 0, 3)
        return by_salp.reshape(population, planes, -1)[..., : instance.groups]

    x = lower + (upper - lower) * (draw(branch(key, 0), 2) >> 8) / 2**24
    best, history = -1, []
    for k in range(1, iterations + 1):
        word = draw(branch(branch(key, 2), k - 1), 1)
        chance = np.concatenate([word, word << 16 | word >> 16], axis=1) / 2**32
        bits = chance < (1 + np.tanh(slope * x / 2)) / 2
        for salp in range(population):
            choices = np.array(repair(instance, bits[salp, 0] + 2 * bits[salp, 1], items))
            if positions == "repaired":
                x[salp] = choices & 1, choices >> 1
            value = instance.evaluate(choices)[0]
            if value > best:
                best, best_choices, food = value, choices, x[salp].copy()
        history.append(best)
        if positions != "fixed":
            word = draw(branch(branch(key, 1), k), 2)
            c1 = 2 * np.exp(-((4 * k / iterations) ** 2))
            step = c1 * ((upper - lower) * (word >> 8) / 2**24 + lower)
            x[:leaders] = (food + np.where(word & 1, -step, step))[:leaders]
            for salp in range(leaders, population):
                x[salp] = (x[salp] + x[salp - 1]) / 2
            x = x.clip(lower, upper)
    return best_choices, history
