"""Runs and figures that were made elsewhere.

An entry's runs go this way:

1. `paths` and `parts` find its files, sheets and variables, and what their names say.
2. `table` makes each a header over rows.
3. `proposals` lists the `layout`s that agree with the entry and the headings.
4. `reader` applies each, and `choice` keeps the one that passes the `checks`.
5. `survey` does that for every part, and `feeds` checks that the parts fit together.
   `summaries` looks for a mean or the like among the runs.
6. `runs` gives them to a study, and `inspection` to `dkp inspect`. If anything was not clear,
   `offers` writes the refusal instead.
7. `cautions` warns of what was passed over. `unfinished` finds runs that failed or were cut off.
"""
