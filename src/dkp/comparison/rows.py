"""What the comparison's tables share."""

from dkp.analysis.inference import Interval
from dkp.analysis.marks import marked, marked_labels
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, first_places, merits
from dkp.render.table import Cell
from dkp.study.plan import Plan

DIFFERENCE = ("Difference", "Difference low", "Difference high")
_SPECS = {"Best": "", "Average": ".1f", "Worst": "", "Stdev": ".2f", "Gap": ".4f"}


def name_cells(runs: Runs, marked_in_csv: bool = False) -> dict[str, Cell]:
    """Return each algorithm's label: with its sign for people, and with its note in CSV."""
    shown = marked_labels(runs)
    return {
        a.key: Cell(
            marked(a) if marked_in_csv else a.label,
            shown=shown[a.key],
            note=runs.notes.get(a.key, ""),
        )
        for a in runs.selection.algorithms
    }


def phrase(template: str, *names: Cell) -> Cell:
    """Return a text about algorithms that keeps their signs and notes."""
    notes = dict.fromkeys(name.note for name in names if name.note)
    content = template.format(*(name.content for name in names))
    return Cell(content, shown=template.format(*names), note="; ".join(notes))


def remarked(name: Cell, remark: str) -> Cell:
    """Add a remark that holds for one table only."""
    if remark in (name.note or ""):
        return name
    return name._replace(
        shown=f"{name} ({remark})", note="; ".join(filter(None, [name.note, remark]))
    )


def criteria_cells(runs: Runs) -> dict[tuple[str, str], list[Cell]]:
    """Return the five criteria by instance and algorithm, with first places in bold."""
    summary = criteria(runs)
    firsts = {name: first_places(merit).to_dict() for name, merit in merits(summary).items()}
    numbers = {name: table.to_dict() for name, table in summary.items()}
    return {
        (name, key): [
            Cell(numbers[c][key][name], _SPECS[c], firsts[c][key][name]) for c in CRITERIA
        ]
        for name in runs.names
        for key in runs.keys
    }


def tests_of(plan: Plan, runs: Runs) -> Tests:
    return Tests(runs, plan.config["alpha"], plan.config["margin"])


def gap_cells(interval: Interval | None) -> list[Cell]:
    return [Cell(number, ".4f") for number in interval or (None, None, None)]
