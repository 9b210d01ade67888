"""How a sentence names some of a study's algorithms, however many they are."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable

from dkp.analysis.runs import Runs
from dkp.errors import all_of, some_of
from dkp.study.variants import show_options

_FEW = 4
_MOST_NAMES = 6
_NUMBER = re.compile(r"([0-9]+(?:[.][0-9]+)?)")


def _as_part_of_a_grid(runs: Runs, keys: Container[str]) -> str | None:
    """Return such as "8 variants of A with rule=static", if all are of one grid and share that."""
    named = [algorithm for algorithm in runs.selection.algorithms if algorithm.key in keys]
    points = [algorithm.grid for algorithm in named if algorithm.grid]
    grid_labels = {point.label for point in points}
    if len(points) < len(named) or len(grid_labels) != 1:
        return None
    first = points[0]
    shared = {
        name: value
        for name, value in first.options.items()
        if all(point.options.get(name) == value for point in points)
    }
    variants = f"{len(points)} variants of {first.label}"
    return f"{variants} with {show_options(shared)}" if shared else None


def who(runs: Runs, keys: Container[str]) -> str:
    """Return such as "A, B", "all 40 algorithms", "all algorithms but C" or "A, B and 20 more"."""
    labels = [label for key, label in runs.labels.items() if key in keys]
    others = [label for key, label in runs.labels.items() if key not in keys]
    if len(labels) > _FEW and not others:
        return f"all {len(labels)} algorithms"
    if len(labels) > _MOST_NAMES and len(others) <= _FEW:
        return f"all algorithms but {all_of(others)}"
    if len(labels) > _FEW and (variants := _as_part_of_a_grid(runs, keys)):
        return variants
    return some_of(labels, _MOST_NAMES)


def _with_ranges(texts: list[str]) -> str:
    """Return one text for some that differ only in their numbers, such as "3 to 17 runs"."""
    merged = ""
    for pieces in zip(*map(_NUMBER.split, texts), strict=True):
        if len(set(pieces)) == 1:
            merged += pieces[0]
        else:
            merged += f"{min(pieces, key=float)} to {max(pieces, key=float)}"
    return merged


def who_by_text(runs: Runs, texts: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return each text once, with whom it is about. Many that differ only in numbers become one.

    Args:
        runs: They have the algorithms.
        texts: Pairs of an algorithm's key and a text about it.
    """
    keys = defaultdict(set)
    for key, text in texts:
        keys[text].add(key)
    by_wording = defaultdict(list)
    for text in keys:
        by_wording[_NUMBER.sub("0", text)].append(text)
    found = {}
    for alike in by_wording.values():
        if len(alike) > _FEW:
            found[_with_ranges(alike)] = who(runs, {key for text in alike for key in keys[text]})
        else:
            found |= {text: who(runs, keys[text]) for text in alike}
    return found
