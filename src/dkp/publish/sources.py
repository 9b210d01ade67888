"""The files of a user's that a study rests on."""

from pathlib import Path

from dkp.sheets.files import paths_of
from dkp.study.identity.imports import noted
from dkp.study.identity.user_code import command_files, dependencies, read_code
from dkp.study.plan import Plan


def users_files(plan: Plan) -> list[Path]:
    files = [plan.published_file] if plan.published_file else []
    instances = list(plan.main.instances)
    for algorithm in plan.main.algorithms:
        source = algorithm.source
        files += dependencies(source.get("depends", ()))
        files += [Path(file) for file, _ in noted(plan.store.folders(algorithm))]
        if "file" in source:
            files += read_code(Path(source["file"])).files
        elif "command" in source:
            files += command_files(source["command"])
        elif algorithm.outside:
            files += paths_of(Path(source["runs"]))
        if algorithm.tuning:
            instances += algorithm.tuning.instances
    files += [Path(entry.source["file"]) for entry in instances if "file" in entry.source]
    return sorted(set(files))
