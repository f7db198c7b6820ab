"""What the chapters on the paper's Figures 3 to 6 share: their peaks, their summary and a check of the engine."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from .. import kernels, slowdowns, theory
from ..kernels import Exponential
from ..model import Model
from ..plots.curves import Curves, standard_error
from ..plots.labels import label
from ..slowdowns import Power
from . import evidence
from .chapter import Chapter
from .criteria import CHANCE, largest_by_chance
from .estimates import Estimate, ring_peak, with_steady_flow

LONGEST = 3000  # cells; the accelerated method is quadratic in them
FEW_CARS = 50  # past the detector in a run
_PAPERS_RUNS, _OUR_RUNS = 4, 20  # in the check of one engine against the other
PEAK_HEADINGS = ("p", "λ", "J", "Capacity (cars/h)", "Critical density", "Velocity there (cells/s)")
_FOUND = {"capacity": "cars/h", "critical_density": "cars/cell", "critical_velocity": "cells/s"}
_UNITS = {"cells": "cells", "duration": "s", "burn_in": "s", "jump": "cells", "rate": "cells/s", **_FOUND}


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


def what_was_run(curves: Curves) -> str:
    """The protocol of these sweeps, as their results record it, for a caption."""
    curve = next(iter(curves.values()))
    runs = f"{curve.sizes['density']} densities × {curve.sizes['replica']} runs × {curve.duration:g} s"
    settling = f"after a burn-in of {curve.burn_in:g} s" if curve.burn_in else "with no burn-in (time to settle)"
    return f"{runs} on {curve.cells} cells by {engines(curves.values())}, from {curve.start} starts {settling}"


def summary(curves: Curves, rules: bool = False) -> xr.Dataset:
    """What was run and what was found, with an entry for each curve. With `rules`, it also names each rule."""
    rows = []
    for model, curve in curves.items():
        row = {"cells": model.cells, "duration": curve.duration, "replicas": curve.sizes["replica"]}
        row["exponent"] = model.slowdown.exponent if type(model.slowdown) is Power else math.nan
        row["decay"] = model.kernel.decay if type(model.kernel) is Exponential else math.nan
        row |= {"jump": model.jump, "engine": curve.engine}
        for name, found in zip(_FOUND, ring_peak(curve, model)[0], strict=True):
            row |= {name: found.value, f"{name}_error": found.error}
        if rules:
            for name, module in ("kernel", kernels), ("slowdown", slowdowns):
                built_in = module.is_built_in(getattr(model, name))
                row[name] = curve.attrs[name] if built_in else label(model, curves, name)
            row |= {"start": curve.start, "rate": model.rate}
        rows.append(row | {"burn_in": curve.burn_in})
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
    pde = float(np.max(3600 * grid * theory.pde_velocity(model, grid)))
    closure = float(np.max(3600 * grid * theory.closure_velocity(model, grid)))
    cars = ring_peak(curve, model)[0].capacity
    climb = cars.value - pde
    return pde, closure, cars, (closure - pde) / climb if climb > 4 * cars.error else math.nan


def gaps_between_engines(page: Chapter, model: Model, duration: float) -> np.ndarray:
    """The velocity by the accelerated method less that by `glance`, in standard errors, at each of three densities."""
    papers = _short_run(page, model, duration, _PAPERS_RUNS, "accelerated").velocity
    ours = _short_run(page, model, duration, _OUR_RUNS, "glance").velocity
    with warnings.catch_warnings(action="ignore"):  # where no car can move, there is nothing to compare
        return np.nan_to_num(scipy.stats.ttest_ind(papers, ours, axis=1).statistic)  # one law has one variance


def _short_run(page: Chapter, model: Model, duration: float, replicas: int, engine: str) -> xr.Dataset:
    settings: dict[str, Any] = {"duration": duration / 80, "burn_in": duration / 400, "replicas": replicas}
    return page.sweep(model, densities=[0.2, 0.4, 0.6], engine=engine, **settings)


def say_how_engines_agree(page: Chapter, curves: Curves) -> None:
    """Say the largest of the `gaps_between_engines`, if the curves are from `glance` and the ring is short enough."""
    models = [model for model, curve in curves.items() if model.cells <= LONGEST and curve.engine == "glance"]
    if not models:
        return
    duration = max(curves[models[0]].duration, 400)
    gaps = np.abs([gaps_between_engines(page, model, duration) for model in models])
    worst = models[int(gaps.max(axis=1).argmax())]
    by_chance = largest_by_chance(gaps.size, _PAPERS_RUNS + _OUR_RUNS - 2)
    alarm = " **So the engines disagree.**" if gaps.max() > by_chance else ""
    page.say(f"""
        As a check, each model ran at three densities for {duration / 80:g} s, {_PAPERS_RUNS} times by the paper's
        accelerated method and {_OUR_RUNS} times by `glance`. The largest of the {gaps.size} differences in velocity is
        {gaps.max():.1f} standard errors, for the curve with {evidence.name(worst)}. Noise alone would exceed
        {by_chance:.1f} once in {1 / CHANCE:.0f} such checks.{alarm}""")


def by_the_papers_method(page: Chapter, curves: Curves, compare: bool = False) -> dict[Model, xr.Dataset]:
    """Only for saved notebooks: short runs of each model on the accelerated engine."""
    if compare:
        say_how_engines_agree(page, curves)
    checks = {}
    for model, curve in curves.items():
        if model.cells <= LONGEST:
            run = _short_run(page, model, curve.duration, min(curve.sizes["replica"], 4), "accelerated")
            checks[model] = with_steady_flow(run)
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
