"""Runs and figures that were made elsewhere. A study knows only the names in `__all__`.

An entry's runs go this way:

1. `paths` and `raw_tables` find its files, sheets and variables, and what their names say.
2. `table` makes each a header over rows.
3. `proposals` lists the `layout`s that agree with the entry and the headings.
4. `reader` applies each, and `choice` keeps the one that passes the `checks`. The plain table
   needs none of them.
5. `entry` does that for every table, and checks that they fit together.
6. `confirming` says whether anything was detected, and finds the entry that declares it all.
7. `cautions` warns of what was passed over. `unfinished` finds runs that failed or were cut off.
8. `runs` gives them to a study, `inspection` to `dkp inspect`, and `plain` writes them.

If anything is not clear, `refusals` says so, with `offers` of entries and with `pandas_lines`.
"""

from dkp.outside.confirming import NOT_CONFIRMED
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import files_of
from dkp.outside.published import Published, read_published
from dkp.outside.runs import UNKNOWN_COST, checked, first_runs, read_outside

__all__ = [
    "NOT_CONFIRMED",
    "UNKNOWN_COST",
    "OutsideRun",
    "Published",
    "checked",
    "files_of",
    "first_runs",
    "read_outside",
    "read_published",
]
