"""Refusals. Each gives the place and the cause, and ends with a way forward."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Sequence

from dkp.errors import InputError, all_of, counted, some_of
from dkp.outside.confirming import in_full
from dkp.outside.layout import Description, yaml_line
from dkp.outside.offers import MOST_BYTES, Offer, offers_for
from dkp.outside.outside_run import OutsideRun, grouped
from dkp.outside.pandas_lines import pandas_lines
from dkp.outside.problems import NoInstanceError, NoRunsError, SummariesError, UnclearError
from dkp.outside.published import read_published
from dkp.outside.raw_tables import Files
from dkp.outside.words import Names


def _effort(run: OutsideRun) -> Iterator[str]:
    if run.evaluations is not None:
        yield counted(run.evaluations, "evaluation")
    if not math.isnan(run.seconds):
        yield f"{run.seconds:g} s"


def _first_sample(runs: Sequence[OutsideRun]) -> str:
    """Return such as "Frogs on UDKP1, 2 runs: 85300, 85100; the first took 1.5 s; also Bees"."""
    first, *others = by_algorithm = grouped(runs)
    instance, own = next(iter(by_algorithm[first].items()))
    values = some_of([str(run.value) for run in own], 5)
    text = f"{first} on {instance}, {counted(len(own), 'run')}: {values}"
    if effort := list(_effort(own[0])):
        text += f"; the first took {all_of(effort)}"
    return text + (f"; also {some_of(others, 3)}" if others else "")


def _entries(offers: Sequence[Offer], files: Files, names: Names, seeds: int | None) -> list[str]:
    """Return lines with each offer's entry, which confirms it too unless that takes long."""
    is_quick = sum(len(content) for _, content in files) <= MOST_BYTES
    lines = []
    for description, found in offers:
        full = in_full(description, found, names, seeds) if is_quick else None
        lines += [f"  # {_first_sample(found.runs)}", f"  {(full or description).as_yaml()}"]
    return lines


def _as_published(error: UnclearError, names: Names) -> Iterator[str]:
    """Yield the line of the config for a table of summaries, if that reads it."""
    if isinstance(error.cause, SummariesError):
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            if read_published(str(error.file), names.study or names.known):
                yield f"  published: {yaml_line({'file': str(error.file)})}"


def refusal(
    error: UnclearError, description: Description, files: Files, names: Names, seeds: int | None
) -> InputError:
    """Return the error to show for an entry that cannot be read as it stands."""
    was_opened = error.raw is not None or isinstance(error.cause, NoRunsError)
    if error.file.suffix.lower() in (".json", ".jsonl") and was_opened:
        lines = [f"{error.file}, line 1: JSON is not read"]
        offers = []
    else:
        lines = [str(error)]
        offers = offers_for(error, description, files, names, seeds)
    if error.raw and (first_lines := error.raw.source.first_lines()):
        lines += [f"{error.raw.title} starts:", *first_lines]
    if offers:
        if isinstance(error.cause, NoInstanceError):
            lines.append(
                "The instance below is a mere guess from the values. Put in the right one."
            )
        if len({len(offer.runs) for offer in offers}) > 1:
            lines.append("The readings below differ in their number of runs, so check that first.")
        lines.append("If one of these readings is right, use its entry:")
        lines += _entries(offers, files, names, seeds)

    if published := list(_as_published(error, names)):
        lines += ["To show the figures as they are, put this in the config:", *published]
    else:
        lines += pandas_lines(error, description, files, names)
    return InputError("\n".join(lines))
