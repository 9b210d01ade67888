"""Generous estimates of what a job needs, for a scheduler and for starting long jobs first."""

import math

from dkp.solvers.options import EXACT_SECONDS, Exact, SwarmOptions
from dkp.study.algorithms import options_on
from dkp.study.plan import Block, Selection

_SECONDS_A_COORDINATE = 5e-9  # several times a vectorised run's, to allow for older processors
# A submission also holds up to two Snakemake processes, one within the other.
_MEGABYTES_TO_START = 900


def _option(block: Block, name: str, default: float) -> float:
    value = options_on(block.algorithm.source, block.instance.groups).get(name)
    return value if isinstance(value, int | float) and value > 0 else default  # or a user's meaning


def _shape(block: Block) -> tuple[float, float, int]:
    groups, population = (
        block.instance.groups,
        _option(block, "population", SwarmOptions.population),
    )
    evaluations = _option(block, "evaluations", 2 * groups * population)
    iterations = _option(block, "iterations", evaluations / population)
    return 2 * groups * population, iterations, block.last - block.first + 1


def seconds(block: Block) -> float:
    if not block.algorithm.stochastic:
        return block.instance.groups * 1e-5
    coordinates, iterations, runs = _shape(block)
    expected = coordinates * iterations * _SECONDS_A_COORDINATE
    limit = min(_option(block, name, math.inf) for name in ("time_limit", "cpu_seconds"))
    if _option(block, "cpu_seconds", 0) or (block.algorithm.supervised and limit < math.inf):
        return runs * 1.5 * limit
    return runs * min(limit, 10 * expected if block.algorithm.supervised else expected)


def minutes(block: Block, attempt: int) -> int:
    """Return the time limit, with room for compiling on a new kind of node, doubled on a retry."""
    proving = 0 if block.algorithm.stochastic else _option(block, "time_limit", EXACT_SECONDS)
    return math.ceil(2 + min(seconds(block) + proving, 1e7) / 60) << attempt - 1


def megabytes(block: Block, attempt: int) -> int:
    coordinates, iterations, runs = _shape(block)
    working = 30 * coordinates + runs * (4 * block.instance.groups + 32 * iterations)
    timed_iterations = _option(block, "cpu_seconds", 0) / (coordinates * _SECONDS_A_COORDINATE / 25)
    working += runs * 32 * timed_iterations
    if not block.algorithm.stochastic:
        tables = _option(block, "memory_mb", Exact.memory_mb)
        working = 800 * block.instance.groups + 1.4e6 * tables
    return math.ceil(_MEGABYTES_TO_START + working / 1e6) << attempt - 1


def _size(selection: Selection) -> int:
    """Return roughly how many millions of numbers a selection's records hold."""
    groups = sum(instance.groups for instance in selection.instances)
    return int(2e-6 * groups * len(selection.algorithms) * selection.seeds)


def product_minutes(selection: Selection, attempt: int) -> int:
    return (4 + _size(selection) // 20) << attempt - 1


def product_megabytes(selection: Selection, attempt: int) -> int:
    return (1400 + 50 * _size(selection)) << attempt - 1


def round_minutes(blocks: list[Block], attempt: int) -> int:
    """Tuning may try options that are several times slower than the defaults."""
    return math.ceil(4 + min(4 * sum(map(seconds, blocks)), 1e7) / 60) << attempt - 1


def round_megabytes(blocks: list[Block], attempt: int) -> int:
    return 2 * max(megabytes(block, attempt) for block in blocks)
