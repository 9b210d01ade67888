"""Python's cycle collector, which by default takes a third of a short run of the workflow."""

import atexit
import gc


def collect_rarely() -> None:
    """Make the collector run seldom, and not at exit.

    This suits a process that keeps most of what it makes, such as modules and a graph of jobs.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # otherwise Python looks through every object once more as it ends
