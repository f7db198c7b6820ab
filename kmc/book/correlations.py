"""Measuring the correlations between cells, and the theory's errors, for the chapter `pairs`."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .estimates import ring_flow as ring_flow


def measured_structure(snapshots: ArrayLike) -> np.ndarray:
    """S(k) for the waves n = 0 … M/2, as a mean over snapshots (time, cell) of one road."""
    roads = np.asarray(snapshots, float)
    squares = np.abs(np.fft.rfft(roads - roads.mean())) ** 2
    return squares.mean(axis=0) / roads.shape[1]


def strongest_wave(snapshots: ArrayLike) -> int:
    """How many times the wave with the largest S(k) fits round the ring."""
    return int(measured_structure(snapshots).argmax())


def pair_correlation(structure: np.ndarray, cells: int, density: float) -> np.ndarray:
    """1 + C(r)/ρ² for r = 0 … M − 1, from S(k) along the last axis."""
    return 1 + np.fft.irfft(structure, cells) / density**2


def largest_percent(errors: np.ndarray, flow: xr.DataArray) -> float:
    """The largest of the errors at each density, in percent of the highest mean of `flow` (density, replica)."""
    highest = flow.values.mean(axis=1).max()
    return float(100 * np.abs(errors).max() / highest)
