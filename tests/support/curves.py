"""Flow curves whose shape and noise are known."""

import numpy as np
import xarray as xr

GRID = np.arange(1, 100) / 100


def noisy(values, seed=0, replicas=10, noise=3.0):
    """A curve with noise that, as on `glance`, its densities partly share."""
    rng = np.random.default_rng(seed)
    shares = (rng.normal(size=(99, replicas)) + rng.normal(size=replicas)) * noise / 1414
    return xr.DataArray(values[:, None] * (1 + shares), {"density": GRID}, ("density", "replica"))


def flow(power):
    return 14400 * GRID * (1 - GRID) ** power


def ideal(power, seed=0, **options):
    curve = noisy(flow(power), seed, **options)
    return xr.Dataset({"flow": curve, "velocity": curve / 3600 / curve.density})
