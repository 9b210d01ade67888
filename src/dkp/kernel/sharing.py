"""Compiling a user's Numba functions once, for runs that each have a process of their own.

The rule: a run reuses compiled code only if all that the user's modules hold is as it was in the
run that compiled it. We do not ask which of it the code reads.

A run saves what it compiles to a file, whose name has a digest of that `History`. The process from
which the runs are forked loads the files that were reused, so that later runs find them in memory.
"""

import contextlib
import itertools
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core import event
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import Cache, NullCache
from numba.core.registry import CPUDispatcher, cpu_target

from dkp.kernel import jit
from dkp.kernel.state import History, State, is_foundation, users_modules

_UNRESOLVED = b".numba.unresolved$"  # in code whose functions call each other in a circle
_TYPING = "nopython_type_inference"  # a pass that each compilation has once


class Needs(NamedTuple):
    """What it takes to load a file of compiled code."""

    modules: frozenset[str] = frozenset()
    threads: bool = False


class _Files(NamedTuple):
    """Where the code for one function and signature is kept."""

    portable: Path
    pinned: Path  # for code with addresses in it, which never outlasts the job
    state: State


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


def _save(result: Any, files: _Files) -> None:
    """Save compiled code, if it would work in another process."""
    pointers = _pointers_in(result)
    is_generator = isinstance(result.signature.return_type, numba.types.Generator)
    if result.objectmode or is_generator or not pointers <= set(files.state.addresses):
        return
    with contextlib.suppress(Exception):  # something in it cannot be pickled
        payload = jit.serialized(result)
        if _UNRESOLVED not in payload:
            jit.save_compiled(files.pinned if pointers else files.portable, payload)


def _number_functions_afresh() -> None:
    """Numba tells functions of one name apart by a count, which two forks must not share."""
    FunctionIdentity._unique_ids = itertools.count(int.from_bytes(os.urandom(6)))


