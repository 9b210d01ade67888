"""The installed packages that a user's function imports, and their versions.

A new version is no reason to solve again unasked, so the versions are not part of an id. Each
record's header has them as `packages`, so that a change can be told.
"""

import ast
import contextlib
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO, Any

from dkp.common.resources import ROOT

Versions = dict[str, list[str]]  # by package; several if the runs were made under several

_IN_PACKAGES = re.compile(r"/(?:site|dist)-packages/(\w+)")
_logs: list[IO[bytes]] = []  # a forked process inherits these, and reports through them


def report_import(file: str) -> None:
    """Tell the job that a run, in whatever process, has loaded this installed file."""
    if _logs and (found := _IN_PACKAGES.search(file)):
        _logs[-1].write(f"{found[1]}\n".encode())


def _normalised(package: str) -> str:
    return re.sub(r"[-_.]+", "-", package).lower()


@cache
def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def _packages_by_module() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _packages_of(module: str) -> list[str]:
    """Return the packages that provide a module. Most have its name, which spares a slow search."""
    names = [module] if installed_version(module) else _packages_by_module().get(module, [])
    return [_normalised(name) for name in names]


@cache
def _needed_by_dkp() -> set[str]:
    text = (ROOT / "envs/requirements.txt").read_text(encoding="utf-8")
    return {_normalised(name) for name in re.findall(r"^([\w.-]+)==", text, re.MULTILINE)}


def modules_named_in(files: Iterable[Path]) -> set[str]:
    """Return the top-level modules that the import statements in some Python files name."""
    names: list[str] = []
    for file in (file for file in files if file.suffix == ".py"):
        with contextlib.suppress(OSError, SyntaxError, ValueError):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import):
                    names += [alias.name for alias in node.names]
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    names.append(node.module)
    return {name.partition(".")[0] for name in names}


class ImportLog:
    """The modules that the runs of a job have reported."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def versions(self, users_files: Iterable[Path]) -> Versions:
        """Return NumPy, the packages that the user's files name, and those that the runs loaded.

        Whether a run has to load a package that dkp needs too depends on the jobs before it. So
        such a package counts only if the user's files name it.
        """
        code = [file for file in users_files if file.suffix == ".py"]
        own = {part for file in code for part in file.with_suffix("").parts}
        named = {"numpy", *modules_named_in(code)} - {"dkp", *own, *sys.stdlib_module_names}
        self._file.seek(0)
        loaded = set(self._file.read().decode().split())

        packages = {package for module in loaded for package in _packages_of(module)}
        packages -= {"dkp", *_needed_by_dkp()}
        packages |= {package for module in named for package in _packages_of(module)}
        versions = {package: installed_version(package) for package in sorted(packages)}
        return {package: [version] for package, version in versions.items() if version}


@contextmanager
def logging_imports() -> Iterator[ImportLog]:
    """Collect what `report_import` is told, here or in any process that is forked from here."""
    with tempfile.TemporaryFile("a+b", buffering=0) as file:
        _logs.append(file)
        try:
            yield ImportLog(file)
        finally:
            _logs.pop()


def pooled(headers: Iterable[Mapping[str, Any]]) -> Versions:
    """Return every version of each package under which the runs of these records were made."""
    found = defaultdict(set)
    for header in headers:
        for package, versions in header.get("packages", {}).items():
            found[package].update(versions)
    return {package: sorted(found[package]) for package in sorted(found)}
