"""Features as text, such as "Entrance(0, 1500); Zone(700, 850, 0.7)". The text is parsed, and never evaluated."""

import ast
import math
import re
import reprlib
from collections.abc import Iterable
from typing import Any

from .features import KINDS, Feature

_BY_NAME = {kind.__name__.lower(): kind for kind in KINDS}
_EXAMPLE = '"Entrance(0, {0: 800, 900: 1500}); Zone(700, 850, factor=0.7)"'
# The digits before a comma that could be within a number, and that comma.
_THOUSANDS = r"(?<![\w.])[1-9]\d{0,2},(?=\d{3}(?!\d))"
_DECIMALS = r"(?<![\w.])\d+,(?=\d)"


def write(features: Iterable[Feature]) -> str:
    return "; ".join(map(repr, features))


def parse(text: str) -> list[Feature]:
    """The features that a text describes, as a plain list. `layout.parse` says how they are written."""
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, got {reprlib.repr(text)}")
    features = _parse(text)
    for call in re.findall(r"\b\w+\s*\([^()]*\)", re.sub("#.*", "", text)):
        _require_one_reading(call)
    return features


def _require_one_reading(call: str) -> None:
    """Refuse a feature that would also make sense if one of its commas were part of a number."""
    if re.search(r",\s", call):  # the writer puts a space between arguments, so a comma without one stands out
        commas = [(comma, "") for comma in re.finditer(_THOUSANDS, call)]
        commas += [(comma, ".") for comma in re.finditer(_DECIMALS, call)]
    elif call.lower().startswith("entrance"):  # none lets in hundreds of cars a second
        commas = [(comma, "") for comma in re.finditer(rf"{_THOUSANDS}(?=\d+\))", call)]
    else:
        return
    for comma, mark in commas:
        other = call[: comma.end() - 1] + mark + call[comma.end() :]
        try:
            _parse(other)
        except ValueError:
            continue
        raise ValueError(
            f"features holds {call!r}, which is ambiguous. Write {other} if that is meant, or else put a space after "
            "every comma."
        )


def _parse(text: str) -> list[Feature]:
    try:
        statements = ast.parse("\n".join(line.strip() for line in text.splitlines())).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(
            f"features must be written as in {_EXAMPLE}, with no commas within numbers, got {reprlib.repr(text)}"
        ) from None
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
        keywords = _without_repeats([(str(keyword.arg), _value(keyword.value)) for keyword in node.keywords])
        return [_BY_NAME[_name(node.func)](*arguments, **keywords)]
    except (TypeError, ValueError) as error:
        raise ValueError(f"features holds {written!r}, but {str(error).replace('.__init__()', '')}") from None


def _name(node: ast.AST) -> str:
    """The last part of a name such as kmc.corridor.Zone or math.inf."""
    return ast.unparse(node).rpartition(".")[2].lower()


def _without_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """Python itself would keep the last value of a key, and drop the others in silence."""
    found: dict[Any, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key} is given twice")
        found[key] = value
    return found


def _value(node: ast.AST | None) -> Any:
    if isinstance(node, ast.Dict):
        steps = zip(node.keys, node.values, strict=True)
        return _without_repeats([(_value(time), _value(level)) for time, level in steps])
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_value(node.operand)
    if node is not None and _name(node) == "inf":
        return math.inf
    raise ValueError("each argument must be a plain number, inf, or a schedule such as {0: 800, 900: 1500}")
