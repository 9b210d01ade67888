"""Mean ranks, the Friedman test, and each algorithm's test against the reference."""

import math
from typing import Any

import pandas as pd

from dkp.analysis import inference
from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.comparison import differences
from dkp.comparison.differences import BEYOND_MARGIN, MEANS_EQUIVALENT, OVER_INSTANCES
from dkp.comparison.disagreement import against_ranks, disagreement
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells, tests_of
from dkp.errors import TooFewError
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_OF_MEAN_GAP = (
    Cell("Gap low", shown="Gap low over seeds"),
    Cell("Gap high", shown="Gap high over seeds"),
)
_TEXTS = ("Versus", MEANS_EQUIVALENT)  # the columns whose blank is "", and not a missing number
_IS_BOUND = "Friedman p is a bound"
# Released columns keep their places, so a new one goes at the end.
_ORDER_IN_CSV = (
    *("Algorithm", "Mean rank", "Mean gap", "Gap low", "Gap high", "Holm p", "Versus"),
    *("Friedman statistic", "Friedman p", "Note"),
    *("Difference", "Difference low", "Difference high", "Equivalent"),
    *(*BEYOND_MARGIN, *OVER_INSTANCES, "p", _IS_BOUND),
)


class _Ranking(Table):
    """A table that shows people the test first, while CSV keeps the released order."""

    def plain_rows(self) -> list[list[Any]]:
        rows = super().plain_rows()
        header = rows[0]
        places = [header.index(name) for name in sorted(header, key=_ORDER_IN_CSV.index)]
        return [[row[place] for place in places] for row in rows]


def _friedman(means: pd.DataFrame) -> tuple[str, dict[str, Any]]:
    """Return Friedman's test as a note for people, and as facts for CSV."""
    try:
        test = inference.friedman(means)
    except TooFewError as error:
        return str(error), {"Friedman statistic": math.nan, "Friedman p": math.nan, _IS_BOUND: ""}
    instances, algorithms = means.shape
    note = (
        f"Friedman test of {algorithms} algorithms on {instances} instances: "
        f"statistic {test.statistic:.2f}, p {'<' if test.is_bound else '='} {test.p:.3g}."
    )
    facts = {
        "Friedman statistic": test.statistic,
        "Friedman p": test.p,
        _IS_BOUND: "yes" if test.is_bound else "no",
    }
    return note, facts


def _headings_against_reference(margin: float | None) -> list[str | Cell]:
    difference, *over_seeds = DIFFERENCE
    headings: list[str | Cell] = ["Versus", "Holm p", "p", difference, *OVER_INSTANCES]
    if margin is not None:
        headings += [MEANS_EQUIVALENT, *BEYOND_MARGIN]
    return headings + over_seeds


def _against_reference(pair: Pair, over_seeds: Tests, over_instances: OverInstances) -> list[Any]:
    """Return the cells of an algorithm's row that compare it with the reference."""
    p, holm_p = differences.p_cells(over_instances, pair)
    difference, low, high = gap_cells(over_seeds.difference(*pair))
    cells: list[Any] = [over_instances.sign(pair), holm_p, p, difference]
    cells += differences.interval_cells(over_instances, pair)
    if over_seeds.margin is not None:
        cells += differences.margin_cells(over_instances, pair, over_seeds.margin)
    return [*cells, low, high]


def ranking(plan: Plan, runs: Runs) -> Table:
    """Return a row an algorithm, in the order of their mean ranks."""
    reference = plan.reference.key
    over_seeds = tests_of(plan, runs)
    pairs = [(key, reference) for key in runs.keys if key != reference]
    over_instances = OverInstances(runs, over_seeds.alpha, pairs)
    means = runs.table("value")
    mean_ranks = ranks(means).mean().sort_values(kind="stable")

    names = name_cells(runs)
    of_pair = _headings_against_reference(over_seeds.margin)
    rows = []
    for key in mean_ranks.index:
        rank = Cell(mean_ranks[key], ".2f", bold=mean_ranks[key] == mean_ranks.min())
        mean_gap, low, high = gap_cells(over_seeds.mean_gap(key))
        if key == reference:
            compared = ["" if column in _TEXTS else Cell(None) for column in of_pair]
        else:
            compared = _against_reference((key, reference), over_seeds, over_instances)
        rows.append([names[key], rank, mean_gap, *compared, low, high])

    friedman_note, facts = _friedman(means)
    notes = [f"The reference is {plan.reference.label}.", friedman_note]
    notes += over_instances.notes_on_signs()
    if contrary := against_ranks(over_instances, dict(mean_ranks)):
        notes.append(disagreement(over_instances, contrary, runs.labels))
    if over_seeds.margin is not None:
        notes.append(differences.margin_note(over_seeds.alpha, over_seeds.margin))
    columns: list[str | Cell] = ["Algorithm", "Mean rank", "Mean gap", *of_pair, *_OF_MEAN_GAP]
    return _Ranking(columns, rows, notes, facts)
