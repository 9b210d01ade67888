"""The entries that a refusal offers. Each has been tried, and its values can be runs."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice, product
from statistics import fmean, median
from typing import NamedTuple

from dkp.errors import InputError
from dkp.outside.checks.groups import splitting_columns
from dkp.outside.checks.proposal import Proposal
from dkp.outside.choice import refuse_repeats
from dkp.outside.confirming import declaring
from dkp.outside.entry import EntryReading, read_entry
from dkp.outside.layout import Across, Description, Down, Layout
from dkp.outside.outside_run import OutsideRun, samples_in
from dkp.outside.paths import contents_of, fixed_part, has_wildcards
from dkp.outside.patterns import is_small, never_falls
from dkp.outside.problems import DetailError, DoubtError, NoInstanceError, NoRunsError, UnclearError
from dkp.outside.proposals import Columns, known_columns, proposals
from dkp.outside.raw_tables import Files, RawTable, raw_tables_of
from dkp.outside.reader import read
from dkp.outside.table import Table, is_number, read_table, sizes
from dkp.outside.words import Names, is_nameless, is_other_quantity

_MOST_SHOWN = 4
_FEWEST_STEPS = 3  # on average, in a likely history
_MOST_FOOTER_LINES = 4
_MOST_LAYOUTS = 120  # that are tried on the one table
_MOST_SINGLE_COLUMNS = 6  # of values, that are each tried alone
MOST_BYTES = 300_000  # of files, beyond which entries are tried on one instance's only
_MOST_TITLES = 12  # of sheets, or of kinds of file, that are each tried alone
_ANY_INSTANCE = "NAME"


class Offer(NamedTuple):
    description: Description
    found: EntryReading

    @property
    def runs(self) -> list[OutsideRun]:
        return self.found.runs


def _can_be_runs(runs: Sequence[OutsideRun], optimum: int | None) -> bool:
    """Whether values can be those of a search. A few may be 0, where a run has failed."""
    values = [abs(run.value) for run in runs]
    if median(values) <= 3:  # a packing's bits or choices
        return False
    return optimum is None or all(optimum / 2 <= value <= optimum for value in values if value)


def _likeliest(offers: Sequence[Offer], names: Names, seeds: int | None) -> list[Offer]:
    """Return offers that give different runs, the likeliest first.

    Those with impossible values are left out. So are those with too few runs, if there are others.
    """

    def demerits(offer: Offer) -> tuple[float, ...]:
        samples = samples_in(offer.runs)
        counts = set(map(len, samples))
        has_constant = any(len({run.value for run in runs}) == 1 for runs in samples)
        has_too_few = min(counts) < (seeds or 2)
        has_short_histories = 1 < fmean(len(run.values) for run in offer.runs) < _FEWEST_STEPS
        mean = fmean(abs(run.value) for run in offer.runs)
        has_falls = not all(never_falls(list(map(abs, run.values))) for run in offer.runs)
        instances = len({run.instance for run in offer.runs})
        doubts = (has_short_histories, has_constant, counts != {seeds}, has_falls)
        return has_too_few, -instances, *doubts, max(counts), -mean

    distinct: dict[str, Offer] = {}
    for offer in sorted(offers, key=demerits):
        samples = samples_in(offer.runs)
        if all(_can_be_runs(runs, names.optimum(runs[0].instance)) for runs in samples):
            figures = [(runs[0].instance, [run.value for run in runs]) for runs in samples]
            distinct.setdefault(repr(figures), offer)
    ranked = list(distinct.values())
    return [offer for offer in ranked if not demerits(offer)[0]] or ranked


def _counting_role(table: Table, place: int) -> str:
    """Return what a column would count, if it counted the steps of a log."""
    numbers = sizes(table.rows, place)
    if not all(number.is_integer() for number in numbers):
        return "seconds"
    first, *later = sorted(set(numbers))
    return "iteration" if later[:1] == [first + 1] else "evaluations"


def _every_layout(table: Table, description: Description, raw: RawTable) -> Iterator[Layout]:
    """Yield the proposals, and then layouts for which the headings give no ground."""
    with contextlib.suppress(InputError):
        yield from proposals(table, description, raw.path_names)
    try:
        keys = known_columns(table, description, raw.path_names)
    except InputError:  # such as two columns for the value
        keys = {role: table.places(given) for role, given in description.columns}
    keys.pop("value", None)
    taken = {place for places in keys.values() for place in places}
    free = [p for p in range(len(table.headings)) if p not in taken and table.column(p)]
    texts = [place for place in free if not table.has_figures(place)]
    if texts and "algorithm" not in keys and len(set(table.column(texts[0]))) > 1:
        yield from _with_any_values(table, keys | {"algorithm": (texts[0],)}, free, raw)
    yield from _with_any_values(table, keys, free, raw)


def _stretches(table: Table, places: list[int]) -> list[tuple[int, ...]]:
    """Return the sets of these columns that may belong together."""
    headings = [table.headings[place] for place in places]
    if all(headings) and len(set(headings)) < len(headings):  # one set for each repeat
        repeats: dict[int, list[int]] = {}
        for index, place in enumerate(places):
            repeats.setdefault(headings[:index].count(headings[index]), []).append(place)
        return list(map(tuple, repeats.values()))
    stretches = [places, places[1:], places[:-1], places[1:-1]]  # an end may be a count or a mean
    return [tuple(stretch) for stretch in stretches if stretch]


def _with_any_values(
    table: Table, keys: Columns, free: list[int], raw: RawTable
) -> Iterator[Layout]:
    """Yield layouts that take large numbers for values, and others for seeds or counts."""
    tops = {
        place: max(sizes(table.rows, place), default=0)
        for place in free
        if table.has_figures(place) and not table.is_index(place)
    }
    instances = [raw.path_names.instance or "", *table.column(keys.get("instance", (0,))[0])]
    optima = (table.names.optimum(table.names.of(name) or "") for name in instances)
    scale = next(filter(None, optima), None) or max(tops.values(), default=0)
    large = [place for place in tops if not is_small(tops[place], [scale])] or list(tops)
    values = [place for place in large if not is_other_quantity(table.headings[place])]

    ways: list[tuple[tuple[int, ...], Down, Across | None]] = []
    if len(large) <= _MOST_SINGLE_COLUMNS:
        for value in large:
            ways += [((value,), "runs", None), ((value,), "steps", None)]
    if len(values) > 1:
        meanings: list[Across] = ["runs", "steps"]
        if all(table.names.of(table.headings[place]) for place in values):
            meanings = ["instances"]
        elif not any(is_nameless(table.headings[place]) for place in values):
            meanings = ["algorithms", "runs"]
        for places in _stretches(table, values):
            ways += [(places, "runs", across) for across in meanings]
            ways += [(places, "steps", across) for across in meanings if across != "steps"]

    for places, down, across in ways:
        columns = keys | {"value": places}
        varying = [p for p in tops if p not in places and len(set(sizes(table.rows, p))) > 1][:2]
        if down == "runs":
            yield Layout(columns, down, across)
            continue
        # Fractions may be any quantity, so they are offered as times only if nothing else will do.
        times = [place for place in varying if _counting_role(table, place) == "seconds"]
        counts = [place for place in varying if place not in times]
        for seed, counter in product([None, *varying], [*counts, None, *times]):
            if counter in values and "iteration" in keys:
                continue  # it is likelier another algorithm's values than a second count
            more: Columns = {} if seed is None else {"seed": (seed,)}
            if counter is not None and counter != seed:
                more[_counting_role(table, counter)] = (counter,)
            yield Layout(more | columns, down, across)


def _of_table(
    description: Description, raw: RawTable, names: Names, seeds: int | None
) -> Iterator[Offer]:
    """Yield the ways to read one table."""
    table = read_table(raw.source, description, names, bool(raw.path_names.seed))
    if not table.rows:
        return
    layouts = list(islice(_every_layout(table, description, raw), _MOST_LAYOUTS))
    for layout in layouts:  # the list grows as groups are found
        with contextlib.suppress(InputError):
            reading = read(table, raw.path_names, layout)
            splitting = tuple(splitting_columns(Proposal(reading, description, seeds or 2)))
            algorithm = layout.columns.get("algorithm", ())
            if splitting and len(algorithm) < 2 and layout.across != "algorithms":
                apart = {**layout.columns, "algorithm": (*algorithm, splitting[0])}
                layouts.append(replace(layout, columns=apart))
            refuse_repeats(reading.runs)
            ignore = (*description.ignore, *table.named(splitting))
            if reading.runs:
                declared = replace(declaring(description, table, layout), ignore=ignore)
                yield Offer(declared, EntryReading([reading]))


def _fewer_lines(
    error: UnclearError, raw: RawTable, description: Description, names: Names, seeds: int | None
) -> Iterator[Description]:
    """Yield entries for each block of a table's numbers, or that leave out a doubted end of it."""
    table = read_table(raw.source, description, names, bool(raw.path_names.seed))
    if description.lines:
        return
    for best in table.rows_of_bests():
        yield replace(description, lines=f"{best.line}..{best.line}", header=table.header)
    if len(table.rows) < 3:
        return
    lines = [row.line for row in table.rows]
    stretches = []
    for is_block, rows in groupby(table.rows, lambda row: is_number(row.cells[0])):
        block = [row.line for row in rows]
        if is_block and 1 < len(block) < len(lines):
            is_titled = len(table.headings) == 1 and block[0] > 1
            stretches.append(f"{block[0] - is_titled}..{block[-1]}")
    if "seed" not in known_columns(table, description, raw.path_names):
        doubted = [line for line in lines if str(error).startswith(f"{raw.source.place(line)}:")]
        if doubted == lines[:1] and isinstance(error.cause, DoubtError | NoRunsError):
            surplus = len(lines) - seeds if seeds and seeds < len(lines) else 1
            stretches += [f"{lines[1]}..", f"{lines[surplus]}.."]
        elif doubted and doubted[0] in lines[-_MOST_FOOTER_LINES:]:
            stretches.append(f"{lines[0]}..{doubted[0] - 1}")
    has_header = table.header and len(table.headings) > 1
    for stretch in stretches[:_MOST_SHOWN]:
        yield replace(description, lines=stretch, header=table.header if has_header else None)


