"""Timing engines on this machine, for the book and the benchmark."""

import math
import platform
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import xarray as xr

from .. import kernels, slowdowns, starts
from .._progress import Bar
from ..engines.callback import SlowdownCallback
from ..engines.choice import ENGINES, choose
from ..model import Model
from ..runs.cancellation import Cancellation
from ..runs.executors import usable_cores
from ..runs.task import RunSpec
from . import sharing
from .chapter import Chapter
from .work import CHARGES, race_model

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
    """The tasks of one replica of a sweep, run one after another."""

    model: Model
    densities: list[float]
    engine: str

    @cached_property
    def _spec(self) -> RunSpec:
        engine, plan = choose(self.engine, self.model, 3600)
        return RunSpec(self.model, SlowdownCallback(self.model), engine, plan, duration=3600, burn_in=0.0, seed=0)

    def run(self, span: float, replica: int = 0, bar: Bar | None = None) -> tuple[float, float]:
        """The CPU seconds that it takes, and its work: the moves, each counted once for every car on its road."""
        spec = replace(self._spec, duration=span)
        cars = [round(density * self.model.cells) for density in self.densities]
        size = ENGINES[spec.engine].roads
        spent = work = 0.0
        for first in range(0, len(cars), size):
            batch = cars[first : first + size]
            began = time.process_time()
            totals = spec.batch(starts.random, replica, batch, Cancellation())
            seconds = time.process_time() - began
            spent += seconds
            work += float(totals.distance @ batch) / self.model.jump
            if bar:
                bar.advance(seconds)
        return spent, work

    def _least(self, span: float) -> float:
        return min(self.run(span)[0] for _ in range(2))  # one run may compile, or the machine may stall

    def foresee(self, duration: float, replicas: int) -> float:
        """Roughly the CPU seconds of whole runs, from one that stands clear of its set-up, or from a quarter of one."""
        set_up = self._least(_NO_TIME)
        moment = max(set_up, 0.01 if slowdowns.is_built_in(self.model.slowdown) else 1)  # to get past compiling
        span = duration / 4**8
        while (spent := self._least(span) - set_up) < moment and span < duration / 4:
            span *= 4
        return replicas * (set_up + max(spent, 0) * duration / span)

    def size(self, seconds: float) -> tuple[float, float]:
        """The length of a run that takes about this long, and the work in a simulated second, or 0 if it is not needed.

        The paper's methods pay for each move. They make few in that time, and the number is a matter of luck. A long
        run on the fastest engine tells how many a second holds on average.
        """
        set_up = self._least(_NO_TIME)
        seconds = max(seconds, 2 * set_up)  # or the run would be lost in the noise of its set-up
        long = _ENOUGH_TICKS / (self.model.cells * self.model.rate)
        usual = replace(self, engine="auto").run(long)[1] / long if self.engine in CHARGES else 0
        few_moves = 3 * self.model.cells * np.mean(self.densities) if usual else 0
        span = 1e-5 * long
        while True:
            spent, work = self.run(span)
            if spent - set_up > seconds / 2:  # unless the machine merely stalled
                spent = min(spent, self.run(span)[0])
            if (spent - set_up > seconds / 2 and (work >= few_moves or span >= long)) or span > 1e3 * long:
                return span, usual if span < long else 0
            span *= np.clip(seconds / max(spent - set_up, 1e-9), 2, 10)

    def sample(self, span: float, usual: float, replica: int) -> float:
        """The CPU seconds for a simulated second, from one run of the `size` given."""
        set_up, _ = self.run(_NO_TIME, replica)
        spent, work = self.run(span, replica)
        stands_for = work / usual if work and usual else span
        return max(spent - set_up, 1e-9) / stands_for


