"""Naming a function without importing its module, so that planning loads no plotting library."""

import importlib
from typing import Any


class DeferredModule:
    """Stands in for a module that is imported only under `TYPE_CHECKING`.

    An editor and mypy see the real module, and so find and check each use of its functions.
    """

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        def call(*arguments: Any) -> Any:
            return getattr(importlib.import_module(self._module), name)(*arguments)

        call.__module__ = self._module
        call.__name__ = name
        return call
