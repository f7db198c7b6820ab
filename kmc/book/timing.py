"""Timing engines on this machine, for the book and the benchmark."""

import math
import platform
import re
import time
import timeit
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import xarray as xr

from .. import kernels, slowdowns
from ..engines.choice import ENGINES
from ..model import Model
from ..runs import sweep
from ..runs.executors import usable_cores
from . import sharing
from .chapter import Chapter


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    info = Path("/proc/cpuinfo")
    if info.exists() and (named := re.search(r"model name\s*: (.*)", info.read_text("utf-8"))):
        processor = named[1]
    return f"{processor}, {usable_cores()} cores"


def cost(
    model: Model, densities: Sequence[float], engine: str, budget: float, duration: float = 3600, replicas: int = 1
) -> float:
    """CPU seconds for one simulated second of one replica of all the densities, without compiling or set-up.

    The run is lengthened until it takes about half of `budget`, and the better of two such runs counts. With an
    infinite budget it runs once, for `duration`. A build of the book takes each timing only once.
    """
    arguments = model, list(densities), engine, budget, duration, replicas
    return sharing.once(arguments, partial(_measure, *arguments))


def _measure(model: Model, densities: list[float], engine: str, budget: float, duration: float, replicas: int) -> float:
    with ThreadPoolExecutor(1) as pool:

        def timed(span: float, repeat: int) -> float:
            run = partial(sweep, model, densities, span, replicas=replicas, seed=0, engine=engine, executor=pool)
            return min(timeit.repeat(run, timer=time.process_time, repeat=repeat, number=1))

        overhead = timed(1e-9, 2)
        if math.isinf(budget):
            return max(timed(duration, 1) - overhead, 1e-9) / duration / replicas
        span, enough = 1e-3, budget / 3
        while True:
            spent = max(timed(span, 1) - overhead, 1e-9)
            if spent >= enough:  # unless the machine merely stalled
                spent = max(min(spent, timed(span, 1) - overhead), 1e-9)
            if spent >= enough or span > 1e7:
                return spent / span / replicas
            span *= min(budget / 2 / spent, 30)


def busy(page: Chapter, densities: Sequence[float]) -> list[float]:
    """The densities at which there is something to time."""
    moving = [density for density in densities if 0 < density < 1]
    if not moving:
        page.say("No car moves on an empty or a full road, so the timings use a density of 0.5.")
        return [0.5]
    if len(moving) < len(densities):
        page.say("No car moves on an empty or a full road, so the timings skip those.")
    return moving


def race_model(cells: int) -> Model:
    """The model of the paper's timings."""
    return Model(cells, kernels.Linear(cells), slowdowns.Arrhenius(3))


def _labelled(costs: list[list[float]], engines: Sequence[str], sizes: Sequence[int], units: str) -> xr.DataArray:
    coords = {"engine": list(engines), "cells": ("cells", list(sizes), {"units": "cells"})}
    return xr.DataArray(costs, coords, ("engine", "cells"), "cpu_time", {"units": units, "hardware": hardware()})


def race(
    sizes: Sequence[int], densities: Sequence[float], stride: int, budget: float, duration: float, replicas: int
) -> xr.DataArray:
    """CPU seconds for one replica of a whole curve lasting `duration`.

    The slow engines time every `stride`-th density.
    """
    some = thinned(densities, stride)
    shares = {"standard": some, "accelerated": some, "glance": densities}
    costs = []
    for engine, share in shares.items():
        scale = duration * len(densities) / len(share)
        costs.append([scale * cost(race_model(m), share, engine, budget, duration, replicas) for m in sizes])
    return _labelled(costs, list(shares), sizes, "s")


def thinned(densities: Sequence[float], stride: int) -> Sequence[float]:
    """Every `stride`-th density, centred; all of a list too short to thin."""
    if len(densities) <= 2 * stride:
        return densities
    left_over = (len(densities) - 1) % stride
    return densities[left_over // 2 :: stride]


def five_engines(sizes: Sequence[int], density: float, budget: float) -> xr.DataArray:
    """CPU seconds for a simulated second of one road, on a model that every engine can run."""
    models = [Model(cells, kernels.Constant(cells // 2), slowdowns.Power(1)) for cells in sizes]
    costs = [[cost(model, [density], name, budget) for model in models] for name in ENGINES]
    return _labelled(costs, list(ENGINES), sizes, "s per simulated s")
