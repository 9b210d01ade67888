"""The instances on which entries are tuned."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dkp.instances.generator import FAMILIES, generate
from dkp.instances.instance import Instance
from dkp.study.instances import InstanceEntry, instance_entries, load_instance

FIRST_SEED = 1_000_001  # of runs and of generated instances


def _traits(instance: Instance) -> np.ndarray:
    ratios = np.log((instance.values + 1.0) / (instance.costs + 1.0))
    return np.array([ratios[:, :2].std(), ratios[:, :2].mean(), np.diff(ratios[:, 1:]).mean()])


def _like(entry: InstanceEntry, seed: int) -> dict[str, Any]:
    """Return a recipe of this size and tightness, and of the family that is most like it."""
    instance, family = load_instance(entry.source), entry.family
    if family not in FAMILIES:
        unlike = {
            f: np.linalg.norm(_traits(generate(f, 500)) - _traits(instance)) for f in FAMILIES
        }
        family = min(unlike, key=lambda each: float(unlike[each]))
    ratio = min(1.0, round(instance.capacity / max(1, int(instance.costs[:, 2].sum())), 2))
    recipe = {"generate": family, "groups": entry.groups, "seed": seed, "capacity_ratio": ratio}
    return recipe | {key: entry.source[key] for key in ("largest",) if key in entry.source}


def _generated(study: Sequence[InstanceEntry]) -> list[Mapping[str, Any]]:
    """Return two recipes a family, like its instances at the quartiles of size."""
    models = []
    for family in sorted({entry.family for entry in study}):
        members = sorted((e for e in study if e.family == family), key=lambda e: (e.groups, e.name))
        models += [members[len(members) // 4], members[3 * len(members) // 4]]
    return [_like(entry, seed) for seed, entry in enumerate(models, FIRST_SEED)]


def training_instances(
    items: Sequence[Any] | None, study: Sequence[InstanceEntry]
) -> tuple[InstanceEntry, ...]:
    found = tuple(e for item in items or _generated(study) for e in instance_entries(item))
    tested = {entry.digest for entry in study}
    if shared := [entry.name for entry in found if entry.digest in tested]:
        warnings.warn(
            f"tuning uses {', '.join(shared)}, on which the study also tests; that flatters the "
            "tuned entries",
            stacklevel=1,
        )
    return found
