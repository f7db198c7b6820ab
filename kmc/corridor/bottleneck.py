"""The capacity of a road with zones and signals.

An empty road would take long to bring cars to a distant zone, so each run starts at the density of the greatest flow.
Every stretch then carries all that it can, and the bottleneck is the place that the fewest cars pass.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from .. import _checks
from ..model import Model, require
from . import diagram, text, timetable
from .call import simulate
from .features import Entrance, Exit, Feature, Signal, Zone, on_road

_REPLICAS = 4
_ATTEMPTS = 6  # each twice as long as the last
_DRIFT = 0.01  # the share by which a settled flow may change from the second third of a run to the last
_START = 0.04  # and from the first, since a start that is further out has not died away by the second
_PRECISION = 0.01  # the greatest standard error, as a share of the flow
_FEWEST_CARS = 100  # that each replica must count
_LONGEST = _checks.MAX_SNAPSHOT_BYTES // (4 * _REPLICAS * 5) - 1  # cells, in four readings of five bytes for each
_SHORTEST = 1000  # cells; a shorter road settles sooner, but needs as long to count its cars


def capacity(model: Model, features: Iterable[Feature] | str, *, seed: int | None = None) -> xr.DataArray:
    """Cars an hour through these zones and signals, when the entrance never runs short and the flow has settled.

    It simulates the road, and measures the last two thirds of the run. Until the thirds agree, and the standard error
    is within 1%, it tries a run twice as long. It warns if the sixth falls short, or is too short for signals with
    different cycles to drift out of step and back. A long road takes long to settle, so the work grows as the square of
    its length. The procedure is ours, and the chapter `corridor` compares its results with the ring's capacity.

    Args:
        model: The length of the road, and its rule.
        features: Signals, and zones with a fixed factor, as a list or as text. With none, it measures the plain road.
            There may be one `Entrance`, whose cell and rate count and whose demand does not. By default it is at 0.
        seed: A whole number from 0 up. `None` draws one, and the result records it.

    Returns:
        The flow in each of four independent runs, over replica.
    """
    require(model)
    entrance, obstacles = _parts(on_road(text.parse(features) if isinstance(features, str) else features, model.cells))
    seed = _checks.seed(seed)
    if model.cells > _LONGEST:
        raise ValueError(f"model may have at most {_LONGEST:,} cells for its capacity, got {model.cells:,}")
    road = [entrance, *obstacles]
    suspects = _suspects(model, entrance.cell, obstacles)
    start = _busy_road(model, entrance.cell)
    beat = _longest_beat(obstacles)

    for third in _thirds(model, road, _first_third(model, entrance.cell, obstacles), beat):
        run = simulate(model, road, 3 * third, every=third, start=start, replicas=_REPLICAS, seed=seed)
        passed = run.passed.values[:, :, suspects]
        narrowest = passed[:, 1].sum(axis=0).argmin()  # in the first third, which is not measured
        counts = np.diff(passed[:, :, narrowest])
        flow = 3600 * counts[:, 1:].mean(axis=1) / third
        if _closed(model, entrance, obstacles) or (third >= beat and _settled(counts)):
            break
    else:
        message = f"A measured capacity has not settled to 1% in {run.duration:,.0f} s, so it is rough."
        warnings.warn(message, RuntimeWarning, stacklevel=2)

    attrs = {"units": "cars/h", "long_name": "capacity", "duration": run.duration, "seed": run.seed}
    return xr.DataArray(flow, {"replica": run.replica.variable}, "replica", "capacity", attrs)


def _parts(features: Sequence[Feature]) -> tuple[Entrance, list[Feature]]:
    """An entrance that never runs short, and what stands in its cars' way."""
    entrances = [feature for feature in features if isinstance(feature, Entrance)] or [Entrance(0, 0)]
    obstacles: list[Feature] = [feature for feature in features if not isinstance(feature, Entrance)]
    if len(entrances) > 1 or any(isinstance(feature, Exit) for feature in obstacles):
        raise ValueError("features may hold one Entrance and no Exit, since with ramps no one flow is the capacity")
    for feature in obstacles:
        if isinstance(feature, Zone) and isinstance(feature.factor, Mapping):
            raise ValueError(f"features must have fixed factors for the flow to settle, but {feature} has a schedule")
    return replace(entrances[0], demand=math.inf), obstacles


