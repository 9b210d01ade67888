"""Checking all the tables and lists of an archive."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import PurePosixPath
from typing import TypeVar

from dkp.archive.checks import displays
from dkp.archive.checks.changes import BOLD, EVERY_COLUMN, MARKS, NOTES, changed_since
from dkp.archive.checks.displays import Display
from dkp.archive.checks.figures import Comparison, Sheet, compare_sheets
from dkp.archive.checks.findings import Findings
from dkp.archive.checks.typeset import read_latex, read_markdown
from dkp.errors import InputError, counted, some_of
from dkp.study.plan import Plan

Files = Mapping[str, bytes]
Read = TypeVar("Read")

_FORMATS = (".csv", ".md", ".tex")
_LISTS = ("runs.csv", "solutions.csv", "claims.csv")
# Every release has archived these. Another may be absent because it is new.
_IN_EVERY_ARCHIVE = {
    *("runs", "solutions", "claims", "ranking", "totals", "summary"),
    *("overview", "attainment", "wins", "pairwise", "parameters"),
}
_MOST_FAULTS = 5  # that are shown of one table


def _stems(files: Files) -> set[str]:
    """Return such as "tables/summary" and "runs"."""
    names = (name for name in files if name.startswith("tables/") or name in _LISTS)
    return {name.rpartition(".")[0] for name in names if name.endswith(_FORMATS)}


def _read(reader: Callable[[str], Read], files: Files, name: str) -> Read:
    if name not in files:
        raise InputError(f"{name} is missing")
    try:
        return reader(files[name].decode())
    except (ValueError, csv.Error) as error:
        raise InputError(f"{name} cannot be read as a table: {error}") from None


def _display(files: Files, stem: str, sheet: Sheet) -> Display:
    return Display(sheet, _read(read_markdown, files, f"{stem}.md"))


def _compare(stem: str, files: Files, derived: Files | None, found: Comparison) -> None:
    """Check a table's formats against each other and, unless `derived` is None, against ours."""
    sheet = _read(Sheet.read, files, f"{stem}.csv")
    if derived is not None:
        our_sheet = _read(Sheet.read, derived, f"{stem}.csv")
        compare_sheets(f"{stem}.csv", sheet, our_sheet, found)
    if found.faults or f"{stem}.csv" in _LISTS:
        return
    stated = _display(files, stem, sheet)
    found.faults += displays.against_csv(f"{stem}.md", stated)
    if derived is not None and not found.faults:
        ours = _display(derived, stem, our_sheet)
        displays.compare_type(f"{stem}.md", stated, ours, found)
        displays.compare_notes(f"{stem}.md", stated.typeset, ours.typeset, found)
    if not found.faults:
        latex = _read(read_latex, files, f"{stem}.tex")
        # A missing row makes every column differ, so the first difference is enough.
        found.faults += islice(displays.against_markdown(f"{stem}.tex", latex, stated.typeset), 1)


def _headings(files: Files, stem: str) -> list[str]:
    return next(csv.reader(io.StringIO(files[f"{stem}.csv"].decode(), newline="")))


def _note_unknown(what: str, findings: Findings) -> None:
    """Note something that we do not make. An earlier release may have."""
    if findings.is_of_earlier_release:
        findings.leave_to_its_release(f"{what}, which this release does not make")
    else:
        findings.faults.append(f"{what} does not follow from the study")


def _note_reworded(table: str, texts: list[str], findings: Findings) -> None:
    """Note texts that are not as ours. Only other code can have worded them otherwise."""
    if findings.is_of_this_code:
        quoted = some_of([repr(text[:200]) for text in texts], _MOST_FAULTS, "; ")
        findings.faults.append(f"the text of {table} is not what the runs give: {quoted}")
    else:
        findings.leave_to_its_release(
            f"{counted(len(texts), 'text')} in {table} that we word otherwise, "
            f"such as {texts[0][:60]!r}"
        )


def check_tables(plan: Plan, files: Files, derived: Files, findings: Findings) -> None:
    """Compare an archive's `files` with those that are `derived` from its runs today."""
    stems = _stems(files)
    our_stems = _stems(derived)
    absent = []  # what we make and the archive lacks
    for stem in sorted(our_stems - stems):
        if PurePosixPath(stem).name in _IN_EVERY_ARCHIVE:
            findings.faults.append(f"{stem}.csv is missing")
        else:
            absent.append(stem)
    for name in files:
        if name.startswith("tables/") and not name.endswith(_FORMATS):
            _note_unknown(name, findings)

    recomputed = 0
    changed_tables = defaultdict(list)  # by the columns that have changed
    reworded = {}
    for stem in sorted(stems):
        table = PurePosixPath(stem).name
        found = Comparison(changed_since(findings.release, table, plan))
        is_comparable = stem in our_stems and EVERY_COLUMN not in found.changed
        if stem not in our_stems:
            _note_unknown(stem, findings)
        elif not is_comparable:
            changed_tables[EVERY_COLUMN].append(table)
        try:
            _compare(stem, files, derived if is_comparable else None, found)
        except InputError as error:
            found.faults.append(str(error))
        if found.faults:
            findings.faults.append(some_of(found.faults, _MOST_FAULTS, "; "))
        elif is_comparable:
            recomputed += 1
            headings = _headings(files, stem)
            our_headings = _headings(derived, stem)
            absent += [f"{each} in {table}" for each in our_headings if each not in headings]
            for heading in (*headings, BOLD, NOTES):
                if heading in found.changed:
                    changed_tables[heading].append(table)
                elif heading not in (*our_headings, BOLD, NOTES):
                    _note_unknown(f"the column {heading!r} of {stem}.csv", findings)
            if found.reworded:
                reworded[table] = list(dict.fromkeys(found.reworded))

    findings.checked.append(
        f"{recomputed} tables and lists, recomputed; their Markdown and LaTeX, against their CSV"
    )
    for heading, tables in changed_tables.items():
        what = "the reasons for marks (Note)" if heading == MARKS else heading
        findings.leave_to_its_release(f"{what} in {', '.join(tables)}, now computed otherwise")
    for table, texts in reworded.items():
        _note_reworded(table, texts, findings)
    if absent and findings.is_of_this_code:
        findings.faults.append(f"it lacks {some_of(absent, 30)}")
    elif absent:
        findings.leave_to_its_release(
            f"that it had no {some_of(absent, 30)}, which this release makes"
        )
