"""How a sentence names some of a study's algorithms, however many they are."""

from collections import defaultdict
from collections.abc import Container, Iterable

from dkp.analysis.runs import Runs
from dkp.errors import all_of, some_of

_FEW = 4
_MOST_NAMES = 6


def who(runs: Runs, keys: Container[str]) -> str:
    """Return such as "A, B", "all 40 algorithms", "all algorithms but C" or "A, B and 20 more"."""
    labels = [label for key, label in runs.labels.items() if key in keys]
    others = [label for key, label in runs.labels.items() if key not in keys]
    if len(labels) > _FEW and not others:
        return f"all {len(labels)} algorithms"
    if len(labels) > _MOST_NAMES and len(others) <= _FEW:
        return f"all algorithms but {all_of(others)}"
    return some_of(labels, _MOST_NAMES)


def who_by_text(runs: Runs, texts: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return each text once, with whom it is about. `texts` has pairs of a key and a text."""
    keys = defaultdict(set)
    for key, text in texts:
        keys[text].add(key)
    return {text: who(runs, own) for text, own in keys.items()}
