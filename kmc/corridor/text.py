"""Features as text, such as "Entrance(0, 1500); Zone(700, 850, 0.7)". The text is parsed, and never evaluated."""

import ast
import math
import reprlib
from collections.abc import Iterable
from typing import Any

from .features import KINDS, Feature

_BY_NAME = {kind.__name__.lower(): kind for kind in KINDS}
_EXAMPLE = '"Entrance(0, {0: 800, 900: 1500}); Zone(700, 850, factor=0.7)"'


def write(features: Iterable[Feature]) -> str:
    return "; ".join(map(repr, features))


def parse(text: str) -> list[Feature]:
    """The features that a text describes, such as the attribute `features` of a result. Nothing is evaluated.

    They are written as in Python, with plain numbers, and separated by semicolons, commas or line ends.
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, got {reprlib.repr(text)}")
    try:
        statements = ast.parse("\n".join(line.strip() for line in text.splitlines())).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"features must be written as in {_EXAMPLE}, got {reprlib.repr(text)}") from None
    features = []
    for statement in statements:
        features += _features(statement.value if isinstance(statement, ast.Expr) else statement)
    return features


def _features(node: ast.AST) -> list[Feature]:
    if isinstance(node, ast.List | ast.Tuple):
        return [feature for item in node.elts for feature in _features(item)]
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return parse(node.value)
    written = ast.unparse(node)[:200]
    if not isinstance(node, ast.Call) or _name(node.func) not in _BY_NAME:
        raise ValueError(f"features must each be an Entrance, Exit, Zone or Signal, as in {_EXAMPLE}, got {written!r}")
    try:
        arguments = [_value(argument) for argument in node.args]
        keywords = {str(keyword.arg): _value(keyword.value) for keyword in node.keywords}
        return [_BY_NAME[_name(node.func)](*arguments, **keywords)]
    except (TypeError, ValueError) as error:
        raise ValueError(f"features holds {written!r}, but {str(error).replace('.__init__()', '')}") from None


def _name(node: ast.AST) -> str:
    """The last part of a name such as kmc.corridor.Zone or math.inf."""
    return ast.unparse(node).rpartition(".")[2].lower()


def _value(node: ast.AST | None) -> Any:
    if isinstance(node, ast.Dict):
        return {_value(time): _value(level) for time, level in zip(node.keys, node.values, strict=True)}
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_value(node.operand)
    if node is not None and _name(node) == "inf":
        return math.inf
    raise ValueError("each argument must be a plain number, inf, or a schedule such as {0: 800, 900: 1500}")
