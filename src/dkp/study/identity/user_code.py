"""What the runs of a user's file depend on."""

import ast
import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from dkp.solvers.harness.loading import parse
from dkp.study.identity.code import essence, fingerprint

# With these, code can reach a function that it does not name, or read a docstring.
_INDIRECT = {
    "globals",
    "locals",
    "vars",
    "eval",
    "exec",
    "getattr",
    "modules",
    "__dict__",
    "inspect",
}


class Code(NamedTuple):
    """`digest` is of what a function can reach, `texts` of each file; `words` are all in reach."""

    digest: str
    texts: list[str]
    words: set[str]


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


def _is_idle(node: ast.stmt, words: set[str]) -> bool:
    """Whether a statement at the top of a file can have no part in a run."""
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "__name__ == '__main__'" and not node.orelse
    if isinstance(node, ast.FunctionDef) and not node.decorator_list and not words & _INDIRECT:
        calls = any(isinstance(part, ast.Call) for part in ast.walk(node.args))  # run at import
        return not (node.name in words or node.name.startswith("__") or calls)
    return False


def read_code(path: Path, entry_words: str) -> Code:
    """Digest the code that the words of a config's entry, such as its function, can reach."""
    files = list(_collect(path, {}).values())
    trees, words = [ast.parse(text) for text in files], set(re.findall(r"[\w-]+", entry_words))
    while True:
        live = [ast.Module([n for n in tree.body if not _is_idle(n, words)], []) for tree in trees]
        text = essence(live, set())
        found = set(re.findall(r"[\w-]+", text))
        found |= {n.id for tree in live for n in ast.walk(tree) if isinstance(n, ast.Name)}
        if found <= words:
            break
        words |= found
    texts = [hashlib.sha256(content).hexdigest() for content in files]
    return Code(fingerprint(text, texts if "__doc__" in words else ()), texts, words)


def stated_defaults(file: str, function: str) -> dict[str, str]:
    """Return a function's default options as they are written, if it is defined in its file."""
    for node in ast.parse(Path(file).read_bytes()).body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            plain = zip(node.args.args[::-1], node.args.defaults[::-1], strict=False)
            pairs = [
                *[*plain][::-1],
                *zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True),
            ]
            return {name.arg: ast.unparse(default) for name, default in pairs if default}
    return {}
