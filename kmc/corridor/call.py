"""`simulate` for the open road: check the arguments, share out the replicas, and label what comes back."""

import math
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks
from ..engines.callback import SlowdownCallback
from ..engines.compiled.jit import require_compiler
from ..model import Model, require
from ..runs import executors, results
from . import text, timetable
from .features import Entrance, Feature, likely_slips, on_road
from .task import Replica, Scenario

_MEANINGS = {
    "passed": ("cars", "cars that have gone beyond the cell since time 0"),
    "waiting": ("cars", "cars in line"),
    "delay": ("car h", "time on the road and in line, less that of the same distance at top speed"),
    "entrance": ("1", "entrance, in the order of the features"),
}


def simulate(
    model: Model,
    features: Iterable[Feature] | str,
    duration: float = 3600,
    *,
    every: float = 30,
    start: ArrayLike | None = None,
    replicas: int = 10,
    seed: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Run Sun and Tan's rule on an open road several times, exactly. The road is ours; see the chapter `corridor`.

    Args:
        model: The length of the road, and its rule.
        features: A list of `Entrance`, `Exit`, `Zone` and `Signal`, or the same as text, such as
            "Entrance(0, 1500); Zone(700, 850, 0.7)". Text is parsed and never evaluated.
        duration: Seconds to simulate.
        every: Seconds between readings. The road is read at 0, at each multiple of this, and at the end. Readings do
            not change the path.
        start: A 0 or 1 for each cell. By default the road is empty, and the lines always are.
        replicas: Independent runs.
        seed: A whole number from 0 up. `None` draws one, and the result records it.
        executor: A `concurrent.futures.Executor` or a Dask `Client`. By default, a thread on each usable core.
        progress: Whether to show a bar. `None` shows one after a second, in a terminal or a live notebook.

    Returns:
        A dataset with `occupancy` and `passed` over (replica, time, cell), `waiting` over (replica, time, entrance),
        and each replica's `delay`. `passed` counts the cars that have gone beyond a cell since time 0, leaving out any
        that turn off there. `waiting` counts those in line, and is 0 for an endless one. `delay` is the car-hours spent
        on the road and in line, less the time that the distance driven, the sum of `passed`, takes at ω₀.
    """
    require(model)
    require_compiler()
    features = on_road(text.parse(features) if isinstance(features, str) else features, model.cells)
    duration = _checks.real("duration", duration, zero=False)
    every = _checks.real("every", every, zero=False, inf=True)
    replicas = _checks.whole("replicas", replicas, 1, _checks.MAX_RUNS)
    initial = np.zeros(model.cells, np.int8) if start is None else _checks.configuration(start, model.cells)
    seed = _checks.seed(seed)
    entrances = sum(isinstance(feature, Entrance) for feature in features)
    times = _times(duration, every, bytes_each=replicas * (5 * model.cells + 4 * entrances))
    timetable.require_within_limits(model, features, duration)
    for slip in likely_slips(features, model.rate, duration):
        warnings.warn(slip, RuntimeWarning, stacklevel=2)

    scenario = Scenario(SlowdownCallback(model), features, initial, times, seed)
    runs = executors.gather(scenario.run, [(replica,) for replica in range(replicas)], executor, progress)

    settings = {"features": text.write(features), "duration": duration, "every": every}
    attrs = results.attributes(model, seed, **settings, start="empty" if start is None else "occupancy")
    return _dataset(runs, times, attrs)


def _times(duration: float, every: float, bytes_each: int) -> np.ndarray:
    """The moments of the readings, if their results fit the limits."""
    most = min(_checks.MAX_SNAPSHOT_BYTES // bytes_each, _checks.MAX_TIMES)
    if most < 2:
        raise ValueError(
            f"replicas are too many for a road this long: a result may hold {_checks.MAX_SNAPSHOT_BYTES:,} bytes"
        )
    intervals = duration / every * (1 - 1e-12)  # so that 3 × 0.1 does not count as short of the end
    if intervals > most - 1:
        raise ValueError(
            f"every must be at least {duration / (most - 1) * 1.005:.3g} s for this road, duration and replicas: a "
            f"result may hold {_checks.MAX_SNAPSHOT_BYTES:,} bytes and {_checks.MAX_TIMES:,} readings"
        )
    return np.concatenate([[0], every * np.arange(1, math.ceil(intervals)), [duration]])


def _dataset(runs: list[Replica], times: np.ndarray, attrs: dict[str, Any]) -> xr.Dataset:
    passed, occupancy, waiting, delay = (np.array(values) for values in zip(*runs, strict=True))
    variables = {
        "passed": (("replica", "time", "cell"), passed),
        "occupancy": (("replica", "time", "cell"), occupancy),
        "waiting": (("replica", "time", "entrance"), waiting),
        "delay": ("replica", delay),
    }
    sizes = {"replica": len(runs), "cell": passed.shape[-1], "entrance": waiting.shape[-1]}
    coords = {"time": times, **{name: np.arange(size) for name, size in sizes.items()}}
    result = results.dataset(variables, coords, attrs, _MEANINGS)
    if not sizes["entrance"]:  # in classic netCDF a dimension can be empty only if it is unlimited, and comes first
        result["waiting"] = result.waiting.transpose("entrance", ...)
        result.encoding["unlimited_dims"] = {"entrance"}
    return result
