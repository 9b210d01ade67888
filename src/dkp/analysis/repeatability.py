"""What tables say of an algorithm whose stored runs did not come out the same again."""

import json
from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from dkp.errors import some_of
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.parts import UserParts
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.plan import Plan, Selection
from dkp.study.storage.replays import differing

if TYPE_CHECKING:
    from dkp.analysis.runs import Runs

_MOST_LABELS = 3


def likely_causes(algorithm: AlgorithmEntry) -> list[str]:
    if isinstance(algorithm.definition, UserFunction):
        randomness = "a library or generator that is not seeded from rng"
    elif isinstance(algorithm.definition, UserProgram):
        randomness = "a library or generator that is not seeded from {seed}"
    else:
        return ["a change to dkp's own code without a new revision"]
    return [
        randomness,
        "threads",
        "a changed file that the entry's `depends` does not list",
        "the clock",
        "something that an earlier run left behind",
    ]


def family_of(algorithm: AlgorithmEntry) -> tuple[str, str]:
    """Return what the variants of a grid or an ablation have in common: a label, and their code."""
    whole = algorithm.grid or algorithm.arm
    if not whole:
        return algorithm.label, ""
    if isinstance(algorithm.runnable, UserParts):  # its options choose the code that runs
        return whole.label, json.dumps([algorithm.runnable.file, algorithm.runnable.own_parts])
    code = replace(algorithm.runnable, options={}, budget=None)
    return whole.label, json.dumps(code.stored())


def warnings_of_replays(plan: Plan) -> dict[str, str]:
    """Return a warning, by id, for each algorithm that did not repeat. Variants share theirs."""
    by_family = defaultdict(list)
    for algorithm in dict.fromkeys(run.block.algorithm for run in differing(plan)):
        by_family[family_of(algorithm)].append(algorithm)
    warnings = {}
    for variants in by_family.values():
        labels = some_of([variant.label for variant in variants], _MOST_LABELS)
        for variant in variants:
            warnings[variant.id] = (
                f"A stored run of {labels} did not repeat, so its figures may be stale, or may "
                "come out otherwise next time. The target replay shows the difference, and says "
                "how to solve it again."
            )
    return warnings


def replay_notes(plan: Plan, selection: Selection) -> dict[str, str]:
    """Return a note, by key, for each algorithm that did not repeat, and for its variants."""
    unrepeated = {run.block.algorithm for run in differing(plan)}
    if not unrepeated or not selection.instances:
        return {}
    ids = {algorithm.id for algorithm in unrepeated}
    families = set(map(family_of, unrepeated))
    notes = {}
    for algorithm in selection.algorithms:
        if algorithm.id in ids or family_of(algorithm) in families:
            run = "a run" if algorithm.id in ids else "a run of another variant"
            causes = ", ".join(likely_causes(algorithm)).replace("`", "")
            notes[algorithm.key] = f"{run} did not repeat (likely causes: {causes})"
    return notes


def with_replay_marks(plan: Plan, runs: "Runs") -> "Runs":
    """Return the runs with a note and a warning for each algorithm that did not repeat."""
    found = replay_notes(plan, runs.selection)
    if not found:
        return runs
    notes = dict(runs.notes)
    for key, note in found.items():
        notes[key] = f"{notes[key]}; {note}" if key in notes else note
    warned = warnings_of_replays(plan)
    algorithms = tuple(
        replace(each, warnings=(*each.warnings, warned[each.id])) if each.id in warned else each
        for each in runs.selection.algorithms
    )
    return replace(runs, notes=notes, selection=replace(runs.selection, algorithms=algorithms))
