"""Turning runs into the inputs that the cases of `claims` name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .. import theory
from ..model import Model
from . import claims, estimates, sketches, work
from .claims import Curve
from .estimates import Estimate, with_steady_flow

Evidence = dict[Any, Any]
LONG_ENOUGH = 600  # seconds, for a detector to count a few hundred cars


def name(model: Any) -> Curve:
    """The curve of a model with a `Power` slowdown and an `Exponential` kernel."""
    return Curve(model.slowdown.exponent, model.kernel.decay, model.jump)


def of_curves(curves: Mapping[Model, xr.Dataset]) -> Evidence:
    found: Evidence = {}
    for model, result in curves.items():
        curve, top = name(model), estimates.ring_peak(result, model)[0]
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
    times = {"duration": result.attrs.get("duration"), "burn_in": result.attrs.get("burn_in", 0)}
    return {"cells": model.cells, "replicas": result.sizes["replica"], **times}


def as_plotted(curves: Mapping[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Sweeps that are to be compared: with the detector's flow, as in the paper, unless one of them is too short."""
    if _long_enough(curves):
        return dict(curves)
    return {name: with_steady_flow(curve) for name, curve in curves.items()}


def flow_in_words(curves: Mapping[str, xr.Dataset]) -> str:
    """What the flow of `as_plotted` is, for a caption."""
    if _long_enough(curves):
        return "The flow is counted at a detector, as in the paper."
    return f"Some runs last under {LONG_ENOUGH} s, where a detector is noisy, so the flow is density × velocity."


def _long_enough(curves: Mapping[str, xr.Dataset]) -> bool:
    return all(curve.duration >= LONG_ENOUGH for curve in curves.values())


def of_diagrams(curves: Mapping[str, xr.Dataset]) -> Evidence:
    """From sweeps of one model, by the name of their engine."""
    return {(name, engine): curve[name] for engine, curve in curves.items() for name in ("flow", "velocity")}


def of_snapshots(standard: xr.Dataset, accelerated: xr.Dataset) -> Evidence:
    """From a run by each method with one seed."""
    return {"differences": exactly(int((standard.occupancy != accelerated.occupancy).sum()))}


def gain(costs: xr.DataArray) -> np.ndarray:
    """The standard method's cost over the accelerated one's, on each ring."""
    return (costs.sel(engine="standard") / costs.sel(engine="accelerated")).values


def of_reads(reads: xr.DataArray) -> Evidence:
    """From the kernel values that `work.measure` has counted."""
    counts = {engine: reads.sel(engine=engine).values for engine in claims.CPU_SECONDS} | {"gain": gain(reads)}
    sizes = reads.cells.values.tolist()
    return {("reads exponent", name): estimates.exponent(sizes, values.tolist()) for name, values in counts.items()}


def of_seconds(seconds: xr.DataArray) -> Evidence:
    """From CPU times over (engine, cells)."""
    sizes = seconds.cells.values.tolist()
    gains = gain(seconds)
    found: Evidence = {
        "least gain": exactly(round(gains.min(), 1)),
        "last gain": estimates.at_the_last(sizes, gains.tolist()),
        "gain exponent": estimates.exponent(sizes, gains.tolist()),
    }
    for engine in seconds.engine.values.tolist():
        found["exponent", engine] = estimates.exponent(sizes, seconds.sel(engine=engine).values.tolist())
    return found


def of_profiles(lights: Mapping[int, Estimate], seconds: float, bumps: Mapping[int, Estimate]) -> Evidence:
    """From tests of the PDE, by jump. The PDE is a limit of long times, so a short green light is no evidence."""
    found: Evidence = {("bump", jump): error for jump, error in bumps.items()}
    if seconds >= claims.GREEN:
        found |= {("green light", jump): ratio for jump, ratio in lights.items()}
    return found


def papers_times(parameters: Mapping[str, Any]) -> dict[str, dict[int, int]]:
    """Table 1, by method and ring. It is empty unless a chapter has timed the paper's densities, runs and hour."""
    if any(parameters[name] != claims.PROTOCOL[name] for name in ("densities", "duration", "replicas")):
        return {}
    return {engine: dict(zip(claims.SIZES, times, strict=True)) for engine, times in claims.CPU_SECONDS.items()}


def papers_exponent(engine: str, sizes: Sequence[int]) -> Estimate:
    """The exponent of Table 1, fitted over those of these sizes that it has."""
    times = dict(zip(claims.SIZES, claims.CPU_SECONDS[engine], strict=True))
    shared = [size for size in sizes if size in times]
    return estimates.exponent(shared, [times[size] for size in shared])


def exactly(value: float) -> Estimate:
    """A number that is judged as it stands, with no error."""
    return Estimate(float(value), 0.0)


def of_methods(standard: xr.Dataset, accelerated: xr.Dataset) -> Evidence:
    """Only for saved notebooks."""
    if "occupancy" in standard:
        return of_snapshots(standard, accelerated)
    return of_diagrams({curve.engine: with_steady_flow(curve) for curve in (standard, accelerated)})


def of_times(seconds: xr.DataArray, **runs: Any) -> Evidence:
    """Only for saved notebooks. Given the `densities`, `duration` and `replicas`, it adds all that they say of work."""
    found = of_seconds(seconds)
    if not runs:
        return found
    sizes = seconds.cells.values.tolist()
    found |= of_reads(work.measure(sizes, {"standard": sketches.recompute, "accelerated": sketches.update}))
    protocol: dict[str, Any] = {name: claims.PROTOCOL[name] for name in runs}
    ours = work.count(sizes, **runs, in_a_move=work.terms_in_a_move)
    papers = work.count(claims.SIZES, **protocol, in_a_move=work.terms_in_a_move)
    found |= {"work": ours, "work gain": gain(ours.terms)}
    for method, stated in claims.CPU_SECONDS.items():
        found["work exponent", method] = estimates.exponent(sizes, ours.terms.sel(engine=method).values.tolist())
        found["account", method] = work.account(method, ours, seconds.sel(engine=method).values.tolist())
        found["paper's account", method] = work.account(method, papers, stated)
    return found
