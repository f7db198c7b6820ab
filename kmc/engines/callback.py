"""A reader's slowdown as a C function, which compiled loops call by its address.

The address keeps the function's type out of the engines' signatures, so their cached machine code serves every
slowdown. numba freezes whatever a function reads, so a compiled slowdown can go stale. Nothing is therefore kept
between calls of `simulate` or `sweep`: each has its own `SlowdownCallback`. It starts by calling Python, and compiles
the function only once it has been called often enough to repay that.
"""

import contextlib
import ctypes
import inspect
import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from ..model import Model, slowdown_table
from .compiled.jit import atomic_load, helper
from .kernel import MOST_SUMS, likely_weights

CALLS_BEFORE_COMPILING = 200_000  # calls in Python that take about as long as compiling
_PROBES = 4097  # weights at which two copies of a slowdown must agree
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)
# For functions that only compiled code calls. Wrappers for other callers would take a fifth of the time to compile.
_inner: Callable[[Callable[..., Any]], Any] = numba.njit(
    boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)

Function = Callable[[float], float]


class SlowdownCallback:
    """`address[0]` is a C function that returns g(w), or NaN in place of raising `error`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.error: Exception | None = None
        self._calls = itertools.count(1)
        self._met: dict[float, float] = {}  # g at the weights that the runs have met, until it is compiled
        self._in_python = _C_FUNCTION(self._interpret)
        self._compiled: Any = None  # kept so that its machine code stays alive
        self.address = np.array([ctypes.cast(self._in_python, ctypes.c_void_p).value], np.int64)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.model, _summary(self.model))

    @contextlib.contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Turn compiled code's report of a bad value into an error that says what the slowdown did."""
        try:
            yield
        except OutOfRange as error:
            self.model.slowdown_at(error.args)  # raises, with the value or the reader's own exception
            if self.error:
                raise self.error from None
            raise ValueError(f"slowdown left [0, 1] at w = {error.args[0]!r}") from None

    def _interpret(self, weight: float) -> float:
        try:
            value = float(self.model.slowdown(weight))
            calls = next(self._calls)
            if calls <= CALLS_BEFORE_COMPILING:
                self._met[weight] = value
            if calls == CALLS_BEFORE_COMPILING:
                self._speed_up()
            return value
        except Exception as error:
            self.error = error
            return math.nan

    def _speed_up(self) -> None:
        try:
            self._compiled = _compile(self.model.slowdown)
            _confirm(self._compiled.ctypes, self.model, self._met.copy())
            self.address[0] = self._compiled.address
        except Exception as error:  # numba refuses in many ways
            lines = [line for line in str(error).splitlines() if line and not line.startswith("Failed in")]
            warnings.warn(
                "numba cannot compile this slowdown, so it runs as Python, many times slower. For speed, write it "
                "as a def or lambda that uses only arithmetic, math and NumPy, reads only numbers and arrays, and "
                f"calls only functions decorated with numba.njit. The obstacle: {lines[0] if lines else error!r}",
                RuntimeWarning,
                stacklevel=1,
            )


def _summary(model: Model) -> np.ndarray:
    """The slowdown at all the probes, added up in runs, since this travels with every task."""
    return np.add.reduceat(slowdown_table(model, _PROBES), np.arange(0, _PROBES, 64))


def _rebuild(model: Model, expected: np.ndarray) -> SlowdownCallback:
    """Rebuild a callback in another process, provided that the slowdown is still the caller's."""
    if not _agree(_summary(model), expected):
        raise ValueError(
            "slowdown gives other values on a worker than here, probably because it reads something that was "
            "changed in an installed or locally imported module. Pass that value in as a default argument, "
            "or use threads."
        )
    return SlowdownCallback(model)


def _agree(values: Any, expected: Any) -> bool:
    return np.allclose(values, expected, rtol=1e-9, atol=1e-12)


def _compile(original: Function) -> Any:
    def wrapped(weight: float) -> float:
        return original(weight)

    function = _inner(original if inspect.isfunction(original) else wrapped)

    def on_an_array(weight: float) -> float:
        return function(np.full(1, weight))[0]

    try:
        return _for_c(function)
    except Exception as error:
        try:  # numba has some of NumPy's functions, such as clip, only for arrays
            return _for_c(_inner(on_an_array))
        except Exception:
            raise error from None


def _confirm(compiled: Function, model: Model, met: dict[float, float]) -> None:
    """Raise unless the compiled slowdown gives Python's values.

    The two can differ at a single weight: numba rounds 0.15 up to one decimal, and Python rounds it down. That matters
    if the ring dwells there, so a grid is not enough.
    """
    likely = likely_weights(model)
    likely = likely[:: 1 + len(likely) // (4 * MOST_SUMS)].clip(max=model.mass)
    probes = np.append(np.linspace(0, model.mass, _PROBES), likely)
    expected = met | dict(zip(probes.tolist(), model.slowdown_at(probes).tolist(), strict=True))
    if not _agree([compiled(weight) for weight in expected], list(expected.values())):
        raise ValueError("its values change when it is compiled")


def _for_c(function: Function) -> Any:
    def guarded(weight: float) -> float:
        try:
            return function(weight) * 1.0
        except Exception:  # an exception cannot cross a C call
            return math.nan

    return numba.cfunc("float64(float64)")(guarded)


@intrinsic
def _call_at(typing: Any, address: Any, weight: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()]).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer), [arguments[1]])

    return numba.float64(numba.int64, numba.float64), build


class OutOfRange(Exception):
    """The reader's slowdown failed, or left [0, 1], at the weight in `args`."""


@numba.njit(_nrt=True)  # an exception that carries a value has to be allocated
def _refuse(weight: float) -> None:
    raise OutOfRange(weight)


@helper
def call(address: np.ndarray, weight: float) -> float:
    """g(w) through a callback's `address`, checked."""
    value = _call_at(atomic_load(address), weight)
    if not 0 <= value <= 1:
        _refuse(weight)
    return value
