"""The checks that a proposed layout must pass. Each yields its doubts about a reading.

A check is left out once the entry declares what it would doubt.
"""

from dkp.outside.checks import groups, steps, values
from dkp.outside.checks.proposal import Proposal

_CHECKS = (
    groups.no_column_splits_the_rows,
    groups.no_title_splits_the_rows,
    groups.no_heading_is_repeated,
    groups.each_run_is_in_one_place,
    values.runs_are_alike,
    values.no_run_is_in_a_text,
    steps.count_has_no_gaps,
    steps.runs_are_no_steps,
    steps.rows_are_steps,
    steps.columns_are_steps,
    values.columns_are_algorithms,
    values.no_column_is_likelier,
    values.no_row_is_likelier,
)


def first_doubt(proposal: Proposal) -> str | None:
    """Return the first reason to doubt a reading, if there is any."""
    return next((doubt for check in _CHECKS for doubt in check(proposal)), None)
