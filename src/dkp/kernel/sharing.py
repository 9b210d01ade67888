"""Compiling a user's Numba functions once, for runs that each have a process of their own.

A run saves what it compiles to a folder. The process from which the runs are forked then loads it,
so that later runs find it in memory. A file's name is a digest of all that is `Frozen` into the
code. So a run that has given a global another value compiles anew, as a fresh process would.
"""

import itertools
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

from numba import types
from numba.core import sigutils
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target

from dkp.kernel import jit
from dkp.kernel.frozen import Frozen, python_class_of

_UNRESOLVED = b".numba.unresolved$"  # in code whose functions call each other in a circle


class Needs(NamedTuple):
    """What it takes to load a file of compiled code."""

    modules: frozenset[str] = frozenset()
    threads: bool = False


_needs: dict[Path, Needs] = {}  # of each file of users' code that this process has used


def _pointers_in(result: Any) -> set[int]:
    """Return the addresses that are written into compiled code."""
    names = result.library._dynamic_globals  # numba.dynamic.globals.ADDRESS, and maybe a suffix
    return {int(name.split(".")[3], 16) for name in names}


def _load(path: Path) -> Any:
    """Return the compiled code in a file, or None if it must be compiled again."""
    try:
        return jit.load_compiled(path, cpu_target.target_context)
    except Exception:  # such as for a module that cannot be imported by its name
        return None


class _SharedCache:
    """The part of Numba's cache interface that a dispatcher uses.

    Code with addresses in it has those in its file's name too, and never outlasts the job.
    """

    def __init__(self, dispatcher: Any, folder: Path, jobs_folder: Path) -> None:
        self.dispatcher = dispatcher
        self.cache_path = folder
        self.jobs_folder = jobs_folder

    def _describe(self, signature: object) -> tuple[Frozen, Path, Path]:
        """Return what is frozen, and the files for code without addresses and with them."""
        arguments, returned = sigutils.normalize_signature(signature)
        frozen = Frozen(self.dispatcher, [*arguments, returned])
        codegen = self.dispatcher.targetctx.codegen()
        portable = self.cache_path / f"{jit.file_key(codegen, frozen.digest)}.dkp"
        pinned = self.jobs_folder / f"{jit.file_key(codegen, frozen.digest, frozen.addresses)}.dkp"
        return frozen, portable, pinned

    def load_overload(self, signature: object, context: Any) -> object:
        frozen, *paths = self._describe(signature)
        if jit.preloaded.keys().isdisjoint(paths):
            context.refresh()
        for path in paths:
            if result := _load(path):
                _needs[path] = Needs(frozenset(frozen.modules), bool(result.reload_init))
                # The type of a function or class among the arguments does not survive pickling.
                arguments = sigutils.normalize_signature(signature)[0]
                return result._replace(signature=result.signature.replace(args=tuple(arguments)))
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        frozen, portable, pinned = self._describe(signature)
        pointers = _pointers_in(result)
        is_generator = isinstance(result.signature.return_type, types.Generator)
        if result.objectmode or is_generator or not pointers <= set(frozen.addresses):
            return
        # The functions that Numba writes for a jitclass have no module for the loader to import,
        # and globals that cannot be pickled. Compiled code needs neither.
        result.fndesc.global_dict = None
        result.environment.globals.setdefault("__name__", __name__)
        try:
            payload = jit.serialized(result)
        except Exception:  # something in it cannot be pickled, so each run compiles it
            return
        if _UNRESOLVED not in payload:
            path = pinned if pointers else portable
            jit.save_compiled(path, payload)
            _needs[path] = Needs(frozenset(frozen.modules), bool(result.reload_init))

    def flush(self) -> None:
        pass


def _number_functions_afresh() -> None:
    """Numba tells functions of one name apart by a count, which two forks must not share."""
    FunctionIdentity._unique_ids = itertools.count(int.from_bytes(os.urandom(6)))


def share_compiled_code(folder: Path) -> None:
    """From now on, let this process and its forks keep in `folder` what Numba compiles.

    Functions with `cache=True` stay in the folder that Numba has chosen for them.
    """
    compile_alone = CPUDispatcher.compile

    def compile_shared(dispatcher: Any, signature: object) -> Any:
        is_callee = global_compiler_lock.is_locked()  # its caller's code will contain it
        if isinstance(dispatcher._cache, FunctionCache):
            lasting = Path(dispatcher._cache.cache_path)
            dispatcher._cache = _SharedCache(dispatcher, lasting, folder)
        elif isinstance(dispatcher._cache, NullCache) and not is_callee:
            dispatcher._cache = _SharedCache(dispatcher, folder, folder)
        return compile_alone(dispatcher, signature)

    CPUDispatcher.compile = compile_shared
    _number_functions_afresh()
    os.register_at_fork(after_in_child=_number_functions_afresh)
    os.register_at_fork(after_in_child=jit.files_read.clear)


def compiled_files() -> dict[Path, Needs]:
    """Return the files of compiled code that this fork has read or written, ours and the user's."""
    return dict.fromkeys(jit.files_read, Needs()) | _needs


def prepare_for(imported: list[Any]) -> None:
    """Do once, for the user's functions among these objects, what each fork would have to."""
    for thing in imported:
        if type(thing) is CPUDispatcher:
            cpu_target.target_context.refresh()  # Numba's typing tables
        elif type(thing) is types.ClassType:
            python_class_of(thing)  # compiled code has its address


def preload(files: dict[Path, Needs]) -> None:
    """Load the `compiled_files` of a fork, for the forks to come.

    A file is left for each fork to read if it would import a user's module here, or start Numba's
    threads, which do not survive a fork.
    """
    for path, needs in files.items():
        if path.suffix == ".dkp":
            cpu_target.target_context.refresh()
        if path in jit.preloaded or needs.threads or not needs.modules <= sys.modules.keys():
            continue
        with global_compiler_lock:
            if result := _load(path):
                jit.preloaded[path] = result
