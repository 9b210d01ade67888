"""Tables 3 and 4 and the Friedman test, on the variants."""

from typing import Any

from dkp.analysis import statistics
from dkp.analysis.pairs import compare, stochastic_keys
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import ALPHA
from dkp.analysis.summaries import ranks
from dkp.comparison.rows import name_cells, phrase
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan


def rank_sums(plan: Plan, runs: Runs) -> Table:
    """Return Table 3: BSSA1, or else the first algorithm, against each other one."""
    first, *others = sorted(stochastic_keys(runs), key=lambda key: key != "bssa1")
    labels = name_cells(runs, marked_in_csv=True)
    tests = compare(runs, [(first, other) for other in others])
    p_values = tests.pivot(index="instance", columns="second", values="p").loc[runs.names, others]
    counts = ", ".join(f"{labels[key]} on {(p_values[key] < ALPHA).sum()}" for key in others)
    pairs = [phrase("{} vs {}", labels[first], labels[other]) for other in others]
    rows = [[name, *(Cell(p, ".3g") for p in row)] for name, row in p_values.iterrows()]
    note = f"At {ALPHA}, {labels[first]} differs from {counts} of {len(runs.names)} instances."
    return Table(["Instance", *pairs], rows, [note])


def friedman(plan: Plan, runs: Runs) -> Table:
    """Return the Friedman test on the mean values, with each algorithm's sum of ranks."""
    means = runs.table("value")
    labels = name_cells(runs, marked_in_csv=True)
    statistic, p = statistics.friedman(means)
    rows: list[list[Any]] = [
        ["statistic", Cell(statistic, ".2f")],
        ["p-value", Cell(p, ".4e")],
        ["instances", len(means)],
    ]
    rank_totals = ranks(means).sum()
    for key in runs.keys:
        rows.append([phrase("rank sum of {}", labels[key]), Cell(rank_totals[key], "g")])
    return Table(["Quantity", "Value"], rows)


def nemenyi(plan: Plan, runs: Runs) -> Table:
    """Return Table 4: the Nemenyi test's p-value for each pair."""
    p_values = statistics.nemenyi(runs.table("value"))
    labels = list(name_cells(runs, marked_in_csv=True).values())
    rows = [
        [label, *(Cell(p, "nemenyi") for p in row)]
        for label, row in zip(labels, p_values.to_numpy(), strict=True)
    ]
    return Table(["Algorithm", *labels], rows)
