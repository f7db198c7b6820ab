"""The chapter's curves of speed against density, and their errors. All is in cells and seconds."""

import numpy as np

from ...calibration.curves import KNEE, RATES, Family, Fit, least_squares
from .reading import Readings

BLOCKS = 5


def _greenshields(rho: np.ndarray, rate: float, jam: float = 1) -> np.ndarray:
    return rate * np.maximum(1 - rho / jam, 0)


def _s3(rho: np.ndarray, rate: float, critical: float, sharpness: float) -> np.ndarray:
    return rate / (1 + (rho / critical) ** sharpness) ** (2 / sharpness)


def _paper(rho: np.ndarray, rate: float, power: float, jam: float = 1) -> np.ndarray:
    return rate * np.maximum(1 - rho / jam, 0) ** (1 + power)


FAMILIES = {
    "greenshields": Family(_greenshields, {"rate": RATES, "jam": (0.02, 10)}, [(4, 0.5), (4, 2)]),
    "s3": Family(_s3, {"rate": RATES, "critical": (0.02, 2), "sharpness": (0.5, 20)}, [(4, 0.15, 3), (4, 0.4, 2)]),
    "paper": Family(_paper, {"rate": RATES, "power": (0, 30)}, [(4, 2)]),
    "free": KNEE,
    "greenshields_fixed": Family(_greenshields, {"rate": RATES}, [(4,)]),
    "paper_jam": Family(_paper, {"rate": RATES, "power": (0, 30), "jam": (0.02, 10)}, [(4, 0.01, 0.5), (4, 2, 1)]),
}
LABELS = {
    "greenshields": "Greenshields",
    "s3": "S3",
    "paper": "Paper's family",
    "free": "Free slowdown",
    "greenshields_fixed": "Greenshields, jam density fixed",
    "paper_jam": "Paper's family, jam density fitted",
    "calibrated": "Calibrated model",
}


def fit(family: str, density: np.ndarray, speed: np.ndarray) -> Fit:
    return least_squares(FAMILIES[family], density, speed)


def error(road: Readings, predicted: np.ndarray) -> float:
    """The root-mean-square error of a speed for each row, in the reader's units."""
    squared = np.mean((predicted - road.speed) ** 2) * road.units.per_speed**2
    if road.bins is not None:  # the readings also scatter about the means of their bins
        squared += np.average(road.bins["speed_sd"] ** 2, weights=road.bins["count"])
    return float(np.sqrt(squared))


def held_out_error(family: str, road: Readings) -> float:
    """The error when each block of consecutive rows is predicted from the other blocks alone.

    Neighbouring readings are alike, so rows left out at random would have near copies in the fit. A summary has no
    order in time, so there a block is every fifth bin.
    """
    rows = len(road.density)
    blocks = np.arange(rows) * BLOCKS // rows
    if road.bins is not None or not road.observed:
        blocks = np.unique(road.density, return_inverse=True)[1] % BLOCKS
    predicted = np.empty(rows)
    for block in range(BLOCKS):
        out = blocks == block
        predicted[out] = fit(family, road.density[~out], road.speed[~out]).speed(road.density[out])
    return error(road, predicted)
