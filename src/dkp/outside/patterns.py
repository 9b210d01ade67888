"""Patterns in a row of numbers that tell values from counts, and steps from runs."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from statistics import correlation

_CLEAR_TREND = 3.8  # standard deviations; independent runs have it less than once in 10,000 times


def is_small(number: float, among: Sequence[float]) -> bool:
    """Whether a number is under a tenth of the largest of some others."""
    return 10 * number < max(among)


def small_ones(numbers: Sequence[float]) -> list[int]:
    """Return the places of those numbers that are small among the others."""
    top = [max(numbers)]
    return [place for place, number in enumerate(numbers) if is_small(number, top)]


def never_falls(numbers: Sequence[float]) -> bool:
    return all(before <= after for before, after in pairwise(numbers))


def falls_from_end_to_end(numbers: Sequence[float]) -> bool:
    """Whether the first of three or more numbers is above all others, and the last is below."""
    between = numbers[1:-1]
    return bool(between) and numbers[0] > max(between) and numbers[-1] < min(between)


def _has_rising_trend(numbers: Sequence[float]) -> bool:
    """Whether later numbers tend to be higher, by Spearman's test. It takes 16 or more to tell."""
    ordered = sorted(numbers)
    ranks = [bisect_left(ordered, number) for number in numbers]
    rho = correlation(range(len(ranks)), ranks)
    return rho * math.sqrt(len(ranks) - 1) > _CLEAR_TREND


def climbs(numbers: Sequence[float]) -> bool:
    """Whether numbers rise as a history does, or as several do that are put end to end."""
    rises = sum(before < after for before, after in pairwise(numbers))
    falls = [n for n, (before, after) in enumerate(pairwise(numbers), 1) if before > after]
    if not falls:
        return rises > 0
    if _has_rising_trend(numbers):  # as the current value does, where a search accepts worse ones
        return True
    falls_evenly = math.gcd(len(numbers), *falls) > 2
    falls_rarely = rises >= 2.4 * len(falls) + 2  # runs fall about as often as they rise
    return rises >= 8 and (falls_evenly or falls_rarely)


def counts_steps(counts: Sequence[float]) -> bool:
    """Whether numbers rise, and fall only to start again where they began."""
    restarts = [after for before, after in pairwise(counts) if after < before]
    return len(set(counts)) > 1 and 2 * len(restarts) < len(counts) and set(restarts) <= {counts[0]}
