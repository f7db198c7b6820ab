"""The readings and the curves as one dataset. The Guide's page on detector data describes it."""

import numpy as np
import xarray as xr

from ...calibration.curves import Fit
from .fitting import error
from .models import DENSITIES, simulated_speed, source
from .reading import Readings


def dataset(road: Readings, fits: dict[str, Fit], sweeps: dict[str, xr.Dataset]) -> xr.Dataset:
    """Every series lies along the one dimension `point`, so that the CSV has a row for each point and no more."""
    rho = np.append(0, DENSITIES)
    curves = {name: fit.speed(rho) for name, fit in fits.items()}
    curves |= {f"{name}_simulated": simulated_speed(sweep, rho) for name, sweep in sweeps.items()}
    series = {name: (rho, speed, 3600 * rho * speed) for name, speed in curves.items()}
    points = np.array([road.density, road.speed, road.flow])
    if road.bins is not None:
        points = np.unique(points, axis=1)
    series["observed" if road.observed and road.bins is None else "summary"] = tuple(points)

    density, speed, flow = np.hstack(list(series.values()))
    names = np.repeat(list(series), [len(values[0]) for values in series.values()])
    units = road.units
    variables = {
        "series": ("point", names, {"long_name": "the readings or the curve to which the point belongs"}),
        "density": _variable(density * units.per_density, units.density, "density of one lane"),
        "speed": _variable(speed * units.per_speed, units.speed, "mean speed"),
        "flow": _variable(flow, "veh/h", "flow of one lane"),
    }
    attributes = {
        "rmse": error(road, simulated_speed(sweeps["free"], road.density)),
        "units": units.name,
        "rows": len(road.density),
        "dropped": sum(road.dropped.values()),
        "model": source(fits["free"]),
        "paper_model": source(fits["paper"]),
    }
    return xr.Dataset(variables, attrs=attributes)


def _variable(values: np.ndarray, units: str, long_name: str) -> tuple[str, np.ndarray, dict[str, str]]:
    return "point", values.round(6), {"units": units, "long_name": long_name}  # rounding keeps the CSV short