def _suspects(model: Model, first: int, obstacles: Sequence[Feature]) -> list[int]:
    """Where the flow may be least. With every cell in the list, chance would pick one that then has to catch up."""
    middles = [(each.first + each.end) // 2 if isinstance(each, Zone) else each.cell for each in obstacles]
    return [cell for cell in (first, (first + model.cells) // 2, *middles) if cell >= first]


def _busy_road(model: Model, first: int) -> np.ndarray:
    """Evenly spaced cars at the density of the greatest flow, on the cells that cars from `first` can use."""
    slowdown = model.slowdown_at(model.mass * diagram.densities(model.jump))
    curve = diagram.from_slowdown(model.rate, model.jump, slowdown)
    usable = np.arange(first, model.cells, model.jump)
    cars_so_far = np.floor(model.jump * curve.density[curve.top] * np.arange(len(usable) + 1))
    road = np.zeros(model.cells, np.int8)
    road[usable] = np.diff(cars_so_far)
    return road


def _first_third(model: Model, first: int, obstacles: Sequence[Feature]) -> float:
    """Seconds in which a free car makes two jumps for each cell of road, and in which signals make whole cycles."""
    seconds = 2 * max(model.cells - first, _SHORTEST) * model.jump / model.rate
    cycles = {feature.red + feature.green for feature in obstacles if isinstance(feature, Signal)}
    if not cycles:
        return seconds
    fewest = 1 if len(cycles) == 1 else 25  # a shorter cycle is cut off part of the way through
    return max(cycles) * max(math.ceil(seconds / max(cycles)), fewest)


def _longest_beat(obstacles: Sequence[Feature]) -> float:
    """The longest that two signals take to drift out of step and back, in seconds, or 0 if none drift.

    Cycles whose ratio is nearly a simple fraction drift slowly, and meanwhile give a flow that only seems steady.
    """
    signals = [feature for feature in obstacles if isinstance(feature, Signal) and feature.red and feature.green]
    cycles = np.unique([signal.red + signal.green for signal in signals])
    shorter, longer = (cycles[index] for index in np.triu_indices(len(cycles), 1))
    turns = np.arange(1, 11)[:, None] * longer / shorter  # of the shorter cycle, in one to ten of the longer
    slip = abs(turns - turns.round())
    return float((longer / np.where(slip > 1e-9, slip, np.inf)).max(initial=0))


def _thirds(model: Model, road: Sequence[Feature], shortest: float, beat: float) -> Iterator[float]:
    """A third of each run to try, in seconds and within the limits. It is whole beats, once one will fit."""
    for attempt in range(_ATTEMPTS):
        third = shortest * 2**attempt
        if 0 < beat <= third:
            third = beat * math.ceil(third / beat)
        try:
            timetable.require_within_limits(model, road, 3 * third)
        except ValueError:
            if attempt:
                return
            raise ValueError(
                f"features need a run of {3 * third:.3g} s on this model, which holds too many jumps, entries or "
                "switches to simulate. Look for a signal's cycle or an entrance's rate that is extreme"
            ) from None
        yield third


def _closed(model: Model, entrance: Entrance, obstacles: Sequence[Feature]) -> bool:
    """Whether no car can ever get through. A count of none does not show that, since the flow may only be small."""
    ends = [each.end for each in obstacles if isinstance(each, Zone) and not each.factor]
    ends += [each.cell + 1 for each in obstacles if isinstance(each, Signal) and not each.green]
    return max(ends, default=0) > entrance.cell or entrance.rate == 0 or not model.slowdown_at(0)


def _settled(counts: np.ndarray) -> bool:
    """Whether these counts of cars, over (replica, third of the run), show one steady flow precisely."""
    first, second, last = counts.T
    measured = counts[:, 1:]
    error = measured.std(ddof=1) / math.sqrt(measured.size)
    precise = 2 * measured.mean() >= _FEWEST_CARS and error <= _PRECISION * measured.mean()
    return precise and _agree(first, last, _START) and _agree(second, last, _DRIFT)


def _agree(earlier: np.ndarray, later: np.ndarray, share: float) -> bool:
    """Whether two counts differ by no more than this share, or than chance explains."""
    change = later - earlier
    error = change.std(ddof=1) / math.sqrt(len(change))
    return abs(change.mean()) <= max(share * later.mean(), 2 * error)
