"""Timing engines on this machine, for the book and the benchmark."""

import math
import platform
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import kernels, slowdowns, starts
from ..engines.callback import SlowdownCallback
from ..engines.choice import ENGINES, choose
from ..model import Model
from ..runs.cancellation import Cancellation
from ..runs.executors import usable_cores
from ..runs.task import RunSpec
from . import sharing
from .chapter import Chapter
from .work import race_model as race_model

ROUNDS = 12  # that share a budget; on a restless machine there may be up to three times as many
_STEADY = 0.05  # the `unsteadiness` at which there are no more
_ENOUGH_TICKS = 5e5  # for the number of moves in a run to be its mean, within a percent or so
_NO_TIME = 1e-9  # simulated seconds, for a run that is all set-up


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    path = Path("/proc/cpuinfo")
    info = path.read_text("utf-8") if path.exists() else ""
    if named := re.search(r"model name\s*: (.*)", info):
        processor = named[1]
    if "avx2" in info:
        processor += " with AVX-512" if "avx512f" in info else " with AVX2 only"
    return f"{processor}, {usable_cores()} cores"


@dataclass(frozen=True)
class Trial:
    """The tasks of a sweep, run one after another. The seed is fixed, so every run of a length does the same work."""

    model: Model
    densities: list[float]
    engine: str

    @cached_property
    def _spec(self) -> RunSpec:
        engine, plan = choose(self.engine, self.model, 3600)
        return RunSpec(self.model, SlowdownCallback(self.model), engine, plan, duration=3600, burn_in=0.0, seed=0)

    def run(self, span: float, replica: int = 0) -> tuple[float, float]:
        """The CPU seconds that it takes, and its moves, each counted once for every car on its road."""
        spec = replace(self._spec, duration=span)
        cars = [round(density * self.model.cells) for density in self.densities]
        size = ENGINES[spec.engine].roads
        batches = [cars[first : first + size] for first in range(0, len(cars), size)]
        began = time.process_time()
        finished = [spec.batch(starts.random, replica, batch, Cancellation()) for batch in batches]
        spent = time.process_time() - began
        moves = np.concatenate([totals.distance for totals in finished]) / self.model.jump
        return spent, float(moves @ cars)

    def set_up(self) -> float:
        return min(self.run(_NO_TIME)[0] for _ in range(2))  # the first may compile

    def size(self, seconds: float) -> tuple[float, float]:
        """The length of a run that takes about this long, and the simulated seconds that its work stands for.

        A slow engine makes few moves in that time, and their number is a matter of luck. A long run on the fastest
        engine tells how many a second holds on average.
        """
        set_up = self.set_up()
        long = _ENOUGH_TICKS / (self.model.cells * self.model.rate)
        usual = replace(self, engine="auto").run(long)[1] / long
        span = 1e-5 * long
        while True:
            spent, work = self.run(span)
            if spent - set_up > seconds / 2:  # unless the machine merely stalled
                spent = min(spent, self.run(span)[0])
            if (spent - set_up > seconds / 2 and (work or not usual)) or span > 1e3 * long:
                return span, work / usual if work and usual and span < long else span
            span *= np.clip(seconds / max(spent - set_up, 1e-9), 2, 10)


