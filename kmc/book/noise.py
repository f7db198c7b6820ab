"""Estimators for the fluctuations that the chapter `known_results` compares with exact laws."""

import numpy as np
import xarray as xr

from .observe import blocked_cars


def variance_terms(samples: xr.DataArray) -> xr.DataArray:
    """Squared deviations whose mean over replicas is the unbiased variance. They are NaN for a single replica."""
    count = samples.sizes["replica"]
    correction = count / (count - 1) if count > 1 else np.nan
    return (samples - samples.mean("replica")) ** 2 * correction


def blocked_shares(roads: np.ndarray) -> np.ndarray:
    """The share of one run's snapshots in which n cars have the next cell taken, for n = 0 … N − 1."""
    cars = int(roads[0].sum())
    return np.bincount(blocked_cars(roads), minlength=cars) / len(roads)
