"""Mean ranks, the Friedman test, and each algorithm's test against the reference."""

import math
from typing import Any

import pandas as pd

from dkp.analysis import inference
from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.pairs import UNKNOWN, Tests
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.comparison import differences
from dkp.comparison.differences import BEYOND_MARGIN, MEANS_EQUIVALENT, OVER_INSTANCES
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells, tests_of
from dkp.errors import TooFewError
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_MEAN_GAP = (
    "Mean gap",
    Cell("Gap low", shown="Gap low over seeds"),
    Cell("Gap high", shown="Gap high over seeds"),
)
_TEXTS = ("Versus", MEANS_EQUIVALENT)  # the columns whose blank is "", and not a missing number
_IS_BOUND = "Friedman p is a bound"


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


def _against_reference(pair: Pair, over_seeds: Tests, over_instances: OverInstances) -> list[Any]:
    """Return the cells of an algorithm's row that compare it with the reference."""
    cells: list[Any] = gap_cells(over_seeds.difference(*pair))
    if over_seeds.margin is not None:
        cells += differences.margin_cells(over_instances, pair, over_seeds.margin)
    cells += differences.interval_cells(over_instances, pair)
    cells += differences.p_cells(over_instances, pair)
    cells.append(over_instances.sign(pair))
    return cells


def _notes_on_signs(tests: OverInstances) -> list[str]:
    notes = tests.notes()
    if not tests.has_too_few_instances and UNKNOWN in map(tests.sign, tests.p):
        notes.append(
            f"{UNKNOWN}: its mean gap differs from the reference's on too few instances. After "
            f"Holm's correction, significance can take {tests.instances_needed}."
        )
    return notes


def ranking(plan: Plan, runs: Runs) -> Table:
    """Return a row an algorithm, in the order of their mean ranks."""
    reference = plan.reference.key
    over_seeds = tests_of(plan, runs)
    pairs = [(key, reference) for key in runs.keys if key != reference]
    over_instances = OverInstances(runs, over_seeds.alpha, pairs)
    means = runs.table("value")
    mean_ranks = ranks(means).mean().sort_values(kind="stable")

    of_margin = [] if over_seeds.margin is None else [MEANS_EQUIVALENT, *BEYOND_MARGIN]
    # Those of a release come first, so that they keep their places in CSV.
    last_in_csv: list[Any] = [*DIFFERENCE, *of_margin, *OVER_INSTANCES, "p"]
    of_pair = [*last_in_csv, "Holm p", "Versus"]

    names = name_cells(runs)
    rows = []
    for key in mean_ranks.index:
        rank = Cell(mean_ranks[key], ".2f", bold=mean_ranks[key] == mean_ranks.min())
        row: list[Any] = [names[key], rank, *gap_cells(over_seeds.mean_gap(key))]
        if key == reference:
            row += ["" if column in _TEXTS else Cell(None) for column in of_pair]
        else:
            row += _against_reference((key, reference), over_seeds, over_instances)
        rows.append(row)

    friedman_note, facts = _friedman(means)
    notes = [f"The reference is {plan.reference.label}.", friedman_note]
    notes += _notes_on_signs(over_instances)
    if over_seeds.margin is not None:
        notes.append(differences.margin_note(over_seeds.alpha, over_seeds.margin))
    columns: list[str | Cell] = ["Algorithm", "Mean rank", *_MEAN_GAP, *of_pair]
    return Table(columns, rows, notes, facts, last_in_csv=[*last_in_csv, _IS_BOUND])
