"""The files on which the runs of a user's algorithm depend, as far as its entry shows."""

import ast
import contextlib
import glob
import hashlib
import os
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dkp.errors import InputError
from dkp.solvers.harness.loading import parse
from dkp.study.identity.code import essence, fingerprint

_READS_DOCSTRINGS = re.compile(rb"__doc__|getdoc|getsource")


class Code(NamedTuple):
    """A user's file and the modules beside it that it imports, with their content."""

    files: dict[Path, bytes]

    @property
    def digest(self) -> str:
        if any(map(_READS_DOCSTRINGS.search, self.files.values())):
            return fingerprint(self.texts)
        return fingerprint(*map(_meaning, self.files.values()))

    @property
    def texts(self) -> list[str]:
        return [hashlib.sha256(content).hexdigest() for content in self.files.values()]

    @property
    def words(self) -> set[str]:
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


def command_files(command: Sequence[str]) -> list[Path]:
    """Return a command's program, unless it is the system's, and the files that it names."""
    program = shutil.which(command[0])
    if program is None:
        cause = "is not executable" if Path(command[0]).is_file() else "was not found"
        if "/" not in command[0] and Path(command[0]).is_file():
            cause = f"is not on the PATH; write ./{command[0]}"
        raise InputError(f"the program {command[0]} {cause}")
    is_installed = program.startswith(("/usr/bin/", "/bin/", f"{sys.prefix}/bin/"))
    named = (part for argument in command[1:] for part in (argument, argument.partition("=")[2]))
    files = [Path(name) for name in named if os.path.isfile(name)]  # noqa: PTH113  (it may be too long)
    return files if is_installed else [Path(program), *files]


def _collect(path: Path, found: dict[Path, bytes]) -> dict[Path, bytes]:
    """Collect a user's file, and the modules beside it that it imports."""
    found[path], tree = parse(path)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            for name in [module] if module else [alias.name for alias in node.names]:
                top = next(iter(found)).parent / name.partition(".")[0]
                package = sorted(top.rglob("*.py")) if top.name != "dkp" else []
                for neighbour in (top.with_suffix(".py"), *package):
                    if neighbour.is_file() and neighbour not in found:
                        _collect(neighbour, found)
    return found


def read_code(path: Path) -> Code:
    return Code(_collect(path, {}))


def stated_defaults(file: Path, function: str) -> dict[str, str]:
    """Return a function's default options as they are written, if it is defined in its file."""
    _, tree = parse(file)
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            arguments = node.args
            # Positional defaults belong to the last parameters.
            positional = zip(arguments.args[::-1], arguments.defaults[::-1], strict=False)
            by_keyword = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
            pairs = [*reversed(list(positional)), *by_keyword]
            return {name.arg: ast.unparse(default) for name, default in pairs if default}
    return {}
