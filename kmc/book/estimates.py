"""Numbers with standard errors. Errors always come from replicas, since densities may share their noise."""

import math
from collections.abc import Callable, Sequence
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
        if self.error > 1e-12 * abs(self.value):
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
    partial = [statistic((total - column) / (count - 1)) for column in values.T]
    errors = np.std(partial, axis=0) * math.sqrt(count - 1)
    return [Estimate(float(value), float(error)) for value, error in zip(whole, errors, strict=True)]


class Peak(NamedTuple):
    capacity: Estimate  # cars/h
    density: Estimate
    velocity: Estimate  # cells/s


def peak(curve: xr.Dataset) -> Peak:
    """The top of a flow curve, from a cubic fitted to the points above 85% of the highest.

    The top is flat, so the highest sample would overstate the capacity and misplace the density. The result
    has `capacity`, `density` and `velocity`, each like a `mean`, and NaN unless five points resolve the top.
    """
    flow, density = curve.flow.values, curve.density.values
    near = flow.mean(axis=1) > 0.85 * flow.mean(axis=1).max()
    if near.sum() < 5:
        return Peak(*[Estimate(math.nan)] * 3)
    grid = np.linspace(density[near].min(), density[near].max(), 10_001)

    def top(flows: np.ndarray) -> list[float]:
        fitted = Polynomial.fit(density[near], flows, 3)(grid)
        best = fitted.argmax()
        if best in (0, len(grid) - 1):  # still rising at the edge
            return [math.nan] * 3
        return [fitted[best], grid[best], fitted[best] / 3600 / grid[best]]

    return Peak(*jackknife(flow[near], top))


def exponent(sizes: Sequence[float], values: Sequence[float]) -> Estimate:
    """The slope of a straight line through log(values) against log(sizes), with the fit's error."""
    if len(sizes) < 2 or not np.min(values) > 0:
        return Estimate(math.nan)
    line = scipy.stats.linregress(np.log(sizes), np.log(values))
    error = np.nan_to_num(line.stderr) if len(sizes) > 2 else math.nan  # SciPy gives none for equal values
    return Estimate(float(line.slope), float(error))
