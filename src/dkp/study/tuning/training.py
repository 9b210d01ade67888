"""The instances on which entries are tuned."""

import math
from collections.abc import Sequence

import numpy as np

from dkp.instances.generator import FAMILIES, generate
from dkp.instances.instance import Instance
from dkp.study.instance_sources import GeneratedInstance, InstanceItem
from dkp.study.instances import InstanceEntry, instance_entries

FIRST_SEED = 1_000_001  # of runs and of generated instances


def _traits(instance: Instance) -> np.ndarray:
    """Return what tells families apart: the ratios' spread and level, and the bundles' gain."""
    ratios = np.log((instance.values + 1.0) / (instance.costs + 1.0))
    return np.array([ratios[:, :2].std(), ratios[:, :2].mean(), np.diff(ratios[:, 1:]).mean()])


def _nearest_family(instance: Instance) -> str:
    traits = _traits(instance)
    return min(FAMILIES, key=lambda each: math.dist(_traits(generate(each, 500)), traits))


def _like(entry: InstanceEntry, seed: int) -> GeneratedInstance:
    """Return a recipe of this size and tightness, and of the family that is most like it."""
    instance = entry.source.load()
    family = entry.family if entry.family in FAMILIES else _nearest_family(instance)
    all_bundles = max(1, int(instance.costs[:, 2].sum()))
    ratio = min(1.0, round(instance.capacity / all_bundles, 2))
    largest = entry.source.largest if isinstance(entry.source, GeneratedInstance) else None
    return GeneratedInstance(family, entry.groups, seed, ratio, largest)


def _generated(study: Sequence[InstanceEntry]) -> list[InstanceItem]:
    """Return two recipes a family, like its instances at the quartiles of size."""
    models = []
    for family in sorted({entry.family for entry in study}):
        members = sorted((e for e in study if e.family == family), key=lambda e: (e.groups, e.name))
        models += [members[len(members) // 4], members[3 * len(members) // 4]]
    return [_like(entry, seed) for seed, entry in enumerate(models, FIRST_SEED)]


def training_instances(
    items: Sequence[InstanceItem], study: Sequence[InstanceEntry]
) -> tuple[InstanceEntry, ...]:
    """Return the instances that `tuning` lists or, if it lists none, some like the study's."""
    return instance_entries(items or _generated(study))
