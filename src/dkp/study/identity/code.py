"""Digests of what code does, which ignore comments, docstrings, layout and the place of a file."""

import ast
import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from dkp.common.sources import is_module, source_text

ID_DIGITS = 12  # of the digest that ends a folder's name
Symbol = tuple[str, str | None]  # a module, and one of its names or all of them

_FOLLOWED = ("dkp.kernel", "dkp.solvers", "dkp.harness", "dkp.salps")
# These cannot change a run. An algorithm's own row of the registry is in its id.
_IGNORED = {"ALGORITHMS", "_KernelCache", "clock", "stopwatch", "nanoseconds_on"}
_NO_MEANING = {"ctx", "kind", "type_comment"}
_NO_MEANING_IN_OURS = _NO_MEANING | {"annotation", "returns", "exc"}  # the last is an error's text


def fingerprint(*parts: object) -> str:
    """Return the SHA-256 of any values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def identifier(name: str, digest: str) -> str:
    """Return a folder's name, NAME-DIGEST, that is safe everywhere whatever the user's text."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", name)[:40].strip("-")
    return f"{plain or 'x'}-{digest[:ID_DIGITS]}"


def _is_remark(node: object) -> bool:
    """Whether a node has no effect: a docstring, or an empty part of an f-string."""
    is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_constant or (isinstance(node, ast.Constant) and node.value == "")


def essence(node: object, names: set[str], ours: bool = False) -> str:
    """Return a syntax tree as text that every Python version agrees on, and collect its names."""
    if isinstance(node, list):
        return ",".join(essence(item, names, ours) for item in node)
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.Name):
        names.add(node.id)
    elif isinstance(node, ast.Attribute):
        names.add(f"{getattr(node.value, 'id', '')}.{node.attr}")
    fields = []
    for field, value in ast.iter_fields(node):
        if isinstance(value, list) and (field == "body" or isinstance(node, ast.JoinedStr)):
            value = [item for item in value if not _is_remark(item)]
        if value not in (None, []) and field not in (_NO_MEANING_IN_OURS if ours else _NO_MEANING):
            fields.append(f"{field}={essence(value, names, ours)}")
    return f"{type(node).__name__}({';'.join(fields)})"


class _Module(NamedTuple):
    """The top level of one of our modules."""

    statements: dict[str, list[ast.stmt]]  # by the name that they define, or "" if none
    imports: dict[str, Symbol]


@cache
def _parse(module: str) -> _Module:
    parsed = _Module(defaultdict(list), {})
    for node in ast.parse(source_text(module)).body:
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                origin = (inner, None) if is_module(inner) else (str(node.module), alias.name)
                parsed.imports[alias.asname or alias.name] = origin
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            parsed.statements[node.name].append(node)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            for target in targets:
                for name in ast.walk(target):
                    if isinstance(name, ast.Name):
                        parsed.statements[name.id].append(node)
        elif not isinstance(node, ast.Import) and not _is_remark(node):
            parsed.statements[""].append(node)
    return parsed


def _uses(module: str, names: set[str]) -> Iterator[Symbol]:
    """Yield where these names, as used in a module, are defined."""
    statements, imports = _parse(module)
    for name in names:
        first, _, attribute = name.partition(".")
        if first in imports:
            origin, imported = imports[first]
            if imported or attribute:  # a name from there, or one used as `module.attribute`
                yield origin, imported or attribute
        elif first and first in statements:
            yield module, first


@cache
def _define(module: str, name: str | None) -> tuple[str, frozenset[Symbol]]:
    """Return the essence of a name's definition, and the symbols that it uses."""
    statements, imports = _parse(module)
    if name is None:
        return "", frozenset((module, each) for each in statements)
    if name in imports:
        return "", frozenset([imports[name]])
    names: set[str] = set()
    text = essence(statements.get(name, []), names, ours=True)
    return text, frozenset([(module, ""), *_uses(module, names)])


def code_digest(*roots: Symbol) -> str:
    """Return a digest of these definitions in dkp, and of those that they use, directly or not."""
    found: set[Symbol] = set()
    waiting = set(roots)
    while waiting:
        symbol = waiting.pop()
        module, name = symbol
        if module.startswith(_FOLLOWED) and name not in _IGNORED:
            found.add(symbol)
            waiting |= _define(module, name)[1] - found
    return fingerprint(sorted({_define(*symbol)[0] for symbol in found}))
