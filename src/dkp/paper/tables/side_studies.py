"""The tables of the side studies."""

import csv
import math

import pandas as pd

from dkp.analysis.marks import signed
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs, gap
from dkp.analysis.trials import chosen_options, tuning_effort
from dkp.common.resources import DATA
from dkp.comparison.overview import by_family
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells
from dkp.instances.benchmark import by_digest
from dkp.paper import findings, studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan
from dkp.study.variants import show_options


def _subset(runs: Runs) -> str:
    """Return the note that says which seeds and instances a side study has."""
    size = f"{runs.selection.seeds} seeds on {len(runs.names)} instances"
    if studies.is_the_benchmark(runs.selection):
        return f"{size}: the paper's."
    return f"{size}: {', '.join(runs.names)}."


def _gaps_by_family(gaps: pd.DataFrame, key: str, spec: str) -> list[Cell]:
    """Return an algorithm's row of mean gaps, in bold where it has the family's least."""
    return [
        Cell(mean, spec, bold=mean == gaps[family].min()) for family, mean in gaps.loc[key].items()
    ]


def sensitivity(plan: Plan, runs: Runs) -> Table:
    """Return a row for each reading: the variants' gaps, and how often each conclusion holds."""
    readings = studies.readings(plan)
    frame = by_reading(runs, readings)
    enough = SURVIVAL * len(runs.names)
    rows = []
    for reading, row in frame.iterrows():
        gaps = [Cell(mean, ".3f") for mean in row.drop(list(CONCLUSIONS))]
        counts = [Cell(count, ".0f", bold=count >= enough) for count in row[list(CONCLUSIONS)]]
        rows.append([reading, *gaps, *counts])
    notes = [
        f"{_subset(runs)} Greedy's mean gap is {runs.table('gap')['greedy'].mean():.3f}%.",
        " ".join(f"{name}: {meaning}." for name, meaning in CONCLUSIONS.items()),
    ]
    moving = [str(reading) for reading in readings if reading != reading.control]
    found = [findings.of_sensitivity(runs, frame, moving)]
    return Table(["Reading", *frame.columns], rows, notes, findings=found)


def scaling(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's mean time and gap on each instance."""
    seconds = runs.table("seconds")
    gaps = runs.table("gap")
    rows = []
    for key, label in name_cells(runs, marked_in_csv=True).items():
        for instance in runs.selection.instances:
            mean_time = Cell(seconds[key][instance.name], ".3g")
            mean_gap = Cell(gaps[key][instance.name], ".4f")
            rows.append([label, instance.name, instance.groups, mean_time, mean_gap])
    notes = [f"Processor: {'; '.join(sorted(set(runs.frame['processor'])))}."]
    return Table(["Algorithm", "Instance", "Groups", "Seconds", "Gap"], rows, notes)


def encodings(plan: Plan, runs: Runs) -> Table:
    """Return a row for each search and encoding, tested against BSSA2 with the paper's two bits."""
    gaps = by_family(runs, "gap")
    paper = studies.encoded("BSSA2", "2 bits")
    tests = Tests(runs, plan.config.alpha)
    rows = []
    for search in studies.SEARCHES:
        for encoding in studies.ENCODINGS:
            key = studies.encoded(search, encoding)
            signs = tests.signs(key, paper, corrected=True).tolist()
            cells = _gaps_by_family(gaps, key, ".3f")
            shown = Cell(search, shown=signed(runs, key, search), note=runs.notes.get(key, ""))
            rows.append([shown, encoding, *cells, signs.count("+"), signs.count("-")])
    notes = [_subset(runs), "MS1, MMBO and IHHO are reconstructions."]
    notes += tests.notes([(paper, paper)], corrected=True)
    columns = ["Algorithm", "Encoding", *gaps.columns, "Better", "Worse"]
    found = [findings.of_encodings(runs)] if runs.optima else []
    return Table(columns, rows, notes, findings=found)


def dai2022(plan: Plan, runs: Runs) -> Table:
    """Return our mean values beside those of Dai et al., where they published one."""
    with (DATA / "dai2022_means.csv").open(newline="", encoding="utf-8") as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}
    means = runs.table("value")
    rows = []
    for instance in runs.selection.instances:
        known = by_digest().get(instance.digest)
        their_means = published.get(known.name) if known else None
        optimum = runs.optima.get(instance.name)
        for key in runs.keys:
            ours = means[key][instance.name]
            theirs = int(their_means[key]) if their_means else math.nan
            values = [Cell(ours, ".1f"), Cell(theirs, ".0f"), Cell(ours - theirs, "+.1f")]
            gaps = [Cell(gap(ours, optimum), ".4f"), Cell(gap(theirs, optimum), ".4f")]
            rows.append([instance.name, key, *values, *gaps])
    columns = ["Our mean", "Dai et al. (published)", "Difference", "Our gap", "Their gap"]
    notes = [
        f"{runs.selection.seeds} seeds.",
        "Published means: Table 4 of Dai, Zhou, Long and Wang, "
        "doi:10.19734/j.issn.1001-3695.2021.12.0701, transcribed by a model from a scanned text.",
    ]
    return Table(["Instance", "Algorithm", *columns], rows, notes)


def _against_the_first(plan: Plan, runs: Runs) -> Table:
    """Return each algorithm's gaps, and its tests against the first."""
    gaps = by_family(runs, "gap")
    tests = Tests(runs, plan.config.alpha)
    first = runs.keys[0]
    test_columns: list[str | Cell] = ["Better", "Worse", *DIFFERENCE]
    rows = []
    for key, name in name_cells(runs).items():
        if key == first:
            outcome = [Cell(None)] * len(test_columns)
        else:
            signs = tests.signs(key, first, corrected=True).tolist()
            outcome = [Cell(signs.count(sign)) for sign in "+-"]
            outcome += gap_cells(tests.difference(key, first))
        rows.append([name, *_gaps_by_family(gaps, key, ".4f"), *outcome])
    notes = [_subset(runs), *tests.notes([(key, first) for key in runs.keys], corrected=True)]
    return Table(["Algorithm", *gaps.columns, *test_columns], rows, notes)


def parts(plan: Plan, runs: Runs) -> Table:
    table = _against_the_first(plan, runs)
    table.findings = [findings.of_parts(runs, plan.config.alpha)] if runs.optima else []
    return table


def tuned(plan: Plan, runs: Runs) -> Table:
    """Return the tests against the first algorithm, with the options that tuning chose for each."""
    table = _against_the_first(plan, runs)
    algorithms = runs.selection.algorithms
    chosen = [show_options(chosen_options(each)) or "the defaults" for each in algorithms]
    table.columns = [*table.columns, "Chosen"]
    table.rows = [[*row, options] for row, options in zip(table.rows, chosen, strict=True)]
    efforts = dict.fromkeys(tuning_effort(each) for each in algorithms if each.tuning)
    table.notes += [f"Tuning: {effort}." for effort in efforts]
    table.findings = [findings.of_tuning(runs, plan.config.alpha)] if runs.optima else []
    return table
