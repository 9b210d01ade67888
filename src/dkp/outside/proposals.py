"""The layouts that a table may have. Nothing here decides; `checks` does."""

from collections.abc import Iterator
from dataclasses import replace

from dkp.errors import InputError
from dkp.outside.layout import DETAIL_ROLES, Across, Description, Down, Layout
from dkp.outside.paths import PathNames
from dkp.outside.problems import NoInstanceError
from dkp.outside.table import Table, is_number, size
from dkp.outside.words import (
    ROLES,
    heading,
    is_nameless,
    is_other_quantity,
    is_run,
    is_step,
    is_summary,
    role_of,
    value_words,
)

Columns = dict[str, tuple[int, ...]]
_NUMERIC_ROLES = ("iteration", "evaluations", "seconds")


def _spare(table: Table, description: Description, columns: Columns) -> list[int]:
    """Return the places of the columns that have no role yet, and are not to be ignored."""
    taken = {place for places in columns.values() for place in places}
    taken.update(table.places(description.ignore))
    return [place for place in range(len(table.headings)) if place not in taken]


def _by_heading(table: Table, role: str, spare: list[int]) -> tuple[int, ...]:
    """Return the column whose heading is the most usual for a role, if there is one."""
    for rank, group in enumerate(ROLES[role]):
        places = [place for place in spare if heading(table.headings[place]) in group.split()]
        if role in _NUMERIC_ROLES and (rank > 0 or role == "iteration"):
            places = [place for place in places if table.has_figures(place)]
            if len(places) > 1:
                continue  # they are reported as not used
        if len(places) > 1:
            both = " and ".join(table.headings[place] for place in places)
            raise table.source.error(table.header, f"two columns for {role}, {both}")
        if places:
            return (places[0],)
    return ()


def _names_instances(table: Table, place: int) -> bool:
    return any(map(table.names.of, set(table.column(place))))


def _add_by_content(
    table: Table, spare: list[int], path_names: PathNames, columns: Columns
) -> None:
    """Add the columns that the headings do not give away, but their cells do."""
    words = [place for place in spare if table.column(place) and not table.has_figures(place)]
    headed = columns.get("instance", ())
    if "instance" not in path_names.declared and not any(
        _names_instances(table, p) for p in headed
    ):
        if naming := [place for place in words if _names_instances(table, place)]:
            columns["instance"] = (naming[0],)
        elif headed and path_names.instance and set(table.column(headed[0])) <= {"0", "1"}:
            del columns["instance"]  # a flag or a number of the program's own
    if labels := [place for place in words if all(map(is_run, table.column(place)))]:
        columns.setdefault("seed", (labels[0],))
    is_before_instance = columns.get("instance") == (1,) and 0 in words and not table.header
    if (
        is_before_instance
        and columns.get("seed") != (0,)
        and "algorithm" not in path_names.declared
    ):
        columns.setdefault("algorithm", (0,))


def known_columns(table: Table, description: Description, path_names: PathNames) -> Columns:
    """Return the columns whose role the entry, their heading or their content gives."""
    declared = {role: table.places(given) for role, given in description.columns}
    columns = dict(declared)
    for role in ROLES:
        is_declared = role in declared or role in path_names.declared - {"seed"}
        if is_declared or (role == "seconds" and "step_seconds" in declared):
            continue
        if places := _by_heading(table, role, _spare(table, description, columns)):
            columns[role] = places
    _add_by_content(table, _spare(table, description, columns), path_names, columns)
    return columns | declared


def _may_hold_values(table: Table, place: int) -> bool:
    name = table.headings[place]
    if role_of(name) or is_summary(name) or is_other_quantity(name) or table.is_index(place):
        return False
    return table.has_figures(place) or (is_nameless(name) and not table.column(place))


