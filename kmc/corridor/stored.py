"""What the measures need to know of a result. They take it from the stored format, so a file serves as well."""

import math
import re
import warnings
from typing import Any

import numpy as np
import xarray as xr

from .. import kernels, slowdowns
from . import diagram, text
from .features import Signal

_FAR_APART = 60  # seconds between readings, beyond which they miss much of a queue's coming and going
_OVER = ("replica", "time", "cell")
_ATTRIBUTES = {"cells", "jump", "rate", "kernel", "slowdown", "features"}
_BUILT_IN: dict[str, Any] = {kind.__name__: kind for kind in (*kernels.BUILT_IN, *slowdowns.BUILT_IN)}


def require(run: Any) -> None:
    """Raise unless `run` is an open road's result. Any of its replicas will do, and any of its readings."""
    if not isinstance(run, xr.Dataset):
        raise TypeError(f"run must be a result of kmc.corridor.simulate, got {type(run).__name__}")
    lacking = ({"passed", "occupancy", "waiting"} - set(run.data_vars)) | (_ATTRIBUTES - set(run.attrs))
    if lacking:
        raise ValueError(f"run must be a result of kmc.corridor.simulate, but it lacks {', '.join(sorted(lacking))}")
    if run.passed.dims != _OVER or run.occupancy.dims != _OVER or not run.sizes["replica"]:
        raise ValueError(f"run must be over {_OVER}. To keep one replica, write run.isel(replica=[0])")
    if not np.array_equal(run.cell, np.arange(run.cells)):
        raise ValueError(f"run must hold all the {run.cells:,} cells of its road, in order")
    if run.sizes["time"] < 2 or not (np.diff(run.time) > 0).all():
        raise ValueError("run must hold at least two readings, in order of time")


def spacing(run: xr.Dataset) -> float:
    """The longest time between two readings, in seconds."""
    return float(np.diff(run.time).max())


def warn_if_far_apart(run: xr.Dataset, longest: float = math.inf) -> None:
    """Warn a measure's caller if readings are over a minute apart, or half a signal's cycle, or `longest` seconds."""
    signals = [feature for feature in text.parse(run.features) if isinstance(feature, Signal)]
    longest = min(longest, _FAR_APART, *((signal.red + signal.green) / 2 for signal in signals))
    if spacing(run) > longest * (1 + 1e-9):
        message = (
            f"run has readings {spacing(run):,.5g} s apart, which is too far apart to follow its traffic. "
            f"Simulate it with every={longest / 2:.2g} or less."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def diagram_of(run: xr.Dataset) -> diagram.Diagram:
    """The diagram of the drivers of this run."""
    rho = diagram.densities(run.jump)
    if "slowdown_values" in run.attrs:
        table = run.slowdown_values
        return diagram.from_slowdown(run.rate, run.jump, np.interp(rho, np.linspace(0, 1, len(table)), table))
    if "kernel_values" in run.attrs:
        mass = np.sum(run.kernel_values) / run.cells
    else:
        mass = kernels.tabulate(_built_in(run.kernel), int(run.cells)).sum() / run.cells
    return diagram.from_slowdown(run.rate, run.jump, _built_in(run.slowdown)(mass * rho))


def _built_in(written: str) -> Any:
    """The kernel or slowdown that was stored as this text, such as "Average(reach=100)". Nothing is evaluated."""
    try:
        kind = _BUILT_IN[written.partition("(")[0]]
        return kind(*(float(number) for number in re.findall(r"=([^,)]+)", written)))
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"run must name a built-in kernel and slowdown, got {written!r}") from None


def minutes(seconds: np.ndarray) -> xr.Variable:
    """The coordinate `time` of a measure."""
    return xr.Variable("time", seconds / 60, {"units": "min", "long_name": "time"})
