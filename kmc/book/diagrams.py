"""What the chapters on the paper's Figures 3 to 6 share: points from its own method, captions, and their tops."""

from typing import Any

import xarray as xr

from ..model import Model
from ..plots.curves import Curves
from . import evidence
from .chapter import Chapter
from .estimates import mean, peak

LONGEST = 3000  # cells; the accelerated method is quadratic in them
PEAK_HEADINGS = ("p", "λ", "J", "Capacity (cars/h)", "Critical density", "Velocity there (cells/s)")


def by_the_papers_method(page: Chapter, curves: Curves, compare: bool = False) -> dict[Model, xr.Dataset]:
    """Three short runs of each model on the accelerated engine. With `compare`, say how far `glance` is from them.

    A detector counts too few cars in so short a run, so their flow is density × velocity, which has the same mean.
    """
    checks = {}
    for model, curve in curves.items():
        if model.cells <= LONGEST:
            settings = {"duration": curve.duration / 80, "burn_in": curve.duration / 400}
            replicas = min(curve.sizes["replica"], 4)
            run = page.sweep(model, densities=[0.2, 0.4, 0.6], replicas=replicas, engine="accelerated", **settings)
            checks[model] = run.assign(flow=3600 * run.velocity * run.density)
    if compare and checks:
        gaps = [_gap_from_glance(page, model, run) for model, run in checks.items()]
        page.say(
            f"As a check, in short runs of these models the paper's accelerated method and `glance` differ by "
            f"{mean(gaps)} cells/s."
        )
    return checks


def _gap_from_glance(page: Chapter, model: Model, run: xr.Dataset) -> float:
    alike = page.sweep(model, densities=run.density.values, duration=run.duration, burn_in=run.burn_in, engine="glance")
    return float(run.velocity.mean() - alike.velocity.mean())


def provenance(curves: Curves, checks: Curves) -> str:
    """The sentences of a caption that say which engines made a figure. Readers' saved notebooks use it."""
    engines = " and ".join(sorted({f"`{curve.engine}`" for curve in curves.values()}))
    text = f"Coloured points are from the {engines} engine, and bands and bars span one standard error. "
    if not checks:
        return text + "This ring is too long for the paper's accelerated method."
    check = next(iter(checks.values()))
    runs = f"{check.sizes['replica']} × {check.duration:g} s each, with the flow as density × velocity"
    return text + f"Black rings are from the paper's accelerated method ({runs})."


def peak_rows(curves: Curves) -> list[tuple[Any, ...]]:
    """The top of every curve, under `PEAK_HEADINGS`."""
    rows = []
    for model, curve in curves.items():
        settings = [f"{value:g}" for value in evidence.name(model)]
        rows.append((*settings, *peak(curve)))
    return rows
