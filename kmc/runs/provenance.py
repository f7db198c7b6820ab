"""A reader's function as text, for a result's attributes: its source, and the values that it reads."""

import ast
import contextlib
import functools
import inspect
import re
import textwrap
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from .authorship import is_library

_PLAIN = (int, float, str, list, tuple, dict, np.ndarray, np.number)


def source(rule: Any) -> str:
    """The best record to be had of a function or a callable object, followed by that of the helpers it calls."""
    try:
        return _with_helpers(rule)
    except Exception:  # a reader's object may raise anything when looked at, and that must not cost them the run
        return _name(rule)


def _with_helpers(rule: Any) -> str:
    rules = [rule]
    parts = []
    for current in rules:  # the list grows as helpers are found
        text, reads = _describe(current)
        values = {name: value for name, value in reads.items() if isinstance(value, _PLAIN)}
        if values:
            text += f"\n# where {textwrap.shorten(str(values), 2000)}"
        parts.append(text)
        for value in reads.values():
            if _is_helper(value, current) and value not in rules:
                rules.append(value)
    return "\n\n".join(parts)


def _is_helper(value: Any, caller: Any) -> bool:
    """Whether this is a function written beside its caller, and not one of a library."""
    function = inspect.getattr_static(value, "py_func", value)
    if not inspect.isfunction(function):
        return False
    return isinstance(caller, functools.partial) or function.__module__ == getattr(caller, "__module__", None)


def _describe(rule: Any) -> tuple[str, dict[str, Any]]:
    """The text of a rule, and what it reads, by name."""
    if isinstance(rule, functools.partial):
        return _name(rule), {"func": rule.func}
    if hasattr(rule, "py_func"):
        text, reads = _describe(rule.py_func)
        return f"{text}\n# numba fixed the values that this reads when it first compiled it", reads
    if _is_readers(rule):
        return _text(rule), _reads(rule)
    if inspect.ismethod(rule) and _is_readers(rule.__func__):
        return _text(rule.__func__), _reads(rule.__func__) | _attributes("self", rule.__self__, rule.__func__)
    method = type(rule).__call__
    if _is_readers(method):
        return f"{_name(rule)}\n{_text(method)}", _reads(method) | _attributes("self", rule, method)
    wrapped = rule.pyfunc if isinstance(rule, np.vectorize) else getattr(rule, "__wrapped__", None)
    if wrapped is not None:
        return _describe(wrapped)
    return _name(rule), {}  # a library's source would say nothing of the reader's rule


def _is_readers(function: Any) -> bool:
    return inspect.isfunction(function) and not is_library(function.__code__.co_filename)


def _name(rule: Any) -> str:
    return getattr(rule, "__qualname__", None) or re.sub(r" at 0x\w+", "", repr(rule))


def _text(function: Any) -> str:
    try:
        lines, _ = inspect.findsource(function.__code__)
        text = textwrap.dedent(inspect.getsource(function.__code__)).strip()
    except (OSError, SyntaxError):
        return _name(function)
    if _fingerprint(function.__code__) not in _fingerprints("".join(lines)):
        return f"{_name(function)}\n# its file has changed since it was loaded"
    return text


def _nested(code: CodeType) -> list[CodeType]:
    """This code, and that of every function, lambda and comprehension inside it."""
    found = [code]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            found += _nested(constant)
    return found


def _fingerprint(code: CodeType) -> tuple[Any, ...]:
    """What an edit would change. Instructions are left out, since they vary with how a file was compiled."""
    constants = tuple(constant for constant in code.co_consts if isinstance(constant, int | float))
    return code.co_name, code.co_firstlineno, code.co_names, constants


@functools.lru_cache(4)
def _fingerprints(file: str) -> set[tuple[Any, ...]]:
    try:
        module = compile(file, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    except SyntaxError:
        return set()
    return {_fingerprint(code) for code in _nested(module)}


def _names(function: Any) -> list[str]:
    return [name for code in _nested(function.__code__) for name in code.co_names]


def _reads(function: Any) -> dict[str, Any]:
    """Its globals, closure and defaults, and the attributes that it names on any of those, as in `cfg.limit`."""
    reads = {name: function.__globals__[name] for name in _names(function) if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            reads[name] = cell.cell_contents
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is not parameter.empty:
            reads[name] = parameter.default
    for name, owner in list(reads.items()):
        if not isinstance(owner, _PLAIN):
            reads |= _attributes(name, owner, function)
    return reads


def _attributes(label: str, owner: Any, function: Any) -> dict[str, Any]:
    found = {}
    for name in _names(function):
        # A library may warn when asked for a name that it has retired, so a module is only looked into.
        with contextlib.suppress(KeyError, AttributeError):
            found[f"{label}.{name}"] = vars(owner)[name] if isinstance(owner, ModuleType) else getattr(owner, name)
    return found
