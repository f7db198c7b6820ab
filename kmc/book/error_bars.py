"""Checks on error bars, for the chapter `glance`. A `flow` is over (density, replica)."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .estimates import Estimate, mean


def correlation(flow: xr.DataArray) -> np.ndarray:
    """The correlation between the flows at each pair of densities. It is NaN where a flow does not vary."""
    noise = (flow - flow.mean("replica")).values
    varies = np.ptp(noise, axis=1) > 0
    lengths = np.where(varies, np.linalg.norm(noise, axis=1), np.nan)
    return noise @ noise.T / np.outer(lengths, lengths)


def error_if_independent(flow: xr.DataArray) -> float:
    """The standard error that the mean over all densities would have if they shared no noise."""
    errors = [mean(replicas).error for replicas in flow.values]
    return float(np.linalg.norm(errors) / len(errors))


def deviations(estimates: Iterable[Estimate], exact: float) -> list[float]:
    """How many standard errors each estimate lies from the exact value. Those without an error are left out."""
    return [abs(value - exact) / error for value, error in estimates if error > 1e-12 * abs(value)]
