"""Steps: functions that are compiled only as part of the kernels that call them.

Numba would optimise each function and turn it into machine code, and then do both again within
every caller above it. A step is only translated to LLVM's language. The kernel that Python calls
is then optimised and turned into machine code once, with all its steps.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from numba import types
from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin


class _UnoptimisedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a step's LLVM code, and neither optimises it nor makes machine code of it."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        return [self, *dict.fromkeys(self._linking_libraries)]


def step_type(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Return the Numba type through which compiled code calls `function` as a step.

    `options` are those of `numba.njit`. Callers must pass every argument by position.
    """

    @cache
    def translated(*arguments: Any) -> Any:
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), dict(options))
        flags.no_compile = True
        flags.no_cpython_wrapper = True
        target = cpu_target.target_context
        library = _UnoptimisedLibrary(target.codegen(), function.__qualname__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, arguments, None, flags, {}, library
        )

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
