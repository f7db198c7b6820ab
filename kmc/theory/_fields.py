"""What the ODE and the PDEs share: their arguments, their look-ahead and their result."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

Profile = Callable[[float], float] | ArrayLike


def look_ahead(weights: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Return the map from ρ to Σ_d weights[d] ρ[i + d], round the ring."""
    if not weights.any():  # the local laws, which need no transforms
        return np.zeros_like
    spectrum = np.fft.rfft(weights).conj()
    return lambda density: np.fft.irfft(spectrum * np.fft.rfft(density), len(weights))


def labelled(
    values: ArrayLike, times: np.ndarray, cells: np.ndarray, name: str = "density", units: str = "cars/cell"
) -> xr.DataArray:
    coords = {"time": ("time", times, {"units": "s"}), "cell": ("cell", cells, {"units": "cells"})}
    return xr.DataArray(values, coords, ("time", "cell"), name, {"units": units})