def _in_rounds(trials: list[Trial], budget: float) -> tuple[np.ndarray, float]:
    """The median cost of each trial, and the unsteadiness: the typical gap between the even and the odd rounds.

    The trials take turns, so that a busy spell of the machine spoils a round of all, and not all the rounds of one.
    Each round is a new replica, since a processor learns the branches of a short run that is repeated. The best round
    would be faster than a whole run can be.
    """
    sizes = [trial.size(budget / ROUNDS) for trial in trials]
    rounds = []
    for replica in range(3 * ROUNDS):
        rounds.append([trial.sample(*size, replica) for trial, size in zip(trials, sizes, strict=True)])
        if len(rounds) >= ROUNDS:
            gaps = np.log(np.median(rounds[::2], axis=0) / np.median(rounds[1::2], axis=0))
            unsteadiness = math.sqrt(np.mean(gaps**2))
            if unsteadiness < _STEADY:
                break
    return np.median(rounds, axis=0), unsteadiness


def _in_full(trials: list[Trial], duration: float, replicas: int) -> tuple[np.ndarray, float]:
    """The mean cost of each trial in whole runs, with their set-up. Foreseeing it compiles the engines."""
    with Bar(sum(trial.foresee(duration, replicas) for trial in trials), None) as bar:
        spent = [[trial.run(duration, replica, bar)[0] for trial in trials] for replica in range(replicas)]
    return np.maximum(np.mean(spent, axis=0), 1e-9) / duration, math.nan


def _time(trials: list[Trial], budget: float, duration: float = 3600, replicas: int = 1) -> tuple[np.ndarray, float]:
    """The `cost` of each trial, and the unsteadiness. A build of the book takes each timing only once."""
    if math.isinf(budget):
        return sharing.once((trials, duration, replicas), partial(_in_full, trials, duration, replicas))
    return sharing.once((trials, budget), partial(_in_rounds, trials, budget))


def cost(
    model: Model, densities: Sequence[float], engine: str, budget: float, duration: float = 3600, replicas: int = 1
) -> float:
    """CPU seconds for one simulated second of one replica of all the densities, without compiling or set-up.

    It is the median of `ROUNDS` or more runs, which share about `budget` seconds. With an infinite budget, each of the
    `replicas` runs once, for the whole `duration`, and its set-up counts.
    """
    costs, _ = _time([Trial(model, list(densities), engine)], budget, duration, replicas)
    return float(costs[0])


def side_by_side(model: Model, densities: Sequence[float], engines: Sequence[str], budget: float) -> np.ndarray:
    """The `cost` over (engine, density), all taken in the same rounds."""
    costs, _ = _time([Trial(model, [density], engine) for engine in engines for density in densities], budget)
    return costs.reshape(len(engines), len(densities))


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


def race_trials(sizes: Sequence[int], densities: Sequence[float], stride: int) -> list[Trial]:
    """The paper's timing model on each engine and ring. The slow engines run every `stride`-th density."""
    some = thinned(densities, stride)
    shares = {"standard": some, "accelerated": some, "glance": densities}
    return [Trial(race_model(cells), list(shares[engine]), engine) for engine in shares for cells in sizes]


def race(
    sizes: Sequence[int], densities: Sequence[float], stride: int, budget: float, duration: float, replicas: int
) -> xr.DataArray:
    """CPU seconds for one replica of a whole curve lasting `duration`, over (engine, cells), from the `race_trials`."""
    trials = race_trials(sizes, densities, stride)
    costs, unsteadiness = _time(trials, budget, duration, replicas)
    scales = [duration * len(densities) / len(trial.densities) for trial in trials]
    times = _labelled(costs * scales, unsteadiness, ["standard", "accelerated", "glance"], sizes, "s")
    settings = {"densities": list(densities), "duration": duration, "replicas": replicas, "budget": budget}
    return times.assign_attrs(settings, sampled=len(trials[0].densities))


def over_whole_runs(
    one_run: xr.DataArray, densities: Sequence[float], stride: int, budget: float, duration: float
) -> xr.DataArray | None:
    """A `race`'s scaled times on its shortest ring, over those of whole runs. None unless those take a few budgets."""
    scaled = one_run.isel(cells=0)
    seconds = float(scaled.sum()) * len(thinned(densities, stride)) / len(densities)
    if not budget < seconds < 20 * budget:
        return None
    return scaled / race([int(scaled.cells)], densities, stride, math.inf, duration, 1).isel(cells=0)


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
    return _labelled(*_time(trials, budget), list(ENGINES), sizes, "s per simulated s")
