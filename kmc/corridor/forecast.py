"""Two predictions for one entrance and one zone: the tail of the queue as a shock, and the delay of a point queue.

Both start from the cars that can enter, which are fewer than the demand if a meter or the road itself holds them back.
A change in that flow is taken to travel at the top speed. Flows here are in cars a second, and densities in cars per
cell.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..calibration.units import system
from ..model import Model
from . import stored, timetable
from .bottleneck import capacity
from .boxes import length_unit
from .features import Entrance, Feature, Zone, is_endless

_STEPS = 3600


class Ring(NamedTuple):
    """A measured diagram, from an empty ring to a full one."""

    density: np.ndarray
    flow: np.ndarray

    def free(self, flow: np.ndarray) -> np.ndarray:
        """The density at this flow on the rising branch."""
        end = self.flow.argmax() + 1
        return np.interp(flow, np.maximum.accumulate(self.flow[:end]), self.density[:end])

    def congested(self, flow: float) -> float:
        """The density at this flow on the falling branch."""
        top = self.flow.argmax()
        return float(np.interp(flow, np.maximum.accumulate(self.flow[top:][::-1]), self.density[top:][::-1]))


class Approach(NamedTuple):
    """The road from the entrance to the zone, and the cars that have asked for it by each of `times`."""

    cells: int
    top_speed: float
    times: np.ndarray
    demanded: np.ndarray

    def point_queue(self, inlet: float, outlet: float) -> float:
        """The car-seconds spent in a stack at the zone, given the capacities of the entrance and the zone."""
        entered = _served(self.times, self.demanded, inlet)
        arrived = np.interp(self.times - self.cells / self.top_speed, self.times, entered)
        stack = (arrived - _served(self.times, arrived, outlet)).clip(min=0)  # against rounding
        return float((stack[1:] + stack[:-1]) / 2 @ np.diff(self.times))

    def tail(self, inlet: float, outlet: float, ring: Ring) -> np.ndarray:
        """The shock's distance from the entrance at each time, by Rankine and Hugoniot. NaN where there is no queue."""
        tails = np.full(len(self.times), np.nan)
        if outlet >= ring.flow.max():  # the diagram has no queue that carries so much
            return tails
        step = self.times[1]
        flows = np.diff(_served(self.times, self.demanded, inlet)) / step
        rises = ring.congested(outlet) - ring.free(flows)
        tail, in_line = float(self.cells), 0.0
        for now in range(len(flows)):
            then = now - round(tail / self.top_speed / step)  # when the cars that now reach the tail set out
            if then < 0:
                continue
            excess = in_line + (flows[then] - outlet) * step
            room = tail * rises[then]
            in_line = max(excess - room, 0)
            tail = float(np.clip(tail - excess / rises[then], 0, self.cells))
            if tail < self.cells:
                tails[now + 1] = tail
        return tails


def _served(times: np.ndarray, arrived: np.ndarray, most: float) -> np.ndarray:
    """The cumulative curve out of a stack that lets through at most this flow."""
    return most * times + np.minimum.accumulate(arrived - most * times)


def _demanded(entrance: Entrance, times: np.ndarray) -> np.ndarray:
    starts, demands = timetable.steps_of(entrance.demand, times[-1])
    steps = np.append(starts, times[-1])
    return np.interp(times, steps, np.append(0, np.cumsum(np.diff(steps) * demands / 3600)))


def predict(
    model: Model, features: Sequence[Feature], sweep: xr.Dataset, duration: float, units: str, seed: int
) -> xr.Dataset | None:
    """The predictions from each `basis` for the zone's `capacity`: a measurement, and the factor times the ring's.

    `inlet` is the most that can enter. `delay` is the point queue's, with its standard error from the measured flows.
    `tail` is the shock's position over time, and `speed` is that of the cars behind it. With J > 1, the cars of a
    ring use cells that those of one entrance cannot, so the ring's `sweep` gives neither a capacity nor a shock.

    There are none unless the features are just an entrance with a finite demand, and one fixed zone beyond it.
    """
    entrances = [each for each in features if isinstance(each, Entrance) and not is_endless(each)]
    zones = [each for each in features if isinstance(each, Zone) and not isinstance(each.factor, Mapping)]
    if (len(features), len(entrances), len(zones)) != (2, 1, 1) or entrances[0].cell >= zones[0].first:
        return None
    entrance, zone = entrances[0], zones[0]
    wanted = system(units)
    times = np.linspace(0, duration, _STEPS + 1)
    approach = Approach(zone.first - entrance.cell, model.rate, times, _demanded(entrance, times))
    flow = sweep.density * sweep.velocity.mean("replica")
    ring = Ring(np.r_[0, sweep.density, 1], np.r_[0, flow, 0])

    inlets = capacity(model, [entrance], seed=seed + 1).values / 3600
    bases = {"measured capacity": capacity(model, [Entrance(entrance.cell, 0), zone], seed=seed).values / 3600}
    if model.jump == 1:
        bases["factor × ring's capacity"] = np.full(len(inlets), zone.factor * ring.flow.max())

    found = []
    for outlets in bases.values():
        inlet, outlet = inlets.mean(), outlets.mean()
        delays = [approach.point_queue(*pair) for pair in zip(inlets, outlets, strict=True)]
        tail = approach.tail(inlet, outlet, ring) if model.jump == 1 else np.full(len(times), np.nan)
        speed = np.nan if np.isnan(tail).all() else outlet / ring.congested(outlet)
        variables = {
            "capacity": ((), 3600 * outlet, {"units": "cars/h"}),
            "inlet": ((), 3600 * inlet, {"units": "cars/h"}),
            "delay": ((), approach.point_queue(inlet, outlet) / 3600, {"units": "car h"}),
            "delay_error": ((), np.std(delays, ddof=1) / np.sqrt(len(delays)) / 3600, {"units": "car h"}),
            "speed": ((), speed * wanted.per_speed, {"units": wanted.speed}),
            "tail": ("time", (entrance.cell + tail) / wanted.per_density, {"units": length_unit(wanted)}),
        }
        found.append(xr.Dataset(variables, {"time": stored.minutes(times)}))
    return xr.concat(found, "basis", data_vars="all").assign_coords(basis=list(bases))
