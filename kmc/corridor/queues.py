"""The length of road in a queue, and the ways in which that length can mislead."""

import warnings

import numpy as np
import xarray as xr

from .. import _checks
from ..calibration.units import system
from . import boxes, intact, stored, text
from .features import Entrance, is_endless

_SHARE = 0.8  # of the speed at capacity. Traffic near capacity strays below that speed itself, with no queue.
_LINE = 10  # cars; a line of fewer forms by chance at any busy entrance


def queue(
    run: xr.Dataset, *, units: str, below: float | None = None, box_cells: int = 20, box_seconds: float | None = None
) -> xr.DataArray:
    """The length of road in a queue: that of all the boxes of `speed_map` whose traffic is both slow and dense.

    Slow is under the speed `below`. Dense is enough to slow these drivers that much with no zone, so light traffic in a
    slow zone is no queue. Cars in line off the road are not counted; they are the run's `waiting`. The definition is
    ours, and the chapter `corridor` compares this length with a shock wave's.

    It warns if the readings are too far apart for `speed_map`, if the queue reaches back to the first entrance, or if
    the run ends with cars still queuing, on the road or in line, so that its `delay` is unfinished.

    Args:
        run: A result of `simulate`, fresh or from a file.
        units: "us" for miles, or "metric" for kilometres.
        below: The speed that counts as queuing, in mph or km/h. By default, four fifths of the speed at which these
            drivers' flow is greatest.
        box_cells: As in `speed_map`. The length is a whole number of boxes.
        box_seconds: As in `speed_map`. A queue that comes and goes within a box, as at a signal, is averaged over it.

    Returns:
        The length over (replica, time), with times in minutes. The attribute `resolution` is the length of a box,
        `box_seconds` is how long one lasts, and `below` is the speed that was used.
    """
    intact.require(run)
    wanted = system(units)
    diagram = stored.diagram_of(run)
    if below is None:
        below = _SHARE * float(diagram.speed[diagram.top]) * wanted.per_speed
    else:
        below = _checks.real("below", below, zero=False)
    found = boxes.cut(run, box_cells, box_seconds)

    speed = below / wanted.per_speed
    lengths = np.diff(found.places) / wanted.per_density
    entrances = [feature for feature in text.parse(run.features) if isinstance(feature, Entrance)]
    first = min(entrances, key=lambda entrance: entrance.cell, default=None)
    first_box = np.searchsorted(found.places, first.cell if first else 0, "right") - 1
    length, car_seconds, at_entrance = np.zeros((3, run.sizes["replica"], len(found.times) - 1))
    for strip in boxes.strips(run, found):
        slow = strip.distance < speed * strip.spent
        dense = strip.spent > diagram.density_at(speed) * strip.area
        queued = slow & dense
        length[strip.replica, strip.rows] = (queued * lengths).sum(axis=1)
        car_seconds[strip.replica, strip.rows] = (queued * strip.spent).sum(axis=1)
        at_entrance[strip.replica, strip.rows] = queued[:, first_box]
    stored.warn_if_far_apart(run)
    if first:
        _warn_if_cut_short(run.waiting.isel(entrance=entrances.index(first)), found, first, at_entrance > 0)
    _warn_if_unfinished(run, found, car_seconds / np.diff(found.times))

    attrs = {
        "units": boxes.length_unit(wanted),
        "long_name": "queue",
        "resolution": lengths.max(),
        "box_seconds": np.diff(found.times).max(),
        "below": below,
    }
    coords = {"replica": run.replica.variable, "time": found.time}
    return xr.DataArray(length, coords, ("replica", "time"), "queue", attrs)


def _warn_if_cut_short(line: xr.DataArray, found: boxes.Boxes, first: Entrance, reached: np.ndarray) -> None:
    """A queue that has `reached` the first entrance, over (replica, time), can only grow in its `line`."""
    has_line = (line.sel(time=found.times[1:]).values >= _LINE) | is_endless(first)
    count = (reached & has_line).any(axis=1).sum()
    if count:
        message = (
            f"The queue reaches back to the road's entrance in {count} of {len(reached)} replicas. "
            "The queue's length leaves out the cars that then wait off the road."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _warn_if_unfinished(run: xr.Dataset, found: boxes.Boxes, on_road: np.ndarray) -> None:
    """Judged by the cars in the queue and in line, at the end of the run and in its third quarter."""
    in_line = run.waiting.sum("entrance").sel(time=found.times[1:]).values
    cars = (on_road + in_line).mean(axis=0)
    since = 3 * (len(cars) - 1) // 4
    growth = cars[-1] - cars[2 * since // 3 : since + 1].max()  # a queue that comes and goes has been as long before
    # The cars that come in that time are a Poisson number, and the queue varies by chance about as much as they do.
    passing = (run.passed.values[:, -1] - run.passed.values[:, found.readings[since + 1]]).max()
    chance = np.sqrt((passing + abs(growth) + 1) / len(on_road))
    if growth > 3 * chance and cars[-1] > cars[since:].max() - chance:
        message = (
            f"The run ends with a queue that still grows, on the road or in line: by {growth:,.0f} cars in the last "
            f"{(found.times[-1] - found.times[since + 1]) / 60:,.3g} min. A longer run would find it longer, and the "
            "delay is unfinished."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    elif cars[-1] >= _LINE and found.times[-1] == run.attrs.get("duration"):  # the delay is that of the whole run
        message = (
            f"The run ends with about {cars[-1]:,.0f} cars still queuing, on the road or in line. So the delay is "
            "unfinished: it leaves out the rest of their wait."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
