"""The known sets of instances.

`benchmark` holds the 40 of He et al. (2016) and `shop` our own hard ones; both are rebuilt from
their seeds. `large` is a second published 40, which only a user's files can supply.
"""

import csv
from functools import cache
from typing import NamedTuple

from dkp.common.resources import DATA
from dkp.errors import InputError, unknown_name
from dkp.instances.generator import generate
from dkp.instances.instance import Instance


class Entry(NamedTuple):
    """A known instance: a row of a set's file in data/. `seed` and `largest` rebuild it."""

    name: str
    family: str
    groups: int
    capacity: int
    optimum: int
    sha256: str
    seed: int = 0
    largest: int | None = None


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        family=row["family"],
        groups=int(row["groups"]),
        capacity=int(row["capacity"]),
        optimum=int(row["optimum"]),
        sha256=row["sha256"],
        seed=int(row.get("seed", 0)),
        largest=int(row["largest"]) if "largest" in row else None,
    )


@cache
def catalogue(known_set: str = "benchmark") -> dict[str, Entry]:
    """Return the entries of "benchmark", "shop" or "large", by name."""
    with (DATA / f"{known_set}.csv").open(newline="", encoding="utf-8") as file:
        return {row["name"]: _entry(row) for row in csv.DictReader(file)}


def by_name() -> dict[str, Entry]:
    """Return the entries that can be rebuilt."""
    return catalogue() | catalogue("shop")


@cache
def by_digest() -> dict[str, Entry]:
    """Return the entries of all three sets, by the digest of their numbers."""
    return {entry.sha256: entry for entry in (by_name() | catalogue("large")).values()}


def look_up(name: str) -> Entry:
    """Return the entry of this name, in any letter case."""
    if str(name).lower() in catalogue("large"):
        raise InputError(
            f"{name} belongs to the large benchmark, which needs its files. They do not come with "
            "dkp; download them, and give { file: PATH }"
        )
    entry = by_name().get(str(name).upper())
    if entry is None:
        raise unknown_name("benchmark instance", name, by_name())
    return entry


def benchmark(name: str) -> Instance:
    """Return a known instance, rebuilt from its seed.

    Args:
        name: IDKP, SDKP, UDKP or WDKP with a size from 1 to 10, for the benchmark of He et al.
            (2016); or PDKP or RDKP with 1 to 4, for our shop prices. Letter case does not matter.

    Raises:
        InputError: For an unknown name, or if the rebuilt instance lacks the recorded digest.

    Example:
        >>> import dkp
        >>> dkp.benchmark("IDKP1")
        Instance('IDKP1', groups=100, capacity=61500)
    """
    entry = look_up(name)
    items = generate(entry.family, entry.groups, entry.seed, largest=entry.largest)
    instance = Instance(items.values, items.costs, entry.capacity, entry.name)
    if instance.digest != entry.sha256:
        raise InputError(f"{entry.name} as rebuilt does not have its digest in dkp's data")
    return instance
