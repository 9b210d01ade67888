"""All that it takes to go on using what earlier releases stored.

| Release | What differs |
| --- | --- |
| 0.1 | Runs are filed under the exact text of the code. Users' functions counted for themselves |
| 0.1, 0.2 | Functions are filed under less of their code. Times are wall-clock times |
| 0.3 | What trials import is noted among the runs. Some ranges were sampled wrongly |
| 0.1 to 0.3 | A job's seeds shared a process, and a program's last output could be lost |

A stored run is used only if today's code would give the same.
"""

import ast
import importlib.util
import json
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from dkp.common.atomic import write_atomically
from dkp.solvers.result import Result
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.identity.code import ID_DIGITS, essence, fingerprint, identifier
from dkp.study.identity.imports import NOTE, is_installed
from dkp.study.identity.revisions import FUNCTION, is_edited, revision, stated, swarms_among
from dkp.study.identity.user_code import Code, read_code
from dkp.study.tuning.ranges import USUAL_DIGITS, Range, digits_for, is_whole

# A folder of an earlier release with a file same-as-DIGEST holds the runs of today's id DIGEST.
ALIAS = "same-as-"

# Earlier releases did not count the work of the first two, and did not follow the others' imports.
_UNSEEN = {"evaluate", "solve", "importlib", "__import__", "runpy", "ctypes"}
# With these, code can reach a function that it does not name, or read a docstring.
_INDIRECT = {
    *("globals", "locals", "vars", "eval", "exec"),
    *("getattr", "modules", "__dict__", "inspect"),
}


def former_ids(definition: Runnable) -> tuple[str, ...]:
    """Return the folders in which earlier releases filed an algorithm's runs, if those hold."""
    if isinstance(definition, BuiltInAlgorithm):
        return tuple(identifier(definition.name, each) for each in _of_built_in(definition))
    if type(definition) is UserFunction:
        return tuple(
            identifier(definition.default_label, each) for each in _of_function(definition)
        )
    return ()


def note_alias(folder: Path, current_id: str) -> None:
    """Record that an older folder holds the runs of an id, so that a comment cannot lose them."""
    alias = folder / (ALIAS + current_id[-ID_DIGITS:])
    if not alias.exists():
        write_atomically(alias, "")


def keep_notes_with_trials(runs: Path, tuning_notes: Path) -> None:
    """Copy what 0.3 noted of its trials' imports, so that it outlives a deleted folder of runs."""
    if tuning_notes.parent.exists():
        for note in runs.glob(f"*/{NOTE}*"):
            copy = tuning_notes / note.relative_to(runs)
            if not copy.exists():
                write_atomically(copy, note.read_bytes())


def corrected_ranges(
    definition: Runnable, written: Mapping[str, Range], typed: Mapping[str, Range]
) -> list[str]:
    """Return the options that 0.3 sampled wrongly. They go into the id of the trials.

    It rounded every real to four digits, and knew a default to be real only if it was a literal.
    """
    literals = definition.starting_options()
    corrected = []
    for option, allowed in typed.items():
        if isinstance(allowed, dict) and not is_whole(allowed):
            was_whole = is_whole(written[option]) and not isinstance(literals.get(option), float)
            if was_whole or digits_for(allowed) > USUAL_DIGITS:
                corrected.append(option)
    return corrected


def is_outdated(definition: Runnable, read: Callable[[], Mapping[int, Result]]) -> bool:
    """Return whether a record in an older folder lacks what a run would show today.

    `read` returns its runs by seed, and is called only if they matter.
    """
    if isinstance(definition, BuiltInAlgorithm) and definition.name == "exact":
        return not read()[1].optimal  # today's solver may prove it
    if not isinstance(definition, UserFunction):
        return False
    # An answer that beat all that was counted was put down to the last evaluation.
    runs = read().values()
    found_at_the_end = sum(
        run.improvements is not None and run.improvements[-1, 0] == run.evaluations for run in runs
    )
    return found_at_the_end > len(runs) / 2


def missing_fields(header: Mapping[str, Any], run: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of a `Result` that follow from a record's format, though it lacks them."""
    if header["format_version"] == 1 and "file" in header["algorithm"]:
        return {"self_reported": run["evaluations"] is not None}
    return {}


def doubt_about(definition: Runnable, header: Mapping[str, Any]) -> str | None:
    """Return what may be wrong with a record of a user's code, given the release that made it."""
    release = header.get("versions", {}).get("dkp", "")
    if not release.startswith(("0.1.", "0.2.", "0.3.")):
        return None
    if isinstance(definition, UserFunction):
        return "in which a run could see what earlier seeds had left in your modules"
    if isinstance(definition, UserProgram):
        return "which lost any output that was still in a program's buffer, or had no line end"
    return None


def seconds_of(result: Result) -> float:
    """Return a run's CPU time or, where that was not stored, its wall-clock time."""
    return result.seconds if result.cpu_seconds is None else result.cpu_seconds


def machine_of(header: Mapping[str, Any], result: Result) -> str:
    """Return the processor on which a run was timed, and the clock if that is not the usual one."""
    clock = " (wall-clock time)" if result.cpu_seconds is None else ""
    return f"{header['processor']}{clock}"


def _first_release_digest(name: str) -> str:
    """Return what 0.1 had for the code of an algorithm of ours; "" if its runs no longer hold."""
    return "" if is_edited(name) else stated()[name].first_release


def _of_built_in(algorithm: BuiltInAlgorithm) -> list[str]:
    code = _first_release_digest(algorithm.name)
    if not code or (algorithm.budget and algorithm.budget.per_group):
        return []
    preset = dict(algorithm.registered.preset)
    return [fingerprint(algorithm.name, preset, algorithm.stored()["options"], code)]


def _of_function(algorithm: UserFunction) -> list[str]:
    """Return the digest of 0.2 and that of 0.1, as far as those releases saw all its work."""
    stored = algorithm.stored()
    if "depends" in stored or "seconds_per_group" in stored:  # neither release had these
        return []
    function = algorithm.function
    options = stored["options"]

    code = read_code(Path(algorithm.file))
    trees = [ast.parse(content) for content in code.files.values()]
    named = re.findall(r"[\w-]+", json.dumps([function, options], ensure_ascii=False))
    text, words = _reached(trees, set(named))
    if not _was_all_seen(code, trees, words):
        return []

    used = [FUNCTION, *swarms_among(words)]
    reached = fingerprint(text, code.texts if "__doc__" in words else ())
    revisions = [revision(name) for name in used]
    digests = [fingerprint(reached, function, options, stored.get("per_group"), revisions)]
    if all(map(_first_release_digest, used)) and "per_group" not in stored:
        digests.append(fingerprint(code.texts, function, options, _first_release_digest(FUNCTION)))
    return digests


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
    top = module.partition(".")[0]
    folder = next(iter(code.files)).parent
    beside = {path.relative_to(folder).parts[0].removesuffix(".py") for path in code.files}
    if top in (*beside, *sys.stdlib_module_names, "dkp"):
        return True
    spec = importlib.util.find_spec(top)
    return bool(spec and spec.origin and is_installed(spec.origin))


def _was_all_seen(code: Code, trees: list[ast.Module], words: set[str]) -> bool:
    """Whether the earlier releases counted all of a function's work, and followed its imports."""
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
