"""From a run's seed to its random numbers."""

import hashlib
import importlib
import json
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.solvers.protocol import RANDOM_NUMBERS_OF


def stream_key(instance: Instance, algorithm: str, options: Mapping[str, Any], seed: int) -> int:
    """Return 64 bits that differ between instances, algorithms, options and seeds."""
    text = json.dumps([instance.digest, algorithm, options, seed], sort_keys=True, default=_plain)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def own_and_seeding(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return an algorithm's own options, and those from which its random numbers follow."""
    own = dict(options)
    seeding = own.pop(RANDOM_NUMBERS_OF, own)
    if not isinstance(seeding, Mapping):
        raise InputError(f"{RANDOM_NUMBERS_OF} must be options, such as {{}}, not {seeding!r}")
    return own, dict(seeding)


def _plain(option: object) -> object:
    """Return what stands in JSON for an option that JSON cannot hold."""
    if isinstance(option, np.ndarray | np.generic):
        return option.tolist()
    # Not repr, which may hold an address and so differ from one process to the next.
    return type(option).__name__


@contextmanager
def seeded(key: int) -> Iterator[None]:
    """Seed the global generators of Python, NumPy and Numba, and restore them afterwards."""
    numba_random = importlib.import_module("numba._helperlib")  # it seeds without compiling
    pointers = numba_random.rnd_get_py_state_ptr(), numba_random.rnd_get_np_state_ptr()
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)
    numba_states = [numba_random.rnd_get_state(pointer) for pointer in pointers]

    seeds = np.random.SeedSequence(key, spawn_key=(2**32,)).generate_state(4).tolist()
    random.seed(seeds.pop())
    np.random.seed(seeds.pop())
    for pointer in pointers:
        numba_random.rnd_seed(pointer, seeds.pop())
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
        for pointer, state in zip(pointers, numba_states, strict=True):
            numba_random.rnd_set_state(pointer, state)
