"""From features to the arrays that the engine takes: what stands where, and every change in order of time."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..engines.open_road import Entrances, Exits, Switches, Zones
from ..model import Model
from .features import Entrance, Exit, Feature, Schedule, Signal, Zone

MAX_SWITCHES = 2_000_000
MAX_CARS = 1e9  # that may pass a cell or join a line in one run; they are counted in 32-bit integers

Steps = tuple[np.ndarray, np.ndarray]  # times from 0 on, and the value from each


def require_within_limits(model: Model, features: Sequence[Feature], duration: float) -> None:
    switches = 0.0
    for feature in features:
        if isinstance(feature, Signal):
            switches += 2 * duration / (feature.red + feature.green)
        elif isinstance(feature, Zone):
            switches += len(steps_of(feature.factor, duration)[0])
        elif isinstance(feature, Entrance):
            times, demands = steps_of(feature.demand, duration)
            switches += len(times)
            if np.diff(times, append=duration) @ np.where(np.isinf(demands), 0, demands) / 3600 > MAX_CARS:
                raise ValueError(f"features may bring {MAX_CARS:,.0f} cars to a line, and {feature} brings more")
            if (feature.rate or 0) * duration > 1e3 * MAX_CARS:
                raise ValueError(f"features holds {feature}, whose rate is too high to simulate for this long")
    if switches > MAX_SWITCHES:
        raise ValueError(f"features may switch {MAX_SWITCHES:,} times in a run, and these do {switches:,.0f} times")
    if model.rate * duration > MAX_CARS:
        raise ValueError(f"duration may be at most {MAX_CARS / model.rate:.3g} s at this rate")


def entrances(model: Model, features: Sequence[Feature]) -> Entrances:
    found = [feature for feature in features if isinstance(feature, Entrance)]
    return Entrances(
        cells=np.array([each.cell for each in found], np.int64),
        rates=np.array([model.rate if each.rate is None else each.rate for each in found], float),
        demands=np.zeros(len(found)),
        clocks=np.zeros(2 * len(found) + 1),
        waiting=np.zeros(len(found), np.int64),
    )


def exits(model: Model, features: Sequence[Feature]) -> Exits:
    found = sorted((feature for feature in features if isinstance(feature, Exit)), key=lambda each: each.cell)
    cells = np.array([*(each.cell for each in found), np.iinfo(np.int64).max], np.int64)
    next_exit = np.searchsorted(cells, np.arange(model.cells)).astype(np.int32)
    return Exits(cells, np.array([each.share for each in found], float), next_exit)


def zones(model: Model, features: Sequence[Feature]) -> Zones:
    spans = []
    for feature in features:
        if isinstance(feature, Zone):
            spans.append((feature.first, feature.end))
        elif isinstance(feature, Signal):
            spans.append((feature.cell, feature.cell + 1))
    first, end = np.array(spans, np.int64).reshape(-1, 2).T
    first_slowed = np.maximum(first - (model.jump - 1), 0)  # a jump from there reaches into the zone
    return Zones(first_slowed, end.copy(), np.ones(len(spans)), np.ones(model.cells))


def switches(features: Sequence[Feature], duration: float) -> Switches:
    """Every setting, from those at time 0 on. Entrances are numbered first, and then the zones and signals."""
    steps = [steps_of(feature.demand, duration) for feature in features if isinstance(feature, Entrance)]
    for feature in features:
        if isinstance(feature, Zone):
            steps.append(steps_of(feature.factor, duration))
        elif isinstance(feature, Signal):
            steps.append(_phases(feature, duration))
    times = np.concatenate([*(times for times, _ in steps), [math.inf]])
    values = np.concatenate([*(values for _, values in steps), [0.0]])
    targets = np.repeat(np.arange(len(steps) + 1), [*(len(times) for times, _ in steps), 1])
    order = np.argsort(times, kind="stable")
    return Switches(times[order], targets[order], values[order], done=np.zeros(1, np.int64))


def steps_of(schedule: Schedule, duration: float) -> Steps:
    """Those that come within the run. A fixed value is one step, at time 0."""
    steps = schedule if isinstance(schedule, Mapping) else {0.0: schedule}
    times, values = np.array(list(steps.items()), float).T
    return times[times < duration], values[times < duration]


def _phases(signal: Signal, duration: float) -> Steps:
    if not signal.red or not signal.green:
        return steps_of(1.0 if signal.green else 0.0, duration)
    cycle = signal.red + signal.green
    reds = signal.offset % cycle + cycle * np.arange(-1, duration // cycle + 1)
    # Changes before time 0 are all made at 0, in their order. Rounding must not let a green pass the next red.
    times = np.maximum.accumulate(np.column_stack([reds, reds + signal.red]).ravel().clip(min=0))
    return times, np.tile([0.0, 1.0], len(reds))
