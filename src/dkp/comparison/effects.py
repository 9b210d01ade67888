"""The tables of an ablation, and its findings."""

import warnings
from collections import defaultdict
from typing import Any

from dkp.analysis.effects import (
    HARMS,
    HELPS,
    NEITHER,
    UNALTERED,
    Change,
    Effect,
    Effects,
    ablations,
)
from dkp.analysis.pairs import UNKNOWN
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import ranks
from dkp.comparison.rows import DIFFERENCE, gap_cells, marks_for_csv, name_cells, tests_of
from dkp.errors import TooFewError, all_of, counted
from dkp.render.grid import Column
from dkp.render.table import Cell, Table
from dkp.study.plan import Plan

_TICK = "\N{CHECK MARK}"
_ENDS = ("low", "high", "low over instances", "high over instances")
_OF_AN_EFFECT = (*_ENDS, "Holm p", "verdict")
_DETAILS = ("losses", "p", "wins on", "losses on")
_IN_CSV_ONLY = [f"{when} {detail}" for when in ("First", "Last") for detail in _DETAILS]
_OF_AN_ARM = ("Mean gap", "Gap low", "Gap high", *DIFFERENCE, "Mean rank")
# What the findings say of one change, and of several.
_VERBS = {
    HELPS: ("helps", "help"),
    HARMS: ("harms", "harm"),
    NEITHER: ("shows no significant effect", "show no significant effect"),
    UNKNOWN: ("has too few runs to tell", "have too few runs to tell"),
    UNALTERED: ("altered no run", "altered no run"),
}


def changes_of(plan: Plan, runs: Runs) -> list[Change]:
    """Return the changes of all ablations, of which there must be one."""
    if not (found := ablations(runs.selection)):
        raise TooFewError("No algorithm of the config has ablate.")
    tests = Effects(runs, plan.config.alpha)
    return [change for ablation in found for change in tests.of(ablation)]


class _EffectsTable(Table):
    """A table that spares people the `_DETAILS`, and the name of a lone ablation."""

    def for_reading(self) -> list[Column]:
        ablation, *others = super().for_reading()
        shown = [column for column in others if column.heading.text not in _IN_CSV_ONLY]
        return [ablation, *shown] if len(set(ablation.cells)) > 1 else shown


def _cells(effect: Effect) -> list[Any]:
    """Return the estimate, the cells under `_OF_AN_EFFECT`, and the wins."""
    _, *over_instances = gap_cells(effect.over_instances)
    test = [Cell(effect.holm_p, ".3g"), effect.verdict]
    wins = Cell(len(effect.wins), shown=f"{len(effect.wins)}/{len(effect.losses)}")
    return [*gap_cells(effect.over_seeds), *over_instances, *test, wins]


def _details(effect: Effect) -> list[Any]:
    """Return the cells under `_DETAILS`."""
    names = ["; ".join(effect.wins), "; ".join(effect.losses)]
    return [len(effect.losses), Cell(effect.p, ".3g"), *names]


def _of_unaltered_runs(change: Change) -> str:
    """Return a sentence if a change altered no run, or else ""."""
    unaltered = [when for when, verdict in change.verdicts.items() if verdict == UNALTERED]
    subject = f"The change {change.name} of {change.ablation} altered no run"
    if len(unaltered) == 2:
        return (
            f"{subject}. That is usually a bug: check that the algorithm uses its options, and "
            "that they differ from the baseline's."
        )
    if unaltered == ["first"]:
        return f"{subject} when added first, so it acts only together with another."
    if unaltered == ["last"]:
        return f"{subject} when added last, so another makes it idle."
    return ""


