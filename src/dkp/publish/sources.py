"""The files of a user's that a study rests on."""

from pathlib import Path

from dkp.study.identity.imports import noted
from dkp.study.instance_sources import InstanceInFile
from dkp.study.plan import Plan


def users_files(plan: Plan) -> list[Path]:
    """Return the code and data of the main study's algorithms, instances and published figures."""
    files = [plan.config.published.path] if plan.config.published else []
    instances = list(plan.main.instances)
    for algorithm in plan.main.algorithms:
        files += algorithm.definition.files()
        files += [Path(file) for file, _ in noted(plan.store.folders(algorithm))]
        if algorithm.tuning:
            instances += algorithm.tuning.instances
    sources = [entry.source for entry in instances]
    files += [Path(source.file) for source in sources if isinstance(source, InstanceInFile)]
    return sorted(set(files))
