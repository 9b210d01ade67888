"""From the ranges of an entry's `tune` to its `Tuning`, and the id of its tuned runs."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import replace

from dkp.common.notices import gathered_warnings
from dkp.errors import some_of
from dkp.study import earlier_releases
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.config import Section, TuningEffort
from dkp.study.identity.code import ID_DIGITS, fingerprint, identifier
from dkp.study.identity.user_code import file_digest
from dkp.study.instances import InstanceEntry
from dkp.study.size import check_tuning_size
from dkp.study.storage.store import Store
from dkp.study.tuning.overlap import sharing_groups
from dkp.study.tuning.ranges import files_among_choices, with_real_ends
from dkp.study.tuning.training import training_instances
from dkp.study.tuning.trials import Tuning


def _tuned(
    entry: AlgorithmEntry,
    effort: TuningEffort,
    training: tuple[InstanceEntry, ...],
    also_tested: tuple[str, ...],
    store: Store,
) -> AlgorithmEntry:
    """Return an entry with its `tuning`, and an id that stands for the options to be chosen."""
    if entry.tune is None:
        return entry
    definition = entry.runnable
    with gathered_warnings() as warned:
        ranges = with_real_ends(definition, entry.tune)

    # The number of trials is not among these, so that more of them go on from those there are.
    parts = [
        entry.id[-ID_DIGITS:],
        json.dumps(entry.tune),
        [instance.digest for instance in training],
        effort.seeds,
        *earlier_releases.corrected_ranges(definition, entry.tune, ranges),
        *map(file_digest, files_among_choices(definition, ranges)),
    ]
    digest = fingerprint(*parts)
    name = entry.id[: -ID_DIGITS - 1]
    tuning = Tuning(
        folder=store.tuning_folder(identifier(name, digest)),
        untuned=store.tuning_notes / entry.id,
        ranges=ranges,
        instances=training,
        seeds=effort.seeds,
        trials=effort.trials,
        also_tested=also_tested,
    )
    tuned = replace(
        entry,
        id=identifier(name, fingerprint(digest, effort.trials)),
        former_ids=(),
        origin="user",
        tuning=tuning,
        warnings=(*entry.warnings, *warned),
    )
    return store.current(tuned)


def with_tuning(
    entries: Sequence[AlgorithmEntry],
    section: Section,
    instances: Sequence[InstanceEntry],
    store: Store,
) -> list[AlgorithmEntry]:
    """Return a section's entries, giving all that have `tune` the same effort."""
    training = training_instances(section.tuning.instances, instances)
    check_tuning_size(section, len(training))
    also_tested = tuple(sharing_groups(instances, training))
    if also_tested:
        warnings.warn(
            f"tuning uses the items of {some_of(also_tested, 8)}, on which the study also tests; "
            "that flatters the tuned entries. Give the training instances other seeds.",
            stacklevel=1,
        )
    return [_tuned(entry, section.tuning, training, also_tested, store) for entry in entries]
