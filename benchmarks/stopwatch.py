"""The usual workload, and how two runs become a row of the table."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import kmc
from kmc.kernels import Average, Exponential, Linear
from kmc.slowdowns import Arrhenius, Knee, Power

MODEL = kmc.Model(1000, Exponential(10), Power(1))
TIMING_MODEL = kmc.Model(800, Linear(800), Arrhenius(3))  # of the paper's Table 1
FREEWAY = kmc.Model(1000, Average(100), Knee(0.0998, 6.61, 0.147), rate=4.767)
DENSITIES = np.arange(1, 100) / 100
HOUR = 3600

Row = tuple[str, str, str, str]  # measure, result, target, the times behind it


def best(*runs: Callable[[], Any], rounds: int = 7) -> list[float]:
    """The shortest time of each. They take turns, so that a busy spell slows them alike."""
    times = np.empty((rounds, len(runs)))
    for row in times:
        for k, run in enumerate(runs):
            began = time.perf_counter()
            run()
            row[k] = time.perf_counter() - began
    return times.min(axis=0).tolist()


def curve(model: kmc.Model, engine: str, duration: float = HOUR, replicas: int = 1, threads: int = 1) -> None:
    with ThreadPoolExecutor(threads) as pool:
        kmc.sweep(model, DENSITIES, duration, replicas=replicas, seed=0, engine=engine, executor=pool, progress=False)


def road(model: kmc.Model, engine: str, duration: float = HOUR) -> float:
    return float(kmc.simulate(model, 0.33, duration, seed=0, engine=engine, progress=False).velocity)


def ratio(measure: str, top: float, bottom: float, least: float = 0, most: float = 0) -> Row:
    value = top / bottom
    target = ""
    if least:
        target = verdict(f"at least {least:,}×", value >= least)
    if most:
        target = verdict(f"at most {most:,}×", value <= most)
    result = f"{value:,.0f}×" if value > 10 else f"{value:.2f}×"
    return measure, result, target, f"{top:.3g} s / {bottom:.3g} s"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def scaling(measure: str, run: Callable[[int], Any], least: float = 0) -> Row:
    """The median round. The best of each would favour one thread, which needs only one quiet core."""
    rounds = [best(partial(run, 1), partial(run, 2), rounds=1) for _ in range(21)]
    rounds.sort(key=lambda times: times[0] / times[1])
    one, two = rounds[len(rounds) // 2]
    return ratio(measure, one, two, least=least)
