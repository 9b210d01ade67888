"""The checks across tables: which give runs to each algorithm, and whether that can be so."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from dkp.errors import some_of
from dkp.outside.choice import (
    plain_label,
    refuse_repeats,
)
from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun
from dkp.outside.paths import (
    without_fillers,
)
from dkp.outside.patterns import climbs, is_small
from dkp.outside.problems import DoubtError, UnclearError
from dkp.outside.raw_tables import RawTable, refusing_at
from dkp.outside.reader import TableReading
from dkp.outside.summaries import suspect_runs, suspect_steps
from dkp.outside.words import Names, value_words


class TableRuns(NamedTuple):
    """The runs that one table gives to one algorithm on one instance."""

    raw: RawTable
    reading: TableReading
    runs: list[OutsideRun]


Samples = dict[tuple[str, str], list[TableRuns]]
Values = dict[str, list[int]]  # an algorithm's, by instance


def samples_of(read: Sequence[tuple[RawTable, TableReading]]) -> Samples:
    """Return the tables that give runs to each algorithm on each instance."""
    samples: Samples = {}
    for raw, reading in read:
        for sample in reading.samples():
            runs = [each.run for each in sample]
            key = runs[0].algorithm, runs[0].instance
            samples.setdefault(key, []).append(TableRuns(raw, reading, runs))
    return samples


def tell_apart(read: Sequence[tuple[RawTable, TableReading]], seeds: int | None) -> None:
    """Name algorithms by their folders too, where their files' names are the same.

    Folders whose runs only together make up the `seeds` are batches of one algorithm.
    """
    by_path = [(raw, reading) for raw, reading in read if reading.is_named_by_path]
    shared = set()
    for (algorithm, _), tables in samples_of(by_path).items():
        labels = [plain_label(run.label) for _, _, runs in tables for run in runs]
        is_repeated = any(labels) and len(set(labels)) < len(labels)
        infos = {raw.ioh_info.info for raw, _, _ in tables if raw.ioh_info}
        is_batched = len(labels) <= (seeds or 0) and not is_repeated and len(infos) < 2
        if len({raw.path_names.names for raw, _, _ in tables}) > 1 and not is_batched:
            shared.add(algorithm)
    for algorithm in shared:
        own = [reading for _, reading in by_path if reading.path_names.algorithm == algorithm]
        common = set.intersection(*(set(reading.path_names.names[:-1]) for reading in own))
        for reading in own:
            names = [name for name in reading.path_names.names[:-1] if name not in common]
            if len(shared) > 1:
                names.append(algorithm)
            for run in reading.runs:
                run.algorithm = " ".join(names) or algorithm


def check_files(samples: Samples, seeds: int | None) -> Iterator[str]:
    """Refuse two files for one algorithm and instance, unless their runs are numbered.

    Files that just make up the `seeds` are let through, and a warning is yielded.
    """
    for (algorithm, instance), tables in samples.items():
        runs = [run for _, _, own in tables for run in own]
        with refusing_at(tables[0].raw):
            refuse_repeats(runs)
        if len(tables) > 1 and not all(run.label for run in runs):
            first, second = (raw for raw, _, _ in tables[:2])
            text = f"{first.title} and {second.title} both have runs of {algorithm} on {instance}"
            if len(runs) != seeds:
                cause = DoubtError(f"{text}, and no run numbers to tell them apart")
                raise UnclearError(cause, first)
            yield f"{text}, without run numbers; they are taken for different runs"


def check_summaries(
    samples: Samples, description: Description, names: Names, seeds: int | None
) -> Iterator[str]:
    """Refuse a mean or the like that would be used as a run. Yield a warning if that is unsure."""
    for algorithm in dict.fromkeys(algorithm for algorithm, _ in samples):
        own = [tables for (name, _), tables in samples.items() if name == algorithm]
        runs_by_instance = [[run for table in tables for run in table.runs] for tables in own]
        suspects = list(suspect_steps([run for runs in runs_by_instance for run in runs], names))
        layout = own[0][0].reading.layout
        is_log = layout.down == "steps" and layout.across is None
        if not is_log:  # a log has only the runs that were made
            suspects += suspect_runs(runs_by_instance, names, seeds)
        for suspect in suspects:
            if suspect.is_harmful and not description.vouches_for_runs:
                raws = (
                    table.raw for tables in own for table in tables if suspect.run in table.runs
                )
                raise UnclearError(DoubtError(suspect.text), next(raws))
            yield suspect.text


def _is_tiny(own: Values, every: Iterable[Values]) -> bool:
    """Whether values are small beside another algorithm's on every instance, as times would be."""
    return any(
        all(name in other and is_small(max(own[name]), other[name]) for name in own)
        for other in every
    )


