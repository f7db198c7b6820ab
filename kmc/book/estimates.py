"""Numbers with standard errors. Errors always come from replicas, since densities may share their noise."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from ..model import Model
from ..theory import closure_velocity

Flow = Callable[[np.ndarray], np.ndarray]  # of the density


class Estimate(NamedTuple):
    value: float
    error: float = math.nan  # one standard error, or NaN where there is none to be had

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "not measurable"
        if self.error > 1e-7 * abs(self.value):  # a smaller one is the rounding of an exact fit
            digits = max(0, -math.floor(math.log10(self.error / 3)))  # the error shows as 3 to 30 in the last places
            value = round(self.value, digits) + 0  # adding zero turns −0 into 0
            text = f"{value:.{digits}f} ± {self.error:.{digits}f}"
        elif abs(self.value) >= 1000:
            text = f"{self.value:.0f}"
        else:
            text = f"{self.value:.4g}"
        return text.replace("-", "−")

    def roughly(self) -> str:
        """Only for saved notebooks."""
        return roughly(self.value)

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate."""
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))


def roughly(value: float) -> str:
    """A number to two digits, as suits a timing."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.2g}")
    decimals = max(0, 1 - math.floor(math.log10(abs(rounded)))) if rounded else 0
    return f"{rounded:,.{decimals}f}"


def mean(samples: ArrayLike) -> Estimate:
    """The mean of independent samples: a `value` and its standard `error`, which print as 2142 ± 3."""
    values = np.asarray(samples, float).ravel()
    error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
    return Estimate(float(values.mean()), float(error))


def jackknife(values: np.ndarray, statistic: Callable[[np.ndarray], list[float]]) -> list[Estimate]:
    """Statistics of the mean of `values` (density, replica), with errors from leaving out each replica."""
    whole = statistic(values.mean(axis=1))
    count = values.shape[1]
    if count == 1:
        return [Estimate(float(value)) for value in whole]
    total = values.sum(axis=1)
    without_one = [statistic((total - column) / (count - 1)) for column in values.T]
    errors = np.std(without_one, axis=0) * math.sqrt(count - 1)
    return [Estimate(float(value), float(error)) for value, error in zip(whole, errors, strict=True)]


def ring_flow(curve: xr.Dataset) -> xr.DataArray:
    """A sweep's flow as density × velocity, in cars/h. It uses every car, so it is less noisy than the detector."""
    return 3600 * curve.velocity.fillna(0) * curve.density  # an empty road has no velocity


def with_steady_flow(curve: xr.Dataset) -> xr.Dataset:
    """The sweep, with density × velocity for its flow. That has the detector's mean, and less noise in a short run."""
    return curve.assign(flow=ring_flow(curve))


class Peak(NamedTuple):
    capacity: Estimate  # cars/h
    density: Estimate
    velocity: Estimate  # cells/s


def peak(curve: xr.Dataset) -> Peak:
    """The top of a sweep's `flow`: its `capacity`, `density` and `velocity`, each like a `mean`.

    The top is flat, so the highest sample would overstate the capacity and misplace the density. We fit ρ(1 − ρ) times
    a quartic in log ρ to the points within 15% of the highest, or within 4% for a sharp top, and to five at least. The
    error covers the noise, and also the fit, by how far two rival fits differ. It cannot cover a sharp bend that lies
    between two densities. With one replica, or a mean over them, there is no error.

    All three are NaN unless the flow is clearly lower at both ends, and the steps beside the top are at most 0.25.
    """
    return peak_or_reason(curve)[0]


def ring_peak(curve: xr.Dataset, model: Model | None = None) -> tuple[Peak, str]:
    """The peak that a chapter reports, which is that of the `ring_flow`, and the reason if there is none.

    Given the `model`, the errors also cover a bend in its slowdown that the densities have missed.
    """
    closure = None if model is None else lambda rho: 3600 * rho * closure_velocity(model, rho)
    return peak_or_reason(with_steady_flow(curve), closure)


def peak_or_reason(curve: xr.Dataset, theory: Flow | None = None) -> tuple[Peak, str]:
    """The `peak` and, if there is none, a clause that says why and what to change.

    `theory` gives a flow of about the right shape. The error then also covers how far the fit misses its top.
    """
    missing = Peak(*[Estimate(math.nan)] * 3)
    density, flow = _samples(curve)
    if len(density) < 3:
        return missing, "a peak needs at least three densities between 0 and 1, so add some to `densities`"
    average = flow.mean(axis=1)
    if not average.max() > 0:
        return missing, "no flow was measured, so try a longer `duration`"

    highest = int(average.argmax())
    for low, high in pairwise(density[max(highest - 1, 0) : highest + 2]):
        if high - low > 0.25 + 1e-9 and 0 < highest < len(density) - 1:
            return missing, f"the grid is too coarse at the top, so add `densities` between {low:g} and {high:g}"
    fit, narrow = _fit(density, flow, 0.85), _fit(density, flow, 0.96)
    if narrow.widened().density.error < fit.widened().density.error / 2:  # fewer points add only noise to a good fit
        fit = narrow
    top, fitted = fit.top, density[fit.near]

    ends = [(0, "lowest", "below"), (-1, "highest", "above")]
    for end, name, side in sorted(ends, key=lambda end: -average[end[0]]):  # the end with more flow is to blame
        fall = top.capacity.minus(mean(flow[end]))
        least = 3 * fall.error + fit.misses[0] if flow.shape[1] > 1 else 0.15 * top.capacity.value
        if fall.value <= least or top.density.value == fitted[end]:
            advice = f"add `densities` {side} and around it, or run for longer if the curve is noisy"
            return missing, f"no top stands clear of the flow at the {name} density, {density[end]:g}, so {advice}"
    if theory:
        missed = np.abs(np.subtract(_top(fitted, theory(fitted)), _highest(theory, fitted)))
        fit = fit._replace(misses=np.maximum(fit.misses, missed))
    return fit.widened(), ""


