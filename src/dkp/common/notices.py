"""Warnings as data.

Code that has something to warn of calls `warnings.warn`. Whoever plans a study or makes a table
gathers those texts, and keeps them with the thing that they are about: an algorithm's entry, a
selection of instances, or an output's stamp. The console, the pages and Python all read them there.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


@contextmanager
def gathered_warnings() -> Iterator[list[str]]:
    """Hold back the warnings of a block. When it ends, the list has their texts, each once."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            yield texts
        finally:
            texts += distinct(str(warning.message) for warning in caught)


def distinct(texts: Iterable[str]) -> list[str]:
    """Return each text once, in the order in which they first come."""
    return list(dict.fromkeys(texts))
