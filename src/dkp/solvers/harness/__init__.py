"""Names that dkp 0.4 wrote into users' pickles and Numba caches, which do not open without them.

The harness itself is `dkp.harness`.
"""
