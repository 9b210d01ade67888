"""The files on which the runs of a user's algorithm depend, as far as its entry shows."""

import ast
import contextlib
import glob
import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dkp.errors import InputError
from dkp.harness.loading import parse
from dkp.study.identity.code import essence, fingerprint

_READS_DOCSTRINGS = re.compile(rb"__doc__|getdoc|getsource")


class Code(NamedTuple):
    """A user's file and the modules beside it that it imports, with their content."""

    files: dict[Path, bytes]

    @property
    def digest(self) -> str:
        """A digest that ignores comments and layout, unless the code reads its own text."""
        if any(map(_READS_DOCSTRINGS.search, self.files.values())):
            return fingerprint(self.texts)
        return fingerprint(*map(_meaning, self.files.values()))

    @property
    def texts(self) -> list[str]:
        """A digest of each file's exact text."""
        return [hashlib.sha256(content).hexdigest() for content in self.files.values()]

    @property
    def words(self) -> set[str]:
        """Every name in the code, and every word in its strings."""
        return set(re.findall(r"[\w-]+", "".join(map(_meaning, self.files.values()))))


@cache
def _meaning(content: bytes) -> str:
    return essence(ast.parse(content), set())


def file_digest(path: Path) -> str | None:
    """Return a digest that, for Python, ignores comments and layout; or None without a file."""
    try:
        if path.suffix == ".py":
            with contextlib.suppress(SyntaxError, ValueError):
                return Code({path: path.read_bytes()}).digest
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def dependencies(patterns: Iterable[str]) -> list[Path]:
    """Return the files that an entry's `depends` stands for: files, folders or patterns."""
    found = []
    for pattern in patterns:
        matches = [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True)  # noqa: PTH207
        files = [file for match in map(Path, matches) for file in (match, *match.rglob("*"))]
        files = [file for file in files if file.is_file() and "__pycache__" not in file.parts]
        if not files:
            raise InputError(f"depends: {pattern} matches no file")
        found += sorted(set(files))
    return found


def _find_program(name: str) -> str:
    program = shutil.which(name)
    if program:
        return program
    if not Path(name).is_file():
        raise InputError(f"the program {name} was not found")
    if "/" not in name:
        raise InputError(f"the program {name} is not on the PATH; write ./{name}")
    raise InputError(f"the program {name} is not executable; run chmod +x {shlex.quote(name)}")


def _interpreter_of(script: Path) -> str | None:
    """Return the program that a script's first line names, as in #!/usr/bin/env python3."""
    with contextlib.suppress(OSError), script.open("rb") as file:
        if file.read(2) == b"#!":
            words = [
                Path(word).name for word in file.readline(200).decode(errors="replace").split()
            ]
            return next((word for word in words if word != "env" and word[:1] != "-"), None)
    return None


def foreign_program(name: str) -> str | None:
    """Return the program that a command really runs, unless it is a file of the study.

    An interpreter counts as foreign even if it is kept in the study's folder. A shell has no
    imports, so a shell script counts as the program itself.
    """
    program = Path(_find_program(name))
    home = program.absolute().parent.parent
    is_in_environment = (home / "pyvenv.cfg").exists() or (home / "conda-meta").exists()
    if is_in_environment or not program.resolve().is_relative_to(Path.cwd()):
        return name
    interpreter = _interpreter_of(program)
    return None if interpreter in ("sh", "bash", "dash", "zsh") else interpreter


def _names_in(texts: Iterable[str]) -> list[str]:
    """Return what may be a path in some arguments: each whole, or what follows its first `=`."""
    return [name for text in texts for name in (text, text.partition("=")[2])]


def folders_named(texts: Iterable[str]) -> list[str]:
    """Return the folders among some arguments."""
    return [name for name in _names_in(texts) if os.path.isdir(name)]  # noqa: PTH112


def files_named(texts: Iterable[str]) -> list[Path]:
    """Return the files among some arguments."""
    names = _names_in(texts)
    return [Path(name) for name in names if os.path.isfile(name)]  # noqa: PTH113  (it may be too long)


def command_files(command: Sequence[str]) -> list[Path]:
    """Return a command's program, unless it is the system's, and the files that it names."""
    program = _find_program(command[0])
    is_installed = program.startswith(("/usr/bin/", "/bin/", f"{sys.prefix}/bin/"))
    files = files_named(command[1:])
    return files if is_installed else [Path(program), *files]


def texts_in(value: object) -> list[str]:
    """Return the texts in an option's value, which may be a list."""
    if isinstance(value, list | tuple):
        return [text for item in value for text in texts_in(item)]
    return [value] if isinstance(value, str) else []


def _imported_names(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
        elif isinstance(node, ast.Import | ast.ImportFrom):
            yield from (alias.name for alias in node.names)


def _files_of_module(folder: Path, module: str) -> list[Path]:
    """Return the file, or all of the package, that an import would find in a folder."""
    top = folder / module.partition(".")[0]
    package = sorted(top.rglob("*.py")) if top.name != "dkp" else []
    return [file for file in (top.with_suffix(".py"), *package) if file.is_file()]


def read_code(path: Path) -> Code:
    """Read a user's file, and the modules beside it that it imports, directly or not."""
    files: dict[Path, bytes] = {}

    def collect(file: Path) -> None:
        files[file], tree = parse(file)
        for module in _imported_names(tree):
            for neighbour in _files_of_module(path.parent, module):
                if neighbour not in files:
                    collect(neighbour)

    collect(path)
    return Code(files)
