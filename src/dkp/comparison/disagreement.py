"""The words for pairs whose mean ranks point one way, and whose signed-rank test the other."""

from collections.abc import Mapping, Sequence

import numpy as np

from dkp.analysis.over_instances import OverInstances, Pair
from dkp.errors import counted

_MOST_PAIRS = 3  # that get a sentence each


def against_ranks(tests: OverInstances, mean_ranks: Mapping[str, float]) -> list[Pair]:
    """Return the pairs whose first ranks ahead of the second, but is significantly worse.

    Only the algorithms in `mean_ranks` count. The pairs of the best ranks come first.
    """
    found = []
    for pair in filter(tests.tells_apart, tests.p):
        worse, better = pair if tests.sign(pair) == "-" else pair[::-1]
        if worse in mean_ranks and better in mean_ranks and mean_ranks[worse] < mean_ranks[better]:
            found.append((worse, better))
    return sorted(found, key=lambda pair: [mean_ranks[key] for key in pair])


def _of_pair(tests: OverInstances, pair: Pair, labels: Mapping[str, str]) -> str:
    differences = tests.differences(pair)
    first, second = (labels[key] for key in pair)
    leads = -differences[differences < 0]
    lags = differences[differences > 0]
    of_first = f"{first} leads on {counted(len(leads), 'instance')}"
    if len(leads):
        of_first += f", by a median of {np.median(leads):.2g} points of gap"
    return (
        f"{first} ranks ahead of {second}, but is significantly worse: {of_first}, and {second} "
        f"on {len(lags)}, by {np.median(lags):.2g}."
    )


def disagreement(tests: OverInstances, pairs: Sequence[Pair], labels: Mapping[str, str]) -> str:
    """Say which pairs of `against_ranks` there are, and why."""
    sentences = ["The mean ranks and the signed-rank test disagree."]
    sentences += [_of_pair(tests, pair, labels) for pair in pairs[:_MOST_PAIRS]]
    if len(pairs) > _MOST_PAIRS:
        sentences.append(f"They disagree on {counted(len(pairs) - _MOST_PAIRS, 'more pair')}.")
    reason = "A mean rank counts a narrow lead as much as a wide one"
    if len(labels) > 2:
        reason += ", and depends on the other algorithms"
    sentences.append(f"{reason}; the test gives the pair's larger differences more weight.")
    return " ".join(sentences)
