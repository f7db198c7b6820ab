"""One task: lay out the starts, drive an engine through its stops, and read off the totals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _checks, starts
from ..engines.callback import SlowdownCallback
from ..engines.choice import ENGINES
from ..engines.compiled import random, roads
from ..engines.compiled.jit import Cancelled
from ..engines.interface import Job
from ..model import Model
from .cancellation import Cancellation

Start = Callable[[int, int], np.ndarray]
_START, _DYNAMICS = range(2)  # the two families of random streams


class Totals(NamedTuple):
    """An entry for each road."""

    crossings: np.ndarray
    distance: np.ndarray
    attempts: np.ndarray


class Snapshots:
    """Copies of a single road at increasing moments, with the cars that had crossed the detector."""

    def __init__(self, moments: np.ndarray, cells: int) -> None:
        self.moments = moments
        self.frames = np.empty((len(moments), cells), np.int8)
        self.crossings = np.empty(len(moments), np.int64)
        self._taken = 0

    def offer(self, now: float, road: np.ndarray, crossings: np.ndarray) -> None:
        while self._taken < len(self.moments) and self.moments[self._taken] == now:
            self.frames[self._taken] = road
            self.crossings[self._taken] = crossings[0]
            self._taken += 1


@dataclass(frozen=True)
class RunSpec:
    """What all the runs of one call share."""

    model: Model
    callback: SlowdownCallback
    engine: str
    plan: Any
    duration: float
    burn_in: float
    seed: int
    pauses: int = 100  # in a run, at which it can report to the bar

    def batch(self, start: Start, replica: int, cars: Sequence[int], cancellation: Cancellation) -> Totals:
        """Run one replica of as many roads as the engine carries."""
        layout = self._lay(start, replica, cars, cancellation)
        no_snapshots = Snapshots(np.empty(0), self.model.cells)
        return self._measure(layout, replica, cars, no_snapshots, cancellation)

    def single(
        self, start: np.ndarray | None, cars: int, times: np.ndarray, cancellation: Cancellation
    ) -> tuple[Totals, dict[str, np.ndarray]]:
        """Run one road, as replica 0 of a sweep would, and keep its configurations."""
        if start is None:
            layout = self._lay(starts.random, 0, [cars], cancellation)
        else:
            layout = roads.empty(self.model.cells, 1)
            roads.put(layout, 0, start)
        road = layout.ravel().view(np.int8)
        initial = road.copy()
        snapshots = Snapshots(self.burn_in + times, self.model.cells)
        totals = self._measure(layout, 0, [cars], snapshots, cancellation)
        return totals, {"initial": initial, "final": road, "occupancy": snapshots.frames, "passed": snapshots.crossings}

    def member(self, profile: np.ndarray, times: np.ndarray, replica: int, cancellation: Cancellation) -> np.ndarray:
        """Run one road of an ensemble, from its own sample of the profile, and return its snapshots."""
        start = starts.profile(self.model.cells, profile, self._stream(_START, replica))
        layout = roads.empty(self.model.cells, 1)
        roads.put(layout, 0, start)
        snapshots = Snapshots(times, self.model.cells)
        self._measure(layout, replica, [int(start.sum())], snapshots, cancellation)
        return snapshots.frames

    def _stream(self, *key: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.seed, spawn_key=key)

    def _lay(self, start: Start, replica: int, cars: Sequence[int], cancellation: Cancellation) -> np.ndarray:
        """The starts. A random one depends on the seed, the replica and its cars alone."""
        layout = roads.empty(self.model.cells, len(cars))
        if start is starts.random:
            key = random.single(self._stream(_START, replica))
            roads.scatter(layout, np.array(cars), key, np.empty_like(key), cancellation.halt)
            return layout
        for road, count in enumerate(cars):
            if cancellation.halt[0]:
                raise Cancelled
            roads.put(layout, road, _checked_start(start, self.model.cells, count))
        return layout

    def _measure(
        self, layout: np.ndarray, replica: int, cars: Sequence[int], snapshots: Snapshots, cancellation: Cancellation
    ) -> Totals:
        """Advance the roads in place, and return their totals from the end of the burn-in."""
        # Roads that travel together share one stream, whichever of them are present.
        alone = ENGINES[self.engine].roads == 1
        seed = self._stream(_DYNAMICS, replica, cars[0] if alone else 0)
        stops = self._stops(snapshots.moments, cancellation)
        job = Job(self.model, self.callback, self.plan, layout, seed, self.burn_in, stops, cancellation.halt)
        readings = []
        for stop, crossings, attempts in self._drive(job, cancellation):
            snapshots.offer(stop, job.road, crossings)
            if stop in (self.burn_in, stops[-1]):
                readings.append(_read(layout, crossings[: len(cars)], attempts))
        first, last = readings
        snapshots.crossings -= first.crossings[0]  # from the end of the burn-in
        return Totals(*np.subtract(last, first))

    def _stops(self, moments: np.ndarray, cancellation: Cancellation) -> np.ndarray:
        """The times at which the engine must pause."""
        end = self.burn_in + self.duration
        stops = [np.array([self.burn_in, end]), moments]
        # A snapshot may depend on the other stops, so then the bar's are there whether or not it is shown.
        if cancellation.report or len(moments):
            stops.append(np.linspace(0, end, self.pauses + 1))
        return np.unique(np.concatenate(stops))

    def _drive(self, job: Job, cancellation: Cancellation) -> Iterator[tuple[float, np.ndarray, int]]:
        """Yield each stop with the engine's report, and keep in touch with the caller on the way."""
        reports = ENGINES[self.engine].run(job)
        before = 0.0
        with self.callback.explaining_errors():
            for stop, (crossings, attempts) in zip(job.stops.tolist(), reports, strict=True):
                if cancellation.halt[0]:
                    raise Cancelled
                if cancellation.report:
                    cancellation.report((stop - before) / job.stops[-1])
                before = stop
                yield stop, crossings, attempts


def _checked_start(start: Start, cells: int, cars: int) -> np.ndarray:
    try:
        road = start(cells, cars)
    except Exception as error:
        raise ValueError(f"start(cells, cars) raised {error!r} for {cars} cars") from error
    road = _checks.configuration(road, cells)
    if road.sum() != cars:
        raise ValueError(f"start was asked for {cars} cars and placed {road.sum()}")
    return road


def _read(layout: np.ndarray, crossings: np.ndarray, attempts: int) -> Totals:
    # A crossing takes a lap off a car's cell number, so this sum grows by the distance driven.
    odometer = len(layout) * crossings
    roads.add_positions(layout, odometer)
    return Totals(crossings.copy(), odometer, np.full(len(crossings), attempts))
