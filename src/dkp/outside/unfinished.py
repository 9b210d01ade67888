"""Signs that a value which was read is not its run's result: it failed, was cut off, or went on."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun
from dkp.outside.reader import TableReading
from dkp.outside.table import Row, is_number
from dkp.outside.words import denies_validity, is_other_quantity, tells_of_failure, words_in

_NUMBER_AFTER_TEXT = re.compile(r"(?P<before>\D*)(?P<whole>\d{1,19})(\.\d+)?")
_NEAR = 1.25  # a number more than so many times a value is some other figure
_FEWEST_ALIKE = 3  # runs of one length, for that to be no chance
_FEWEST_STEPS = 5
_LONGEST_QUOTE = 60


def _unread_rows(reading: TableReading) -> list[Row]:
    """Return the comments, summaries and other lines without a value, in order."""
    table = reading.table
    places = reading.layout.values
    valueless = [row for row in table.rows if not any(is_number(row.at(p)) for p in places)]
    return sorted([*table.left_out, *valueless])


def _may_be_values(text: str) -> Iterator[int]:
    """Yield the numbers in a text, less those that follow words such as `optimum` or `time`."""
    for number in _NUMBER_AFTER_TEXT.finditer(text):
        label = words_in(number["before"])[-2:]
        if not any(word == "seed" or is_other_quantity(word) for word in label):
            yield int(number["whole"])


def telling_lines(reading: TableReading) -> Iterator[str]:
    """Yield each unread line that tells of a failure, or has a better value than the runs above.

    A line before the first run is compared with the best of all runs, and tells of no failure.
    """
    runs = sorted((each.rows[0].line, each.best) for each in reading.found)
    runs.reverse()
    best_of_all = max(best for _, best in runs)
    best_above = 0
    for row in _unread_rows(reading):
        while runs and runs[-1][0] < row.line:
            best_above = max(best_above, runs.pop()[1])
        follows_a_run = best_above > 0
        best = best_above if follows_a_run else best_of_all
        text = " ".join(filter(None, row.cells))
        quote = f"{reading.table.source.place(row.line)}: {text[:_LONGEST_QUOTE]!r}"
        if follows_a_run and tells_of_failure(text):
            yield f"{quote} tells of a failure, but the runs are used as they stand"
        elif any(best < number <= _NEAR * best for number in _may_be_values(text)):
            yield f"{quote} is not used, though it is above the best run, {best}"


def failed_rows(reading: TableReading, description: Description) -> Iterator[str]:
    """Yield each row whose value is used, though an unused column says that it is not valid."""
    table = reading.table
    valued = [row for row in table.rows if any(is_number(row.at(p)) for p in reading.layout.values)]
    for place in reading.open_columns(description):
        if table.has_figures(place):
            continue
        for row in valued:
            cell = row.at(place)
            if tells_of_failure(cell) or denies_validity(table.headings[place], cell):
                said = f"{table.title(place)} says {cell[:_LONGEST_QUOTE]!r}"
                yield f"{table.source.place(row.line)}: {said}, but its value is used"


def _steps_made(run: OutsideRun) -> int:
    """Count a run's steps, less the zeros that are left where it did not fill its array."""
    return max((step for step, value in enumerate(run.values, 1) if value), default=0)


def short_runs(runs: Sequence[OutsideRun]) -> Iterator[str]:
    """Yield each of a sample's runs that has fewer steps than most of them have."""
    usual, count = Counter(map(_steps_made, runs)).most_common(1)[0]
    if usual < _FEWEST_STEPS or count < _FEWEST_ALIKE or 2 * count <= len(runs):
        return
    best = max(run.value for run in runs)
    for run in runs:
        may_be_done = run.value == best  # a search may stop at the optimum
        if _steps_made(run) < usual and not may_be_done:
            steps = f"{_steps_made(run)} of the usual {usual} steps"
            yield f"{run.place}: this run has only {steps}, and may have been cut off"
