"""A progress bar that appears only once a run has taken a second."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(title: str, wanted: bool | None) -> Iterator[Callable[[int, int], None] | None]:
    """Yield a function `report(done, total)` that moves the bar, or None if there is no bar.

    Args:
        title: The text beside the bar.
        wanted: Whether to show it. With None it shows only on a terminal, and is erased at the end.
    """
    on_terminal = wanted is None and sys.stderr is not None and sys.stderr.isatty()
    if not wanted and not on_terminal:
        yield None
        return
    # Imported late, to keep a job's start-up short.
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=wanted is None)
    task = bar.add_task(escape(title))
    appears_at = time.perf_counter() + 1

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if time.perf_counter() > appears_at:
            bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
