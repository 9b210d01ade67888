"""The tables of the side studies."""

import csv
import math

from dkp.analysis.marks import signed
from dkp.analysis.runs import Runs, gap
from dkp.analysis.statistics import ALPHA, compare
from dkp.comparison.overview import by_family
from dkp.comparison.rows import name_cells
from dkp.instances.benchmark import by_digest
from dkp.paper import studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render.table import Cell, Table
from dkp.resources import DATA
from dkp.study.plan import Plan


def _subset(runs: Runs) -> str:
    return f"{runs.selection.seeds} seeds on {len(runs.names)} instances: {', '.join(runs.names)}."


def sensitivity(plan: Plan, runs: Runs) -> Table:
    frame, enough = by_reading(runs, studies.readings(plan)), SURVIVAL * len(runs.names)
    rows = [
        [
            reading,
            *(Cell(gap, ".3f") for gap in row.drop(list(CONCLUSIONS))),
            *(Cell(count, ".0f", count >= enough) for count in row[list(CONCLUSIONS)]),
        ]
        for reading, row in frame.iterrows()
    ]
    notes = [
        f"{_subset(runs)} Greedy's mean gap is {runs.table('gap')['greedy'].mean():.3f}%.",
        " ".join(f"{name}: {meaning}." for name, meaning in CONCLUSIONS.items()),
    ]
    return Table(["Reading", *frame.columns], rows, notes)


def scaling(plan: Plan, runs: Runs) -> Table:
    seconds, gaps = runs.table("seconds"), runs.table("gap")
    rows = [
        [label, i.name, i.groups, Cell(seconds[key][i.name], ".3g"), Cell(gaps[key][i.name], ".4f")]
        for key, label in name_cells(runs, marked_in_csv=True).items()
        for i in runs.selection.instances
    ]
    notes = [f"Processor: {'; '.join(sorted(set(runs.frame['processor'])))}."]
    return Table(["Algorithm", "Instance", "Groups", "Seconds", "Gap"], rows, notes)


def encodings(plan: Plan, runs: Runs) -> Table:
    gaps, paper, rows = by_family(runs, "gap"), studies.encoded("BSSA2", "2 bits"), []
    tests = compare(runs, [(key, paper) for key in runs.keys])
    significant = tests[tests["holm"] < ALPHA]
    for search in studies.SEARCHES:
        for encoding in studies.ENCODINGS:
            key = studies.encoded(search, encoding)
            effects = significant["a12"][significant["first"] == key]
            cells = (Cell(x, ".3f", x == gaps[family].min()) for family, x in gaps.loc[key].items())
            shown = Cell(search, shown=signed(runs, key, search), note=runs.notes.get(key, ""))
            rows.append([shown, encoding, *cells, (effects > 0.5).sum(), (effects < 0.5).sum()])
    notes = [_subset(runs), "MS1, MMBO and IHHO are reconstructions."]
    return Table(["Algorithm", "Encoding", *gaps.columns, "Better", "Worse"], rows, notes)


def dai2022(plan: Plan, runs: Runs) -> Table:
    with (DATA / "dai2022_means.csv").open(newline="", encoding="utf-8") as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}
    means, rows = runs.table("value"), []
    for entry in runs.selection.instances:
        known = published.get(getattr(by_digest().get(entry.digest), "name", ""))
        for key in runs.keys:
            ours, theirs = means[key][entry.name], int(known[key]) if known else math.nan
            gaps = (Cell(gap(x, runs.optima.get(entry.name)), ".4f") for x in (ours, theirs))
            numbers = Cell(ours, ".1f"), Cell(theirs, ".0f"), Cell(ours - theirs, "+.1f")
            rows.append([entry.name, key, *numbers, *gaps])
    columns = ["Our mean", "Dai et al. (published)", "Difference", "Our gap", "Their gap"]
    source = (
        "Published means: Table 4 of Dai, Zhou, Long and Wang, "
        "doi:10.19734/j.issn.1001-3695.2021.12.0701, transcribed by a model from a scanned text."
    )
    return Table(
        ["Instance", "Algorithm", *columns], rows, [f"{runs.selection.seeds} seeds.", source]
    )
