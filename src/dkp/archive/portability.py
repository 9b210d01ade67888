"""Warning of what in an archive may not run on another machine."""

import os
import shutil
import warnings
from pathlib import Path

from dkp.archive.layout import STUDY, Layout
from dkp.archive.places import Places, is_inside, is_movable, paths_in
from dkp.archive.sources import algorithms_files, texts_within
from dkp.errors import some_of
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.users import UserProgram
from dkp.study.plan import Plan

_ON_EVERY_MACHINE = ("/usr/bin/", "/bin/", "/dev/")
# How a compiled file starts: on Linux, on macOS, for Java, and on Windows.
_COMPILED_STARTS = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")
_SOURCE_SUFFIXES = {
    *(".c", ".cc", ".cpp", ".cxx", ".c++", ".cu", ".f", ".for", ".f90", ".f95", ".f03", ".f08"),
    *(".rs", ".go", ".java", ".kt", ".scala", ".cs", ".fs", ".pas", ".d", ".hs", ".ml", ".nim"),
    *(".zig", ".swift", ".adb", ".pyx", ".jl", ".m"),
}


def warn(text: str) -> None:
    warnings.warn(f"archive.zip: {text}", stacklevel=1)


def _is_compiled(file: Path) -> bool:
    with file.open("rb") as opened:
        return opened.read(4).startswith(_COMPILED_STARTS) or file.suffix in (".jar", ".pyc")


def warn_of_old_place(algorithm: AlgorithmEntry, files: list[Path], places: Places) -> None:
    moved = [f"{file} at {places.of(file)}" for file in files]
    warn(
        f"{STUDY}/ has {some_of(moved, 3)}. If the code of {algorithm.label} names the old place "
        "itself, it will not run there: keep such files in the study's folder"
    )


def installed_program(algorithm: AlgorithmEntry) -> Path | None:
    """Return a command's program if it belongs to an installation, without which it may not run."""
    if not isinstance(algorithm.definition, UserProgram):
        return None
    name = algorithm.definition.command[0]
    program = Path(shutil.which(name) or name)
    if program not in algorithm.definition.files():  # it is the system's
        return None
    is_on_path = "/" not in name
    has_libraries = program.parent.name == "bin" and (program.parent.parent / "lib").is_dir()
    return program if is_on_path or (has_libraries and not is_inside(program)) else None


def warn_of_missing_sources(plan: Plan) -> None:
    with_source: dict[str, bool] = {}
    for algorithm in plan.main.where(lambda each: each.supervised).algorithms:
        files = algorithms_files(plan, algorithm)
        has_source = any(file.suffix.lower() in _SOURCE_SUFFIXES for file in files)
        for file in filter(_is_compiled, files):
            with_source[str(file)] = has_source or with_source.get(str(file), False)
    if bare := [file for file, has_source in with_source.items() if not has_source]:
        warn(
            f"it holds the compiled {some_of(bare, 3)} without any source, so nobody can read "
            "that or build it for another machine. List the source in the entry's `depends`"
        )


def warn_of_what_stays_outside(plan: Plan, layout: Layout) -> None:
    for algorithm in plan.main.where(lambda each: each.supervised).algorithms:
        stored = layout.moved(algorithm.definition.stored())
        texts = texts_within(
            [stored.get("command"), stored["options"], layout.moved(algorithm.tune)]
        )
        paths = [path for text in texts for path in paths_in(text)]
        for path in dict.fromkeys(filter(is_movable, paths)):
            is_there = path in ("/", *layout.kept) or path.startswith(_ON_EVERY_MACHINE)
            if Path(path).exists() and not is_there:
                warn(
                    f"{algorithm.label} needs {path}, which is outside {STUDY}/. Whoever runs it "
                    "again must have that too; `depends` adds a folder's files to the archive"
                )
        for file in dict.fromkeys(algorithms_files(plan, algorithm)):
            if not _is_compiled(file) and os.fsencode(f"{Path.cwd()}/") in file.read_bytes():
                warn(f"{file} names the study's folder by its full path, which a copy will lack")
        program = installed_program(algorithm)
        if program and str(program) not in paths:
            warn(f"{algorithm.label} runs again only where {program.name} is on the PATH")
