"""Generous estimates of what a job needs, for a scheduler and for starting long jobs first."""

import math
from typing import NamedTuple

from dkp.solvers.options import EXACT_SECONDS, Exact, SwarmOptions
from dkp.study.plan import Block, Selection

_SECONDS_A_COORDINATE = 5e-9  # several times a vectorised run's, to allow for older processors
# A submission also holds up to two Snakemake processes, one within the other.
_MEGABYTES_TO_START = 900


def _option(block: Block, name: str, default: float) -> float:
    """Return an option if it is a positive number. A user's function may mean anything by it."""
    value = block.algorithm.runnable.options_on(block.instance.groups).get(name)
    return value if isinstance(value, int | float) and value > 0 else default


def _doubled_on_retries(amount: float, attempt: int) -> int:
    return math.ceil(amount) << (attempt - 1)


class _Work(NamedTuple):
    """A job's size, as if its algorithm were a swarm."""

    coordinates: float  # of the whole population
    iterations: float
    runs: int


def _work(block: Block) -> _Work:
    groups = block.instance.groups
    population = _option(block, "population", SwarmOptions.population)
    evaluations = _option(block, "evaluations", 2 * groups * population)
    iterations = _option(block, "iterations", evaluations / population)
    return _Work(2 * groups * population, iterations, block.last - block.first + 1)


def seconds(block: Block) -> float:
    """Return how long a solver job may be expected to take."""
    if not block.algorithm.stochastic:
        return block.instance.groups * 1e-5
    work = _work(block)
    is_users = block.algorithm.supervised
    cpu_seconds = _option(block, "cpu_seconds", math.inf)
    limit = min(cpu_seconds, _option(block, "time_limit", math.inf))
    uses_up_its_limit = cpu_seconds < math.inf or (is_users and limit < math.inf)
    if uses_up_its_limit:
        return work.runs * 1.5 * limit
    expected = work.coordinates * work.iterations * _SECONDS_A_COORDINATE
    return work.runs * min(limit, 10 * expected if is_users else expected)


def minutes(block: Block, attempt: int) -> int:
    """Return a solver job's time limit, with room for compiling on a new kind of node."""
    proving = 0 if block.algorithm.stochastic else _option(block, "time_limit", EXACT_SECONDS)
    return _doubled_on_retries(2 + min(seconds(block) + proving, 1e7) / 60, attempt)


def megabytes(block: Block, attempt: int) -> int:
    """Return a solver job's memory: its population or tables, and the histories of its runs."""
    groups = block.instance.groups
    if block.algorithm.stochastic:
        work = _work(block)
        quickest_iteration = work.coordinates * _SECONDS_A_COORDINATE / 25
        iterations = work.iterations + _option(block, "cpu_seconds", 0) / quickest_iteration
        working = 30 * work.coordinates + work.runs * (4 * groups + 32 * iterations)
    else:
        working = 800 * groups + 1.4e6 * _option(block, "memory_mb", Exact.memory_mb)
    return _doubled_on_retries(_MEGABYTES_TO_START + working / 1e6, attempt)


def _size(selection: Selection) -> int:
    """Return roughly how many millions of numbers a selection's records hold."""
    groups = sum(instance.groups for instance in selection.instances)
    return int(2e-6 * groups * len(selection.algorithms) * selection.seeds)


def product_minutes(selection: Selection, attempt: int) -> int:
    return _doubled_on_retries(4 + _size(selection) // 20, attempt)


def product_megabytes(selection: Selection, attempt: int) -> int:
    return _doubled_on_retries(1400 + 50 * _size(selection), attempt)


def round_minutes(blocks: list[Block], attempt: int) -> int:
    """Tuning may try options that are several times slower than the defaults."""
    return _doubled_on_retries(4 + min(4 * sum(map(seconds, blocks)), 1e7) / 60, attempt)


def round_megabytes(blocks: list[Block], attempt: int) -> int:
    return 2 * max(megabytes(block, attempt) for block in blocks)
