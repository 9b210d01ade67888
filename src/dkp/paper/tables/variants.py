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
    first, *others = sorted(stochastic_keys(runs), key=lambda key: key != "bssa1")
    labels = name_cells(runs, marked_in_csv=True)
    tests = compare(runs, [(first, other) for other in others])
    p_values = tests.pivot(index="instance", columns="second", values="p").loc[runs.names, others]
    counts = ", ".join(f"{labels[key]} on {(p_values[key] < ALPHA).sum()}" for key in others)
    return Table(
        [
            "Instance",
            *(phrase("{} vs {}", labels[first], labels[other]) for other in others),
        ],
        [[name, *(Cell(p, ".3g") for p in row)] for name, row in p_values.iterrows()],
        [f"At {ALPHA}, {labels[first]} differs from {counts} of {len(runs.names)} instances."],
    )


def friedman(plan: Plan, runs: Runs) -> Table:
    means, labels = runs.table("value"), name_cells(runs, marked_in_csv=True)
    statistic, p = statistics.friedman(means)
    rows: list[list[Any]] = [
        ["statistic", Cell(statistic, ".2f")],
        ["p-value", Cell(p, ".4e")],
        ["instances", len(means)],
        *(
            [phrase("rank sum of {}", labels[key]), Cell(ranks(means)[key].sum(), "g")]
            for key in runs.keys
        ),
    ]
    return Table(["Quantity", "Value"], rows)


def nemenyi(plan: Plan, runs: Runs) -> Table:
    p_values, labels = (
        statistics.nemenyi(runs.table("value")),
        list(name_cells(runs, marked_in_csv=True).values()),
    )
    rows = zip(labels, p_values.to_numpy(), strict=True)
    return Table(
        ["Algorithm", *labels], [[label, *(Cell(p, "nemenyi") for p in row)] for label, row in rows]
    )
