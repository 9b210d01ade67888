"""A digest of all that a user's modules hold, whether or not compiled code reads it.

Pickle walks through the objects, and its bytes go into the digest. Nothing is ever unpickled.
"""

import contextlib
import gc
import hashlib
import os
import pickle
import random
import site
import sys
import weakref
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
import numpy as np

from dkp.common.resources import PACKAGE

# These and Python's own modules change as they work, so only those that a user holds count.
_FOUNDATIONS = {"dkp", "llvmlite", "numba", "numpy", "scipy"}
_CONSTANTS = int, float, complex, str, bytes, tuple, np.generic, np.ndarray
# `from random import random` holds one of these. Each run seeds them, and Numba has its own.
_GLOBAL_GENERATORS = [getattr(draw, "__self__", None) for draw in (random.random, np.random.random)]
_PYTHONS_NOTES = {
    "__cached__",
    "__loader__",
    "__spec__",
    "__slotnames__",
    "__warningregistry__",
    "_abc_impl",
}


def _package(module: str) -> str:
    return module.partition(".")[0]


@cache
def _is_installed(file: str) -> bool:
    folders = Path(pickle.__file__).parent, site.getusersitepackages(), *site.getsitepackages()
    return file.startswith(tuple(f"{folder}/" for folder in (*folders, PACKAGE)))


def is_foundation(module: str) -> bool:
    """Whether a module is part of Python, or of a package on which compiled code rests."""
    if _package(module) in sys.stdlib_module_names:  # a user's file may have such a name too
        file = _file_of(module)
        return not file.endswith(".py") or _is_installed(file)
    return _package(module) in _FOUNDATIONS


def _file_of(module: str) -> str:
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return file if isinstance(file, str) else ""


def _is_library(module: str) -> bool:
    return is_foundation(module) or _is_installed(_file_of(module))


def users_modules() -> list[ModuleType]:
    """Return the imported modules that have a file which is not installed."""
    names = [name for name in list(sys.modules) if not _is_library(name) and _file_of(name)]
    return [sys.modules[name] for name in sorted(names)]


@cache
def _is_numbas(kind: type) -> bool:
    return any(str(base.__module__).startswith("numba.") for base in kind.__mro__)


def _is_decorated(value: object) -> bool:
    """Whether this is a function under `njit`, `vectorize`, `cfunc` or the like."""
    kind: type = type(value)
    return _is_numbas(kind) and "__wrapped__" in getattr(value, "__dict__", ())


def _constants_in(module: object) -> dict[str, Any]:
    """Return what Numba could compile in from a library's module."""
    return {
        name: value
        for name, value in list(getattr(module, "__dict__", {}).items())
        if issubclass(type(value), _CONSTANTS) or _is_decorated(value)
    }


def _without_notes(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in namespace.items() if name not in _PYTHONS_NOTES}


def _pickled_parts(value: object) -> list[Any] | None:
    """Return what pickle would save of an object, or None if that is just a name, or nothing."""
    with contextlib.suppress(Exception):
        parts = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        if not isinstance(parts, str):
            return [list(part) if isinstance(part, Iterator) else part for part in parts]
    return None


