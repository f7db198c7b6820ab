"""The check that every measure makes first: that the readings are of whole cars, and as far apart as they were taken.

xarray keeps the attributes through most of its operations, so they prove nothing.
"""

from typing import Any

import numpy as np
import xarray as xr

from . import stored

_OVER = ("replica", "time", "cell")
_ATTRIBUTES = {"cells", "jump", "rate", "kernel", "slowdown", "features"}
_ADVICE = "Measure each run first, and then average, mask, rescale or join the measures. To select, use sel or isel"


def require(run: Any) -> None:
    """Raise unless `run` is an open road's result. Any of its replicas will do, and any of its readings."""
    if not isinstance(run, xr.Dataset):
        raise TypeError(f"run must be a result of kmc.corridor.simulate, got {type(run).__name__}")
    lacking = ({"passed", "occupancy", "waiting"} - set(run.data_vars)) | (_ATTRIBUTES - set(run.attrs))
    if lacking:
        raise ValueError(f"run must be a result of kmc.corridor.simulate, but it lacks {', '.join(sorted(lacking))}")
    if run.passed.dims != _OVER or run.occupancy.dims != _OVER or not run.sizes["replica"]:
        raise ValueError(f"run must be over {_OVER}. To keep one replica, write run.isel(replica=[0])")
    if not np.array_equal(run.cell, np.arange(run.cells)):
        raise ValueError(f"run must hold all the {run.cells:,} cells of its road, in order")
    if run.sizes["time"] < 2 or not (np.diff(run.time) > 0).all():
        raise ValueError("run must hold at least two readings, in order of time")
    if "cell" in run.waiting.dims or not _counts_cars(run):  # a mask over the cells spreads to every variable
        raise ValueError(f"run must be as simulate returned it, but its counts are not those of whole cars. {_ADVICE}")
    if not _keeps_time(run):
        raise ValueError(f"run must be as simulate returned it, but its times are not its readings' seconds. {_ADVICE}")


def _counts_cars(run: xr.Dataset) -> bool:
    """Whether the cars are whole, move forwards, and do not come and go along the road.

    A cell that only gains cars, or only loses them, is a ramp. The features need not name it, since `xr.concat` gives
    every scenario the attributes of the first.
    """
    rows = max(stored.AT_ONCE // run.cells, 1)
    ramps = sorted(stored.ramps(run))
    for all_passed, all_occupancy in zip(run.passed.values, run.occupancy.values, strict=True):
        gains, loses = np.zeros((2, run.cells), bool)
        for first in range(0, len(all_passed) - 1, rows):
            passed, occupancy = all_passed[first : first + rows + 1], all_occupancy[first : first + rows + 1]
            if not _whole(passed) or not _whole(occupancy) or occupancy.min() < 0 or occupancy.max() > 1:
                return False
            if (passed[1:] < passed[:-1]).any():
                return False
            joined = stored.joined(passed, occupancy)
            gains |= joined.max(axis=0) > 0
            loses |= joined.min(axis=0) < 0
        if np.delete(gains & loses, ramps).any():
            return False
    return True


def _whole(counts: np.ndarray) -> bool:
    return counts.dtype.kind in "biu" or bool((counts == counts.round()).all())


def _keeps_time(run: xr.Dataset) -> bool:
    """Whether the times are as far apart as some of the run's readings. They may count from any moment."""
    if run.time.dtype.kind not in "fiu":
        return False
    # A cell is passed at a rate of at most ω₀, and chance cannot make up this margin.
    middle, times = run.passed.values[:, :, run.cells // 2], run.time.values
    for readings in slice(None), [0, -1]:
        if (np.diff(middle[:, readings]) > 2 * run.rate * np.diff(times[readings]) + 50).any():
            return False
    if not {"every", "duration"} <= set(run.attrs):
        return True
    every = min(run.every, run.duration)
    steps = (times - times[0]) / every
    on_time = np.isclose(steps, steps.round(), atol=1e-4)
    to_the_end = run.duration / every - steps[-1]  # the last reading is at the end, however soon after the one before
    on_time[-1] |= np.isclose(to_the_end, to_the_end.round(), atol=1e-4)
    stretched = to_the_end < -0.5 and steps[1] > 1.5  # a longer run that was joined to this one is not
    return bool(on_time.all()) and not stretched
