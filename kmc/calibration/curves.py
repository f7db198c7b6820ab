"""Curves of speed against density, from a formula or a simulation, and least squares. All is in cells and seconds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from ..slowdowns import Knee

# Where a model is simulated. The steps are finer where real roads have their knee.
DENSITIES = np.concatenate([np.arange(10, 400, 10), np.arange(400, 1001, 25)]) / 1000
RATES = (0.1, 12)
_BIN = 0.0005  # cars per cell; so narrow that a fit to the bins' means is the fit to the rows


class Family(NamedTuple):
    formula: Callable[..., np.ndarray]
    bounds: dict[str, tuple[float, float]]  # of the formula's parameters, in order
    starts: list[tuple[float, ...]]


def _with_a_knee(rho: np.ndarray, rate: float, knee: float, sharpness: float, tail: float) -> np.ndarray:
    return rate * np.maximum(1 - rho, 0) * Knee(knee, sharpness, tail)(rho)


# The bounds keep a poorly fixed curve finite, and quick to simulate.
KNEE = Family(
    _with_a_knee,
    {"rate": RATES, "knee": (0.02, 2), "sharpness": (1, 12), "tail": (0, 10)},
    [(4, 0.1, 6, 0.2), (4, 0.25, 4, 0.5), (4, 0.6, 2, 2)],
)


class Fit(NamedTuple):
    family: Family
    values: dict[str, float]

    def speed(self, density: np.ndarray) -> np.ndarray:
        return self.family.formula(density, **self.values)


def least_squares(family: Family, density: np.ndarray, speed: np.ndarray) -> Fit:
    """The curve of the family with the least squared error in speed, every row counting alike."""
    bins = (density / _BIN).astype(int)
    counts = np.bincount(bins)
    used = counts > 0
    rho = np.bincount(bins, density)[used] / counts[used]
    v = np.bincount(bins, speed)[used] / counts[used]
    weights = np.sqrt(counts[used] / counts.sum())
    bounds = tuple(zip(*family.bounds.values(), strict=True))

    def misfit(values: np.ndarray) -> np.ndarray:
        return weights * (family.formula(rho, *values) - v)

    trials = [scipy.optimize.least_squares(misfit, start, bounds=bounds, max_nfev=200) for start in family.starts]
    best = min(trials, key=lambda trial: trial.cost)
    # Rounded here, so that the values that are printed are the very ones that are simulated.
    return Fit(family, {name: float(f"{value:.5g}") for name, value in zip(family.bounds, best.x, strict=True)})


def simulated_speed(sweep: xr.Dataset, density: np.ndarray) -> np.ndarray:
    """The sweep's mean speed, joined by straight lines. A lone car has the top speed, and an overfull road none."""
    densities = [0, *sweep.density.values]
    speeds = [sweep.rate, *sweep.velocity.values.mean(axis=1)]
    return np.interp(density, densities, speeds)
