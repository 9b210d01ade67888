"""Compilation, with a disk cache that is safe to share between jobs and processors.

Numba's own cache misses edits to a callee in another file, and two processes can give the same
file name to code for different processors. Here the name is a digest of all the source that the
kernel imports, its argument types, the processor and the versions, so a file has one possible
content and no index is needed.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
from numba.core import compiler, serialize
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer_global

from dkp.common.atomic import write_atomically
from dkp.common.sources import source_digest
from dkp.kernel.steps import step_type

Function = TypeVar("Function", bound=Callable[..., Any])
_USERS = "users"
_announces_anywhere = False
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# A process that forks can load code once for all its children. They note what they had to read.
preloaded: dict[Path, Any] = {}
files_read: list[Path] = []


def cache_folder() -> Path:
    """Return `dkp` under $NUMBA_CACHE_DIR, or else under the user's cache folder."""
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = Path(os.path.expanduser(base))  # noqa: PTH111  (no error without a home)
    if folder.parts[-3:-1] == ("dkp", _USERS):  # as `cache_users_code_under` has left it
        return folder.parents[1]
    return folder / "dkp"


def _can_write_under(folder: Path) -> bool:
    """Whether Numba could make the folder, and write to the folders in it."""
    try:
        nearest = next(each for each in (folder, *folder.parents) if each.exists())
        for each in (nearest, *folder.glob("*/")):
            tempfile.TemporaryFile(dir=each).close()
    except OSError:
        return False
    return True


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="dkp-")


def cache_users_code_under(key: str) -> None:
    """Give the `cache=True` functions that are defined from now on a folder of this name.

    Numba notices an edit to a function's own file, but not to a callee's or to a constant's. If it
    cannot write to the folder, it silently turns to `__pycache__`, which has no key. So it then
    gets a temporary one.
    """
    folder = cache_folder() / _USERS / key
    if not _can_write_under(folder):
        folder = Path(_scratch_folder().name, "dkp", _USERS, key)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    numba.config.CACHE_DIR = str(folder)


def announce_compiling() -> None:
    """Say so on standard error if a kernel has to be compiled, even if that is no terminal."""
    global _announces_anywhere
    _announces_anywhere = True


@cache
def _announce() -> None:
    if sys.stderr is not None and (_announces_anywhere or sys.stderr.isatty()):
        text = "compiling for this processor; that takes some seconds, once for each algorithm"
        print(f"dkp: {text}", file=sys.stderr)


def file_key(codegen: Any, *parts: object) -> str:
    """Return a name for the code that this processor and these versions compile from `parts`."""
    versions = sys.version, numba.__version__, llvmlite.__version__
    key = parts, codegen.magic_tuple(), versions, numba.config.BOUNDSCHECK
    return hashlib.sha256(repr(key).encode()).hexdigest()


def save_compiled(path: Path, payload: bytes) -> None:
    """Store what `serialized` returned. If that fails, a later run only starts more slowly."""
    with contextlib.suppress(OSError):
        write_atomically(path, hashlib.sha256(payload).digest() + payload)


def serialized(result: Any) -> bytes:
    """Return Numba's `CompileResult` as bytes."""
    return bytes(serialize.dumps(result._reduce()))


def load_compiled(path: Path, context: Any) -> Any:
    """Return the `CompileResult` that a file holds, or None if the file is missing or damaged."""
    if path in preloaded:
        return preloaded.pop(path)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    payload = content[32:]
    if content[:32] != hashlib.sha256(payload).digest():
        return None
    files_read.append(path)
    # Numba would load all its typing tables here, which takes longer than most runs.
    rtsys.initialize(context)
    return compiler.CompileResult._rebuild(context, *pickle.loads(payload))


def _identity(function: Callable[..., Any]) -> str:
    """Describe all that a function's compiled code follows from: source, and what it closes over.

    Two kernels that one factory has made differ only in the latter.
    """
    parts = [function.__module__, function.__qualname__, source_digest(function.__module__)]
    for cell in function.__closure__ or ():
        held = cell.cell_contents
        if inspect.isfunction(held) and held.__name__ != "<lambda>":
            parts.append(_identity(held))
        elif isinstance(held, int | float | str):
            parts.append(repr(held))
        else:
            raise TypeError(
                f"the kernel {function.__qualname__} closes over a {type(held).__name__}, which "
                "its cache cannot tell from another; pass it as an argument"
            )
    return repr(parts)


class _KernelCache:
    """The part of Numba's cache interface that a dispatcher uses."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        # Taken at import, so that it describes the code that was loaded.
        self.source = _identity(function)
        self.cache_path = cache_folder()

    def _path(self, signature: object, codegen: Any) -> Path:
        return self.cache_path / f"{self.name}-{file_key(codegen, self.source, str(signature))}"

    def load_overload(self, signature: object, context: Any) -> object:
        result = load_compiled(self._path(signature, context.codegen()), context)
        if result is None:
            _announce()
        return result

    def save_overload(self, signature: object, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            save_compiled(self._path(signature, result.codegen), serialized(result))

    def flush(self) -> None:
        pass


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """To other compiled code it is a step."""

    _numba_type_: Any = None

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={"nopython": True, "nogil": True, **_OPTIONS})
        self._cache = _KernelCache(function)
        self._numba_type_ = step_type(function, _OPTIONS)


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls. It may not allocate.

    Without allocation there is no reference counting, which would cost an atomic operation for
    each array passed in an inner loop.
    """
    return cast(Function, _Kernel(function))


def inline(function: Function) -> Function:
    """Compile a small step into the kernels that call it."""
    infer_global(function, step_type(function, {"forceinline": True, **_OPTIONS}))
    return function
