"""An archive's Markdown and LaTeX against its CSV, and against each other.

These are of one release, so this also finds a number that was edited in a column which we no longer
compute. Only what CSV lacks is compared with today's Markdown: daggers, bold type and the notes.
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from dkp.analysis.marks import SIGN
from dkp.archive.checks.cells import Match, match_prose, shows, wording
from dkp.archive.checks.changes import BOLD, MARKS, NOTES
from dkp.archive.checks.figures import Comparison, Sheet
from dkp.archive.checks.typeset import Shown, Typeset
from dkp.render.table import in_csv_only

# A cell may end in the figure of another column of CSV, as in "0.03 (+)" and "31/9".
_APPENDED = re.compile(r"(?: \([-+=?]\)|/\d+)$")


class Display(NamedTuple):
    """A table as programs read it, and as people see it in Markdown."""

    sheet: Sheet
    typeset: Typeset


def _first_wrong_row(column: list[Shown], cells: list[str]) -> int | None:
    pairs = enumerate(zip(column[1:], cells, strict=True))
    return next((row for row, (shown, cell) in pairs if not shows(shown.text, cell)), None)


def _sources(display: Display) -> list[int | None]:
    """Return the place in CSV of each column that people see.

    It has the same heading or, since people may be given a longer one, the same content.
    """
    sheet = display.sheet
    free = dict(enumerate(sheet.headings))
    sources: list[int | None] = []
    for column in display.typeset.columns:
        heading = column[0].text
        named = [place for place, each in free.items() if shows(heading, each)]
        source = max(named, key=lambda place: len(free[place]), default=None)
        sources.append(source)
        if source is not None:
            del free[source]
    for number, column in enumerate(display.typeset.columns):
        if sources[number] is not None:
            continue
        for place in free:
            if _first_wrong_row(column, [row[place] for row in sheet.rows]) is None:
                sources[number] = place
                del free[place]
                break
    return sources


def _rows_without_their_mark(display: Display) -> Iterator[int]:
    """Yield the rows whose Note stands in a footnote, though no dagger points to that."""
    if MARKS not in display.sheet.headings or not display.typeset.columns:
        return
    footnotes = [each for each in display.typeset.paragraphs if each.startswith(SIGN)]
    for row, note in enumerate(display.sheet.column(MARKS), 1):
        texts = [column[place].text for column in display.typeset.columns for place in (0, row)]
        has_footnote = any(each.endswith(f": {note}.") for each in footnotes)
        if has_footnote and SIGN not in "".join(texts):
            yield row


def against_csv(file: str, display: Display) -> Iterator[str]:
    """Yield each way in which the Markdown does not show the CSV beside it."""
    sheet = display.sheet
    columns = display.typeset.columns
    rows = len(columns[0]) - 1 if columns else 0
    is_left_to_csv = any(
        in_csv_only(len(sheet.rows)) in each for each in display.typeset.paragraphs
    )
    expected = 0 if sheet.is_empty or is_left_to_csv else len(sheet.rows)
    if rows != expected:
        yield f"{file} has {rows} rows where its CSV has {expected}"
        return
    if sheet.is_empty:
        for note in sheet.column("note"):
            if not any(shows(paragraph, note) for paragraph in display.typeset.paragraphs):
                yield f"{file} lacks the note of its CSV, {note[:60]!r}"
    for unmarked in _rows_without_their_mark(display):
        yield f"{file}, row {unmarked} lacks the {SIGN} that its CSV gives a reason for"
    for column, source in zip(columns, _sources(display), strict=True):
        heading = column[0].text
        if source is None:
            yield f"{file}: its CSV has no column with the figures under {heading!r}"
            continue
        cells = [row[source] for row in sheet.rows]
        if (row := _first_wrong_row(column, cells)) is not None:
            yield (
                f"{file}, row {row + 1}, {heading}: it has {column[row + 1].text[:60]!r} "
                f"where its CSV has {cells[row][:60]!r}"
            )


def _unspaced(text: str) -> str:
    """LaTeX breaks lines, even within a long word."""
    return "".join(text.split())


def _printed(column: list[Shown]) -> tuple[Shown, ...]:
    return tuple(Shown(_unspaced(cell.text), cell.bold) for cell in column)


def _described(cell: Shown | None) -> str:
    if cell is None:
        return "no row"
    return f"{cell.text[:60]!r}{' in bold' if cell.bold else ''}"


def _column_difference(column: list[Shown], others: list[list[Shown]]) -> str:
    heading = _printed(column)[0]
    other = next((each for each in others if _printed(each)[0] == heading), None)
    if other is None:
        return f"its Markdown has no column {column[0].text!r}"
    pairs = enumerate(zip_longest(_printed(column), _printed(other)))
    row = next(row for row, (cell, other_cell) in pairs if cell != other_cell)
    cell, other_cell = list(zip_longest(column, other))[row]
    return (
        f"row {row}, {column[0].text}: it has {_described(cell)} "
        f"where its Markdown has {_described(other_cell)}"
    )


def against_markdown(file: str, latex: Typeset, markdown: Typeset) -> Iterator[str]:
    """Yield each way in which the LaTeX does not print what the Markdown beside it does."""
    prose = "".join(latex.paragraphs)
    if markdown.columns:
        in_latex = set(map(_printed, latex.columns))
        in_markdown = set(map(_printed, markdown.columns))
        for column in latex.columns:
            if _printed(column) not in in_markdown:
                yield f"{file}, {_column_difference(column, markdown.columns)}"
        for column in markdown.columns:
            if _printed(column) not in in_latex:
                yield f"{file} lacks the column {column[0].text!r}"
    else:  # the notes then stand in a table of one cell
        prose += "".join(cell.text for column in latex.columns for cell in column[1:])

    unnumbered = re.sub(r"^Table \d+\. ", "", "".join(markdown.paragraphs))  # LaTeX numbers it
    prose = _unspaced(prose)
    expected = _unspaced(unnumbered)
    if prose != expected:
        is_same = [one == other for one, other in zip_longest(prose, expected)]
        start = max(0, is_same.index(False) - 20)
        yield (
            f"{file}: its caption or notes have {prose[start : start + 50]!r} "
            f"where its Markdown has {expected[start : start + 50]!r}"
        )


def _by_csv_heading(display: Display) -> dict[str, list[Shown]]:
    pairs = zip(_sources(display), display.typeset.columns, strict=True)
    return {display.sheet.headings[place]: column for place, column in pairs if place is not None}


def _rows_with_known_marks(stated: Sheet, ours: Sheet, found: Comparison) -> set[int]:
    """Return the rows whose daggers must be as ours: all, or those for which the reasons agree."""
    if MARKS not in found.changed or MARKS not in stated.headings or MARKS not in ours.headings:
        return set(found.our_rows)
    notes = stated.column(MARKS)
    our_notes = ours.column(MARKS)
    return {row for row, our_row in found.our_rows.items() if notes[row] == our_notes[our_row]}


def _ends_otherwise(cell: Shown, our_cell: Shown) -> bool:
    stated = _APPENDED.findall(cell.text)
    ours = _APPENDED.findall(our_cell.text)
    return bool(stated and ours) and stated != ours


def compare_type(file: str, stated: Display, ours: Display, found: Comparison) -> None:
    """Compare daggers, bold type and appended figures with ours. Note what is worded otherwise."""
    columns = _by_csv_heading(stated)
    marks_known = _rows_with_known_marks(stated.sheet, ours.sheet, found)
    heading_marks_known = len(marks_known) == len(found.our_rows)
    for heading, our_column in _by_csv_heading(ours).items():
        if heading in found.changed or heading not in stated.sheet.headings:
            continue
        if heading not in columns:
            found.reworded.append(f"no column {heading}")
            continue
        column = columns[heading]
        bold_known = BOLD not in found.changed and any(cell.bold for cell in our_column)
        for row, our_row in {-1: -1, **found.our_rows}.items():  # -1 is the heading
            cell = column[row + 1]
            our_cell = our_column[our_row + 1]
            mark_known = heading_marks_known if row < 0 else row in marks_known
            mark_differs = (SIGN in cell.text) != (SIGN in our_cell.text)
            bold_differs = bold_known and cell.bold != our_cell.bold
            if (mark_known and mark_differs) or bold_differs or _ends_otherwise(cell, our_cell):
                found.faults.append(
                    f"{file}, row {row + 1}, {heading}: it has {_described(cell)} "
                    f"where the runs give {_described(our_cell)}"
                )
            elif cell != our_cell:
                found.reworded.append(cell.text)


def _sentences(typeset: Typeset, with_marks: bool) -> list[str]:
    paragraphs = [each for each in typeset.paragraphs if with_marks or not each.startswith(SIGN)]
    return [sentence for each in paragraphs for sentence in re.split(r"(?<=\.) ", each)]


def compare_notes(file: str, stated: Typeset, ours: Typeset, found: Comparison) -> None:
    """Compare the numbers in each sentence of the caption and notes that we still word alike."""
    if NOTES in found.changed:
        return
    with_marks = MARKS not in found.changed
    sentences = _sentences(stated, with_marks)
    our_sentences = _sentences(ours, with_marks)
    only_stated = [each for each in sentences if each not in our_sentences]
    only_ours = {wording(each): each for each in our_sentences if each not in sentences}
    for sentence in only_stated:
        our_sentence = only_ours.pop(wording(sentence), None)
        if our_sentence is None:
            found.reworded.append(sentence)
        elif match_prose(sentence, our_sentence) is Match.WRONG:
            found.faults.append(
                f"{file}: it has {sentence[:200]!r} where the runs give {our_sentence[:200]!r}"
            )
    found.reworded += [f"nothing for: {sentence}" for sentence in only_ours.values()]
