"""What the chapter `corridor` works out beyond the measures of `kmc.corridor`, and how it shows their warnings."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import xarray as xr

from ..corridor import simulate
from ..corridor.features import Feature
from ..model import Model
from .estimates import Estimate, mean, ring_flow


@contextmanager
def cautions(say: Callable[[str], None]) -> Iterator[None]:
    """Say each RuntimeWarning from within the block once, even if warnings are switched off."""
    with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as caught:
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught if warning.category is RuntimeWarning):
        say(f"**Caution:** {message}")


def horizon_is_short(model: Model, horizon: float) -> bool:
    """Only for saved notebooks."""
    return horizon * min(model.rate, 4) < 4000


def greatest_flow(ring: xr.Dataset) -> float:
    """The top of a sweep in cars/h, from its velocities, which are less noisy than the detector's count."""
    return float(ring_flow(ring).mean("replica").max())


def longest_queue(queue: xr.DataArray) -> Estimate:
    """The mean of each day's longest queue. Its error is at least half a box."""
    longest = mean(queue.max("time"))
    return Estimate(longest.value, np.fmax(longest.error, queue.resolution / 2))


def may_miss_the_shock(queue: xr.DataArray, prediction: xr.Dataset) -> bool:
    """Whether the traffic behind the predicted shock is near or above the speed that counts as queuing."""
    return bool(prediction.speed > 0.9 * queue.below)


def point_queue_delay(prediction: xr.Dataset) -> Estimate:
    """Only for saved notebooks."""
    return Estimate(round(float(prediction.delay), 3), round(float(prediction.delay_error), 3))


def steady_flows(model: Model, road: Sequence[Feature], horizon: float, replicas: int, seed: int) -> xr.DataArray:
    """The flow past each cell, over (replica, cell), once there has been time to cross the road three times."""
    wait = max(horizon / 3, 3 * model.cells / model.rate)
    span = 2 * horizon / 3
    run = simulate(model, road, wait + span, every=wait, replicas=replicas, seed=seed)
    cars = run.passed[:, -1] - run.passed[:, 1]
    return (3600 * cars / span).assign_attrs(units="cars/h", long_name="flow")
