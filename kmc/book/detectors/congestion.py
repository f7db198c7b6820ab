"""How far density × speed, and with it the flow of a model, lies from the measured flow in congestion."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ...calibration.coverage import Coverage, merged_bins
from ...calibration.curves import simulated_speed

_BAND = 1 / 24  # cars per cell, which is ten vehicles a mile
_SLIGHT = 0.03


class Congestion(NamedTuple):
    """Each excess is a share of the measured flow of the readings above 1.5 times the critical density."""

    excess: float  # of density × speed
    least: float  # of that excess, among bands of density
    most: float
    model_excess: float  # of the simulated flow at the same densities
    flow: float  # the mean of those readings, in cars per hour
    density: float  # their mean, in cars per cell
    model_density: float  # at which the model's queue has that flow
    model_capacity: float  # if it is below that flow, the model has no such queue


def compare(
    density: np.ndarray, speed: np.ndarray, flow: np.ndarray, coverage: Coverage, sweep: xr.Dataset
) -> Congestion | None:
    """Nothing, if there is too little congestion or if its flow is density × speed."""
    if coverage.congested < coverage.enough:
        return None
    rows = density > 1.5 * coverage.top.density  # choosing by speed too would bias density × speed
    density, flow = density[rows], flow[rows]
    product = 3600 * density * speed[rows]
    excess = product.sum() / flow.sum() - 1
    if abs(excess) < _SLIGHT:
        return None
    bands = merged_bins(density, _BAND, coverage.enough)
    by_band = np.bincount(bands, product) / np.bincount(bands, flow) - 1
    model_excess = np.sum(3600 * density * simulated_speed(sweep, density)) / flow.sum() - 1
    queue = _queue(sweep, flow.mean())
    return Congestion(excess, by_band.min(), by_band.max(), model_excess, flow.mean(), density.mean(), *queue)


def _queue(sweep: xr.Dataset, flow: float) -> tuple[float, float]:
    """The highest density at which the simulated road carries this flow or else its capacity, and that capacity."""
    density = np.linspace(1, 0, 2001)
    flows = 3600 * density * simulated_speed(sweep, density)
    return float(density[np.argmax(flows >= min(flow, flows.max()))]), float(flows.max())
