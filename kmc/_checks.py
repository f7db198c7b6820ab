"""Argument checks and size limits. Every message begins with the argument's name."""

import math
import reprlib
from collections.abc import Mapping, Set, Sized
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_CELLS = 20_000_000
MAX_TIMES = 1_000_000
MAX_SNAPSHOT_BYTES = 1_000_000_000
MAX_RUNS = 1_000_000
MAX_TICKS = 1e18  # counted in 64-bit integers


def _scalar(name: str, value: Any, kind: str) -> Any:
    if getattr(value, "shape", None) == ():  # a NumPy scalar, or a value read from an earlier result
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {kind}, got {reprlib.repr(value)}")
    return value


def _span(low: float, high: float) -> str:
    return f"at least {low:,}" if high == math.inf else f"between {low:,} and {high:,}"


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]. A whole float such as 1e3 will do."""
    value = _scalar(name, value, "a whole number")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be {_span(low, high)}, got {value!r}")
    return int(value)


def real(name: str, value: Any, high: float = math.inf, *, zero: bool = True, inf: bool = False) -> float:
    """Return `value` as a float in [0, high]; `zero` and `inf` say whether those two are allowed."""
    try:
        value = float(_scalar(name, value, "a number"))
    except OverflowError:
        raise ValueError(f"{name} is too large: {reprlib.repr(value)}") from None
    if not zero and not value > 0:
        raise ValueError(f"{name} must be greater than 0, got {value!r}")
    if not 0 <= value <= high:
        raise ValueError(f"{name} must be {_span(0, high)}, got {value!r}")
    if math.isinf(value) and not inf:
        raise ValueError(f"{name} must be finite, got {value!r}")
    return value


def reals(name: str, values: Any, high: float = math.inf, *, most: int = MAX_CELLS) -> np.ndarray:
    """Return a new 1-D float array of at most `most` finite numbers in [0, high]."""
    wrong = f"{name} must be a flat sequence of numbers, got"
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise TypeError(f"{wrong} {reprlib.repr(values)}")
    if isinstance(values, range):
        values = values[: most + 1]
    if not isinstance(values, Sized):
        values = list(islice(values, most + 1))
    if len(values) > most:
        raise ValueError(f"{name} may hold at most {most:,} values")
    try:
        array = np.asarray(values)
        if array.dtype == object and all(isinstance(item, Real) for item in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError):
        array = np.array(None)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise TypeError(f"{wrong} {reprlib.repr(values)}")
    array = array.astype(float)
    bad = ~(np.isfinite(array) & (array >= 0) & (array <= high))
    if bad.any():
        raise ValueError(f"{name} must be finite and {_span(0, high)}, got {array[bad.argmax()].item()!r}")
    return array


def fractions(name: str, values: Any) -> np.ndarray:
    """Return one density or a sequence of them as an array of the same shape."""
    return reals(name, values, 1) if np.iterable(values) else np.array(real(name, values, 1))


def end_times(times: Any, bytes_each: int) -> np.ndarray:
    """The `instants` of a calculation that lasts until the last of them."""
    checked = instants(times, np.inf, bytes_each)
    if not len(checked):
        raise ValueError("times must hold at least one value")
    return checked


def instants(values: Any, end: float, bytes_each: int) -> np.ndarray:
    """Return snapshot times, sorted and within [0, end], whose snapshots fit the limit."""
    times = reals("times", values, most=MAX_TIMES)
    if times.max(initial=0) > end * (1 + 3e-7):  # 3 × 0.1, or 0.3 in single precision, is a little over 0.3
        raise ValueError(f"times must be between 0 and duration ({end:g}), got {times.max().item()!r}")
    if (np.diff(times) < 0).any():
        raise ValueError("times must be in increasing order")
    if len(times) * bytes_each > MAX_SNAPSHOT_BYTES:
        raise ValueError(
            f"times asks for {len(times) * bytes_each:,} bytes of snapshots and the limit is "
            f"{MAX_SNAPSHOT_BYTES:,}; on this ring, pass at most {MAX_SNAPSHOT_BYTES // bytes_each:,} times"
        )
    return np.minimum(times, end)


def configuration(values: Any, cells: int) -> np.ndarray:
    """Return a start as a new int8 array of zeros and ones."""
    start = reals("start", values, 1, most=cells)
    if len(start) != cells:
        raise ValueError(f"start must have one entry for each of the {cells:,} cells, got {len(start):,}")
    road = start.astype(np.int8)
    if (road != start).any():
        raise ValueError("start must hold only 0 and 1; kmc.starts.profile samples a density profile")
    return road


def midpoints(name: str, function: Any, count: int, high: float = math.inf) -> np.ndarray:
    """Sample a function on [0, 1] at the middles of `count` equal cells."""
    try:
        values = np.fromiter((function((i + 0.5) / count) for i in range(count)), float, count)
    except Exception as error:
        raise ValueError(f"{name} must map each x in [0, 1] to a number, but raised {error!r}") from error
    return reals(name, values, high)


def seed(value: Any) -> int:
    """Return the seed to use. Results store one too large for netCDF as digits, so those will do."""
    if value is None:
        return int(np.random.default_rng().integers(2**31))
    if isinstance(value, str) and value.isdecimal() and int(value) >= 2**31:
        return int(value)
    return whole("seed", value, 0)


def profile(density: Any, cells: int) -> np.ndarray:
    """Return one density for each cell, from a number, a function on [0, 1] or a sequence."""
    if not callable(density) and not np.iterable(density):
        return np.full(cells, real("density", density, 1))
    values = midpoints("density", density, cells, 1) if callable(density) else reals("density", density, 1)
    if len(values) != cells:
        raise ValueError(f"density must have one entry for each of the {cells:,} cells, got {len(values):,}")
    return values
