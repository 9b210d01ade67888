"""Python's cycle collector, which by default takes a third of a short run of the workflow."""

import atexit
import gc


def collect_rarely() -> None:
    """For a process that keeps most of what it makes, such as modules and a graph of jobs."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # or its last act is to look through them all
