"""Results as labelled datasets, with attributes that netCDF can store."""

from typing import Any

import numpy as np
import xarray as xr

from .. import kernels, slowdowns
from .._version import VERSION
from ..model import Model, slowdown_table
from . import provenance
from .task import RunSpec, Totals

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
    "time": ("s", "time"),
    "cell": ("cells", "position"),
}


def attributes(spec: RunSpec, start: str) -> dict[str, Any]:
    """What it takes to repeat the run."""
    seed = spec.seed
    return {
        **_describe(spec.model),
        "start": start,
        "duration": spec.duration,
        "burn_in": spec.burn_in,
        "engine": spec.engine,
        "seed": seed if seed < 2**31 else str(seed),  # too large for a classic netCDF integer
        "version": VERSION,
    }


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


def dataset(variables: dict[str, Any], coords: dict[str, Any], attrs: dict[str, Any]) -> xr.Dataset:
    result = xr.Dataset(variables, coords, attrs)
    for name, variable in result.variables.items():
        units, meaning = _MEANINGS[str(name)]
        variable.attrs.update(units=units, long_name=meaning)
    return result
