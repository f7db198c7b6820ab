"""Holding a conservation law against the cars, for the chapter `long_jumps`."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..runs import results
from .observe import coarsened


def mean_error(cars: ArrayLike, law: ArrayLike, parts: int) -> float:
    """The mean distance between two profiles over equal stretches of the ring, in cars/cell."""
    return float(np.abs(coarsened(cars, parts) - coarsened(law, parts)).mean())


def after_green(occupancy: xr.DataArray) -> xr.Dataset:
    """The `flow` through the light and the `final` roads of an ensemble that began as a queue in its second half.

    The cars that have passed are those in the first half, so none may have gone beyond it.
    """
    final = occupancy.values[:, -1]
    cells = final.shape[1]
    passed = final[:, : cells // 2].sum(axis=1)
    flow = 3600 * passed / occupancy.time.values[-1]
    cars = final[0].sum()
    variables = {"flow": ("replica", flow), "final": (("replica", "cell"), final)}
    coords = {"density": cars / cells, "cars": cars, "cell": occupancy.cell.values}
    attrs = {key: value for key, value in occupancy.attrs.items() if key not in ("units", "long_name")}
    return results.dataset(variables, coords, attrs)
