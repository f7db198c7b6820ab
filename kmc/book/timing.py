"""Timing engines on this machine, for the book and the benchmark."""

import math
import platform
import re
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .. import kernels, slowdowns
from ..engines.choice import ENGINES
from ..model import Model
from ..runs import sweep
from ..runs.executors import usable_cores
from . import sharing
from .chapter import Chapter
from .work import moves_in
from .work import race_model as race_model

ROUNDS = 8
_ENOUGH_TICKS = 1e6  # for the number of moves in a run to be its mean, within a few parts in a thousand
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


class Trial(NamedTuple):
    """One engine on one model, on one thread. The seed is fixed, so every run of a length does the same work."""

    model: Model
    densities: list[float]
    engine: str

    def run(self, span: float, replicas: int = 1) -> tuple[float, float]:
        """The CPU seconds of a sweep, and its moves, each counted once for every car on its road."""
        with ThreadPoolExecutor(1) as pool:
            began = time.process_time()
            curve = sweep(
                self.model, self.densities, span, replicas=replicas, seed=0, engine=self.engine, executor=pool
            )
            return time.process_time() - began, float(moves_in(curve) @ curve.cars.values)

    def size(self, seconds: float) -> tuple[float, float]:
        """The length of a run that takes about this long, and the simulated seconds that its work stands for.

        A slow engine makes few moves in that time, and their number is a matter of luck. A long run on the fastest
        engine tells how many a second holds on average.
        """
        set_up = min(self.run(_NO_TIME)[0] for _ in range(2))  # the first may compile
        long = _ENOUGH_TICKS / (self.model.cells * self.model.rate)
        usual = self._replace(engine="auto").run(long)[1] / long
        span = 1e-5 * long
        while True:
            spent, work = self.run(span)
            if spent - set_up > seconds / 2:  # unless the machine merely stalled
                spent = min(spent, self.run(span)[0])
            if (spent - set_up > seconds / 2 and (work or not usual)) or span > 1e3 * long:
                return span, work / usual if work and usual and span < long else span
            span *= np.clip(seconds / max(spent - set_up, 1e-9), 2, 30)


def _time(trials: list[Trial], budget: float, duration: float, replicas: int) -> tuple[np.ndarray, np.ndarray]:
    """The `cost` of each trial, and by what share it differs between the even and the odd rounds.

    The trials take turns, so that a busy spell of the machine spoils a round of all, and not all the rounds of one.
    """
    if math.isinf(budget):
        whole = []
        for trial in trials:
            set_up = min(trial.run(_NO_TIME, replicas)[0] for _ in range(2))
            whole.append(max(trial.run(duration, replicas)[0] - set_up, 1e-9))
        return np.array(whole) / duration / replicas, np.full(len(trials), math.nan)

    spans, worth = np.transpose([trial.size(budget / ROUNDS) for trial in trials])
    times = np.empty((ROUNDS, len(trials)))
    set_ups = np.full(len(trials), math.inf)
    for turn in range(ROUNDS):
        for k, trial in enumerate(trials):
            set_ups[k] = min(set_ups[k], trial.run(_NO_TIME)[0])
            times[turn, k] = trial.run(spans[k])[0]
    costs = np.maximum(times - set_ups, 1e-9) / worth
    best = costs.min(axis=0)
    return best, np.abs(costs[::2].min(axis=0) - costs[1::2].min(axis=0)) / best


def _time_once(*arguments: Any) -> tuple[np.ndarray, np.ndarray]:
    """A build of the book takes each timing only once."""
    return sharing.once(arguments, partial(_time, *arguments))


def cost(
    model: Model, densities: Sequence[float], engine: str, budget: float, duration: float = 3600, replicas: int = 1
) -> float:
    """CPU seconds for one simulated second of one replica of all the densities, without compiling or set-up.

    The best of `ROUNDS` runs counts, which share about `budget` seconds. With an infinite budget there is one run,
    of the whole `duration` and all the `replicas`.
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
    costs: np.ndarray, gaps: np.ndarray, engines: Sequence[str], sizes: Sequence[int], units: str
) -> xr.DataArray:
    """The attribute `unsteadiness` is the root mean square of the gaps between the even and the odd rounds."""
    coords = {"engine": list(engines), "cells": ("cells", list(sizes), {"units": "cells"})}
    attrs = {"units": units, "hardware": hardware(), "unsteadiness": math.sqrt(np.mean(gaps**2))}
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
    costs, gaps = _time_once(trials, budget, duration, replicas if math.isinf(budget) else 1)
    scales = [duration * len(densities) / len(trial.densities) for trial in trials]
    return _labelled(costs * scales, gaps, list(shares), sizes, "s")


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
    costs, gaps = _time_once(trials, budget, 3600, 1)
    return _labelled(costs, gaps, list(ENGINES), sizes, "s per simulated s")