def effects(plan: Plan, runs: Runs) -> Table:
    """Return a row a change, with its effects when added first and when added last."""
    changes = changes_of(plan, runs)
    columns: list[str | Cell] = ["Ablation", "Change"]
    for when in ("First", "Last"):
        columns += [f"Added {when.lower()}", *(f"{when} {each}" for each in _OF_AN_EFFECT)]
        columns.append(Cell(f"{when} wins", shown=f"{when} W/L"))
    rows = []
    notes = []
    for change in changes:
        row = [change.ablation, change.name, *_cells(change.first), *_cells(change.last)]
        rows.append([*row, *_details(change.first), *_details(change.last)])
        if sentence := _of_unaltered_runs(change):
            notes.append(sentence)
        if {*change.verdicts.values()} == {UNALTERED}:
            warnings.warn(sentence, stacklevel=1)
    if any(UNKNOWN in change.verdicts.values() for change in changes):
        notes.append(
            f"{UNKNOWN}: the test cannot tell. It needs 2 seeds and a proven optimum, and more "
            "runs whose values differ than there are here. Use more seeds or instances."
        )
    with_gaps = sum(name in runs.optima for name in runs.names)
    size = f"{counted(with_gaps, 'instance')} and {counted(runs.selection.seeds, 'seed')}"
    baselines = all_of(list(dict.fromkeys(change.ablation for change in changes)))
    notes.insert(0, f"The changes are made to {baselines}, on {size}.")
    return _EffectsTable([*columns, *_IN_CSV_ONLY], rows, notes, marks_for_csv(runs))


def _heading_of(change: str) -> str:
    """Return the heading of a change's ticks, which must not pass for one of our own."""
    ours = ("Algorithm", "Note", "Equivalent", "Difference low", "Difference high", *_OF_AN_ARM)
    return f"With {change}" if change in ours else change


def arms(plan: Plan, runs: Runs) -> Table:
    """Return a row an arm, with a tick for each change that it has."""
    if not (found := ablations(runs.selection)):
        raise TooFewError("No algorithm of the config has ablate.")
    changes = list(dict.fromkeys(change for ablation in found for change in ablation.changes))
    over_seeds = tests_of(plan, runs)
    by_seed = Effects(runs, plan.config.alpha)
    names = name_cells(runs)
    means = runs.table("value")
    rows = []
    for ablation in found:
        mean_ranks = ranks(means[list(ablation.arms.values())]).mean()
        for applied, key in ablation.arms.items():
            row: list[Any] = [names[key], *(_TICK if each in applied else "" for each in changes)]
            row += gap_cells(over_seeds.mean_gap(key))
            if applied:
                row += gap_cells(by_seed.difference((key, ablation.baseline)).interval)
            else:
                row += [Cell(None)] * len(DIFFERENCE)
            row.append(Cell(mean_ranks[key], ".2f", bold=mean_ranks[key] == mean_ranks.min()))
            rows.append(row)
    return Table(["Algorithm", *map(_heading_of, changes), *_OF_AN_ARM], rows)


def _claim(verdicts: tuple[str, str], several: bool) -> str:
    """Return such as "helps", or "helps when added first, but harms when added last"."""
    first, last = (_VERBS[verdict][several] for verdict in verdicts)
    return first if first == last else f"{first} when added first, but {last} when added last"


def findings(plan: Plan, runs: Runs) -> list[str]:
    """Return a paragraph for each ablation, on which changes help, harm and show nothing."""
    tests = Effects(runs, plan.config.alpha)
    paragraphs = []
    for ablation in ablations(runs.selection):
        alike = defaultdict(list)
        for change in tests.of(ablation):
            alike[change.first.verdict, change.last.verdict].append(change.name)
        sentences = [f"The changes to {ablation.label}, by their effect on these instances:"]
        for verdicts in sorted(alike, key=lambda both: sorted(map(list(_VERBS).index, both))):
            names = alike[verdicts]
            remark = ", which is usually a bug" if verdicts == (UNALTERED, UNALTERED) else ""
            sentences.append(f"{all_of(names)} {_claim(verdicts, len(names) > 1)}{remark}.")
        if any(NEITHER in verdicts for verdicts in alike):
            sentences.append("A change that shows no significant effect may still have one.")
        sentences.append("The table of effects, below, has their sizes and the test.")
        paragraphs.append(" ".join(sentences))
    return paragraphs