def _other_paths(description: Description, files: Files, raw: RawTable) -> Iterator[str]:
    """Yield paths whose wildcards say what a folder or a number stands for, or single files."""
    if len(files) == 1 or has_wildcards(description.path):
        return
    top = fixed_part(description.path)
    inner = raw.source.path.relative_to(top)
    depth = len(inner.parts)
    yield str(top.joinpath("{algorithm}" + inner.suffix * (depth == 1), *["*"] * (depth - 1)))
    general = inner.as_posix()
    if raw.path_names.instance:
        general = re.sub(re.escape(raw.path_names.instance), "{instance}", general, flags=re.I)
    if numbered := re.fullmatch(r"(.*?)\d+(\D*)", general):
        before, after = numbered.groups()
        before = re.sub(r"^[^{/_]+(?=[/_])", "{algorithm}", before)
        yield str(top / f"{before}{{seed}}{after}")
    yield str(raw.source.path)


def _kinds_of_file(description: Description, files: Files, names: Names) -> list[str]:
    """Return a pattern for each suffix of the files, and each name but for its instance."""
    top = fixed_part(description.path)
    if has_wildcards(description.path) or not all(top in file.parents for file, _ in files):
        return []
    inner = [file.relative_to(top) for file, _ in files]
    by_suffix = {f"**/*{file.suffix}": None for file in inner}
    instance = re.compile(rf"({names.pattern})(?!\d)", re.I)
    by_name = {instance.sub("{instance}", file.as_posix()): None for file in inner}
    kinds = [
        kind for each in (by_suffix, by_name) if 1 < len(each) <= _MOST_TITLES for kind in each
    ]
    return [str(top / kind) for kind in kinds]


