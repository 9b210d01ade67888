"""The files of a user's that a study rests on."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from dkp.study.algorithms import AlgorithmEntry
from dkp.study.identity.user_code import files_named
from dkp.study.instance_sources import InstanceInFile
from dkp.study.plan import Plan
from dkp.study.tuning.ranges import files_among_choices


def texts_within(value: Any) -> Iterator[str]:
    """Yield each text among the values of some part of a config, at any depth."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from texts_within(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from texts_within(item)


def _named_in_options(algorithm: AlgorithmEntry) -> list[Path]:
    if not algorithm.supervised:
        return []
    files = files_named(texts_within([algorithm.runnable.options, algorithm.tune]))
    return files + files_among_choices(algorithm.runnable, algorithm.tune or {})


def imported_by_runs(plan: Plan, algorithm: AlgorithmEntry) -> list[Path]:
    """Return the user's modules that a function loaded as it ran, such as from `sys.path`."""
    return [Path(file) for file, _ in plan.store.imported_files(algorithm)]


def algorithms_files(plan: Plan, algorithm: AlgorithmEntry) -> list[Path]:
    """Return the code and data of one algorithm."""
    return [
        *algorithm.definition.files(),
        *_named_in_options(algorithm),
        *imported_by_runs(plan, algorithm),
    ]


def users_files(plan: Plan) -> list[Path]:
    """Return the code and data of the main study's algorithms, instances and published figures."""
    files = [plan.config.published.path] if plan.config.published else []
    instances = list(plan.main.instances)
    for algorithm in plan.main.algorithms:
        files += algorithms_files(plan, algorithm)
        if algorithm.tuning:
            instances += algorithm.tuning.instances
    sources = [entry.source for entry in instances]
    files += [Path(source.file) for source in sources if isinstance(source, InstanceInFile)]
    return sorted(set(files))
