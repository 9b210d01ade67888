"""What the comparison's tables share."""

from dkp.analysis.inference import Interval
from dkp.analysis.marks import footnotes, marked, marked_labels
from dkp.analysis.pairs import Tests
from dkp.analysis.runs import Runs
from dkp.analysis.summaries import CRITERIA, criteria, first_places, merits
from dkp.render.table import Cell
from dkp.study.plan import Plan

# CSV keeps the names that were released. People are told what the interval covers.
DIFFERENCE: tuple[str | Cell, ...] = (
    "Difference",
    Cell("Difference low", shown="Low over seeds"),
    Cell("Difference high", shown="High over seeds"),
)
_SPECS = {"Best": "", "Average": ".1f", "Worst": "", "Stdev": ".2f", "Gap": ".4f"}


def name_cells(runs: Runs, marked_in_csv: bool = False) -> dict[str, Cell]:
    """Return each algorithm's name as a cell, by its key.

    People see its marks, such as "(ours)" or a dagger. CSV gets the dagger's note in a column, and
    the other marks only if `marked_in_csv`.
    """
    shown = marked_labels(runs)
    return {
        algorithm.key: Cell(
            marked(algorithm) if marked_in_csv else algorithm.label,
            shown=shown[algorithm.key],
            note=runs.notes.get(algorithm.key, ""),
        )
        for algorithm in runs.selection.algorithms
    }


def marks_for_csv(runs: Runs) -> dict[str, str]:
    """Return the `facts` of a table that rests on algorithms which it does not name one by one."""
    return {"Note": " ".join(footnotes(runs))}


def phrase(template: str, *names: Cell) -> Cell:
    """Fill a template such as "{} vs {}" with algorithms' names, with their marks and notes."""
    notes = dict.fromkeys(name.note for name in names if name.note)
    content = template.format(*(name.content for name in names))
    return Cell(content, shown=template.format(*names), note="; ".join(notes))


def remarked(name: Cell, remark: str) -> Cell:
    """Return an algorithm's name with a remark that holds for one table only."""
    if remark in (name.note or ""):
        return name
    note = f"{name.note}; {remark}" if name.note else remark
    return name._replace(shown=f"{name} ({remark})", note=note)


def criteria_cells(runs: Runs) -> dict[tuple[str, str], list[Cell]]:
    """Return the five criteria by instance and algorithm, with first places in bold."""
    summary = criteria(runs)
    is_first = {each: first_places(merit).to_dict() for each, merit in merits(summary).items()}
    numbers = {each: table.to_dict() for each, table in summary.items()}

    def cell(criterion: str, name: str, key: str) -> Cell:
        number = numbers[criterion][key][name]
        return Cell(number, _SPECS[criterion], bold=is_first[criterion][key][name])

    return {
        (name, key): [cell(criterion, name, key) for criterion in CRITERIA]
        for name in runs.names
        for key in runs.keys
    }


def tests_of(plan: Plan, runs: Runs) -> Tests:
    """Return the tests over the seeds, at the config's level and margin."""
    return Tests(runs, plan.config.alpha, plan.config.margin)


def gap_cells(interval: Interval) -> list[Cell]:
    """Return the cells of an estimate and its two ends."""
    return [Cell(number, ".4f") for number in interval]
