"""Writing runs as the plain table, which is read without detection."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from dkp.errors import InputError
from dkp.outside.entry import read_entry
from dkp.outside.layout import OPTIONAL_HEADINGS, PLAIN_HEADINGS, Description
from dkp.outside.outside_run import OutsideRun, grouped
from dkp.outside.words import Names
from dkp.sheets.formulas import as_text


def _is_seed(label: str) -> bool:
    """Whether a label can stand in the column `seed`. One such as `Mean` would be left out."""
    return any(map(str.isdigit, label)) and as_text(label) == label


def _rows(own: Mapping[str, list[OutsideRun]]) -> Iterator[dict[str, object]]:
    """Yield one algorithm's rows. Unless all its runs have a seed, they are numbered in order."""
    keeps_seeds = all(_is_seed(run.label) for runs in own.values() for run in runs)
    for runs in own.values():
        for number, run in enumerate(runs, 1):
            yield {
                "instance": as_text(run.instance),
                "algorithm": as_text(run.algorithm),
                "seed": run.label if keeps_seeds else number,
                "value": run.value,
                "evaluations": run.evaluations,
                "seconds": None if math.isnan(run.seconds) else run.seconds,
                # Without the spaces, a spreadsheet would take a packing for a number.
                "choices": " ".join(run.choices) or None,
                "deterministic": "true" if run.deterministic else None,
                "source": as_text(run.place),
            }


def _figures(runs: Sequence[OutsideRun]) -> list[object]:
    """Return all that the plain table keeps of some runs."""
    return [
        (algorithm, name, run.value, run.evaluations, str(run.seconds), run.choices)
        for algorithm, own in grouped(runs).items()
        for name, sample in own.items()
        for run in sample
    ]


def plain_table(runs: Sequence[OutsideRun], file: Path, names: Names) -> str:
    """Return the text of `file`, with only those optional columns that some run fills.

    Raises:
        InputError: If it would not be read back as the same runs.
    """
    rows = [row for own in grouped(runs).values() for row in _rows(own)]
    filled = [name for name in OPTIONAL_HEADINGS if any(row.get(name) is not None for row in rows)]
    text = io.StringIO()
    headings = [*PLAIN_HEADINGS, *filled]
    writer = csv.DictWriter(text, headings, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)

    again = read_entry(Description(str(file)), [(file, text.getvalue().encode())], names, None)
    if _figures(again.runs) != _figures(runs):
        raise InputError(
            f"{file} would not be read as the same runs, since a name in it looks like a comment "
            "or a summary. Name your instances with --instance, or give another --label"
        )
    return text.getvalue()