def _samples(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The distinct densities at which cars can move, in order, and the flow over (density, replica)."""
    flow = getattr(curve, "flow", xr.DataArray())
    if flow.dims == ("density",):
        flow = flow.expand_dims("replica")
    flow = flow.transpose(..., "replica", missing_dims="ignore")
    if flow.ndim != 2 or flow.dims[0] != "density":
        raise ValueError(
            f"curve must be one sweep, with a `flow` over density and replica, and not over {flow.dims}. "
            "From joined sweeps, take one at a time, as in isel(curve=0)."
        )
    flow = flow.dropna(flow.dims[1], how="all").dropna("density")  # the gaps that a join leaves
    density, places = np.unique(flow.density.values, return_index=True)
    moving = (density > 0) & (density < 1)
    return density[moving], flow.values[places[moving]]


def _around_the_top(flow: np.ndarray, share: float, fewest: int) -> slice:
    """The stretch of densities in which the flow may be above this share of the highest.

    It has no gaps, and noise widens it. A fit to only the points that came out high would be too high.
    """
    average = flow.mean(axis=1)
    highest = int(average.argmax())
    noise = np.nan_to_num(mean(flow[highest]).error)
    above = np.flatnonzero(average >= share * average[highest] - 4 * noise)
    first = max(min(highest - 2, len(average) - fewest), 0)
    return slice(min(above[0], first), max(above[-1] + 1, first + fewest))


class _Fit(NamedTuple):
    top: Peak  # with the errors of the noise alone
    misses: np.ndarray  # how far each part of it may be off because of the fit
    near: slice  # the points that were fitted

    def widened(self) -> Peak:
        parts = zip(self.top, self.misses, strict=True)
        return Peak(*(Estimate(part.value, math.hypot(part.error, miss)) for part, miss in parts))


def _fit(density: np.ndarray, flow: np.ndarray, share: float) -> _Fit:
    """Fit the points above this share of the highest, and judge the fit by two rivals."""
    near, wider = _around_the_top(flow, share, 5), _around_the_top(flow, share, 6)
    top = Peak(*jackknife(flow[near], partial(_top, density[near])))
    average = flow.mean(axis=1)
    rivals = [
        _top(density[wider], average[wider], degree=5 if len(density) > 5 else len(density) - 2),
        _top(density[near], average[near], variable=lambda rho: rho),
    ]
    return _Fit(top, np.abs(np.subtract(rivals, [part.value for part in top])).max(axis=0), near)


def _top(density: np.ndarray, flow: np.ndarray, degree: int = 4, variable: Flow = np.log) -> list[float]:
    """The `Peak` of ρ(1 − ρ) times a polynomial. A flow rises faster than it falls, and log ρ evens that out."""
    factor = density * (1 - density)  # an empty and a full road have no flow
    polynomial = Polynomial.fit(variable(density), flow / factor, min(degree, len(density) - 1), w=factor)
    return _highest(lambda rho: rho * (1 - rho) * polynomial(variable(rho)), density)


def _highest(flow: Flow, density: np.ndarray) -> list[float]:
    """The `Peak` of a function, between the first and the last density."""
    grid = np.linspace(density[0], density[-1], 10_001)
    values = flow(grid)
    best = values.argmax()
    return [values[best], grid[best], values[best] / 3600 / grid[best]]


def exponent(sizes: Sequence[float], values: Sequence[float]) -> Estimate:
    """The slope of a straight line through log(values) against log(sizes), with the fit's error."""
    if len(sizes) < 2 or not np.min(values) > 0:
        return Estimate(math.nan)
    line = scipy.stats.linregress(np.log(sizes), np.log(values))
    error = np.nan_to_num(line.stderr) if len(sizes) > 2 else math.nan  # SciPy gives none for equal values
    return Estimate(float(line.slope), float(error))


def at_the_last(sizes: Sequence[float], values: Sequence[float]) -> Estimate:
    """The value of a fitted power law at the last size.

    Its error is the scatter of one value about the law. That of the fit would miss any noise that the values share.
    """
    if len(sizes) < 3 or not np.min(values) > 0:
        return Estimate(values[-1])
    fitted = Polynomial.fit(np.log(sizes), np.log(values), 1)(np.log(sizes))
    last = math.exp(fitted[-1])
    return Estimate(last, last * float(np.std(np.log(values) - fitted, ddof=2)))
