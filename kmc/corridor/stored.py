"""What the measures need to know of a result. They take it from the stored format, so a file serves as well."""

import math
import re
import warnings
from typing import Any

import numpy as np
import xarray as xr

from .. import kernels, slowdowns
from . import diagram, text
from .features import Entrance, Exit, Signal

AT_ONCE = 250_000  # counts that a measure works on at a time, so that it needs little memory beside the result's
_FAR_APART = 60  # seconds between readings, beyond which they miss much of a queue's coming and going
_BUILT_IN: dict[str, Any] = {kind.__name__: kind for kind in (*kernels.BUILT_IN, *slowdowns.BUILT_IN)}


def ramps(run: xr.Dataset) -> set[int]:
    """The cells of the entrances and exits that the features name."""
    return {feature.cell for feature in text.parse(run.features) if isinstance(feature, Entrance | Exit)}


def joined(passed: np.ndarray, occupancy: np.ndarray) -> np.ndarray:
    """The cars that entered at each cell, less those that turned off, between readings. All are over (time, cell)."""
    so_far = passed.astype(np.int32) + occupancy.astype(np.int8)
    so_far[:, 1:] -= passed[:, :-1].astype(np.int32)
    return np.diff(so_far, axis=0)


def spacing(run: xr.Dataset) -> float:
    """The longest time between two readings, in seconds."""
    return float(np.diff(run.time).max())


def warn_if_far_apart(run: xr.Dataset, longest: float = math.inf) -> None:
    """Warn a measure's caller if readings are over a minute apart, or half a signal's cycle, or `longest` seconds."""
    signals = [feature for feature in text.parse(run.features) if isinstance(feature, Signal)]
    longest = min(longest, _FAR_APART, *((signal.red + signal.green) / 2 for signal in signals))
    if spacing(run) > longest * (1 + 1e-9):
        message = (
            f"The readings are {spacing(run):,.5g} s apart, which is too far apart to follow the traffic. "
            f"Simulate with every={longest / 2:.2g} or less."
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
