"""How the engines are compiled, cached and stopped."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

# numba's cache watches only the file that a function is in, and ignores the bounds-checking switch. So each cached
# function takes into its name a digest of that switch and of every file under engines/, where all compiled code lives.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.parent.rglob("*.py")))
_STAMP = hashlib.sha256(_SOURCES + str(numba.config.BOUNDSCHECK).encode()).hexdigest()[:12]

# Compiled code only fills arrays that Python owns, so it needs no reference counting (_nrt).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

helper: Callable[[Callable[..., Any]], Any] = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
# The same, but a product and the sum that it enters may be rounded once, as a fused multiply-add, and not twice.
fused_helper: Callable[[Callable[..., Any]], Any] = numba.njit(
    forceinline=True, no_cpython_wrapper=True, fastmath={"contract"}, **_OPTIONS
)


class _Cache(FunctionCache):
    """numba's cache on disk, except that a damaged file or a full disk leads to a recompile and not to an error."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling fails in many ways
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:  # the index is written first, and may now name an old file of code for another processor
            with contextlib.suppress(OSError):
                self.flush()


def entry(function: Any, variant: str = "") -> Any:
    """Compile a function that Python calls, and cache it on disk if anywhere is writable.

    Make a `variant` for each set of argument types: processes that cache two under one name can mix them up.
    """
    function = FunctionType(function.__code__, function.__globals__)
    function.__qualname__ += f"{variant}_{_STAMP}"
    compiled = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # there is nowhere to write
        compiled._cache = _Cache(function)
    return compiled


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set, but the engines run only when compiled. Unset it and restart.")


class Cancelled(Exception):
    """Another thread asked the engine to stop."""


@intrinsic
def atomic_load(typing: Any, flag: Any) -> Any:
    """Read flag[0] atomically, which keeps the compiler from lifting the read out of a loop."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(flag)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", flag.dtype.bitwidth // 8)

    return flag.dtype(flag), build


@helper
def check_cancelled(halt: np.ndarray) -> None:
    """Leave the compiled loop if the flag is up. Every long loop calls this."""
    if atomic_load(halt):
        raise Cancelled


@intrinsic
def never_inline(typing: Any) -> Any:
    """Keep the calling function apart, so that its loop has the processor's registers to itself."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.function.attributes.discard("alwaysinline")
        builder.function.attributes.add("noinline")

    return numba.void(), build


@intrinsic
def unlikely(typing: Any, condition: Any) -> Any:
    """Return the condition, and tell the compiler to favour the code that runs when it is false."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        truth = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [truth], ir.FunctionType(truth, [truth, truth]))
        return builder.call(expect, [arguments[0], truth(0)])

    return numba.boolean(numba.boolean), build
