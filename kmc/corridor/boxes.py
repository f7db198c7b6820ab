"""Edie's definitions of flow, density and speed.

In a box of road and time, the flow is the distance driven there over the box's area. The density is the time spent
there over its area, and the speed is their ratio. The distance is exact, but the time spent is estimated from the cars
that the readings find in the box.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from .. import _checks
from ..calibration.units import Units, system
from . import stored

_READINGS = 6  # in a box, by default; with fewer, chance alone makes free traffic look like a queue
_SECONDS = 60, 360  # but a box lasts between these, by default
_FEWEST_SIGHTINGS = 3  # of a car in a box, for a speed


class Boxes(NamedTuple):
    times: np.ndarray  # their edges, in seconds
    places: np.ndarray  # their edges, in cells
    distance: np.ndarray  # cells driven, over (replica, time, position)
    spent: np.ndarray  # car-seconds, likewise

    @property
    def area(self) -> np.ndarray:
        return np.outer(np.diff(self.times), np.diff(self.places))

    @property
    def time(self) -> xr.Variable:
        return stored.minutes(_middles(self.times))


def length_unit(units: Units) -> str:
    return units.density.removeprefix("veh/")


def measure(run: xr.Dataset, box_cells: int, box_seconds: float | None) -> Boxes:
    """Cut a run into boxes of about this size, with their edges on cells and readings."""
    spacing = stored.spacing(run)
    box_cells = _checks.whole("box_cells", box_cells, 1)
    if box_seconds is None:
        box_seconds = float(np.clip(_READINGS * spacing, *_SECONDS))
    box_seconds = _checks.real("box_seconds", box_seconds, zero=False, inf=True)
    readings = _edges(run.sizes["time"] - 1, box_seconds / spacing)
    places = _edges(run.sizes["cell"], box_cells)

    intervals = np.diff(run.time)[:, None]
    distance, spent = [], []
    for passed, occupancy in zip(run.passed.values, run.occupancy.values, strict=True):
        driven = np.add.reduceat(passed[readings], places[:-1], axis=1, dtype=float)
        distance.append(np.diff(driven, axis=0))
        cars = np.add.reduceat(occupancy, places[:-1], axis=1, dtype=np.int32)
        spent.append(np.add.reduceat(_middles(cars) * intervals, readings[:-1], axis=0))
    return Boxes(run.time.values[readings], places, np.array(distance), np.array(spent))


def _edges(steps: int, size: float) -> np.ndarray:
    """Whole numbers from 0 to `steps`, as evenly spaced as they can be, and about `size` apart."""
    count = max(round(steps / max(size, 1)), 1)
    return np.linspace(0, steps, count + 1).round().astype(int)


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[1:] + edges[:-1]) / 2


def speed_map(run: xr.Dataset, *, units: str, box_cells: int = 20, box_seconds: float | None = None) -> xr.Dataset:
    """Where the road is slow, and when: Edie's speed, flow and density in boxes of road and time.

    The replicas are pooled. The time spent in a box comes from the readings, so where a box holds few cars its speed
    is noisy, and can exceed the top speed. It warns if the readings are over a minute apart, or over half a signal's
    cycle.

    Args:
        run: A result of `simulate`, fresh or from a file.
        units: "us" for miles, or "metric" for kilometres.
        box_cells: About how many cells long a box is.
        box_seconds: About how long a box lasts. By default six readings, but between one and six minutes.

    Returns:
        A dataset with `speed`, `flow` and `density` over (time, position), at the middle of each box. Times are in
        minutes. A speed is missing where the readings found hardly a car. The dataset has the run's attributes, and
        `speed` has the drivers' `top_speed`.
    """
    stored.require(run)
    wanted = system(units)
    boxes = measure(run, box_cells, box_seconds)
    stored.warn_if_far_apart(run)

    flow = boxes.distance.mean(axis=0) / boxes.area
    density = boxes.spent.mean(axis=0) / boxes.area
    seen = boxes.spent.sum(axis=0) >= _FEWEST_SIGHTINGS * stored.spacing(run)
    speed = flow / np.where(seen, density, np.nan)

    fields = {
        "speed": (speed * wanted.per_speed, wanted.speed),
        "flow": (flow * 3600, "veh/h"),
        "density": (density * wanted.per_density, wanted.density),
    }
    position = xr.Variable("position", _middles(boxes.places) / wanted.per_density, {"units": length_unit(wanted)})
    result = xr.Dataset(coords={"time": boxes.time, "position": position}, attrs=dict(run.attrs))
    for name, (values, unit) in fields.items():
        result[name] = ("time", "position"), values, {"units": unit, "long_name": name}
    result.speed.attrs["top_speed"] = run.rate * wanted.per_speed
    return result