def _only_column_near_optimum(
    table: Table, places: list[int], path_names: PathNames
) -> tuple[int, ...]:
    """Return the column of values among seeds, times and the like, as in `42 70030 1.5`."""
    optimum = table.names.optimum(path_names.instance or "")
    is_log = path_names.seed and len(table.rows) > 1  # whose other column we should not lose
    if not optimum or is_log or len(places) > 3:
        return ()
    tops = {p: max((size(cell) or 0 for cell in table.column(p)), default=0) for p in places}
    large = [place for place in places if tops[place] > optimum / 10]
    return (large[0],) if len(large) == 1 and 0.9 * optimum <= tops[large[0]] <= optimum else ()


def _value_columns(
    table: Table, spare: list[int], named: tuple[int, ...], path_names: PathNames
) -> tuple[int, ...]:
    """Return the columns that seem to hold values. `named` is one that is headed as such."""
    headings = table.headings
    if steps := [place for place in spare if is_step(headings[place])]:
        return (*steps, *named)
    runs = [place for place in spare if is_run(headings[place]) or is_number(headings[place])]
    is_best_of_runs = len(runs) > 1 and all(is_summary(headings[place]) for place in named)
    if named and not is_best_of_runs:
        return named
    candidates = [place for place in spare if _may_hold_values(table, place)]
    if instances := [place for place in spare if table.names.of(headings[place])]:
        return tuple(instances)
    is_bare = not table.header and all(map(table.has_figures, spare))
    if is_bare and (near := _only_column_near_optimum(table, candidates, path_names)):
        return near
    return tuple(runs or [place for place in candidates if headings[place]] or candidates)


def _meanings(table: Table, columns: Columns) -> list[Across | None]:
    """Return what the columns of values may stand for, by their headings."""
    headings = [table.headings[place] for place in columns["value"]]
    if all(map(table.names.of, headings)):
        return ["instances"]
    if any(map(is_step, headings)):
        return ["steps"]
    if all(map(is_run, headings)):
        return ["runs"]
    if len(headings) == 1:
        is_name = not (is_nameless(headings[0]) or role_of(headings[0]) or value_words(headings[0]))
        is_only_name = is_name and "instance" in columns and "algorithm" not in columns
        return ["algorithms" if is_only_name else None]
    if all(map(is_nameless, headings)):
        return ["runs", "steps"]
    return [] if "algorithm" in columns else ["algorithms"]


def _layouts(columns: Columns, across: Across | None, description: Description) -> Iterator[Layout]:
    """Yield a layout for each thing that the rows may be."""
    downs: list[Down] = ["runs"] if across == "steps" else ["runs", "steps"]
    if description.down:
        downs = [description.down]
    for down in downs:
        layout = Layout(columns, down, across)
        if across not in (None, "steps"):  # a row's time, say, is of none of its runs
            counters = ("evaluations",) if down == "steps" else ()
            kept = [r for r in columns if r not in DETAIL_ROLES or description.declares(r)]
            layout = replace(
                layout, columns={r: columns[r] for r in columns if r in (*kept, *counters)}
            )
        yield layout


def proposals(table: Table, description: Description, path_names: PathNames) -> list[Layout]:
    """Return the layouts that agree with the entry and the headings; none if it has no runs.

    Raises:
        InputError: If it has runs, but the headings leave open where.
    """
    columns = known_columns(table, description, path_names)
    if not description.declares("value"):
        spare = _spare(table, description, columns)
        columns["value"] = _value_columns(table, spare, columns.get("value", ()), path_names)
    if not columns["value"]:
        return []
    meanings = _meanings(table, columns)
    if meanings == ["algorithms"] and "algorithm" in path_names.declared:
        meanings = [None] if len(columns["value"]) == 1 else []
    is_one_column = len(columns["value"]) == 1
    if description.across and not (is_one_column and description.across == "runs"):
        meanings = [description.across]
    elif is_one_column and description.declares("value") and meanings != ["instances"]:
        meanings = [None]
    if "instances" not in meanings and "instance" not in columns and not path_names.instance:
        place = table.source.place(table.rows[0].line)
        cause = "found no runs, since nothing names their instance; name it with the key instance"
        raise NoInstanceError(f"{place}: {cause}")
    if not meanings:
        place = table.source.place(table.header)
        raise InputError(f"{place}: no heading says which column has the value")
    return [layout for across in meanings for layout in _layouts(columns, across, description)]
