"""One replica: drive the engine from reading to reading, and turn its counts into cumulative curves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..engines import open_road
from ..engines.callback import SlowdownCallback
from ..runs.cancellation import Cancellation
from . import timetable
from .features import Feature


class Replica(NamedTuple):
    passed: np.ndarray  # (time, cell)
    occupancy: np.ndarray  # (time, cell)
    waiting: np.ndarray  # (time, entrance)
    delay: float


@dataclass(frozen=True)
class Scenario:
    """What all the replicas of one call share."""

    callback: SlowdownCallback  # which holds the model
    features: tuple[Feature, ...]
    start: np.ndarray
    times: np.ndarray
    seed: int

    def run(self, replica: int, cancellation: Cancellation) -> Replica:
        model, duration = self.callback.model, self.times[-1]
        road = open_road.lay_road(self.callback, self.start)
        features = open_road.Features(
            timetable.entrances(model, self.features),
            timetable.exits(model, self.features),
            timetable.zones(model, self.features),
            timetable.switches(self.features, duration),
        )
        clock = open_road.start_clock(np.random.SeedSequence(self.seed, spawn_key=[replica]), cancellation.halt)
        waiting = features.entrances.waiting

        passed = np.empty((len(self.times), model.cells), np.int32)
        occupancy = np.empty(passed.shape, np.int8)
        lines = np.empty((len(self.times), len(waiting)), np.int32)
        for_the_bar = np.linspace(0, duration, 101 if cancellation.report else 0)
        reading, before = 0, 0.0
        for stop in np.union1d(self.times, for_the_bar).tolist():
            with self.callback.explaining_errors():
                open_road.advance(road, features, clock, stop)
            if stop == self.times[reading]:
                occupancy[reading] = road.cells
                lines[reading] = waiting
                # Every car that began or entered up to a cell is still there, has turned off, or has passed it.
                passed[reading] = np.cumsum(self.start + road.joined - road.cells)
                reading += 1
            if cancellation.report:
                cancellation.report((stop - before) / duration)
            before = stop

        car_seconds = clock.car_seconds[0] + (road.population[0] + waiting.sum()) * (duration - clock.now[0])
        distance = passed[-1].sum(dtype=float)
        return Replica(passed, occupancy, lines, (car_seconds - distance / model.rate) / 3600)
