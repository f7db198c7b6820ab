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


class Peak(NamedTuple):
    capacity: Estimate  # cars/h
    density: Estimate
    velocity: Estimate  # cells/s


def peak(curve: xr.Dataset) -> Peak:
    """The top of a flow curve: its `capacity`, `density` and `velocity`, each like a `mean`.

    The top is flat, so the highest sample would overstate the capacity and misplace the density. We fit ρ(1 − ρ) times
    a quartic to the points above 85% of the highest, and to five at least. The error covers the noise, and also the
    grid, by how far other fits differ. It cannot cover a sharp bend that lies between two densities.

    All three are NaN unless the flow is clearly lower at both ends, and the steps beside the top are at most 0.25.
    """
    return peak_or_reason(curve)[0]


def peak_or_reason(curve: xr.Dataset, theory: Callable[[np.ndarray], np.ndarray] | None = None) -> tuple[Peak, str]:
    """The `peak` and, if there is none, a clause that says why and what to change.

    `theory` gives a flow of about the right shape. The error then also covers how far the fit misses its top.
    """
    missing = Peak(*[Estimate(math.nan)] * 3)
    density, places = np.unique(curve.density.values, return_index=True)
    moving = (density > 0) & (density < 1)
    density, flow = density[moving], curve.flow.values[places[moving]]
    if len(density) < 3:
        return missing, "a peak needs at least three densities between 0 and 1, so add some to `densities`"
    average = flow.mean(axis=1)
    if not average.max() > 0:
        return missing, "no car passed the detector, so try a longer `duration`"

    highest = int(average.argmax())
    for low, high in pairwise(density[max(highest - 1, 0) : highest + 2]):
        if high - low > 0.25 + 1e-9 and 0 < highest < len(density) - 1:
            return missing, f"the grid is too coarse at the top, so add `densities` between {low:g} and {high:g}"
    first = max(min(highest - 2, len(density) - 5), 0)
    near = average > 0.85 * average.max()
    near[first : first + 5] = True
    top = _fit(density[near], flow[near], theory)

    ends = [(0, "lowest", "below"), (-1, "highest", "above")]
    for end, name, side in sorted(ends, key=lambda end: -average[end[0]]):  # the end with more flow is to blame
        fall = top.capacity.minus(mean(flow[end]))
        least = 3 * fall.error if flow.shape[1] > 1 else 0.15 * top.capacity.value
        if fall.value <= least or top.density.value == density[near][end]:
            advice = f"add `densities` {side} and around it, or run for longer if the curve is noisy"
            return missing, f"no top stands clear of the flow at the {name} density, {density[end]:g}, so {advice}"
    return top, ""


def _fit(density: np.ndarray, flow: np.ndarray, theory: Callable[[np.ndarray], np.ndarray] | None) -> Peak:
    """The top of these points. Its errors join the noise with the largest gap from a rival fit."""
    degree = min(4, len(density) - 1)
    noisy = jackknife(flow, partial(_top, density, degree=degree))
    average = flow.mean(axis=1)
    rivals = [_top(density, average, degree - 1), _top(density, average, degree, ends=False)]
    gaps = list(np.subtract(rivals, [part.value for part in noisy]))
    if theory:
        gaps.append(np.subtract(_top(density, theory(density), degree), _highest(theory, density)))
    misfits = np.abs(gaps).max(axis=0)
    return Peak(*(Estimate(part.value, math.hypot(part.error, gap)) for part, gap in zip(noisy, misfits, strict=True)))


def _top(density: np.ndarray, flow: np.ndarray, degree: int, ends: bool = True) -> list[float]:
    """The `Peak` of a polynomial fit. With `ends`, the fit knows that an empty and a full road have no flow."""

    def factor(rho: np.ndarray) -> np.ndarray:
        return rho * (1 - rho) if ends else np.ones_like(rho)

    polynomial = Polynomial.fit(density, flow / factor(density), degree, w=factor(density))
    return _highest(lambda rho: factor(rho) * polynomial(rho), density)


def _highest(flow: Callable[[np.ndarray], np.ndarray], density: np.ndarray) -> list[float]:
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
