"""Results as labelled datasets, with attributes that netCDF can store."""

from typing import Any

import numpy as np
import xarray as xr

from .. import kernels, slowdowns
from .._version import VERSION
from ..model import Model, slowdown_table
from . import provenance
from .task import Totals

_MEANINGS = {
    "flow": ("cars/h", "cars crossing the detector"),
    "velocity": ("cells/s", "mean velocity of a car"),
    "attempts": ("1", "events or ticks drawn, whether or not a car moved"),
    "density": ("cars/cell", "density"),
    "cars": ("cars", "cars on the ring"),
    "replica": ("1", "replica"),
    "initial": ("cars/cell", "configuration before any burn-in"),
    "final": ("cars/cell", "last configuration"),
    "occupancy": ("cars/cell", "configuration at each time"),
    "passed": ("cars", "cars that have crossed the detector since the burn-in"),
    "time": ("s", "time"),
    "cell": ("cells", "position"),
}


def attributes(model: Model, seed: int, **settings: Any) -> dict[str, Any]:
    """What it takes to repeat a run."""
    stored_seed = seed if seed < 2**31 else str(seed)  # too large for a classic netCDF integer
    return {**_describe(model), **settings, "seed": stored_seed, "version": VERSION}


def _describe(model: Model) -> dict[str, Any]:
    attrs: dict[str, Any] = {"cells": model.cells, "jump": model.jump, "rate": model.rate}
    if kernels.is_built_in(model.kernel):
        attrs["kernel"] = repr(model.kernel)
    else:
        attrs["kernel"] = "kernel_values"
        attrs["kernel_values"] = np.array(model.kappa[1:])
    if slowdowns.is_built_in(model.slowdown):
        attrs["slowdown"] = repr(model.slowdown)
    else:
        attrs["slowdown"] = provenance.source(model.slowdown)
        attrs["slowdown_values"] = slowdown_table(model)
    return attrs


def measurements(totals: Totals, cars: Any, duration: float) -> dict[str, np.ndarray]:
    """Turn counts into flows and velocities. `cars` must broadcast against the totals."""
    drivers = np.where(cars > 0, cars, np.nan)  # an empty road has no velocity
    return {
        "flow": 3600 * totals.crossings / duration,
        "velocity": totals.distance / (drivers * duration),
        "attempts": totals.attempts.astype(float),  # classic netCDF has no 64-bit integers
    }


def dataset(
    variables: dict[str, Any],
    coords: dict[str, Any],
    attrs: dict[str, Any],
    meanings: dict[str, tuple[str, str]] | None = None,
) -> xr.Dataset:
    """Label each variable with its units and its meaning. `meanings` adds to those of the ring."""
    known = _MEANINGS | (meanings or {})
    result = xr.Dataset(variables, coords, attrs)
    for name, variable in result.variables.items():
        units, meaning = known[str(name)]
        variable.attrs.update(units=units, long_name=meaning)
    return result
