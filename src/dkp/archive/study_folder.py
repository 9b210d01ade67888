"""An archive's study/: the config and the authors' files, laid out so that they run again.

The config is made to name each file at its new place. The authors' code is never edited, so a file
that it finds by itself gets a second copy where it will look.
"""

import os
from pathlib import Path
from typing import NamedTuple

import yaml

from dkp.archive import permissions
from dkp.archive.layout import CONFIG, KEYS_WITH_PATHS, OUR_NAMES, STUDY, Layout
from dkp.archive.places import Places, absolute, is_inside
from dkp.archive.portability import (
    installed_program,
    warn,
    warn_of_missing_sources,
    warn_of_old_place,
    warn_of_what_stays_outside,
)
from dkp.archive.sources import algorithms_files, imported_by_runs, texts_within, users_files
from dkp.outside.paths import fixed_part
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.users import UserFunction
from dkp.study.identity.packages import modules_named_in
from dkp.study.identity.user_code import dependencies, files_named
from dkp.study.plan import Plan


class StudyFolder(NamedTuple):
    """The files by their names in the archive, and the names of those that may be run."""

    files: dict[str, bytes]
    programs: list[str]
    layout: Layout


def _import_path(module: Path, imported: set[str]) -> Path | None:
    """Return a module's path from the folder on `sys.path` in which an import found it."""
    for top in (module, *module.parents):
        is_within_package = (top.parent / "__init__.py").exists()
        if top.name.partition(".")[0] in imported and not is_within_package:
            return module.relative_to(top.parent)
    return None


def _module_copies(plan: Plan, algorithm: AlgorithmEntry, places: Places) -> dict[str, Path]:
    """Put the modules that a function imported beside it, since its folder is on `sys.path`."""
    if not isinstance(algorithm.definition, UserFunction):
        return {}
    imported = modules_named_in(algorithms_files(plan, algorithm))
    beside = Path(STUDY, places.of(algorithm.definition.file)).parent
    copies = {}
    for module in imported_by_runs(plan, algorithm):
        if path := _import_path(absolute(module), imported):
            copies[(beside / path).as_posix()] = module
        elif not is_inside(module):
            warn_of_old_place(algorithm, [module], places)
    return copies


def _beside_study(path: str | Path) -> str | None:
    """Return where a path such as ../data/w.txt leads from study/, if that place is free."""
    parts = Path(os.path.normpath(path)).parts
    is_free = len(parts) > 1 and parts[0] == ".." and parts[1].lower() not in ("..", *OUR_NAMES)
    return "/".join(parts[1:]) if is_free else None


def _kept_options(plan: Plan, paths: dict[str, str]) -> list[str]:
    """Return the paths in functions' options that can stay, and warn of those that cannot.

    A function's options seed its generator, so with another path it makes other runs.
    """
    kept = []
    for algorithm in plan.main.algorithms:
        if algorithm.supervised and algorithm.runnable.is_seeded_by_options:
            texts = texts_within([algorithm.runnable.options, algorithm.tune])
            for text in dict.fromkeys(text for text in texts if text in paths):
                if _beside_study(text):
                    kept.append(text)
                else:
                    warn(
                        f"in {STUDY}/, {algorithm.label} gets {paths[text]} for {text}. Options "
                        "seed a function, so it will draw other random numbers there: keep the "
                        "file in the study's folder, and give its path from there"
                    )
    return sorted(set(kept))


def _option_copies(kept: list[str], files: list[Path]) -> dict[str, Path]:
    """Put the files of those paths beside study/."""
    copies = {}
    for text in kept:
        for file in files:
            name = _beside_study(os.path.relpath(file))
            if name and absolute(file).is_relative_to(absolute(fixed_part(text))):
                copies[name] = file
    return copies


def _data_copies(algorithm: AlgorithmEntry, places: Places) -> dict[str, Path]:
    """Put a file such as ../data/w.txt of `depends` beside study/, where the code will seek it."""
    stored = algorithm.definition.stored()
    passed = files_named(texts_within([stored.get("command"), stored["options"], algorithm.tune]))
    copies = {}
    lost = []
    for file in dependencies(stored.get("depends", ())):
        if is_inside(file) or absolute(file) in map(absolute, passed):
            continue
        if name := _beside_study(file):
            copies[name] = file
        else:
            lost.append(file)
    if lost:
        warn_of_old_place(algorithm, lost, places)
    return copies


def study_folder(plan: Plan) -> StudyFolder:
    """Return study/ for the study in the current folder, and warn of what will not run there."""
    settings = plan.config.bearing_settings()
    texts = list(texts_within([settings[key] for key in KEYS_WITH_PATHS]))
    originals = users_files(plan)
    places = Places(originals, texts)
    installed = {str(installed_program(algorithm)) for algorithm in plan.main.algorithms}
    moved = {text: places.moved(text) for text in texts if text not in installed}

    by_name = {f"{STUDY}/{places.of(file)}": file for file in originals}
    by_name.pop(CONFIG, None)
    paths = {old: new for old, new in moved.items() if new != old}
    kept = _kept_options(plan, paths)
    option_copies = _option_copies(kept, originals)
    by_name |= option_copies
    copies = list(option_copies)
    for algorithm in plan.main.where(lambda each: each.supervised).algorithms:
        needed = _module_copies(plan, algorithm, places) | _data_copies(algorithm, places)
        for name, file in needed.items():
            if name not in by_name:
                by_name[name] = file
                copies.append(name)
            elif by_name[name].read_bytes() != file.read_bytes():
                warn(f"{algorithm.label} imports {file}, but will find another file at {name}")
    layout = Layout(paths, kept, sorted(copies))
    warn_of_what_stays_outside(plan, layout)
    warn_of_missing_sources(plan)

    files = {name: file.read_bytes() for name, file in by_name.items()}
    files[CONFIG] = yaml.safe_dump(
        layout.moved_settings(settings),
        allow_unicode=True,
        sort_keys=False,
        default_flow_style=None,
    ).encode()
    programs = sorted(name for name, file in by_name.items() if permissions.may_run(file))
    if programs:
        lines = (os.path.relpath(name, STUDY) + "\n" for name in programs)
        files[f"{STUDY}/{permissions.LIST}"] = "".join(lines).encode()
    return StudyFolder(files, programs, layout)