def _without_wrong_details(
    error: UnclearError, description: Description, files: Files, names: Names, seeds: int | None
) -> Description:
    """Return the entry that ignores each column, such as the time, that has a wrong cell."""
    cause = error.cause
    while isinstance(cause, DetailError) and cause.column not in description.ignore:
        columns = tuple(each for each in description.columns if each[0] != cause.role)
        ignore = (*description.ignore, cause.column)
        description = replace(description, columns=columns, ignore=ignore)
        try:
            read_entry(description, files, names, seeds)
        except UnclearError as later:
            cause = later.cause
    return description


def _candidates(
    error: UnclearError, description: Description, files: Files, names: Names, seeds: int | None
) -> Iterator[Description]:
    """Yield entries that say more than the user's, of the table where it was unclear."""
    yield from (replace(description, path=p) for p in _kinds_of_file(description, files, names))
    raw = error.raw
    if raw is None:
        return
    if isinstance(error.cause, DetailError):
        yield _without_wrong_details(error, description, files, names, seeds)
    if description.instance:
        yield replace(description, instance=None)
    raws, _ = raw_tables_of(description, files, names, seeds)
    titles = list(dict.fromkeys(".".join(each.source.titles) for each in [raw, *raws]))
    if len(titles) > 1 and description.sheet is None:
        for title in filter(None, [*titles[:_MOST_TITLES], "{algorithm}"]):
            yield replace(description, sheet=title)
    with contextlib.suppress(InputError):
        yield from _fewer_lines(error, raw, description, names, seeds)
    line, text = next(raw.source.lines(), (0, ""))
    if description.header is None and not re.search("[A-Za-z]{2}", text):  # it may be a header
        yield replace(description, header=line)
    with contextlib.suppress(InputError):
        own_seeds = 1 if raw.path_names.seed else seeds
        offers = _likeliest(list(_of_table(description, raw, names, seeds)), names, own_seeds)
        yield from (offer.description for offer in offers[: 2 * _MOST_SHOWN])
    yield from (replace(description, path=path) for path in _other_paths(description, files, raw))