def _time(trials: list[Trial], budget: float, duration: float, replicas: int) -> tuple[np.ndarray, float]:
    """The `cost` of each trial, and their unsteadiness: the typical gap between the best even and the best odd round.

    The trials take turns, so that a busy spell of the machine spoils a round of all, and not all the rounds of one.
    """
    set_ups = np.array([trial.set_up() for trial in trials])
    if math.isinf(budget):
        whole = [np.mean([trial.run(duration, replica)[0] for replica in range(replicas)]) for trial in trials]
        return np.maximum(whole - set_ups, 1e-9) / duration, math.nan

    spans, worth = np.transpose([trial.size(budget / ROUNDS) for trial in trials])
    best = np.full((2, len(trials)), math.inf)  # in the even rounds, and in the odd
    for turn in range(3 * ROUNDS):
        for k, trial in enumerate(trials):
            set_ups[k] = min(set_ups[k], trial.run(_NO_TIME)[0])
            best[turn % 2, k] = min(best[turn % 2, k], trial.run(spans[k])[0])
        costs = np.maximum(best - set_ups, 1e-9) / worth
        unsteadiness = math.sqrt(np.mean((costs.max(axis=0) / costs.min(axis=0) - 1) ** 2))
        if turn + 1 >= ROUNDS and unsteadiness < _STEADY:
            break
    return costs.min(axis=0), unsteadiness


def _time_once(*arguments: Any) -> tuple[np.ndarray, float]:
    """A build of the book takes each timing only once."""
    return sharing.once(arguments, partial(_time, *arguments))


def cost(
    model: Model, densities: Sequence[float], engine: str, budget: float, duration: float = 3600, replicas: int = 1
) -> float:
    """CPU seconds for one simulated second of one replica of all the densities, without compiling or set-up.

    The best of `ROUNDS` or more runs counts, which share about `budget` seconds. With an infinite budget, each of the
    `replicas` runs once, for the whole `duration`.
    """
    costs, _ = _time_once([Trial(model, list(densities), engine)], budget, duration, replicas)
    return float(costs[0])


def busy(page: Chapter, densities: Sequence[float]) -> list[float]:
    """The densities at which there is something to time."""
    moving = [density for density in densities if 0 < density < 1]
    if not moving:
        page.say("No car moves on an empty or a full road, so the timings use a density of 0.5.")
        return [0.5]
    if len(moving) < len(densities):
        page.say("No car moves on an empty or a full road, so the timings skip those.")
    return moving


def _labelled(
    costs: np.ndarray, unsteadiness: float, engines: Sequence[str], sizes: Sequence[int], units: str
) -> xr.DataArray:
    coords = {"engine": list(engines), "cells": ("cells", list(sizes), {"units": "cells"})}
    attrs = {"units": units, "hardware": hardware(), "unsteadiness": unsteadiness}
    return xr.DataArray(costs.reshape(len(engines), len(sizes)), coords, ("engine", "cells"), "cpu_time", attrs)


def race(
    sizes: Sequence[int], densities: Sequence[float], stride: int, budget: float, duration: float, replicas: int
) -> xr.DataArray:
    """CPU seconds for one replica of a whole curve lasting `duration`.

    The slow engines time every `stride`-th density.
    """
    some = thinned(densities, stride)
    shares = {"standard": some, "accelerated": some, "glance": densities}
    trials = [Trial(race_model(cells), list(shares[engine]), engine) for engine in shares for cells in sizes]
    costs, unsteadiness = _time_once(trials, budget, duration, replicas if math.isinf(budget) else 1)
    scales = [duration * len(densities) / len(trial.densities) for trial in trials]
    return _labelled(costs * scales, unsteadiness, list(shares), sizes, "s")


def thinned(densities: Sequence[float], stride: int) -> Sequence[float]:
    """Every `stride`-th density, centred; all of a list too short to thin."""
    if len(densities) <= 2 * stride:
        return densities
    left_over = (len(densities) - 1) % stride
    return densities[left_over // 2 :: stride]


def five_engines(sizes: Sequence[int], density: float, budget: float) -> xr.DataArray:
    """CPU seconds for a simulated second of one road, on a model that every engine can run."""
    models = [Model(cells, kernels.Constant(cells // 2), slowdowns.Power(1)) for cells in sizes]
    trials = [Trial(model, [density], engine) for engine in ENGINES for model in models]
    costs, unsteadiness = _time_once(trials, budget, 3600, 1)
    return _labelled(costs, unsteadiness, list(ENGINES), sizes, "s per simulated s")
