"""A study's outcome in a few sentences.

The reference's ranks and verdicts are read from the table `ranking`, so the two cannot disagree.
"""

import math
from itertools import combinations
from typing import NamedTuple

from dkp.analysis.effort import study_budget
from dkp.analysis.inference import instances_needed
from dkp.analysis.marks import caveats, marked_labels
from dkp.analysis.over_instances import OverInstances
from dkp.analysis.pairs import UNKNOWN
from dkp.analysis.runs import Runs
from dkp.comparison import by_size, effects
from dkp.comparison.disagreement import against_ranks, disagreement
from dkp.errors import all_of, counted
from dkp.render.table import Table
from dkp.study.plan import Plan

_MOST_NAMES = 8  # in one list


class _Standing(NamedTuple):
    """An algorithm's row of the ranking. `versus` is its sign against the reference."""

    name: str
    rank: float
    gap: float
    versus: str


def _standings(runs: Runs, ranking: Table) -> dict[str, _Standing]:
    """Return the ranking's rows by key, from the best to the worst."""
    keys = {label: key for key, label in runs.labels.items()}
    names = marked_labels(runs)
    header, *rows = ranking.plain_rows()
    standings = {}
    for cells in rows:
        row = dict(zip(header, cells, strict=True))
        key = keys[row["Algorithm"]]
        standings[key] = _Standing(names[key], row["Mean rank"], row["Mean gap"], row["Versus"])
    return standings


def _names(standings: list[_Standing]) -> str:
    names = [each.name for each in standings]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 2 :] = [f"{len(names) - _MOST_NAMES + 2} more"]
    return all_of(names)


def _ordinal(number: int) -> str:
    is_teen = 11 <= number % 100 <= 13
    ending = "th" if is_teen else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def _of_place(reference: _Standing, others: list[_Standing], instances: int) -> list[str]:
    """Return where the reference ranks, and who leads if it does not."""
    ahead = [each for each in others if each.rank < reference.rank]
    level = [each for each in others if each.rank == reference.rank]
    place = f"{_ordinal(len(ahead) + 1)} of {len(others) + 1} algorithms"
    tie = f", level with {_names(level)}" if level else ""
    over = counted(instances, "instance")
    sentences = [f"{reference.name}, the reference, ranks {place} on {over}{tie}."]
    if not math.isnan(reference.gap):
        sentences.append(f"Its mean gap to the optimum is {reference.gap:.3g}%.")
    if ahead:
        leaders = [each for each in ahead if each.rank == ahead[0].rank]
        sentences.append(f"First place goes to {_names(leaders)}.")
    return sentences


def _by_rank(reference: _Standing, others: list[_Standing]) -> str:
    """Return such as "ranks ahead of A and B, and behind C"."""
    sides = {
        "ahead of": [each for each in others if each.rank > reference.rank],
        "level with": [each for each in others if each.rank == reference.rank],
        "behind": [each for each in others if each.rank < reference.rank],
    }
    phrases = [f"{side} {_names(found)}" for side, found in sides.items() if found]
    return f"ranks {', and '.join(phrases)}"


def _of_too_few(reference: _Standing, others: list[_Standing], have: int, need: int) -> list[str]:
    return [
        f"{reference.name} {_by_rank(reference, others)}.",
        "There are too few instances to tell whether that is significant: the test needs "
        f"{need} with a proven optimum, and this study has {have}.",
        "The table of totals, below, tests each instance by itself.",
    ]


def _of_tests(reference: _Standing, others: list[_Standing], alpha: float) -> list[str]:
    """Return a sentence for each sign that the ranking has, and one on the test."""

    def signed(sign: str) -> list[_Standing]:
        return [each for each in others if each.versus == sign]

    claims = []
    if beaten := signed("-"):
        claims.append(f"is significantly better than {_names(beaten)}.")
    if winners := signed("+"):
        claims.append(f"is significantly worse than {_names(winners)}.")
    if undecided := signed("="):
        claims.append(
            f"{_by_rank(reference, undecided)}, but not significantly. That does not prove them "
            "equal."
        )
    if untested := signed(UNKNOWN):
        claims.append(
            f"differs from {_names(untested)} on too few instances to tell which is better."
        )
    first, *rest = claims
    return [
        f"{reference.name} {first}",
        *(f"It {claim}" for claim in rest),
        f"The test is that of the ranking below, at a level of {alpha:g}.",
    ]


def _of_disagreement(plan: Plan, runs: Runs, mean_ranks: dict[str, float]) -> list[str]:
    """Return a paragraph if the ranks go against a test of the ranking, or of the diagram."""
    alpha = plan.config.alpha
    reference = plan.reference.key
    of_ranking = OverInstances(runs, alpha, [(k, reference) for k in runs.keys if k != reference])
    of_diagram = OverInstances(runs, alpha, list(combinations(runs.keys, 2)))
    pairs = against_ranks(of_ranking, mean_ranks)
    pairs += [pair for pair in against_ranks(of_diagram, mean_ranks) if pair not in pairs]
    return [disagreement(of_diagram, pairs, marked_labels(runs))] if pairs else []


def findings(plan: Plan, runs: Runs, ranking: Table) -> list[str]:
    """Return paragraphs on the reference's place and tests, on changes, and on leads that turn."""
    standings = _standings(runs, ranking)
    mean_ranks = {key: standing.rank for key, standing in standings.items()}
    reference = standings.pop(plan.reference.key)
    others = list(standings.values())
    if not others:
        return [f"{reference.name} is the only algorithm, so there is nothing to compare it with."]
    alpha = plan.config.alpha
    with_gaps = sum(name in runs.optima for name in runs.names)
    needed = instances_needed(len(others), alpha)
    if with_gaps < needed:
        of_tests = _of_too_few(reference, others, with_gaps, needed)
    else:
        of_tests = _of_tests(reference, others, alpha)
    return [
        " ".join(_of_place(reference, others, len(runs.names))),
        " ".join(of_tests),
        *_of_disagreement(plan, runs, mean_ranks),
        *effects.findings(plan, runs),
        *by_size.findings(plan, runs),
    ]


def cautions(runs: Runs) -> list[str]:
    """Return each way in which the algorithms were not measured alike, or a run is in doubt."""
    searches = [algorithm for algorithm in runs.selection.algorithms if algorithm.stochastic]
    found = caveats(runs)
    if len(searches) > 1 and not study_budget(runs.selection):
        found.insert(0, "No common budget was set, so each algorithm ran to its own limit.")
    return found