class Sharing(event.Listener):  # type: ignore[misc]
    """Takes the place of Numba's cache, in this process and its forks.

    Args:
        folder: For the files. It must last no longer than this process.
        may_outlast: Whether functions with `cache=True` use the folder that Numba has chosen.
    """

    def __init__(self, folder: Path, may_outlast: bool) -> None:
        self._folder = folder
        self._may_outlast = may_outlast
        self._start_again: Callable[[], object] | None = None
        self._history = History()
        self._first_loaded_in: int | None = None  # the number of that state
        self._depth = 0  # of compilations within each other
        self._inner_functions: set[tuple[str, str]] = set()  # all that Numba has met
        self._needs: dict[Path, Needs] = {}

    def install(self) -> None:
        """Start to follow what Numba compiles. Nothing is loaded or saved until `turn_on`."""
        compile_alone = CPUDispatcher.compile

        def compile_shared(dispatcher: Any, signature: object) -> Any:
            cache = dispatcher._cache
            if isinstance(cache, Cache | NullCache):
                outlasts = self._may_outlast and cache.cache_path
                folder = Path(cache.cache_path) if outlasts else self._folder
                dispatcher._cache = _SharedCache(self, dispatcher, folder)
            return compile_alone(dispatcher, signature)

        CPUDispatcher.compile = compile_shared
        Cache.enable = Cache.disable  # `vectorize` has one too, and it knows nothing of globals
        event.register("numba:compile", self)
        event.register("numba:run_pass", self)
        _number_functions_afresh()
        os.register_at_fork(after_in_child=_number_functions_afresh)
        os.register_at_fork(after_in_child=jit.files_read.clear)

    def turn_on(self, start_again: Callable[[], object]) -> None:
        """Let the run in this process load and save code.

        Args:
            start_again: Ends the run, to be made anew without sharing. It is called if the run has
                loaded code, has then changed its modules, and must now compile. A process of its
                own would hold the loaded code's callees, with the earlier values in them.
        """
        self._start_again = start_again

    def files_read(self) -> dict[Path, Needs]:
        """Return the files of compiled code that this fork has read, ours and the user's."""
        return dict.fromkeys(jit.files_read, Needs()) | self._needs

    def _files_for(self, cache: "_SharedCache", signature: object) -> _Files | None:
        state = self._history.note(cache.dispatcher, signature)
        if state is None:
            return None
        codegen = cpu_target.target_context.codegen()
        portable = jit.file_key(codegen, self._history.past, state.digest)
        pinned = jit.file_key(codegen, portable, state.addresses)
        return _Files(cache.cache_path / f"{portable}.dkp", self._folder / f"{pinned}.dkp", state)

    def load(self, cache: "_SharedCache", signature: object) -> Any:
        """Return the code that an earlier run has compiled, or None."""
        if self._depth:  # its caller's code will contain it
            return None
        files = cache.files = self._files_for(cache, signature)
        if not (files and self._start_again):
            return None
        paths = files.portable, files.pinned
        if jit.preloaded.keys().isdisjoint(paths):
            load_numbas_tables()
        for path in paths:
            if result := _load(path):
                modules = {module.__name__ for module in users_modules()} | files.state.packages
                self._needs[path] = Needs(frozenset(modules), bool(result.reload_init))
                self._first_loaded_in = self._first_loaded_in or len(self._history.past)
                return result
        return None

    def save(self, cache: "_SharedCache", signature: object, result: Any) -> None:
        """Keep code for later runs, if it follows from the state in which `load` missed it."""
        files = cache.files
        if self._depth or not (files and self._start_again):
            return
        # An `overload` makes its function while Numba compiles, from we know not what. Numba
        # then keeps that for other callers too.
        has_unknown_part = not self._inner_functions <= set(files.state.definitions)
        now = self._files_for(cache, signature)
        if now and now.portable == files.portable and not has_unknown_part:
            _save(result, now)

    def on_start(self, news: Any) -> None:
        """Numba calls this before it compiles a function, and before each pass of that."""
        if news.kind == "numba:compile":
            self._depth += isinstance(news.data["dispatcher"], CPUDispatcher)
            if type(news.data["dispatcher"]) is CPUDispatcher:  # and so no kernel of ours
                self._before_compiling()
            return
        module, name = news.data["module"], news.data["qualname"]
        if "<locals>" in name and not is_foundation(str(module)):
            self._inner_functions.add((module, name))
        if not self._depth and news.data["name"].startswith(_TYPING):  # `vectorize` and the like
            self._history.note(*map(str, news.data.values()))
            self._before_compiling()

    def on_end(self, news: Any) -> None:
        if news.kind == "numba:compile":
            self._depth -= isinstance(news.data["dispatcher"], CPUDispatcher)

    def _before_compiling(self) -> None:
        if self._start_again and self._first_loaded_in not in (None, len(self._history.past)):
            self._start_again()


class _SharedCache:
    """The part of Numba's cache interface that a dispatcher uses."""

    def __init__(self, sharing: Sharing, dispatcher: Any, folder: Path) -> None:
        self.sharing = sharing
        self.dispatcher = dispatcher
        self.cache_path = folder
        self.files: _Files | None = None  # for the code that is being compiled

    def load_overload(self, signature: Any, _: object) -> object:
        result = self.sharing.load(self, signature)
        arguments = getattr(signature, "args", signature)
        if result and isinstance(arguments, tuple):  # and not text, which names only plain types
            # The type of a function or class among the arguments does not survive pickling.
            return result._replace(signature=result.signature.replace(args=arguments))
        return result

    def save_overload(self, signature: object, result: Any) -> None:
        self.sharing.save(self, signature, result)

    def flush(self) -> None:
        """Numba calls this from `recompile`. A file's name already says all that it rests on."""


def load_numbas_tables() -> None:
    """Users' code needs them, even if it is only loaded. That takes longer than most runs."""
    cpu_target.target_context.refresh()


def prepare_for(imported: list[Any]) -> None:
    """If there are Numba functions among these objects, do once what each fork would have to."""
    if any(type(thing) is CPUDispatcher for thing in imported):
        load_numbas_tables()
        History().note()  # it remembers which files are installed


def preload(files: dict[Path, Needs]) -> None:
    """Load the `files_read` by a fork, for the forks to come.

    A file is left for each fork to read if it would import a user's module here, or start Numba's
    threads, which do not survive a fork.
    """
    for path, needs in files.items():
        if path.suffix == ".dkp":
            load_numbas_tables()
        if path in jit.preloaded or needs.threads or not needs.modules <= sys.modules.keys():
            continue
        if result := _load(path):
            jit.preloaded[path] = result
