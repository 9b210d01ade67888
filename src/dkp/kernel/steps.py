"""Functions that are compiled only as part of their callers.

Numba would optimise each function and turn it into machine code, and then do both again within
every caller above it. A step is only translated; the kernel that Python calls does the rest, once.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from numba import types
from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin


class _Untouched(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        return [self, *dict.fromkeys(self._linking_libraries)]


def step_type(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Return the Numba type by which compiled code calls a function, with positional arguments."""

    @cache
    def translated(*arguments: Any) -> Any:
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), dict(options))
        flags.no_compile = flags.no_cpython_wrapper = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        library = _Untouched(contexts[1].codegen(), function.__qualname__)
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return None if keywords else translated(*arguments).signature

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        step = translated(*signature.args)
        context.add_linking_libs(step.library.with_callees())
        return context.call_internal(builder, step.fndesc, signature, args)

    lower_builtin(function, types.VarArg(types.Any))(generate)
    return types.Function(Call)
