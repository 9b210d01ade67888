"""Tables with one row an algorithm, or one an option."""

import shlex
from collections.abc import Iterator
from typing import Any

import pandas as pd

from dkp.analysis.marks import marked, self_reported
from dkp.analysis.runs import Runs
from dkp.analysis.trials import (
    chosen_options,
    show_range,
    trial_notes,
    tuning_effort,
)
from dkp.comparison import published
from dkp.comparison.rows import name_cells, remarked
from dkp.harness.concerns import SELF_REPORTED
from dkp.render.table import Cell, Table
from dkp.solvers.options import salps_own
from dkp.solvers.protocol import LIMITS
from dkp.solvers.registry import SALPS
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.parts import UserParts
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.plan import Plan
from dkp.study.variants import show_option


def by_family(runs: Runs, column: str) -> pd.DataFrame:
    """Return means with a row an algorithm, and a column for each family and for all."""
    table = runs.table(column)
    means = {}
    for family, part in runs.selection.by_family().items():
        names = [instance.name for instance in part.instances]
        means[family] = table.loc[names].mean()
    return pd.DataFrame(means | {"All": table.mean()})


def _published_gaps(plan: Plan, runs: Runs) -> Iterator[list[Cell]]:
    """Yield a row for each published algorithm. A mean is blank unless it has all our instances."""
    theirs = published.published_on(plan, runs)
    parts = [*runs.selection.by_family().values(), runs.selection]
    for algorithm in dict.fromkeys(row.algorithm for row in theirs):
        own = [row for row in theirs if row.algorithm == algorithm]
        gaps = pd.Series({row.instance: published.gap_of(row, runs) for row in own})
        means = []
        for part in parts:
            names = [instance.name for instance in part.instances]
            means.append(gaps.reindex(names).mean(skipna=False))
        name = published.name_cell(own, runs)
        if gaps.count() < len(runs.names):
            name = remarked(name, f"means for {gaps.count()} of {len(runs.names)} instances")
        yield [name, *(Cell(mean, ".4f") for mean in means), Cell(None), Cell(None)]


def mean_gaps(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's mean gaps by family, share of optimal runs and mean evaluations."""
    gaps = by_family(runs, "gap")
    rows = []
    for key, label in name_cells(runs, marked_in_csv=True).items():
        own = runs.frame[runs.frame["algorithm"] == key]
        optimal = Cell(100 * (own["gap"].dropna() == 0).mean(), ".1f")
        evaluations = Cell(own["evaluations"].mean(skipna=False), ".0f")
        if key in self_reported(runs):  # under a budget of time, no footnote says so
            label = remarked(label, SELF_REPORTED)
        rows.append([label, *(Cell(gap, ".4f") for gap in gaps.loc[key]), optimal, evaluations])
    notes = []
    if runs.selection == plan.main:  # published figures have no place in a side study
        rows += _published_gaps(plan, runs)
        notes = published.published_notes(plan, runs)
    return Table(["Algorithm", *gaps.columns, "Optimal %", "Evaluations"], rows, notes)


def seconds(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's mean seconds a run by family, and where they were measured."""
    times = by_family(runs, "seconds")
    rows = []
    for key, label in name_cells(runs, marked_in_csv=True).items():
        processors = sorted(set(runs.frame["processor"][runs.frame["algorithm"] == key]))
        rows.append([label, *(Cell(time, ".3g") for time in times.loc[key]), "; ".join(processors)])
    notes = [f"Threads a run: at most {runs.frame['threads'].max():g}."]
    return Table(["Algorithm", *times.columns, "Processor"], rows, notes)


_OF_DEFAULTS = (
    "The defaults of a function in a file are shown as they are written there. If the file only "
    "imports the function, they are not listed."
)


def _of_built_in(algorithm: BuiltInAlgorithm) -> dict[str, Any]:
    """Return a built-in algorithm's options, with their defaults filled in."""
    options = dict(vars(algorithm.registered.options(algorithm.own_options)))
    if algorithm.name == SALPS:
        options = salps_own(options)  # without the parameters of parts that it does not use
    if options.get("iterations", 0) is None:
        options["iterations"] = "to the budget" if algorithm.budget else "2n"
    if options.get("bits") == 2:
        del options["keep"]  # it chooses among three bits
    return options


def _options(algorithm: AlgorithmEntry) -> dict[str, Any]:
    """Return all that an algorithm's runs were made with, by name."""
    if isinstance(algorithm.definition, ImportedRuns):
        return {"runs": algorithm.definition.path}
    used = algorithm.definition.with_options(chosen_options(algorithm))
    given = {**used.options, **(used.budget.shown_as_options() if used.budget else {})}
    if isinstance(used, UserProgram):
        return {"command": shlex.join(used.command), **given}
    if isinstance(used, UserParts):
        named = BuiltInAlgorithm(name=SALPS, options=salps_own(used.options), budget=used.budget)
        ours = _of_built_in(named)
        users = {name: x for name, x in used.defaults.items() if name not in ours}
        return {"parts": used.file, **ours, **users, **given}
    if isinstance(used, UserFunction):
        return {"file": used.file, "function": used.function, **used.defaults, **given}
    assert isinstance(used, BuiltInAlgorithm)
    return _of_built_in(used) | {name: given[name] for name in LIMITS if name in given}


def parameters(plan: Plan, runs: Runs) -> Table:
    """Return a row for each option of each algorithm, with the range over which it was tuned."""
    is_tuned = bool(runs.selection.tunings)
    rows = []
    for algorithm in runs.selection.algorithms:
        options = _options(algorithm) or {"none": ""}
        ranges = algorithm.tuning.ranges if algorithm.tuning else {}
        if algorithm.tuning:
            options["tuning"] = tuning_effort(algorithm)
        names = [*options, *(name for name in ranges if name not in options)]
        for name in names:
            row = [marked(algorithm), name, show_option(options.get(name, "its default"))]
            tried = show_range(ranges[name]) if name in ranges else ""
            rows.append([*row, tried] if is_tuned else row)
    notes = trial_notes(runs.selection) if rows else ["No algorithm of this table is configured."]
    if any(isinstance(each.definition, UserFunction) for each in runs.selection.algorithms):
        notes = [*notes, _OF_DEFAULTS]
    columns = ["Algorithm", "Parameter", "Value"]
    return Table([*columns, "Tuned over"] if is_tuned else columns, rows, notes)
