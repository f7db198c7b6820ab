"""Four curves of speed against density, fitted by least squares. All is in cells and seconds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .road import Readings

BLOCKS = 5
_BIN = 0.0005  # cars per cell; so narrow that a fit to the bins' means is the fit to the rows


def _greenshields(rho: np.ndarray, rate: float, jam: float) -> np.ndarray:
    return rate * np.maximum(1 - rho / jam, 0)


def _s3(rho: np.ndarray, rate: float, critical: float, sharpness: float) -> np.ndarray:
    return rate / (1 + (rho / critical) ** sharpness) ** (2 / sharpness)


def _paper(rho: np.ndarray, rate: float, power: float) -> np.ndarray:
    return rate * np.maximum(1 - rho, 0) ** (1 + power)


def _free(rho: np.ndarray, rate: float, knee: float, sharpness: float, tail: float) -> np.ndarray:
    return rate * np.maximum(1 - rho, 0) * (1 + (rho / knee) ** sharpness) ** -tail


class Family(NamedTuple):
    label: str
    formula: Callable[..., np.ndarray]
    bounds: dict[str, tuple[float, float]]  # of the formula's parameters, in order
    starts: list[tuple[float, ...]]


# The bounds keep a poorly fixed curve finite, and quick to simulate.
_RATE = (0.1, 12)
FAMILIES = {
    "greenshields": Family("Greenshields", _greenshields, {"rate": _RATE, "jam": (0.02, 10)}, [(4, 0.5), (4, 2)]),
    "s3": Family(
        "S3", _s3, {"rate": _RATE, "critical": (0.02, 2), "sharpness": (0.5, 20)}, [(4, 0.15, 3), (4, 0.4, 2)]
    ),
    "paper": Family("Paper's family", _paper, {"rate": _RATE, "power": (0, 30)}, [(4, 2)]),
    "free": Family(
        "Free slowdown",
        _free,
        {"rate": _RATE, "knee": (0.02, 2), "sharpness": (1, 12), "tail": (0, 10)},
        [(4, 0.1, 6, 0.2), (4, 0.25, 4, 0.5), (4, 0.6, 2, 2)],
    ),
}


class Fit(NamedTuple):
    family: str
    values: dict[str, float]

    def speed(self, density: np.ndarray) -> np.ndarray:
        return FAMILIES[self.family].formula(density, **self.values)


def fit(family: str, density: np.ndarray, speed: np.ndarray) -> Fit:
    """The curve of the family with the least squared error in speed, every row counting alike."""
    _, formula, bounds, starts = FAMILIES[family]
    counts, (rho, v) = binned(density, _BIN, density, speed)
    weights = np.sqrt(counts / counts.sum())
    lows, highs = zip(*bounds.values(), strict=True)

    def misfit(values: np.ndarray) -> np.ndarray:
        return weights * (formula(rho, *values) - v)

    trials = [least_squares(misfit, start, bounds=(lows, highs), max_nfev=200) for start in starts]
    best = min(trials, key=lambda trial: trial.cost)
    # Rounded here, so that the values that are printed are the very ones that are simulated.
    return Fit(family, {name: float(f"{value:.5g}") for name, value in zip(bounds, best.x, strict=True)})


def binned(density: np.ndarray, width: float, *values: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The number of rows in each bin of density that has any, and the means of the values there."""
    bins = (density / width).astype(int)
    counts = np.bincount(bins)
    used = counts > 0
    return counts[used], [np.bincount(bins, value)[used] / counts[used] for value in values]


def error(road: Readings, predicted: np.ndarray) -> float:
    """The root-mean-square error of a speed for each row, in the reader's units."""
    return float(np.sqrt(np.mean((predicted - road.speed) ** 2)) * road.units.per_speed)


def held_out_error(family: str, road: Readings) -> float:
    """The error when each block of consecutive rows is predicted from the other blocks alone.

    Neighbouring readings are alike, so rows left out at random would have near copies in the fit.
    """
    rows = len(road.density)
    blocks = np.arange(rows) * BLOCKS // rows
    predicted = np.empty(rows)
    for block in range(BLOCKS):
        out = blocks == block
        predicted[out] = fit(family, road.density[~out], road.speed[~out]).speed(road.density[out])
    return error(road, predicted)
