"""The columns in which tables give a pair's difference in mean gap, and its equivalence."""

from typing import Any

from dkp.analysis.over_instances import INSTANCES_FOR_EQUIVALENCE, OverInstances, Pair
from dkp.comparison.rows import gap_cells
from dkp.render.table import Cell

OVER_INSTANCES = ("Low over instances", "High over instances")
MEANS_EQUIVALENT = Cell("Equivalent", shown="Means equivalent")
BEYOND_MARGIN = ("Beyond margin", "Largest difference")


def interval_cells(tests: OverInstances, pair: Pair) -> list[Cell]:
    """Return the cells under `OVER_INSTANCES`."""
    _, low, high = gap_cells(tests.interval(pair))
    return [low, high]


def p_cells(tests: OverInstances, pair: Pair) -> list[Cell]:
    """Return the signed-rank test's p, before and after Holm's correction."""
    if not tests.names:
        return [Cell(None), Cell(None)]
    return [Cell(tests.p[pair], ".3g"), Cell(tests.holm_p[pair], ".3g")]


def margin_cells(tests: OverInstances, pair: Pair, margin: float) -> list[Any]:
    """Return the cells under `MEANS_EQUIVALENT` and `BEYOND_MARGIN`."""
    beyond = tests.beyond(pair, margin)
    return [
        tests.equivalent(pair, margin),
        Cell(beyond, shown=f"{beyond} of {len(tests.names)}") if tests.names else Cell(None),
        Cell(tests.largest_difference(pair), ".4f"),
    ]


def margin_note(alpha: float, margin: float) -> str:
    """Return what `margin_cells` mean."""
    return (
        f"Means equivalent: the {100 * (1 - alpha):g}% interval over instances lies within "
        f"{margin:g} points of 0; it takes {INSTANCES_FOR_EQUIVALENCE} instances. Differences can "
        "cancel in a mean, so Beyond margin counts the instances on which the two mean gaps differ "
        f"by more than {margin:g}."
    )
