"""Whether an algorithm is tuned on the very items on which it is then tested."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from dkp.study.instances import InstanceEntry

# Large instances with small prices have a few groups in common by chance.
_LEAST_SHARE = 0.1  # of the smaller instance's groups
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def _group_hashes(entry: InstanceEntry) -> NDArray[np.uint64]:
    """Return a number for each distinct group, from its three values and three costs."""
    instance = entry.source.load()
    hashes = np.zeros(instance.groups, np.uint64)
    for column in (*instance.values.T, *instance.costs.T):
        hashes = hashes * _MULTIPLIER + column.astype(np.uint64)
    return np.unique(hashes)


def sharing_groups(study: Iterable[InstanceEntry], training: Sequence[InstanceEntry]) -> list[str]:
    """Return the names of the study's instances that have groups of a training instance.

    A seed gives the same groups under any capacity and, in some families, at any size.
    """
    trained_on = [_group_hashes(entry) for entry in training]
    names = []
    for entry in study:
        tested = _group_hashes(entry)
        for trained in trained_on:
            shared = len(np.intersect1d(tested, trained, assume_unique=True))
            if shared >= _LEAST_SHARE * min(len(tested), len(trained)):
                names.append(entry.name)
                break
    return names
