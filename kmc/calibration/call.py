"""`calibrate`: check the readings, and then fit and simulate in turn."""

import reprlib
import warnings
from collections.abc import Mapping, Set
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from ..kernels import Average
from ..model import Model
from ..runs import sweep
from ..slowdowns import Knee
from .coverage import MIN_ROWS, coverage
from .curves import DENSITIES, KNEE, Fit, least_squares, simulated_speed
from .faults import BUSY_LANE, busy_flow, false_stops
from .units import DENSEST, FASTEST, LOW_SPEED, Units, system

REFITS = 7  # at most
_SETTLED = 0.003  # of the top speed; the simulations' noise alone moves a refit about half as far
_FREE_SPEEDS = {"us": (8, 100), "metric": (8, 200)}  # between which any road's lies


def calibrate(
    density: ArrayLike, speed: ArrayLike, *, units: str, reach: int = 100, cells: int = 1000, seed: int | None = None
) -> Model:
    """Fit a model to the readings of one lane, so that its simulated speeds have the least squared error.

    It fits the formula ω₀(1 − ρ)g(ρ), which holds for drivers who see far. Those who see only `reach` cells keep their
    distance and go faster, so it subtracts the difference between simulation and formula from the data, and fits again
    until the fit settles. This takes a few seconds. It warns if the readings hold too little congestion to fix g, or
    too little light traffic to fix ω₀, or if the reach is too short for any slowdown of this kind to fit. It also warns
    of readings that seem to add up several lanes, or to give a speed of 0 where there was no reading.

    Args:
        density: Vehicles per mile or per kilometre, as a list, an array or a pandas column.
        speed: The mean speed that goes with each density, in mph or km/h. A pair is dropped if either value is
            missing, or if the density is 0. At least 20 must remain.
        units: "us" for miles, or "metric" for kilometres.
        reach: How many cells of 22 feet (6.7 m) drivers look ahead. Readings from one place cannot tell this.
        cells: The length of the model's road. On a road of several times the reach, it hardly affects the speeds.
        seed: A whole number from 0 up, for the simulations. `None` draws one.

    Returns:
        A model with the kernel `Average(reach)`, a `Knee` slowdown and the fitted `rate`, in cells and seconds.
    """
    rho, v = _readings(density, speed, system(units))
    cells = _checks.whole("cells", cells, 100, _checks.MAX_CELLS)
    reach = _checks.whole("reach", reach, 2, cells)
    seed = _checks.seed(seed)
    _warn_of_faults(rho, v)
    _warn_of_gaps(rho, v)

    ring = min(cells, max(1000, 10 * reach))  # a longer one would only take longer
    densities = DENSITIES[: np.searchsorted(DENSITIES, rho.max()) + 1]
    fit = least_squares(KNEE, rho, v)
    formula_error = np.mean((fit.speed(rho) - v) ** 2)
    for _ in range(REFITS):
        model = _model(fit, reach, ring)
        curve = sweep(model, densities, 300_000 / ring, replicas=4, burn_in=60, seed=seed, progress=False)
        formula, simulated = fit.speed(rho), simulated_speed(curve, rho)
        fit = least_squares(KNEE, rho, v - (simulated - formula))
        if np.mean((fit.speed(rho) - formula) ** 2) < (_SETTLED * model.rate) ** 2:
            break
    if np.mean((simulated - v) ** 2) - formula_error > (model.rate / 30) ** 2:
        message = f"reach of {reach} cells is too short for these readings: drivers who see further fit them better."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return _model(fit, reach, cells)


def _model(fit: Fit, reach: int, cells: int) -> Model:
    rate, *shape = fit.values.values()
    return Model(cells, Average(reach), Knee(*shape), rate=rate)


def _readings(density: Any, speed: Any, units: Units) -> tuple[np.ndarray, np.ndarray]:
    """The complete pairs, in cells and seconds."""
    density, speed = _column("density", density), _column("speed", speed)
    if len(density) != len(speed):
        raise ValueError(f"speed must have a value for each of the {len(density):,} in density, got {len(speed):,}")
    complete = (density > 0) & ~np.isnan(speed)
    if complete.sum() < MIN_ROWS:
        raise ValueError(f"density and speed must hold at least {MIN_ROWS} complete readings, got {complete.sum()}")
    density, speed = density[complete], speed[complete]

    free = np.quantile(speed, 0.95)
    slowest, fastest = _FREE_SPEEDS[units.name]
    if not slowest < free < fastest:
        raise ValueError(f"speed cannot be in {units.speed}, since it gives a free speed of {free:.4g}. Check units.")
    if speed.max() > FASTEST * units.per_speed:
        raise ValueError(f"speed holds {speed.max():g} {units.speed}. If that is a code for no reading, make it NaN.")
    if not 2 < density.max() <= DENSEST * units.per_density:
        raise ValueError(f"density cannot be in {units.density} for one lane, since its highest is {density.max():g}")
    if free < LOW_SPEED:
        message = f"speed gives a free speed of only {free:.0f} {units.speed}. Check that it is not in metres a second."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return density / units.per_density, speed / units.per_speed


def _column(name: str, values: Any) -> np.ndarray:
    """Numbers from 0 up, with NaN for any kind of missing value."""
    wrong = TypeError(f"{name} must be a flat sequence of numbers, got {reprlib.repr(values)}")
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values) or getattr(values, "ndim", 1) != 1:
        raise wrong
    column = pd.Series(values)
    present = column.dropna()
    if present.dtype.kind not in "iuf" and not all(isinstance(value, Real) for value in present):
        raise wrong
    _checks.reals(name, present.to_numpy(float))
    return column.to_numpy(float, na_value=np.nan)


def _warn_of_faults(rho: np.ndarray, v: np.ndarray) -> None:
    busy = busy_flow(3600 * rho * v)
    if busy >= BUSY_LANE:
        message = (
            f"density × speed is over {busy:,.0f} vehicles an hour in a tenth of the readings, which suggests several "
            "lanes. If so, divide the density by their number."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    stops = false_stops(rho, v)
    if stops > len(v) / 500:  # fewer hardly move the fit
        message = (
            f"speed is at or near 0, though the road is not crowded, in {stops:,} of the {len(v):,} readings. "
            "If that is a code for no reading, make it NaN."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _warn_of_gaps(rho: np.ndarray, v: np.ndarray) -> None:
    found = coverage(rho, v, 3600 * rho * v)
    lacks = {
        "congestion to fix the slowdown g in a jam": found.congested,
        "light traffic to fix the top speed": found.light,
    }
    for lack, rows in lacks.items():
        if rows < found.enough:
            message = f"The readings hold too little {lack}: {rows} such rows, where it takes {found.enough}."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
