"""What the chapters on the paper's Figures 3 to 6 share: their peaks, their summary and a check of the engine."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from .. import theory
from ..model import Model
from ..plots.curves import Curves, standard_error
from . import evidence
from .chapter import Chapter
from .estimates import Estimate, mean, ring_peak

LONGEST = 3000  # cells; the accelerated method is quadratic in them
FEW_CARS = 50  # past the detector in a run
PEAK_HEADINGS = ("p", "λ", "J", "Capacity (cars/h)", "Critical density", "Velocity there (cells/s)")
_FOUND = {"capacity": "cars/h", "critical_density": "cars/cell", "critical_velocity": "cells/s"}
_UNITS = {"cells": "cells", "duration": "s", "jump": "cells", **_FOUND}


def engines(curves: Iterable[xr.Dataset]) -> str:
    """The engines that ran, as Markdown."""
    return " and ".join(sorted({f"`{curve.engine}`" for curve in curves}))


def peak_rows(curves: Curves) -> list[tuple[Any, ...]]:
    """The top of every curve, under `PEAK_HEADINGS`."""
    rows = []
    for model, curve in curves.items():
        settings = [f"{value:g}" for value in evidence.name(model)]
        rows.append((*settings, *ring_peak(curve, model)[0]))
    return rows


def missing_peaks(curves: Iterable[xr.Dataset]) -> str:
    """A sentence for each reason why a curve has no peak."""
    counts = Counter(ring_peak(curve)[1] for curve in curves)
    del counts[""]
    return " ".join(f"For {count} of the curves, the peak is not measurable: {why}." for why, count in counts.items())


def summary(curves: Curves) -> xr.Dataset:
    """What was run and what was found, with an entry for each curve."""
    rows = []
    for model, curve in curves.items():
        row = {"cells": model.cells, "duration": curve.duration, "replicas": curve.sizes["replica"]}
        power, decay, jump = evidence.name(model)
        row |= {"exponent": float(power), "decay": float(decay), "jump": jump, "engine": curve.engine}
        for name, found in zip(_FOUND, ring_peak(curve, model)[0], strict=True):
            row |= {name: found.value, f"{name}_error": found.error}
        rows.append(row)
    data = xr.Dataset({name: ("curve", [row[name] for row in rows]) for name in rows[0]})
    for name in rows[0]:
        data[name].attrs["units"] = _UNITS.get(name.removesuffix("_error"), "1")
    return data


def share_kept(before: xr.Dataset, after: xr.Dataset) -> xr.Dataset:
    """The ratio of two independent sweeps' velocities, except where the first counts `FEW_CARS` or fewer."""
    counted = before.flow.mean("replica") * before.duration / 3600
    old = before.velocity.where(counted > FEW_CARS).values.mean(axis=1)
    share = after.velocity.values.mean(axis=1) / old
    error = np.hypot(standard_error(after.velocity), share * standard_error(before.velocity)) / old
    if before.sizes["replica"] == 1:
        error[:] = np.nan
    return xr.Dataset({"share": ("density", share), "share_error": ("density", error)}, {"density": before.density})


def capacity_ladder(model: Model, curve: xr.Dataset) -> tuple[float, float, Estimate, float]:
    """The capacity by the PDE, the closure and the cars, and the closure's share of the climb from the PDE to the cars.

    The share is NaN unless the climb is clear of its error.
    """
    grid = np.linspace(0, 1, 1001)
    pde = float(np.max(theory.limit_flow(model, grid, decay=0)))
    closure = float(np.max(3600 * grid * theory.closure_velocity(model, grid)))
    cars = ring_peak(curve, model)[0].capacity
    climb = cars.value - pde
    return pde, closure, cars, (closure - pde) / climb if climb > 4 * cars.error else math.nan


def gap_between_engines(page: Chapter, models: Iterable[Model]) -> Estimate:
    """The velocity by the accelerated method less that by `glance`, averaged over short runs of the models."""
    duration = page.parameters["duration"]
    gaps = []
    for model in models:
        papers = _short_run(page, model, duration, min(page.parameters["replicas"], 4), "accelerated")
        ours = _short_run(page, model, duration, page.parameters["replicas"], "glance")
        gaps.append(mean(papers.velocity.mean("density")).minus(mean(ours.velocity.mean("density"))))
    values, errors = np.transpose(gaps)
    return Estimate(values.mean(), float(np.linalg.norm(errors)) / len(errors))


def _short_run(page: Chapter, model: Model, duration: float, replicas: int, engine: str) -> xr.Dataset:
    settings: dict[str, Any] = {"duration": duration / 80, "burn_in": duration / 400, "replicas": replicas}
    return page.sweep(model, densities=[0.2, 0.4, 0.6], engine=engine, **settings)


def say_how_engines_agree(page: Chapter, curves: Curves) -> None:
    """Say the `gap_between_engines`, if the curves are from `glance` and the ring is short enough."""
    models = [model for model, curve in curves.items() if model.cells <= LONGEST and curve.engine == "glance"]
    if models:
        gap = gap_between_engines(page, models)
        page.say(f"In short runs of these models, the paper's accelerated method and `glance` differ by {gap} cells/s.")


def by_the_papers_method(page: Chapter, curves: Curves, compare: bool = False) -> dict[Model, xr.Dataset]:
    """Only for saved notebooks: short runs of each model on the accelerated engine."""
    if compare:
        say_how_engines_agree(page, curves)
    checks = {}
    for model, curve in curves.items():
        if model.cells <= LONGEST:
            run = _short_run(page, model, curve.duration, min(curve.sizes["replica"], 4), "accelerated")
            checks[model] = evidence.with_steady_flow(run)
    return checks


def provenance(curves: Curves, checks: Curves) -> str:
    """Only for saved notebooks: the sentences of a caption that say which engines made a figure."""
    names = engines(curves.values())
    text = f"Coloured points are from the {names} engine, and bands and bars span one standard error. "
    if not checks:
        return text + "This ring is too long for the paper's accelerated method."
    check = next(iter(checks.values()))
    runs = f"{check.sizes['replica']} × {check.duration:g} s each, with the flow as density × velocity"
    return text + f"Black rings are from the paper's accelerated method ({runs})."
