"""The experiments that test the paper's statements beyond its curves. The chapter `verdicts` runs them."""

import numpy as np
import xarray as xr

from .. import starts, theory
from ..kernels import Exponential
from ..model import Model
from ..runs import ensemble
from ..slowdowns import Power
from . import claims, observe
from .chapter import Chapter
from .estimates import Estimate, mean
from .evidence import Evidence


def shift(found: Evidence) -> Estimate:
    """In percent, the flow of drivers who see one cell and jump J + 1, less that of those who see all and jump J."""
    near = sum(found["flow", claims.Curve(1, claims.NEAR, jump)].mean("density") for jump in claims.JUMPS[1:])
    far = sum(found["flow", claims.Curve(1, claims.FAR, jump)].mean("density") for jump in claims.JUMPS[:-1])
    return mean(100 * (near - far) / np.mean(far))


def queue_at_the_detector(cells: int, cars: int) -> np.ndarray:
    return starts.jam(cells, cars)[::-1]


def green_light(page: Chapter, jump: int, seconds: float) -> Estimate:
    """The flow out of a queue, over the flow that the PDE gives."""
    model = Model(2 * round(5 * seconds) + 40, [], Power(0), jump)  # the two ends of the fan never meet
    run = page.sweep(model, densities=[0.5], duration=seconds, start=queue_at_the_detector)
    return mean(run.flow / theory.limit_flow(model, 1 / (jump + 1), decay=np.inf))


def _bump(x: float) -> float:
    return 0.4 - 0.3 * np.cos(2 * np.pi * x)


def error_on_a_bump(page: Chapter, model: Model, replicas: int) -> Estimate:
    """The distance of the cars' mean density from the PDE's after one lap, over twenty stretches of road."""
    end = [model.cells / model.rate]
    cars = ensemble(model, _bump, end, replicas=replicas, seed=page.seed_for("bump", model))
    return observe.gap(cars, theory.solve_pde(model, _bump, end, points=400), 20)


def velocity_over_limit(page: Chapter, model: Model, seconds: float, decay: float) -> Estimate:
    """The velocity at density 0.3, over the paper's limit for a `decay` of 0 or infinity."""
    run = page.sweep(model, densities=[0.3], duration=seconds)
    return mean(run.velocity / theory.limit_velocity(model, 0.3, decay=decay))


def moves(curve: xr.Dataset) -> xr.DataArray:
    """The moves in each run of a sweep."""
    return curve.velocity.fillna(0) * curve.cars * curve.duration / curve.jump


def share_discarded(curve: xr.Dataset) -> Estimate:
    """The share of a sweep's events that moved no car."""
    return mean(1 - moves(curve).sum("density") / curve.attempts.sum("density"))


def event_ratio(first: xr.Dataset, second: xr.Dataset) -> Estimate:
    """The events of one sweep over those of another."""
    return mean(first.attempts.sum("density") / second.attempts.sum("density"))


def change_in_total_rate(page: Chapter, cells: int, decay: float, replicas: int) -> Estimate:
    """In percent, over a minute from a random start at density 0.3. As in the paper, blocked cars count too."""
    model = Model(cells, Exponential(decay), Power(1))
    roads = ensemble(model, np.full(cells, 0.3), [0, 60], replicas=replicas, seed=page.seed_for(model)).values
    before, after = np.sum(roads * model.slowdown_at(observe.weights(model, roads)), axis=2).T
    return mean(100 * (after - before) / before.mean())
