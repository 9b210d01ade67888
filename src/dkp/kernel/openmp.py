"""Forking a process that has used `prange`.

GNU OpenMP would wait in the fork for threads that only the parent has, so Numba ends such a fork
at its first `prange`. OpenMP can be told to end its threads first, and starts new ones on demand.
"""

import ctypes
import os
import sys

import numba

_SOFT_PAUSE = 1  # omp_pause_soft, which keeps all settings


def fork() -> int:
    """Do as `os.fork`, but so that both processes can go on to use `prange`."""
    pool = sys.modules.get("numba.np.ufunc.omppool")
    if pool is None or pool.openmp_vendor != "GNU" or not _is_in_use():
        return os.fork()
    end_threads = getattr(ctypes.CDLL(pool.__file__), "omp_pause_resource_all", None)  # OpenMP 5
    has_no_threads = end_threads is not None and end_threads(_SOFT_PAUSE) == 0
    pid = os.fork()
    if pid == 0 and has_no_threads:
        take_over_pool = ctypes.CFUNCTYPE(None, ctypes.c_int)(pool.launch_threads)
        take_over_pool(numba.config.NUMBA_NUM_THREADS)
    return pid


def _is_in_use() -> bool:
    try:
        return bool(numba.threading_layer() == "omp")
    except ValueError:  # no `prange` has been compiled
        return False
