"""Digests of source code, so that an edit invalidates all that depends on it and nothing else."""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# Parsing only these, not whole files, keeps a job's start-up short.
_IMPORT = re.compile(rb"^[ \t]*((?:from dkp[\w.]* import (?:\([^)]*\)|.*)|import dkp.*))", re.M)
_ONLY_FOR_TYPES = re.compile(rb"^if TYPE_CHECKING:.*\n(?:(?: .*)?\n)+", re.M)  # these never run


def _path(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def is_module(name: str) -> bool:
    return name.startswith("dkp.") and _path(name).is_file()


def source_text(module: str) -> bytes:
    return _read(module)[0]


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """Return a module's text and the dkp modules that it imports."""
    text = _path(module).read_bytes().replace(b"\r\n", b"\n")
    names: set[str] = set()
    imports = _IMPORT.findall(_ONLY_FOR_TYPES.sub(b"", text))
    for node in ast.parse(b"\n".join(imports)).body:
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.add(node.module)
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
    return text, frozenset(filter(is_module, names))


def dependencies(*modules: str) -> list[str]:
    """Return the modules and every dkp module that they import, directly or not."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        module = waiting.pop()
        found.add(module)
        waiting |= _read(module)[1] - found
    return sorted(found)


@cache
def source_digest(*modules: str) -> str:
    """Return the SHA-256 of the modules' text and that of their `dependencies`."""
    digest = hashlib.sha256()
    for module in dependencies(*modules):
        digest.update(module.encode() + b"\0" + _read(module)[0] + b"\0")
    return digest.hexdigest()
