"""A salp swarm in NumPy doubles, written from the formulas, on the streams of `salps`."""

import math

import numpy as np
from scipy import special

from dkp.solvers.seeds import stream_key
from tests import oracles

STEPS = ("start", "lead", "follow", "transfer", "rule", "repair", "improve")
TRANSFERS = {
    "s1": lambda x: (1 + np.tanh(x)) / 2,
    "s2": lambda x: (1 + np.tanh(x / 2)) / 2,
    "s3": lambda x: (1 + np.tanh(x / 4)) / 2,
    "s4": lambda x: (1 + np.tanh(x / 6)) / 2,
    "v1": lambda x: special.erf(np.abs(x) * math.sqrt(math.pi / 4)),
    "v2": lambda x: np.tanh(np.abs(x)),
    "v3": lambda x: np.sin(np.arctan(np.abs(x))),
    "v4": lambda x: np.arctan2(np.abs(x), 2 / math.pi) / (math.pi / 2),
}
RULES = {
    "standard": lambda chance, r, before, best: r < chance,
    "complement": lambda chance, r, before, best: np.where(r < chance, ~before, before),
    "static": lambda chance, r, before, best: np.select(
        [chance <= 1 / 3, chance >= 2 / 3], [False, True], before
    ),
    "elitist": lambda chance, r, before, best: np.where(r < chance, best, False),
}
SIGMA = 0.6965745025576967  # Mantegna's, for the exponent 1.5


def as_bits(choices):
    choices = np.asarray(choices)
    return np.stack([choices >= 2, choices % 2 == 1], axis=-1).reshape(*choices.shape[:-1], -1)


def swarm(instance, seed, population, iterations, bounds, leaders, start, lead, transfer, rule):
    """Return the history of a run."""
    key = stream_key(instance, "bssa2", {}, seed)
    groups, tiles = instance.groups, -(-instance.groups // 16)
    own = dict(zip(STEPS, np.random.default_rng(key).spawn(7), strict=True))
    lower, upper = bounds
    items = oracles.ranked_items(instance)

    def draw(stream, planes):
        drawn = oracles.words(stream, tiles * population * planes * 16)
        by_salp = drawn.reshape(tiles, population, planes, 16).transpose(1, 0, 3, 2)
        return by_salp.reshape(population, -1, planes)[:, :groups, ::-1].reshape(population, -1)

    if start == "uniform":
        z = (draw(oracles.branch(key, 0), 2) >> 8) / 2**24
    else:
        z = [own["start"].random(2 * groups)]
        while len(z) < population:
            z.append(4 * z[-1] * (1 - z[-1]))
    x = lower + (upper - lower) * np.array(z)
    bits = as_bits(np.random.default_rng(key).integers(4, size=(population, groups), dtype="u1"))
    best, best_bits, history = -1, bits[0].copy(), []
    for k in range(1, iterations + 1):
        word = draw(oracles.branch(oracles.branch(key, 2), k - 1), 1)
        r = np.stack([word << 16 | word >> 16, word], axis=-1).reshape(population, -1) / 2**32
        drawn = RULES[rule](TRANSFERS[transfer](x), r, bits, best_bits)
        for salp in range(population):
            choices = oracles.repair(instance, 2 * drawn[salp, ::2] + drawn[salp, 1::2], items)
            bits[salp] = as_bits(choices)
            value = instance.evaluate(choices)[0]
            if value > best:
                best, best_bits, food = value, as_bits(choices), x[salp].copy()
        history.append(best)
        word = draw(oracles.branch(oracles.branch(key, 1), k), 2)[:leaders]
        step = (upper - lower) * (word >> 8) / 2**24 + (lower if lead == "paper" else 0)
        step = np.where(word & 1, -step, step)
        if lead == "levy":
            u, v = own["lead"].standard_normal((2, leaders, 2 * groups))
            step = SIGMA * u / np.cbrt(v * v)
        x[:leaders] = food + 2 * np.exp(-((4 * k / iterations) ** 2)) * step
        for salp in range(leaders, population):
            x[salp] = (x[salp] + x[salp - 1]) / 2
        x = x.clip(lower, upper)
    return history
