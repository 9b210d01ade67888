"""Sharing the tiles of one iteration between threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise


@contextmanager
def shared_tiles(
    tiles: int, threads: int, work: Callable[[int, int, tuple[int, int]], None]
) -> Iterator[Callable[[int], None]]:
    """Yield a function that does one iteration's work on all threads, and waits for them.

    Args:
        tiles: How many tiles there are. Each thread gets an even share.
        threads: At least 2. The caller's own thread is number 0.
        work: Called as `work(iteration, thread, (first, last))`, for the tiles up to but not
            including `last`.
    """
    edges = [tiles * thread // threads for thread in range(threads + 1)]
    spans = list(pairwise(edges))
    with ThreadPoolExecutor(threads - 1) as pool:

        def in_parallel(iteration: int) -> None:
            others = [
                pool.submit(work, iteration, thread, spans[thread]) for thread in range(1, threads)
            ]
            work(iteration, 0, spans[0])
            for other in others:
                other.result()

        yield in_parallel
