"""The tests that a measurement can pass or fail. None of them knows what the paper says.

A curve is an array over (density, replica). Errors always come from replicas, since densities share their noise.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from .estimates import Estimate, jackknife, mean

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "undecided"
CHANCE = 0.01  # that noise alone makes some point of a curve stand out


class Finding(NamedTuple):
    verdict: str
    ours: str  # what was measured
    room: float = 0.0  # how far inside its criterion, for picking the least favourable of several


TOO_LITTLE = Finding(UNDECIDED, "too few runs or densities")


@dataclass(frozen=True)
class Between:
    """A number lies in a range. Within two standard errors of either end, it is too close to call."""

    text: str
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""

    def __call__(self, ours: Estimate) -> Finding:
        if math.isnan(ours.value) or math.isnan(ours.error):
            return Finding(UNDECIDED, str(ours))
        room = min(ours.value - self.low, self.high - ours.value)
        verdict = HOLDS if room >= 0 else FAILS
        if abs(room) < 2 * ours.error:
            verdict = UNDECIDED
        width = self.high - self.low
        return Finding(verdict, f"{ours}{self.unit}", room / width if math.isfinite(width) else room)


def within(percent: float, stated: float) -> Between:
    return Between(f"within {percent}%", stated * (1 - percent / 100), stated * (1 + percent / 100))


def near(margin: float, stated: float) -> Between:
    return Between(f"within {margin}", stated - margin, stated + margin)


@dataclass(frozen=True)
class Rises:
    """The second of two independent numbers exceeds the first."""

    text: str = "a rise of over 0.5%"

    def __call__(self, before: Estimate, after: Estimate) -> Finding:
        rise = after.minus(before)
        percent = 100 / before.value
        return Between(self.text, low=0.5, unit="%")(Estimate(percent * rise.value, percent * rise.error))


@dataclass(frozen=True)
class Follows:
    """A curve keeps close to a formula, over all densities and at each."""

    text: str = "within 2% of the formula's maximum"

    def __call__(self, curve: xr.DataArray, formula: np.ndarray) -> Finding:
        if not _enough(curve):
            return TOO_LITTLE
        gaps = 100 * (curve.values - formula[:, None]) / formula.max()
        [typical] = jackknife(gaps, lambda gap: [math.sqrt(np.mean(gap**2))])
        overall = Between(self.text, high=2)(typical)
        low, high = _bounds(gaps)
        outside = int(np.sum((low > 2) | (high < -2)))
        ours = f"typical gap {typical}%, with {outside} of {len(gaps)} points clearly beyond 2%"
        return Finding(FAILS if outside else overall.verdict, ours, overall.room)


@dataclass(frozen=True)
class Same:
    """Two independent curves differ, point by point, by no more than shuffling their replicas would make them."""

    text: str = "permutation test, p-value above 0.002"

    def __call__(self, first: xr.DataArray, second: xr.DataArray) -> Finding:
        if not _enough(first, 7) or not _enough(second, 7):  # fewer have too few shuffles to fail
            return TOO_LITTLE
        pooled = np.hstack([first.values, second.values])
        spread = pooled.std(axis=1)
        scores = pooled[spread > 0] / spread[spread > 0, None]
        scores -= scores.mean(axis=1, keepdims=True)
        products = scores.T @ scores  # of each pair of replicas

        def distance(order: np.ndarray, axis: int) -> np.ndarray:
            """Between the means of two sets of replicas, up to a factor. The scores add up to 0, so one set tells."""
            one = order[..., : first.shape[1]]
            return products[one[..., :, None], one[..., None, :]].sum(axis=(-2, -1))

        replicas = np.arange(len(products))  # with a single sample, "pairings" shuffles its order
        chance = scipy.stats.permutation_test(
            [replicas], distance, permutation_type="pairings", alternative="greater", batch=1000, random_state=0
        ).pvalue
        ours = f"mean difference {_mean_change(second, first)}%, p-value {chance:.2g}"
        return Finding(HOLDS if chance > 0.002 else FAILS, ours, float(chance))


@dataclass(frozen=True)
class Close:
    """Two independent curves have nearly the same mean, and are clearly apart at no point."""

    text: str = "within 2%"

    def __call__(self, first: xr.DataArray, second: xr.DataArray) -> Finding:
        if not _enough(first) or first.shape != second.shape:
            return TOO_LITTLE
        overall = Between(self.text, -2, 2, unit="%")(_mean_change(second, first))
        low, high = _bounds(100 * (first.values - second.values) / second.values.max())
        return overall._replace(verdict=FAILS) if (low > 2).any() or (high < -2).any() else overall


@dataclass(frozen=True)
class Below:
    """Pooled over the densities, the first of two independent curves is the lower. It is clearly higher at none."""

    text: str = "lower on average by 3 standard errors, and higher nowhere"

    def __call__(self, lower: xr.DataArray, upper: xr.DataArray) -> Finding:
        if not _enough(lower) or lower.shape != upper.shape:
            return TOO_LITTLE
        change = _mean_change(upper, lower)
        low, _ = _bounds(lower.values - upper.values)
        over = int(np.sum(low > 0))
        verdict = HOLDS if change.value < -3 * change.error else UNDECIDED
        if over or (verdict == UNDECIDED and change.value - 2 * change.error > -2):  # noise hides no fall of 2%
            verdict = FAILS
        return Finding(verdict, f"mean difference {change}%, higher at {over} points", -change.value - over)


@dataclass(frozen=True)
class OneTop:
    """A curve clearly rises and clearly falls, and has no clear dip on the way."""

    text: str = "one maximum and no dip"

    def __call__(self, curve: xr.DataArray) -> Finding:
        if not _enough(curve):
            return TOO_LITTLE
        low, high = _bounds(curve.values)
        highest_before = np.maximum.accumulate(low)
        highest_after = np.maximum.accumulate(low[::-1])[::-1]
        dips = int(np.sum(high < np.minimum(highest_before, highest_after)))
        if low.max() <= max(high[0], high[-1]):
            hidden = high.max() >= 1.1 * max(low[0], low[-1])  # noise may hide a top 10% above both ends
            return Finding(UNDECIDED, "too few runs") if hidden else Finding(FAILS, "no maximum")
        return Finding(FAILS if dips else HOLDS, f"a maximum, with {dips} points in a dip", math.inf)


@dataclass(frozen=True)
class Convex:
    """Between two densities, the middle of a curve sags under the straight line."""

    first: float
    last: float
    text: str = "sags by over 1%"

    def __call__(self, curve: xr.DataArray) -> Finding:
        densities = [self.first, (self.first + self.last) / 2, self.last]
        places = [np.abs(curve.density.values - density).argmin() for density in densities]
        if not _enough(curve) or not np.allclose(curve.density[places], densities):
            return TOO_LITTLE
        [sag] = jackknife(curve.values[places], lambda y: [100 * (1 - 2 * y[1] / (y[0] + y[2]))])
        return Between(self.text, low=1, unit="%")(sag)


def _enough(curve: xr.DataArray, replicas: int = 3) -> bool:
    return curve.shape[0] >= 5 and curve.shape[1] >= replicas and bool(np.isfinite(curve).all())


def largest_by_chance(points: int, degrees_of_freedom: int) -> float:
    """How many standard errors noise may put any of these points off, but for the `CHANCE` (Bonferroni's bound)."""
    return float(scipy.special.stdtrit(degrees_of_freedom, 1 - CHANCE / 2 / points))  # a quantile of Student's t


def _bounds(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A band that holds the true curve at every density at once, but for the `CHANCE`."""
    points, replicas = values.shape
    width = largest_by_chance(points, replicas - 1) * values.std(axis=1, ddof=1) / math.sqrt(replicas)
    return values.mean(axis=1) - width, values.mean(axis=1) + width


def _mean_change(before: xr.DataArray, after: xr.DataArray) -> Estimate:
    """The change in the average over densities, in percent."""
    old, new = mean(before.mean("density")), mean(after.mean("density"))
    change = new.minus(old)
    percent = 100 / old.value if old.value else math.nan
    return Estimate(percent * change.value, percent * change.error)