class State(pickle.Pickler):
    """A digest of the objects given to `dump`, and of all that they refer to.

    Of an installed package only the constants and the Numba functions count.

    Attributes:
        definitions: The module and name of each function and class that went in with its content.
        packages: The installed packages that went in.
        addresses: Those of the arrays and Numba functions, to which compiled code may point.
    """

    def __init__(self) -> None:
        self.definitions: list[tuple[str, str]] = []
        self.packages: set[str] = set()
        self.addresses: list[int] = []
        self._digest = hashlib.sha256()
        super().__init__(SimpleNamespace(write=self._digest.update), pickle.HIGHEST_PROTOCOL)

    @property
    def digest(self) -> str:
        return self._digest.hexdigest()

    def reducer_override(self, value: Any) -> Any:
        """Pickle calls this once for each object but plain numbers, strings and containers."""
        if value is list:
            return NotImplemented
        return list, (), [type(value), self._content(value)]

    def _content(self, value: Any) -> object:
        kind = type(value)  # isinstance would ask a proxy for its class, and so run its code
        if issubclass(kind, ModuleType):
            return self._of_module(value)
        if issubclass(kind, type):
            return self._of_class(value)
        if kind is FunctionType:
            return self._of_function(value)
        if kind is BuiltinFunctionType:
            owner = value.__self__
            return value.__module__, value.__name__, None if type(owner) is ModuleType else owner
        if kind is CodeType:
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_consts, value.co_exceptiontable, names
        if kind is weakref.ref:
            return value()
        if numba.types.Type in kind.__mro__:
            name_without_address = value.name.partition(" at 0x")[0]
            # As new text, since pickle tells a copy of the fields from the class's own.
            return f"{name_without_address} {getattr(value, 'fields', '')}", value.key
        if _is_decorated(value):
            self.addresses.append(id(value))
            return [vars(value).get(name) for name in ("__wrapped__", "targetoptions", "locals")]
        return self._of_object(value)

    def _of_object(self, value: Any) -> object:
        kind = type(value)
        if any(value is generator for generator in _GLOBAL_GENERATORS):
            return None
        if issubclass(kind, np.ndarray):
            self.addresses.append(value.ctypes.data)
        if _is_library(str(kind.__module__)):
            return _pickled_parts(value) or gc.get_referents(value)
        # A user's class may hide attributes from pickle, or do anything when it is pickled.
        constant = _pickled_parts(value) if issubclass(kind, _CONSTANTS) else None
        attributes = vars(value) if kind.__dictoffset__ else None
        return constant, attributes, gc.get_referents(value)

    def _of_module(self, module: ModuleType) -> object:
        name = module.__name__
        if is_foundation(name) and sys.modules.get(name) is module:
            return name, _constants_in(module)
        if _is_library(name) and sys.modules.get(name) is module:
            return name, self._of_package(name)
        return _without_notes(vars(module))

    def _of_package(self, module: str) -> object:
        """Return the constants of all modules of an installed package, when it is first met."""
        package = _package(module)
        if is_foundation(package) or package in self.packages:
            return None
        self.packages.add(package)
        names = sorted(name for name in list(sys.modules) if _package(name) == package)
        return {name: _constants_in(sys.modules[name]) for name in names}

    def _of_class(self, kind: type) -> object:
        module = str(kind.__module__)
        is_importable = kind.__name__ in getattr(sys.modules.get(module), "__dict__", ())
        is_in_c = "__module__" not in vars(kind)
        if is_in_c or (_is_library(module) and is_importable):
            return module, kind.__qualname__, self._of_package(module)
        self.definitions.append((module, kind.__qualname__))
        return module, kind.__qualname__, kind.__bases__, _without_notes(vars(kind))

    def _of_function(self, function: FunctionType) -> object:
        module = str(function.__globals__.get("__name__"))
        name = function.__code__.co_qualname
        if is_foundation(module) and not function.__closure__:
            return module, name, function.__code__.co_firstlineno, function.__defaults__
        self.definitions.append((function.__module__, function.__qualname__))
        home = sys.modules.get(module)
        is_at_home = getattr(home, "__dict__", None) is function.__globals__
        namespace = home if is_at_home else _without_notes(function.__globals__)
        defaults = function.__defaults__, function.__kwdefaults__
        return name, function.__code__, defaults, function.__closure__, vars(function), namespace


class History:
    """The states that the user's modules have had in this process, whenever Numba needed code.

    Numba keeps what it has compiled, and builds it into later callers. So code depends on the
    earlier states too, and on what was compiled in each.

    Attributes:
        past: For each earlier state, its digest and those of the requests that were made in it.
    """

    def __init__(self) -> None:
        self.past: list[tuple[str, list[str]]] = []
        self._present = ""
        self._requests: set[str] = set()
        self._outside_modules: list[object] = []  # such as a function that the run has defined
        self._first_environment = set(os.environ.items())

    def note(self, *request: object) -> State | None:
        """Note a request for code. Return it with the present state, unless that is unknown."""
        try:
            state = self._present_state()
            present = state.digest
            known = len(state.definitions)
            state.dump(request)
        except Exception:  # such as for objects that are nested too deeply
            self._add(os.urandom(16).hex(), "unknown")
            return None
        if len(state.definitions) > known:
            self._outside_modules.append(request)
            return self.note(*request)
        self._add(present, state.digest)
        return state

    def _present_state(self) -> State:
        changed_variables = sorted(self._first_environment ^ set(os.environ.items()))
        settings = changed_variables, numba.config, np.__version__
        state = State()
        state.dump([users_modules(), self._outside_modules, settings])
        return state

    def _add(self, present: str, request: str) -> None:
        if present != self._present:
            self.past.append((self._present, sorted(self._requests)))
            self._present = present
            self._requests = set()
        self._requests.add(request)
