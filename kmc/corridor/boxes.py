"""Edie's definitions of flow, density and speed.

In a box of road and time, the flow is the distance driven there over the box's area. The density is the time spent
there over its area, and the speed is their ratio. The distance is exact, but the time spent is estimated from the cars
that the readings find in the box. A car's time is shared among the J cells that its next jump will pass, as that jump's
distance is. Cars that stand on every Jth cell would otherwise leave some boxes empty, and crowd others.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from .. import _checks
from ..calibration.units import Units, system
from . import intact, stored

_READINGS = 6  # in a box, by default; with fewer, chance alone makes free traffic look like a queue
_SECONDS = 60, 360  # but a box lasts between these, by default
_FEWEST_SIGHTINGS = 3  # of a car in a box, for a speed
_MOST_BOXES = 25_000_000  # in a map, which takes about 80 bytes for each while it is made


class Boxes(NamedTuple):
    readings: np.ndarray  # their edges, as numbers of readings
    times: np.ndarray  # and in seconds
    places: np.ndarray  # their edges, in cells

    @property
    def time(self) -> xr.Variable:
        return stored.minutes(_middles(self.times))


class Strip(NamedTuple):
    """The boxes of one replica, along the whole road and for some of the time."""

    replica: int
    rows: slice  # which of the boxes' times
    distance: np.ndarray  # cells driven, over (time, position)
    spent: np.ndarray  # car-seconds, likewise
    area: np.ndarray  # cell-seconds, likewise


def length_unit(units: Units) -> str:
    return units.density.removeprefix("veh/")


def cut(run: xr.Dataset, box_cells: int, box_seconds: float | None) -> Boxes:
    """Cut a run into boxes of about this size, with their edges on cells and readings."""
    spacing = stored.spacing(run)
    box_cells = _checks.whole("box_cells", box_cells, 1)
    if box_seconds is None:
        box_seconds = float(np.clip(_READINGS * spacing, *_SECONDS))
    box_seconds = _checks.real("box_seconds", box_seconds, zero=False, inf=True)
    readings = _edges(run.sizes["time"] - 1, box_seconds / spacing)
    return Boxes(readings, run.time.values[readings], _edges(run.sizes["cell"], box_cells))


def strips(run: xr.Dataset, boxes: Boxes) -> Iterator[Strip]:
    """What the boxes hold, a few at a time. All together, small ones would take many times the run's memory."""
    rows = max(stored.AT_ONCE // (run.cells * np.diff(boxes.readings).max()), 1)
    times, starts, jump = run.time.values, boxes.places[:-1], run.jump
    for replica, (passed, occupancy) in enumerate(zip(run.passed.values, run.occupancy.values, strict=True)):
        for first in range(0, len(boxes.readings) - 1, rows):
            edges = boxes.readings[first : first + rows + 1]
            driven = np.add.reduceat(passed[edges], starts, axis=1, dtype=float)
            within = slice(edges[0], edges[-1] + 1)
            cars = np.add.reduceat(_covering(occupancy[within], jump), starts, axis=1, dtype=np.int32)
            spent = np.add.reduceat(_middles(cars) * np.diff(times[within])[:, None], edges[:-1] - edges[0], axis=0)
            area = np.outer(np.diff(times[edges]), np.diff(boxes.places))
            yield Strip(replica, slice(first, first + rows), np.diff(driven, axis=0), spent / jump, area)


def _covering(occupancy: np.ndarray, jump: int) -> np.ndarray:
    """The cars whose next jump would pass each cell, over (time, cell)."""
    cars = occupancy.astype(np.int32)
    for behind in range(1, jump):
        cars[:, behind:] += occupancy[:, :-behind].astype(np.int32)
    return cars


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
    cycle. The chapter `corridor` draws the map.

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
    intact.require(run)
    wanted = system(units)
    boxes = cut(run, box_cells, box_seconds)
    shape = len(boxes.times) - 1, len(boxes.places) - 1
    if shape[0] * shape[1] > _MOST_BOXES:
        raise ValueError(f"box_cells or box_seconds must be larger, since a map may hold {_MOST_BOXES:,} boxes")
    stored.warn_if_far_apart(run)

    distance, spent = np.zeros((2, *shape))
    for strip in strips(run, boxes):
        distance[strip.rows] += strip.distance
        spent[strip.rows] += strip.spent
    seen = spent >= _FEWEST_SIGHTINGS * stored.spacing(run)
    area = np.outer(np.diff(boxes.times), np.diff(boxes.places))
    flow = distance / run.sizes["replica"] / area
    density = spent / run.sizes["replica"] / area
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
