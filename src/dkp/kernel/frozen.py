"""What Numba builds into a function's machine code: its callees, and the globals that they read.

Numba reads a global once, when it compiles. So compiled code may serve another run only if all of
these have the same values there.
"""

import contextlib
import ctypes
import hashlib
import pickle
import sys
from collections.abc import Iterable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.ccallback import CFunc
from numba.core.typing.ctypes_utils import is_ctypes_funcptr

_LIBRARIES = {"numba", "numpy", "scipy", "dkp", *sys.stdlib_module_names}  # no run changes these
_LARGEST_COPIED = 10**6  # bytes; of a larger array Numba takes only the address


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def python_class_of(class_type: Any) -> object:
    """Return the class that a jitclass's objects have in Python. Numba makes it on first use."""
    from numba.experimental.jitclass import boxing  # late, since few algorithms need it

    return boxing._specialize_box(class_type.instance_type)


class Frozen:
    """A digest of all that Numba would build into a dispatcher's code, if it compiled it now.

    Attributes:
        addresses: Those of the objects that the code may point to, in place of holding a copy.
        modules: The names of the modules that are involved, other than the usual libraries.
    """

    def __init__(self, dispatcher: Any, argument_types: Iterable[Any]) -> None:
        self.addresses: list[int] = []
        self.modules: set[str] = set()
        self._digest = hashlib.sha256(np.__version__.encode())
        self._visited: set[object] = set()
        self._add_function(dispatcher.py_func)  # even if it is a library's
        self._add_all([dispatcher, *argument_types])

    @property
    def digest(self) -> str:
        return self._digest.hexdigest()

    def _note(self, *facts: object) -> None:
        self._digest.update(repr(facts).encode())

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._visited
        self._visited.add(key)
        return is_new

    def _add_all(self, values: Iterable[Any], names: tuple[str, ...] = ()) -> None:
        for value in values:
            self._add(value, names)

    def _add(self, value: Any, names: tuple[str, ...]) -> None:
        """Add any value. Of a module, only these `names` can be in use."""
        self._note(type(value).__qualname__)
        if isinstance(value, ModuleType):
            self._add_module(value, names)
        elif isinstance(value, FunctionType):
            self._note(value.__module__, value.__qualname__)
            if not _is_library(value.__module__):
                self._add_function(value)
        elif isinstance(value, tuple):
            self._note(len(value), getattr(value, "_fields", None))
            self._add_all(value, names)
        elif isinstance(value, np.ndarray):
            self._add_array(value)
        elif types.Type in type(value).__mro__:  # isinstance would search its many subclasses
            self._add_type(value)
        elif hasattr(value, "class_type"):  # a jitclass
            self._add_type(value.class_type)
        elif hasattr(value, "__wrapped__"):  # from njit, vectorize, cfunc and the like
            options = getattr(value, "targetoptions", None)
            self._add_pickled((options, getattr(value, "locals", None)))
            self.addresses.append((value.address or 0) if isinstance(value, CFunc) else id(value))
            self._add(value.__wrapped__, names)
        elif is_ctypes_funcptr(value):
            self._note(value.argtypes, value.restype)
            self.addresses.append(ctypes.cast(value, ctypes.c_void_p).value or 0)
        else:
            self._add_pickled(value)

    def _add_pickled(self, value: object) -> None:
        try:
            self._digest.update(pickle.dumps(value))
        except Exception:
            self._note(value)

    def _add_array(self, array: Any) -> None:
        self._note(array.dtype, array.shape, array.strides)
        self.addresses.append(array.ctypes.data)
        if array.nbytes <= _LARGEST_COPIED:
            self._digest.update(array.tobytes())

    def _add_type(self, kind: Any) -> None:
        self._note(str(kind))
        if isinstance(kind, types.Dispatcher):
            self._add_all([kind.dispatcher])
        elif isinstance(kind, types.BaseTuple):
            self._note(getattr(kind, "fields", None))
            self._add_all(kind.types)
        elif isinstance(kind, types.ClassInstanceType):
            self._add_type(kind.class_type)
        elif isinstance(kind, types.ClassType) and self._is_new(kind):
            self.addresses.append(id(python_class_of(kind)))
            for methods in (kind.jit_methods, kind.jit_static_methods, *kind.jit_props.values()):
                self._add_all(methods.values())

    def _add_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._note(module.__name__)
        if not _is_library(module.__name__) and self._is_new((module, names)):
            self.modules.add(module.__name__)
            self._add_named(vars(module), names)

    def _add_named(self, namespace: dict[str, Any], names: tuple[str, ...]) -> None:
        for name in names:
            if name in namespace:
                self._note(name)
                self._add(namespace[name], names)

    def _add_code(self, code: CodeType) -> tuple[str, ...]:
        """Add code and the code within it, and return the globals and attributes that they name."""
        self._note(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable)
        names = code.co_names
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names += self._add_code(constant)
            else:
                self._note(constant)
        return names

    def _add_function(self, function: FunctionType) -> None:
        if not self._is_new(function):
            return
        self._note(function.__module__, function.__qualname__)
        if function.__module__ and not _is_library(function.__module__):
            self.modules.add(function.__module__)
        names = self._add_code(function.__code__)
        self._add_named(function.__globals__, names)
        self._add_all(function.__defaults__ or (), names)
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # it has no value yet
                self._add(cell.cell_contents, names)
