"""Reading a chapter's parameters as people type them."""

import ast
import contextlib
import dataclasses
import difflib
import math
import os
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from .. import _checks, kernels, slowdowns
from ..corridor import text as feature_text
from . import typed
from .detector_files.headings import SECONDS

Reader = Callable[[str, Any], Any]
Readers = Mapping[str, Reader]


def _number(name: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = value.strip().lower().replace(".inf", "inf").replace("∞", "inf")
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise ValueError(f"{name} must be a number such as 200, 0.5 or 1e4, got {value!r}") from None


def _steps(name: str, text: str, *ends: Any) -> list[float]:
    first, last, step = (_checks.real(name, _number(name, part)) for part in ends)
    if not 0 <= last - first < step * _checks.MAX_RUNS:
        raise ValueError(f"{name} must rise from its first value to its last in positive steps, got {text!r}")
    count = math.floor((last - first) / step + 1e-9) + 1
    return np.round(first + step * np.arange(count), 12).tolist()


def _items(name: str, value: Any) -> list[Any]:
    if not isinstance(value, str):
        return list(value) if np.iterable(value) and not isinstance(value, Mapping) else [value]
    if span := re.fullmatch(r"\s*(\S+)\s+to\s+(\S+)\s+by\s+(\S+)\s*", value):
        return _steps(name, value, *span.groups())
    # papermill sends a program's range or tuple as its text, such as "(np.float64(0.5), 1)".
    if span := re.fullmatch(r"range\((\d+), (\d+)(?:, (\d+))?\)", value):
        first, end, step = span.groups(default="1")
        return _steps(name, value, first, int(end) - 1, step)
    value = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", value)
    # 0,5 and 1,000 are one number to some people and two to others. Brackets or a space settle it.
    decimal_comma = re.search(r"(?<![\d.])0,\d", value)
    thousands_comma = re.search(r"\d,0\d", value)
    if "[" not in value and (decimal_comma or thousands_comma):
        raise ValueError(f"{name} is ambiguous: {value!r}. Write decimals with a point, and a list as [0, 1].")
    return [item for item in re.split(r"[,;\s]+", value.strip().strip("[]()")) if item]


def _one(check: Callable[..., Any], **limits: Any) -> Reader:
    return lambda name, value: check(name, _number(name, value), **limits)


def _many(reader: Reader) -> Reader:
    def read(name: str, value: Any) -> list[Any]:
        values = list(dict.fromkeys(reader(name, item) for item in _items(name, value)))
        if not values:
            raise ValueError(f"{name} must hold at least one value")
        return values

    return read


def _rising(reader: Reader) -> Reader:
    read = _many(reader)
    return lambda name, value: sorted(read(name, value))


def _text(name: str, value: Any) -> str | None:
    if value is None or value == "":
        return None
    if isinstance(value, str | os.PathLike):
        return str(value)
    if type(value) in (int, float) and (text := typed.text_of(name, value)):
        return text
    raise TypeError(f"{name} must be text, got {value!r}; pass it with -r in place of -p, or quote it in YAML")


def _built(name: str, value: Any, kinds: tuple[type, ...]) -> Any:
    """Read "Exponential(10)" and its like, without evaluating anything. Any other value is for `Model`."""
    if not isinstance(value, str):
        return value
    known = {kind.__name__.lower(): kind for kind in kinds}
    call = re.fullmatch(r"\s*(?:[\w.]+\.)?(\w+)\s*\((.*)\)\s*", value)  # as in kmc.kernels.Linear(reach=5)
    if not call or call[1].lower() not in known:
        raise ValueError(f"{name} must be {' or '.join(map(_usage, kinds))}, got {value!r}")
    kind = known[call[1].lower()]
    fields = [field.name for field in dataclasses.fields(kind)]
    given = call[2].split(",")
    arguments = {}
    try:
        for field, argument in zip(fields, given, strict=False):
            keyword, _, number = argument.rpartition("=")
            if keyword and len(fields) > 1:  # a lone argument needs no name, so any will do
                field = keyword.strip()
            arguments[field] = _number(field, number)
        if len(given) != len(fields) or set(arguments) != set(fields):
            raise ValueError(f"it must be written {_usage(kind)}")
        return kind(**arguments)
    except ValueError as error:
        raise ValueError(f"{name} is {value!r}, but {error}") from None


def _usage(kind: type) -> str:
    return f"{kind.__name__}({', '.join(field.name for field in dataclasses.fields(kind))})"


def _kernel(name: str, value: Any) -> Any:
    if isinstance(value, list | tuple) or (isinstance(value, str) and value.strip().startswith(("[", "(", "range("))):
        return [_checks.real(name, _number(name, item)) for item in _items(name, value)]
    return _built(name, value, kernels.BUILT_IN)


def _rules(name: str, value: Any) -> list[Any]:
    """The kernels or slowdowns in a list, or in text such as "Linear(10); [3, 2, 1]"."""
    items = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if not all(isinstance(item, str | Real) for item in items):
        return items
    if items and all(isinstance(item, Real) for item in items):  # the values of one kernel
        return [items]
    # Without quotes, YAML cuts Knee(0.1, 6, 0.15) at its commas, so the pieces are joined first.
    text = re.sub("['\"]", "", ", ".join(map(str, items))).strip()
    if re.match(r"[\[(]\s*[A-Za-z\[\])]", text):  # the brackets of a list of rules
        text = text[1:-1]
    return [item for item in re.split(r"[;\n]|(?<=[)\]])\s*,", text) if item.strip()]


def _others(reader: Reader, split: Reader) -> Reader:
    return lambda name, value: [] if value is None else [reader(name, item) for item in split(name, value)]


def _features(name: str, value: Any) -> str:
    """The text of an open road's features, checked. In a list without quotes, YAML cuts them up at their commas."""
    if isinstance(value, list | tuple) and not any(isinstance(item, Mapping) for item in value):
        value = ", ".join(map(str, value))
    if not isinstance(value, str):
        raise TypeError(f"{name} must be text, or a list of texts, each in quotes if it has a schedule; got {value!r}")
    feature_text.parse(value)
    return value


def _optional(reader: Reader) -> Reader:
    return lambda name, value: None if value is None or value == "" else reader(name, value)


def _word(*known: str) -> Reader:
    def read(name: str, value: Any) -> str:
        word = str(value).strip().lower()
        if word not in known:
            raise ValueError(f"{name} must be {', '.join(known[:-1])} or {known[-1]}, got {value!r}")
        return word

    return read


def _column(name: str, value: Any) -> str | int:
    """A heading, or a position from 1. The position 0 means no column."""
    if isinstance(value, str) and not value.strip().isdecimal():
        return value.strip()
    return _checks.whole(name, _number(name, value), 0)


def _sheet(name: str, value: Any) -> str | int:
    """A title or a position. Digits stay as they were typed, since a sheet may be titled 02."""
    if isinstance(value, str):
        return value.strip()
    if type(value) in (int, float) and (text := typed.text_of(name, value)) and text != str(value):
        return text
    return _column(name, value)


def _interval(name: str, value: Any) -> float:
    """Seconds, given as 300 or as "5 min"."""
    span = re.fullmatch(r"([\d.]+)\s*([a-z]+)", str(value).strip().lower())
    if span and span[2] in SECONDS:
        value = _number(name, span[1]) * SECONDS[span[2]]
    return _checks.real(name, _number(name, value), SECONDS["day"], zero=False)


_cells = _one(_checks.whole, low=10, high=_checks.MAX_CELLS)
_count = _one(_checks.whole, low=1, high=_checks.MAX_RUNS)
_positive = _one(_checks.real, zero=False)
_density = _one(_checks.real, high=1)
_decay = _one(_checks.real, inf=True)
_slowdown = partial(_built, kinds=slowdowns.BUILT_IN)

# These three tables are closed. A name added to one would capture that name in chapters which readers have written.
IN_EVERY_CHAPTER: dict[str, Reader] = {
    **dict.fromkeys(("replicas", "slow_replicas", "ensemble", "jump", "stride"), _count),
    **dict.fromkeys(("duration", "slow_duration", "green", "horizon"), _positive),
    "rate": _optional(_positive),
    **dict.fromkeys(("output", "scheduler"), _text),
    "cells": _cells,
    "sizes": _rising(_cells),
    "density": _density,
    "densities": _rising(_density),
    "decay": _decay,
    "decays": _many(_decay),
    "jumps": _many(_count),
    "seed": lambda name, value: _checks.seed(_number(name, value)),
    "budget": _one(_checks.real, zero=False, inf=True),
    "kernel": _kernel,
    "slowdown": _optional(_slowdown),
    "start": _word("random", "jam", "even"),
    "data": _text,
    "units": _optional(_word("us", "metric")),
    **dict.fromkeys(("flow_column", "speed_column", "density_column"), _optional(_column)),
    "lanes": _optional(_one(_checks.whole, low=1, high=30)),
    "interval": _optional(_interval),
    "decimal": _optional(_word("point", "comma")),
}
_IN_CORRIDOR: dict[str, Reader] = {"features": _features, "every": _positive}
_IN_REAL_ROAD: dict[str, Reader] = {
    "reach": _one(_checks.whole, low=2, high=10_000),
    "station": _text,
    "station_column": _optional(_column),
    "sheet": _optional(_sheet),
    "vehicle_length": _optional(_positive),
    "occupancy_unit": _optional(_word("percent", "fraction")),
}
READERS = IN_EVERY_CHAPTER | _IN_CORRIDOR | _IN_REAL_ROAD

# A chapter must ask for these, by `Chapter(readers=…)`, so they capture nothing.
WITH_BURN_IN: dict[str, Reader] = {"burn_in": _one(_checks.real)}
WITH_A_FAMILY: dict[str, Reader] = {
    "burn_in": _optional(_one(_checks.real)),
    "other_kernels": _others(_kernel, _rules),
    "other_slowdowns": _others(_slowdown, _rules),
    "other_jumps": _others(_count, _items),
}


def _readers(names: Collection[str]) -> dict[str, Reader]:
    """A copy of `corridor` or `real_road` may have any title, so it is known by the parameters that it declares."""
    ours = _IN_CORRIDOR | _IN_REAL_ROAD
    readers: dict[str, Reader] = {name: partial(_if_it_fits, reader) for name, reader in ours.items()}
    if {"features", "every", "units", "kernel", "slowdown"} <= set(names):
        readers |= _IN_CORRIDOR
    if {"data", "flow_column", "station", "station_column"} <= set(names):
        readers |= _IN_REAL_ROAD
    return readers | IN_EVERY_CHAPTER


def _if_it_fits(reader: Reader, name: str, value: Any) -> Any:
    """In a reader's own chapter the name may mean anything, so only text that has our meaning is converted."""
    items = value if isinstance(value, list) else [value]
    if any(isinstance(item, str) and item for item in items):
        with contextlib.suppress(TypeError, ValueError):
            return reader(name, value)
    return value


def read_file_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `read_detectors`, which are parameters of `real_road`, in their proper types."""
    return {name: READERS[name](name, value) for name, value in given.items()}


def injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names that papermill has set. IPython keeps each cell's source in `In`; papermill heads its own."""
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
    tree = ast.parse(cells[-1] if cells else "")
    return [ast.unparse(line.targets[0]) for line in tree.body if isinstance(line, ast.Assign)]


def read(namespace: Mapping[str, Any], names: Collection[str], more: Readers | None = None) -> dict[str, Any]:
    """Return the parameters in their proper types. A name without a reader keeps its value."""
    for name in injected(namespace):
        if name in namespace and name not in names and not name.startswith("PAPERMILL_"):  # from --inject-paths
            near = difflib.get_close_matches(name.lower(), names, 1)
            guess = f" Did you mean {near[0]!r}?" if near else ""
            raise ValueError(
                f"{name!r} is not a parameter of this chapter.{guess} It takes: {', '.join(names)}. If you set it in "
                f'a cell of your own headed "# Parameters", as papermill\'s is, delete that and run "del {name}".'
            )
    readers = {**_readers(names), **(more or {})}
    values = {name: readers[name](name, namespace[name]) if name in readers else namespace[name] for name in names}
    if "cells" in values:
        cells = values["cells"]
        for name in ("jump", "jumps"):
            if name in values and np.max(values[name]) >= cells:
                raise ValueError(f"{name} must be less than cells ({cells}), got {values[name]}")
        if "densities" in values:  # on a short ring, several round to the same number of cars
            values["densities"] = sorted({round(density * cells) / cells for density in values["densities"]})
    return values
