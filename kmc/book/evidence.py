"""Turning runs into the inputs that the cases of `claims` name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .. import theory
from ..model import Model
from . import claims, estimates, work
from .claims import Curve
from .estimates import Estimate

Evidence = dict[Any, Any]


def name(model: Any) -> Curve:
    """The curve of a model with a `Power` slowdown and an `Exponential` kernel."""
    return Curve(model.slowdown.exponent, model.kernel.decay, model.jump)


def of_curves(curves: Mapping[Model, xr.Dataset]) -> Evidence:
    found: Evidence = {}
    for model, result in curves.items():
        curve, top = name(model), estimates.peak(result)
        rho = result.density.values
        limit = theory.limit_velocity(model, rho, decay=0 if curve.decay == claims.FAR else np.inf)
        found["settings", curve] = _settings(model, result)
        found["flow", curve] = result.flow
        found["velocity", curve] = result.velocity
        found["capacity", curve] = top.capacity
        found["critical density", curve] = top.density
        found["critical velocity", curve] = top.velocity
        found["limit velocity", curve] = limit
        found["limit flow", curve] = 3600 * rho * limit
    return found


def _settings(model: Model, result: xr.Dataset) -> dict[str, Any]:
    """How a curve was really run, whatever the chapter's parameters say."""
    return {"cells": model.cells, "duration": result.attrs.get("duration"), "replicas": result.sizes["replica"]}


def of_methods(standard: xr.Dataset, accelerated: xr.Dataset) -> Evidence:
    """From a sweep by each method, or from the snapshots of a run by each with one seed."""
    if "occupancy" in standard:
        return {"differences": exactly(int((standard.occupancy != accelerated.occupancy).sum()))}
    found: Evidence = {}
    for result in standard, accelerated:
        found["flow", result.engine] = 3600 * result.velocity * result.density  # steadier than a short count
        found["velocity", result.engine] = result.velocity
    return found


def of_times(seconds: xr.DataArray, **runs: Any) -> Evidence:
    """From CPU times over (engine, cells). Given their `densities`, `duration` and `replicas`, the work is counted."""
    sizes = seconds.cells.values.tolist()
    gain = (seconds.sel(engine="standard") / seconds.sel(engine="accelerated")).values
    found: Evidence = {
        "least gain": exactly(round(gain.min(), 1)),
        "last gain": exactly(round(gain[-1])),
        "gain exponent": estimates.exponent(sizes, gain.tolist()),
    }
    for engine in claims.CPU_SECONDS:
        found["exponent", engine] = estimates.exponent(sizes, seconds.sel(engine=engine).values.tolist())
    return found | _of_work(seconds, **runs) if runs else found


def _of_work(seconds: xr.DataArray, densities: Sequence[float], duration: float, replicas: int) -> Evidence:
    sizes = seconds.cells.values.tolist()
    ours = work.count(sizes, densities, duration, replicas)
    protocol: dict[str, Any] = {name: claims.PROTOCOL[name] for name in ("densities", "duration", "replicas")}
    papers = work.count(claims.SIZES, **protocol)
    with np.errstate(invalid="ignore"):  # a run may be too short for any move
        gain = ours.terms.values[0] / ours.terms.values[1]
    found: Evidence = {"work": ours, "work gain": gain, "least work gain": exactly(round(gain.min(), 1))}
    for method, stated in claims.CPU_SECONDS.items():
        found["work exponent", method] = estimates.exponent(sizes, ours.terms.sel(engine=method).values.tolist())
        found["account", method] = work.account(method, ours, seconds.sel(engine=method).values.tolist())
        found["paper's account", method] = work.account(method, papers, stated)
    return found


def papers_exponent(engine: str, sizes: Sequence[int]) -> Estimate:
    """The exponent of Table 1, fitted over those of these sizes that it has."""
    times = dict(zip(claims.SIZES, claims.CPU_SECONDS[engine], strict=True))
    shared = [size for size in sizes if size in times]
    return estimates.exponent(shared, [times[size] for size in shared])


def exactly(value: float) -> Estimate:
    """A number that is judged as it stands, with no error."""
    return Estimate(float(value), 0.0)
