"""The checks across tables: which of them feed each algorithm, and whether that can be so."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from dkp.errors import InputError, some_of
from dkp.outside.choice import (
    plain_label,
    refuse_repeats,
)
from dkp.outside.layout import Description
from dkp.outside.outside_run import OutsideRun
from dkp.outside.parts import Part, UnclearError
from dkp.outside.paths import (
    without_fillers,
)
from dkp.outside.patterns import climbs, is_small
from dkp.outside.reader import Reading
from dkp.outside.summaries import suspect_runs, suspect_steps
from dkp.outside.words import Names, value_words


class Feed(NamedTuple):
    """The runs that one table gives to one algorithm on one instance."""

    part: Part
    reading: Reading
    runs: list[OutsideRun]


Feeds = dict[tuple[str, str], list[Feed]]
Values = dict[str, list[int]]  # an algorithm's, by instance


def feeds_of(read: Sequence[tuple[Part, Reading]]) -> Feeds:
    """Return the tables that give runs to each algorithm on each instance."""
    feeds: Feeds = {}
    for part, reading in read:
        for sample in reading.samples():
            runs = [each.run for each in sample]
            key = runs[0].algorithm, runs[0].instance
            feeds.setdefault(key, []).append(Feed(part, reading, runs))
    return feeds


def tell_apart(read: Sequence[tuple[Part, Reading]], seeds: int | None) -> None:
    """Name algorithms by their folders too, where their files' names are the same.

    Folders whose runs only together make up the `seeds` are batches of one algorithm.
    """
    by_origin = [(part, reading) for part, reading in read if reading.is_named_by_origin]
    shared = set()
    for (algorithm, _), tables in feeds_of(by_origin).items():
        labels = [plain_label(run.label) for _, _, runs in tables for run in runs]
        is_repeated = any(labels) and len(set(labels)) < len(labels)
        infos = {part.statement.info for part, _, _ in tables if part.statement}
        is_batched = len(labels) <= (seeds or 0) and not is_repeated and len(infos) < 2
        if len({part.origin.names for part, _, _ in tables}) > 1 and not is_batched:
            shared.add(algorithm)
    for algorithm in shared:
        own = [reading for _, reading in by_origin if reading.origin.algorithm == algorithm]
        common = set.intersection(*(set(reading.origin.names[:-1]) for reading in own))
        for reading in own:
            names = [name for name in reading.origin.names[:-1] if name not in common]
            if len(shared) > 1:
                names.append(algorithm)
            for run in reading.runs:
                run.algorithm = " ".join(names) or algorithm


def check_files(feeds: Feeds, seeds: int | None) -> Iterator[str]:
    """Refuse two files for one algorithm and instance, unless their runs are numbered.

    Files that just make up the `seeds` are let through, and a warning is yielded.
    """
    for (algorithm, instance), tables in feeds.items():
        runs = [run for _, _, own in tables for run in own]
        try:
            refuse_repeats(runs)
        except InputError as error:
            raise UnclearError(str(error), tables[0][0]) from None
        if len(tables) > 1 and not all(run.label for run in runs):
            first, second = (part for part, _, _ in tables[:2])
            text = f"{first.title} and {second.title} both have runs of {algorithm} on {instance}"
            if len(runs) != seeds:
                raise UnclearError(f"{text}, and no run numbers to tell them apart", first)
            yield f"{text}, without run numbers; they are taken for different runs"


def check_summaries(
    feeds: Feeds, description: Description, names: Names, seeds: int | None
) -> Iterator[str]:
    """Refuse a mean or the like that would be used as a run. Yield a warning if that is unsure."""
    for algorithm in dict.fromkeys(algorithm for algorithm, _ in feeds):
        own = [tables for (name, _), tables in feeds.items() if name == algorithm]
        samples = [[run for feed in tables for run in feed.runs] for tables in own]
        suspects = list(suspect_steps([run for runs in samples for run in runs], names))
        layout = own[0][0].reading.layout
        is_log = layout.down == "steps" and layout.across is None
        if not is_log:  # a log has only the runs that were made
            suspects += suspect_runs(samples, names, seeds)
        for suspect in suspects:
            if suspect.is_harmful and not description.vouches_for_runs:
                parts = (feed.part for tables in own for feed in tables if suspect.run in feed.runs)
                raise UnclearError(suspect.text, next(parts))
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


def _titled(firsts: dict[str, Feed], description: Description) -> dict[str, Feed]:
    """Return the algorithms that only the title of a column, sheet or variable suggests."""
    titled = {}
    for algorithm, feed in firsts.items():
        is_heading = feed.reading.layout.across == "algorithms" and not description.across
        is_sheet = feed.reading.is_named_by_origin and algorithm in feed.part.source.titles
        if is_heading or (is_sheet and description.sheet is None):
            titled[algorithm] = feed
    return titled if len(titled) > 1 else {}


def _doubts_of_titles(
    firsts: dict[str, Feed], values: dict[str, Values], description: Description
) -> Iterator[tuple[Part, str]]:
    """Yield doubts that columns, sheets or variables are algorithms, as their titles suggest."""
    titled = _titled(firsts, description)
    for algorithm, feed in titled.items():
        has_one_run = all(len(own) == 1 for own in values[algorithm].values())
        is_unnumbered = not feed.runs[0].label and not description.down
        if has_one_run and is_unnumbered and feed.reading.layout.across == "algorithms":
            yield feed.part, f"{some_of(list(titled), 3)} could be runs or algorithms"
        has_own_words = any(value_words(algorithm) - value_words(other) for other in titled)
        if has_own_words or _is_fixed(algorithm, values[algorithm], values.values()):
            yield feed.part, f"{algorithm} may be an algorithm, or some other figure"


def _doubts_of_names(
    firsts: dict[str, Feed], values: dict[str, Values], description: Description
) -> Iterator[tuple[Part, str]]:
    """Yield doubts that what has another path or title is of another algorithm."""
    guessed = _titled(firsts, description)
    for algorithm, feed in firsts.items():
        if feed.reading.is_named_by_origin and "algorithm" not in feed.part.origin.declared:
            guessed[algorithm] = feed
    for algorithm, feed in guessed.items():
        if _is_tiny(values[algorithm], values.values()):
            yield feed.part, f"{algorithm} may be an algorithm, or some other figure"
    for first, second in combinations(guessed, 2):
        feed = guessed[second]
        is_in_one_file = guessed[first].part.source.path == feed.part.source.path
        varies = any(len(set(own)) > 1 for own in values[first].values())
        is_copy = is_in_one_file and varies and values[first] == values[second]
        if is_copy or without_fillers(first) == without_fillers(second):
            yield feed.part, f"{first} and {second} may be one algorithm"
        start_alike = re.split(r"[\W\d_]", first)[0] == re.split(r"[\W\d_]", second)[0]
        both = [*values[first].values(), *values[second].values()]
        may_be_steps = not feed.runs[0].label and not description.down and all(map(climbs, both))
        if start_alike and may_be_steps:
            yield feed.part, f"{first} and {second} may be runs, whose rows are steps"


def check_algorithms(feeds: Feeds, description: Description) -> None:
    """Refuse an algorithm that may be something else, such as the optimum or a run."""
    firsts: dict[str, Feed] = {}
    values: dict[str, Values] = {}
    for (algorithm, instance), own in feeds.items():
        firsts.setdefault(algorithm, own[0])
        values.setdefault(algorithm, {})[instance] = [r.value for feed in own for r in feed.runs]
    for doubts in (_doubts_of_titles, _doubts_of_names):
        if found := next(doubts(firsts, values, description), None):
            part, doubt = found
            raise UnclearError(f"{part.title}: {doubt}", part)
