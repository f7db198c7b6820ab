"""Quantities read off kernels and configurations. The last axis of `roads` is the cell."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..model import Model
from .estimates import Estimate, jackknife


def weights(model: Model, roads: np.ndarray) -> np.ndarray:
    """The weight w seen from every cell."""
    spectrum = np.fft.rfft(roads) * np.fft.rfft(model.kappa).conj()
    return np.fft.irfft(spectrum, model.cells) / model.cells


def span(model: Model) -> float:
    """The number of cells that the kernel averages over: as many equal ones would give w the same variance."""
    return model.kappa.sum() ** 2 / np.sum(model.kappa**2) if model.mass > 0 else math.inf


def distinct_weights(model: Model) -> int:
    """How many values the weight can take. The work doubles with each cell of the kernel's reach."""
    sums = np.zeros(1)
    for entry in model.kappa[1 : model.reach + 1]:
        sums = np.append(sums, sums + entry)
    return 1 + int(np.sum(np.diff(np.sort(sums)) > 1e-12))  # closer sums differ only by rounding


def stretches(values: np.ndarray, count: int) -> np.ndarray:
    """The means over this many nearly equal stretches of road."""
    parts = np.array_split(np.asarray(values), count, axis=-1)
    return np.stack([part.mean(axis=-1) for part in parts], axis=-1)


def coarsened(profile: ArrayLike, parts: int) -> np.ndarray:
    """The means over equal stretches of the ring. A cell may be split, so profiles on different grids line up."""
    values = np.asarray(profile, float)
    running_total = np.append(0, np.cumsum(values)) / len(values)
    at_edges = np.interp(np.linspace(0, 1, parts + 1), np.linspace(0, 1, len(running_total)), running_total)
    return parts * np.diff(at_edges)


def gap(cars: xr.DataArray, theory: xr.DataArray, count: int = 10) -> Estimate:
    """The mean distance between an ensemble's density and a theory's at the last time, over stretches of road."""
    theirs = coarsened(theory.values[-1], cars.sizes["cell"])
    gaps = stretches(cars.values[:, -1] - theirs, count)
    [found] = jackknife(gaps.T, lambda gap: [np.abs(gap).mean()])
    return found


def noise_floor(cars: xr.DataArray, count: int = 10) -> float:
    """The `gap` that sampling alone would leave. The mean size of a normal error is √(2/π) standard deviations."""
    replicas = cars.sizes["replica"]
    if replicas == 1:
        return math.nan
    scatter = stretches(cars.values[:, -1], count).std(axis=0, ddof=1).mean()
    return math.sqrt(2 / math.pi / replicas) * scatter


def blocked_cars(roads: np.ndarray) -> np.ndarray:
    """The number of cars that have another in the next cell."""
    return (roads & np.roll(roads, -1, axis=-1)).sum(axis=-1)


def share_blocked(roads: np.ndarray) -> np.ndarray:
    """The share of the cars that are blocked, or 0 on an empty road."""
    return blocked_cars(roads) / np.maximum(roads.sum(axis=-1), 1)
