"""Importing a user's file, and showing its part of a traceback."""

import ast
import contextlib
import importlib
import importlib.util
import re
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType

from dkp.common.atomic import write_atomically
from dkp.common.resources import PACKAGE
from dkp.errors import AlgorithmError, InputError, unknown_name
from dkp.solvers.protocol import Algorithm


def parse(path: Path) -> tuple[bytes, ast.Module]:
    """Return a Python file's content and syntax tree, or say what is wrong with it."""
    try:
        content = path.read_bytes()
        return content, ast.parse(content)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None


def _is_taken(path: Path) -> bool:
    """Whether `import` would find something else under this file's name."""
    if path.suffix != ".py" or "." in path.stem:
        return True
    spec = importlib.util.find_spec(path.stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve() != path.resolve())


@cache
def _stand_ins() -> tempfile.TemporaryDirectory[str]:
    """Return a folder on the path, for copies of users' files under names that are free."""
    folder = tempfile.TemporaryDirectory(prefix="dkp-")
    sys.path.append(folder.name)
    return folder


def _import(path: Path) -> ModuleType:
    """Import a file so that pickle, Numba's cache and spawned workers can find it again."""
    sys.dont_write_bytecode = True  # bytecode can miss two edits within a second
    folder = path.parent.resolve()
    path = folder / path.name
    name = path.stem
    hides_a_module = any(file.stem in sys.stdlib_module_names for file in folder.glob("*.py"))
    if hides_a_module or _is_taken(path):
        sys.path.append(str(folder))
    else:
        sys.path.insert(0, str(folder))
    if _is_taken(path) or (folder / name / "__init__.py").exists():
        name = "dkp_user_" + re.sub(r"\W", "_", path.stem)
        stand_in = (
            f"__file__ = {str(path)!r}\nexec(compile({path.read_bytes()!r}, __file__, 'exec'))"
        )
        write_atomically(Path(_stand_ins().name, f"{name}.py"), stand_in)
    importlib.invalidate_caches()
    return importlib.import_module(name)


def functions_in(file: str) -> dict[str, Algorithm]:
    """Import a user's file, and return its functions by name."""
    parse(Path(file))  # for its messages
    return {name: each for name, each in vars(_import(Path(file))).items() if callable(each)}


def load_function(file: str, name: str) -> Algorithm:
    """Import a user's file, and return its function of this name."""
    functions = functions_in(file)
    if name not in functions:
        raise unknown_name(f"function in {file}:", name, functions)
    return functions[name]


def failure_of(error: BaseException, most_lines: int = 22) -> InputError:
    """Return an error with the end of its traceback, less our frames and the import machinery's."""
    summary = traceback.TracebackException.from_exception(error)
    ours = str(PACKAGE), "<frozen", str(Path(importlib.__file__).parent), contextlib.__file__
    theirs = [f for f in summary.stack if not str(Path(f.filename).resolve()).startswith(ours)]
    theirs = [frame for frame in theirs if not frame.filename.startswith(ours)]
    if isinstance(error, InputError) and not theirs:
        return error
    own = [frame for frame in theirs if "site-packages" not in frame.filename]
    lines = "".join(traceback.format_list((own or theirs or summary.stack)[-4:])).splitlines()
    message = "".join(summary.format_exception_only()).splitlines()
    shown = [*lines[-12:], *(line[:500] for line in message)][:most_lines]
    return AlgorithmError("\n".join(shown))
