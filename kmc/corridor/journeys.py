"""Travel times from cumulative curves.

Cars keep their order, so the nth car into a stretch of road is the nth out of it. That fails across an entrance or an
exit. So the road is cut at each of those, and a journey is followed from one section to the next.
"""

import warnings
from itertools import pairwise

import numpy as np
import xarray as xr

from .. import _checks
from . import intact, stored, text
from .features import Entrance

_NEAR = 120  # seconds, within which some car must pass for a moment to have a travel time


def travel_time(run: xr.Dataset, first: int = 0, end: int | None = None) -> xr.DataArray:
    """The minutes that a car passing the cell `first` at each moment takes to reach `end`.

    The journey covers the cells from `first` to `end` − 1, like a `Zone`, and leaves out any wait in line off the road.
    It is that of the last car to have come to `first`, or else the next. Between readings, cars are taken to pass at
    even intervals. It warns if the readings are too far apart for `speed_map`, or further apart than a typical journey,
    and if no car makes the journey at all. The method is that of cumulative curves; see the chapter `corridor`.

    Args:
        run: A result of `simulate`, fresh or from a file.
        first: The cell at which the journey begins.
        end: The cell at which it ends. By default, the end of the road.

    Returns:
        The travel time over (replica, time), for each reading, with both times in minutes. It is missing if the car
        does not arrive within the run, or if no car goes that way within two minutes of the moment. The slowest
        journeys are the first to go missing, so take a mean over replicas with `skipna=False`.
    """
    intact.require(run)
    cells = run.sizes["cell"]
    first = _checks.whole("first", first, 0, cells - 1)
    end = cells if end is None else _checks.whole("end", end, first + 1, cells)
    named = stored.ramps(run)

    times = run.time.values
    near = max(_NEAR, stored.spacing(run))
    seconds = np.zeros((run.sizes["replica"], len(times)))
    for so_far, passed, occupancy in zip(seconds, run.passed.values, run.occupancy.values, strict=True):
        # The counts show any ramp that the features lack, as when scenarios have been joined.
        ramps = named | set(np.flatnonzero(stored.joined(passed[[0, -1]], occupancy[[0, -1]])))
        cuts = [first, *sorted(cell for cell in ramps if first < cell < end), end]
        for start, stop in pairwise(cuts):
            left = passed[:, stop - 1]
            came = left + occupancy[:, start:stop].sum(axis=1)
            came = np.minimum.accumulate(came[::-1])[::-1]  # without a car in the first cell that then turns off
            car = _car_at(times, came, times + so_far, near, setting_out=start == first)
            so_far += _moment(times, left, car) - _moment(times, came, car)
    seconds = seconds.clip(min=0)  # a journey between two readings can come out below that

    known = seconds[~np.isnan(seconds)]
    typical = max(float(np.median(known)), (end - first) / run.rate) if known.size else np.inf
    stored.warn_if_far_apart(run, typical)
    if not known.size:
        _warn_of_no_journey(run, first, end)

    coords = {"replica": run.replica.variable, "time": stored.minutes(times)}
    attrs = {"units": "min", "long_name": "travel time", "first": first, "end": end}
    return xr.DataArray(seconds / 60, coords, ("replica", "time"), "travel_time", attrs)


def _warn_of_no_journey(run: xr.Dataset, first: int, end: int) -> None:
    message = f"No car goes from cell {first} to cell {end} within the run, so no travel time is given."
    entrances = [feature.cell for feature in text.parse(run.features) if isinstance(feature, Entrance)]
    if entrances and first < min(entrances):
        message += f" For a journey from the first entrance, pass first={min(entrances)}."
    warnings.warn(message, RuntimeWarning, stacklevel=3)


def _moment(times: np.ndarray, counts: np.ndarray, car: np.ndarray) -> np.ndarray:
    """When a cumulative curve counts the car of this number, or NaN if that is not between its readings."""
    after = np.searchsorted(counts, car).clip(1, len(counts) - 1)
    share = (car - counts[after - 1]) / (counts[after] - counts[after - 1] + 1)
    moment = times[after - 1] + share * (times[after] - times[after - 1])
    return np.where((counts[0] < car) & (car <= counts[-1]), moment, np.nan)


def _car_at(times: np.ndarray, counts: np.ndarray, moment: np.ndarray, near: float, setting_out: bool) -> np.ndarray:
    """The number of the car that a curve counts at each moment, or NaN if it counts none within `near` seconds.

    For a car on its way, that is the nearest. For one setting out, it is the last before the moment if that is near
    enough, because the next tends to follow a long gap, and so to be faster than most.
    """
    after = np.searchsorted(times, moment).clip(1, len(times) - 1)
    share = (moment - times[after - 1]) / (times[after] - times[after - 1])
    cars = counts[after] - counts[after - 1]
    previous = counts[after - 1] + np.minimum(np.floor(share * (cars + 1)), cars)
    since = moment - _moment(times, counts, previous)
    until = _moment(times, counts, previous + 1) - moment
    gap = np.fmin(since, until)
    take_previous = since <= (near if setting_out else gap)
    return np.where(gap <= near, np.where(take_previous, previous, previous + 1), np.nan)
