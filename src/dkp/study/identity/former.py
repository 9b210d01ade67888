"""Where dkp 0.1 and 0.2 filed the runs of a user's function, if those runs are still right."""

import ast
import importlib.util
import json
import re
import sys
from collections.abc import Mapping
from typing import Any

from dkp.solvers.registry import ALGORITHMS
from dkp.study.identity.code import essence, fingerprint
from dkp.study.identity.imports import is_installed
from dkp.study.identity.revisions import FUNCTION, first_release, revision
from dkp.study.identity.user_code import Code

# They counted neither of the first two, and did not follow the others.
_UNSEEN = {"evaluate", "solve", "importlib", "__import__", "runpy", "ctypes"}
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


def _is_idle(node: ast.stmt, words: set[str]) -> bool:
    """Whether a statement at the top of a file can have no part in a run."""
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "__name__ == '__main__'" and not node.orelse
    if isinstance(node, ast.FunctionDef) and not node.decorator_list and not words & _INDIRECT:
        calls = any(isinstance(part, ast.Call) for part in ast.walk(node.args))  # run at import
        return not (node.name in words or node.name.startswith("__") or calls)
    return False


def _reached(trees: list[ast.Module], words: set[str]) -> tuple[str, set[str]]:
    """Return the code that these words can reach, and all the words in it."""
    while True:
        live = [ast.Module([n for n in tree.body if not _is_idle(n, words)], []) for tree in trees]
        text = essence(live, set())
        found = set(re.findall(r"[\w-]+", text))
        found |= {n.id for tree in live for n in ast.walk(tree) if isinstance(n, ast.Name)}
        if found <= words:
            return text, words
        words = words | found


def _is_known(module: str, code: Code) -> bool:
    """Whether a module is installed, or among the files that were digested."""
    top, folder = module.partition(".")[0], next(iter(code.files)).parent
    beside = {path.relative_to(folder).parts[0].removesuffix(".py") for path in code.files}
    if top in (*beside, *sys.stdlib_module_names, "dkp"):
        return True
    spec = importlib.util.find_spec(top)
    return bool(spec and spec.origin and is_installed(spec.origin))


def _was_all_seen(code: Code, trees: list[ast.Module], words: set[str]) -> bool:
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += [
        n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level
    ]
    return (
        not words & _UNSEEN
        and not ("cache" in words and len(trees) > 1)  # Numba may have kept a helper's old code
        and all(node.name.isascii() for node in nodes if isinstance(node, ast.FunctionDef))
        and all(_is_known(module, code) for module in modules)
    )


def former_digests(code: Code, source: Mapping[str, Any]) -> list[str]:
    function, options = source["function"], source["options"]
    trees = [ast.parse(content) for content in code.files.values()]
    named = re.findall(r"[\w-]+", json.dumps([function, options], ensure_ascii=False))
    text, words = _reached(trees, set(named))
    if source.keys() & {"depends", "seconds_per_group"} or not _was_all_seen(code, trees, words):
        return []
    used = [FUNCTION, *sorted(words & ALGORITHMS.keys() - {"exact"})]
    reached = fingerprint(text, code.texts if "__doc__" in words else ())
    revisions = [revision(name) for name in used]
    digests = [fingerprint(reached, function, options, source.get("per_group"), revisions)]
    if all(map(first_release, used)) and "per_group" not in source:
        digests.append(fingerprint(code.texts, function, options, first_release(FUNCTION)))
    return digests