def _is_fixed(title: str, own: Values, every: Collection[Values]) -> bool:
    """Whether values look like an optimum or a setting: the top ones, or the same everywhere.

    If the title is an acronym such as DE, top values are no sign of that: it is probably an
    algorithm that always finds the optimum.
    """
    if not all(len(values) > 1 and len(set(values)) == 1 for values in own.values()):
        return False
    is_top = all(own[name][0] >= max(other.get(name, [0])) for name in own for other in every)
    is_acronym = sum(map(str.isupper, title)) > 1 and " " not in title
    is_same_everywhere = len(own) > 1 and len({values[0] for values in own.values()}) == 1
    return (is_top and not is_acronym) or is_same_everywhere


def _titled(firsts: dict[str, TableRuns], description: Description) -> dict[str, TableRuns]:
    """Return the algorithms that only the title of a column, sheet or variable suggests."""
    titled = {}
    for algorithm, table in firsts.items():
        is_heading = table.reading.layout.across == "algorithms" and not description.across
        is_sheet = table.reading.is_named_by_path and algorithm in table.raw.source.titles
        if is_heading or (is_sheet and description.sheet is None):
            titled[algorithm] = table
    return titled if len(titled) > 1 else {}


def _doubts_of_titles(
    firsts: dict[str, TableRuns], values: dict[str, Values], description: Description
) -> Iterator[tuple[TableRuns, str]]:
    """Yield doubts that columns are algorithms, as their headings suggest."""
    titled = _titled(firsts, description)
    for algorithm, table in titled.items():
        has_one_run = all(len(own) == 1 for own in values[algorithm].values())
        is_unnumbered = not table.runs[0].label and not description.down
        if has_one_run and is_unnumbered and table.reading.layout.across == "algorithms":
            yield table, f"{some_of(list(titled), 3)} could be runs or algorithms"


def _is_other_figure(algorithm: str, titled: Collection[str], values: dict[str, Values]) -> bool:
    """Whether a name may be that of a time, an optimum or the like."""
    if _is_tiny(values[algorithm], values.values()):
        return True
    has_own_words = any(value_words(algorithm) - value_words(other) for other in titled)
    is_fixed = _is_fixed(algorithm, values[algorithm], values.values())
    return algorithm in titled and (has_own_words or is_fixed)


def _doubts_of_names(
    firsts: dict[str, TableRuns], values: dict[str, Values], description: Description
) -> Iterator[tuple[TableRuns, str]]:
    """Yield doubts that what has another path or title is of another algorithm."""
    titled = _titled(firsts, description)
    guessed = dict(titled)
    for algorithm, table in firsts.items():
        if table.reading.is_named_by_path and "algorithm" not in table.raw.path_names.declared:
            guessed[algorithm] = table
    for algorithm, table in guessed.items():
        if _is_other_figure(algorithm, titled, values):
            yield table, f"{algorithm} may be an algorithm, or some other figure"
    for first, second in combinations(guessed, 2):
        table = guessed[second]
        is_in_one_file = guessed[first].raw.source.path == table.raw.source.path
        varies = any(len(set(own)) > 1 for own in values[first].values())
        is_copy = is_in_one_file and varies and values[first] == values[second]
        if is_copy or without_fillers(first) == without_fillers(second):
            yield table, f"{first} and {second} may be one algorithm"
        start_alike = re.split(r"[\W\d_]", first)[0] == re.split(r"[\W\d_]", second)[0]
        both = [*values[first].values(), *values[second].values()]
        may_be_steps = not table.runs[0].label and not description.down and all(map(climbs, both))
        if start_alike and may_be_steps:
            yield table, f"{first} and {second} may be runs, whose rows are steps"


def check_algorithms(samples: Samples, description: Description) -> None:
    """Refuse an algorithm that may be something else, such as the optimum or a run."""
    firsts: dict[str, TableRuns] = {}
    values: dict[str, Values] = {}
    for (algorithm, instance), own in samples.items():
        firsts.setdefault(algorithm, own[0])
        values.setdefault(algorithm, {})[instance] = [r.value for table in own for r in table.runs]
    for doubts in (_doubts_of_titles, _doubts_of_names):
        if found := next(doubts(firsts, values, description), None):
            table, doubt = found
            raise UnclearError(DoubtError(f"{table.runs[0].place}: {doubt}"), table.raw)
