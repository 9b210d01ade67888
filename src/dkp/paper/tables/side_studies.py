"""The tables of the side studies."""

import csv
import math

from dkp.analysis.marks import signed
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs, gap
from dkp.analysis.trials import chosen_options, tuning_effort
from dkp.comparison.overview import by_family
from dkp.comparison.rows import DIFFERENCE, gap_cells, name_cells
from dkp.instances.benchmark import by_digest
from dkp.paper import studies
from dkp.paper.sensitivity import CONCLUSIONS, SURVIVAL, by_reading
from dkp.render.table import Cell, Table
from dkp.resources import DATA
from dkp.study.algorithms import show_options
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
    tests = Tests(runs, plan.config.alpha)
    for search in studies.SEARCHES:
        for encoding in studies.ENCODINGS:
            key = studies.encoded(search, encoding)
            signs = tests.signs(key, paper, corrected=True).tolist()
            cells = (Cell(x, ".3f", x == gaps[family].min()) for family, x in gaps.loc[key].items())
            shown = Cell(search, shown=signed(runs, key, search), note=runs.notes.get(key, ""))
            rows.append([shown, encoding, *cells, signs.count("+"), signs.count("-")])
    notes = [_subset(runs), "MS1, MMBO and IHHO are reconstructions."]
    notes += tests.notes([(paper, paper)], corrected=True)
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


def tuned(plan: Plan, runs: Runs) -> Table:
    gaps, tests, first = by_family(runs, "gap"), Tests(runs, plan.config.alpha), runs.keys[0]
    names, rows = name_cells(runs), []
    for algorithm in runs.selection.algorithms:
        key, outcome = algorithm.key, [Cell(None)] * 5
        if key != first:
            signs = tests.signs(key, first, corrected=True).tolist()
            outcome = [Cell(signs.count(sign)) for sign in "+-"]
            outcome += gap_cells(tests.difference(key, first))
        cells = (Cell(x, ".4f", x == gaps[family].min()) for family, x in gaps.loc[key].items())
        chosen = show_options(chosen_options(algorithm)) or "the defaults"
        rows.append([names[key], *cells, *outcome, chosen])
    efforts = dict.fromkeys(tuning_effort(a) for a in runs.selection.algorithms if a.tuning)
    notes = [_subset(runs), *(f"Tuning: {effort}." for effort in efforts)]
    notes += tests.notes([(key, first) for key in runs.keys], corrected=True)
    return Table(
        ["Algorithm", *gaps.columns, "Better", "Worse", *DIFFERENCE, "Chosen"], rows, notes
    )
