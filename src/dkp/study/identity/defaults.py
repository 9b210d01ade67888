"""The default options of a user's function, read from its file without running it."""

import ast
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dkp.harness.loading import parse

_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: operator.pow,
}


def _defaults_in(tree: ast.Module, function: str) -> dict[str, ast.expr] | None:
    """Return each default by its parameter, or None if the file does not define the function."""
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            arguments = node.args
            # Positional defaults belong to the last parameters.
            positional = zip(arguments.args[::-1], arguments.defaults[::-1], strict=False)
            by_keyword = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
            pairs = [*reversed(list(positional)), *by_keyword]
            return {name.arg: default for name, default in pairs if default}
    return None


def stated_defaults(file: Path, function: str) -> dict[str, str]:
    """Return a function's defaults as they are written, if it is defined in its file."""
    _, tree = parse(file)
    defaults = _defaults_in(tree, function) or {}
    return {name: ast.unparse(default) for name, default in defaults.items()}


def _constant(name: str, tree: ast.Module) -> ast.expr:
    """Return the expression of a name that the file sets once, at its top level."""
    values = []
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            values += [node.value for target in targets if ast.unparse(target) == name]
    (value,) = values
    return value


def _value(node: ast.expr, tree: ast.Module) -> Any:
    """Work out literals, arithmetic and the file's constants. All else is a `ValueError`."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_value(node.left, tree), _value(node.right, tree))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_value(node.operand, tree)
    if isinstance(node, ast.Name):
        return _value(_constant(node.id, tree), tree)
    return ast.literal_eval(node)


def has_real_default(file: Path, function: str, option: str) -> bool | None:
    """Return whether an option's default is real, such as 1 / 3; None if we cannot tell."""
    _, tree = parse(file)
    defaults = _defaults_in(tree, function)
    if defaults is None:
        return None
    if option not in defaults:
        return False
    try:
        return isinstance(_value(defaults[option], tree), float)
    except (ValueError, TypeError, ArithmeticError, RecursionError):
        return None