def _tried(
    error: UnclearError, description: Description, files: Files, names: Names, seeds: int | None
) -> Iterator[Offer]:
    left_out = set()
    if error.raw and sum(len(content) for _, content in files) > MOST_BYTES:
        raws, _ = raw_tables_of(description, files, names, seeds)
        alike = {
            p.source.path for p in raws if p.path_names.instance == error.raw.path_names.instance
        }
        left_out = {raw.source.path for raw in raws} - alike
    for candidate in _candidates(error, description, files, names, seeds):
        with contextlib.suppress(InputError):
            own = files if candidate.path == description.path else contents_of(candidate.path)
            kept = [(file, content) for file, content in own if file not in left_out]
            if kept:
                yield Offer(candidate, read_entry(candidate, kept, names, seeds))


def _fitting_instances(runs: Sequence[OutsideRun], names: Names) -> list[str]:
    """Return the study's instances that these can be runs of, or else the nearest known one."""
    fitting = [n for n in names.study or names.known if _can_be_runs(runs, names.optimum(n))]
    fitting.sort(key=lambda name: names.optimum(name) or 0)
    return fitting[:_MOST_SHOWN] if names.study else fitting[:1] or [_ANY_INSTANCE]


def _with_instances(
    description: Description, files: Files, names: Names, seeds: int | None
) -> Iterator[Offer]:
    """Yield entries that name the instance, for files that do not."""
    named = replace(description, instance=_ANY_INSTANCE)
    try:
        offers = [Offer(named, read_entry(named, files, names, seeds))]
    except UnclearError as error:
        offers = _likeliest(list(_tried(error, named, files, names, seeds)), names, seeds)
    for offer in offers[:_MOST_SHOWN]:
        own = tuple(contents_of(offer.description.path))
        for instance in _fitting_instances(offer.runs, names):
            candidate = replace(offer.description, instance=instance)
            with contextlib.suppress(InputError):
                yield Offer(candidate, read_entry(candidate, own, names, seeds))


def offers_for(
    error: UnclearError, description: Description, files: Files, names: Names, seeds: int | None
) -> list[Offer]:
    """Return a few entries that read the files, the likeliest first."""
    if isinstance(error.cause, NoInstanceError):
        offers = list(_with_instances(description, files, names, seeds))
    else:
        offers = list(_tried(error, description, files, names, seeds))
    return _likeliest(offers, names, seeds)[:_MOST_SHOWN]
