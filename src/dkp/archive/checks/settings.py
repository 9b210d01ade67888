"""An archive's config against its runs. This opens none of the authors' files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import yaml

from dkp.analysis.trials import trials_of
from dkp.archive.layout import CONFIG, Layout
from dkp.archive.sources import texts_within
from dkp.errors import some_of
from dkp.study.algorithms import AlgorithmEntry, AlgorithmItem
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.parts import UserParts
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.plan import Plan
from dkp.study.storage.records import read_record


def _shown(settings: Mapping[str, Any], others: Mapping[str, Any], key: str) -> str:
    """Show a setting. Of a list, show only the items that the other settings lack, if any."""
    if key not in settings:
        return "nothing"
    value = settings[key]
    if isinstance(value, list) and isinstance(others.get(key), list):
        own = [repr(item) for item in value if item not in others[key]]
        if own:
            return some_of(own, 3)
    return repr(value)[:200]


def config_faults(config: bytes, stored: Mapping[str, Any], layout: Layout) -> Iterator[str]:
    """Compare study/config.yaml with the settings in study.json, from which the tables follow.

    The two are of one release, so it does not matter which keys there are today.
    """
    try:
        stated = dict(yaml.safe_load(config))
    except (yaml.YAMLError, TypeError, ValueError):
        yield f"{CONFIG} is no config"
        return
    expected = layout.moved_settings(stored)
    for key in {**expected, **stated}:
        if key not in stated and _is_side_study(key, stored):
            continue
        if key not in stated or key not in expected or stated[key] != expected[key]:
            yield (
                f"{CONFIG} has {_shown(stated, expected, key)} for {key}, "
                f"but the runs were made with {_shown(expected, stated, key)}"
            )


def _is_side_study(key: str, settings: Mapping[str, Any]) -> bool:
    """Tell it by its own seeds, since another release may have other side studies."""
    value = settings.get(key)
    return key != "tuning" and isinstance(value, Mapping) and "seeds" in value


class _Configured(NamedTuple):
    """An algorithm as the config has it: an item, and the place of one variant of it."""

    item: AlgorithmItem
    place: int
    definition: Runnable


def _configured(plan: Plan) -> Iterator[_Configured]:
    for item in plan.config.main.algorithms:
        if isinstance(item.definition, Runnable):
            # A program's own label cannot be told without its files, and none is needed here.
            for place, variant in enumerate(item.variants(label="any")):
                definition = variant.definition
                if definition.takes_study_budget:
                    definition = replace(definition, budget=plan.config.main.budget)
                yield _Configured(item, place, definition)


def items_by_label(plan: Plan) -> dict[str, AlgorithmItem]:
    """Return the config's item for each algorithm that dkp ran."""
    entries = plan.main.where(lambda entry: not entry.outside).algorithms
    pairs = zip(entries, _configured(plan), strict=False)
    return {entry.label: configured.item for entry, configured in pairs}


def _comparable(definition: Runnable) -> Runnable:
    """Return a definition without what planning adds, and with one spelling of its options."""
    if isinstance(definition, UserParts):
        definition = definition.spelt_one_way()
    if isinstance(definition, UserFunction):
        return replace(definition, defaults={})
    return definition.prepared() if isinstance(definition, BuiltInAlgorithm) else definition


def _has_label(entry: AlgorithmEntry, configured: _Configured) -> bool:
    """Whether an entry has the config's label, and its place in any grid or ablation."""
    item, place, definition = configured
    if item.label or not isinstance(definition, UserProgram):
        label = item.label or definition.default_label
    else:  # a program is called after one of its files
        label = (entry.grid or entry.arm or entry).label
        if not any(label in text for text in texts_within(definition.stored())):
            return False
    variant = item.variants(label)[place]
    return (entry.label, entry.arm) == (variant.label or label, variant.arm)


def _entry_faults(plan: Plan, entry: AlgorithmEntry, configured: _Configured) -> Iterator[str]:
    stated = _comparable(configured.definition)
    is_plain_exact = stated == BuiltInAlgorithm(name="exact") and entry.id == plan.optimum.id
    if stated != _comparable(entry.runnable) and not is_plain_exact:
        yield f"{entry.label} ran as {entry.runnable.stored()}, not as {stated.stored()}"
    elif not _has_label(entry, configured):
        yield f"the config gives {entry.label} another label"
    if entry.stochastic != stated.stochastic:
        yield f"{entry.label} has not the seeds that the config asks for"
    tune = configured.item.tune
    has_other_ranges = entry.tuning and isinstance(tune, Mapping) and entry.tuning.ranges != tune
    if has_other_ranges or bool(entry.tuning) != bool(tune):
        yield f"{entry.label} was not tuned as the config says"
    elif entry.tuning:
        effort = plan.config.main.tuning
        counts = (len(trials_of(entry)), entry.tuning.trials, entry.tuning.seeds)
        if counts != (effort.trials, effort.trials, effort.seeds):
            yield f"{entry.label} was tuned with other trials or seeds than the config says"


def _imported_faults(plan: Plan) -> Iterator[str]:
    items = [
        item for item in plan.config.main.algorithms if isinstance(item.definition, ImportedRuns)
    ]
    unused = list(items)
    for entry in plan.main.algorithms:
        if isinstance(definition := entry.definition, ImportedRuns):
            as_configured = ImportedRuns(path=definition.path, keys=definition.keys)
            sources = [
                item
                for item in items
                if item.definition == as_configured
                and entry.label == (item.label or definition.name)
            ]
            unused = [item for item in unused if item not in sources]
            if not sources:
                yield f"the config has no entry for the runs of {entry.label}"
    for item in unused:
        yield f"the config has {item.definition.stored()['runs']}, but there are no such runs"


def _record_faults(plan: Plan) -> Iterator[str]:
    for block in plan.needed(plan.main):
        entry = block.algorithm
        seeds = plan.main.seeds if entry.stochastic else 1
        if block.last > seeds:
            yield f"the config has {seeds} seeds, but {entry.label} has runs of {block.last}"
        if block.path.parts[-3] != entry.id:
            yield f"the runs of {entry.label} are those of {block.path.parts[-3]}"
        options = entry.runnable.stored()["options"]
        used = read_record(block.path).header["algorithm"]["options"]
        tuned = entry.tuning.ranges if entry.tuning else {}  # reading the runs has checked these
        for name in sorted({*options, *used} - {*tuned}):
            if options.get(name) != used.get(name):
                yield (
                    f"the config gives {entry.label} {name}={options.get(name)}, "
                    f"but it ran with {used.get(name)}"
                )


def algorithm_faults(plan: Plan) -> Iterator[str]:
    """Compare the algorithms of the config with those of study.json, and those with the records."""
    configured = list(_configured(plan))
    entries = plan.main.where(lambda entry: not entry.outside).algorithms
    if len(entries) != len(configured):
        yield f"the config has {len(configured)} algorithms to run, but {len(entries)} have runs"
        return
    for entry, each in zip(entries, configured, strict=True):
        yield from _entry_faults(plan, entry, each)
    yield from _imported_faults(plan)
    yield from _record_faults(plan)
