"""Telling a reader how long a run will take, in the notebook and in the terminal that started papermill."""

import contextlib
import math
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from .._progress import screen, write
from ..engines.choice import choose
from ..engines.interface import PlanFailed
from ..model import Model
from ..runs.executors import usable_cores
from . import timing
from .chapter import Chapter

LONG = 60  # seconds, from which a run is announced


def for_sweeps(page: Chapter, models: Iterable[Model], engine: str, **changes: Any) -> float:
    """Roughly the CPU seconds of `page.sweep` on each model. An engine that cannot run one of them is refused."""
    page.watch.require_current()
    settings = {**page.parameters, **changes}
    densities, duration = settings["densities"], settings["duration"] + changes.get("burn_in", 0)
    total = 0.0
    for model in models:
        name, _ = choose(engine, model, duration)
        if os.environ.get("KMC_BUILD"):  # the built book announces nothing
            continue
        trial = timing.Trial(model, list(timing.thinned(densities, 1 if name == "glance" else 10)), name)
        with contextlib.suppress(PlanFailed):  # the sweep itself will fall back, or say why it cannot
            total += trial.foresee(duration, settings["replicas"]) * len(densities) / len(trial.densities)
    return total


def for_race(
    sizes: Sequence[int], densities: Sequence[float], stride: int, budget: float, duration: float, replicas: int
) -> float:
    """Roughly the CPU seconds of `timing.race`."""
    trials = timing.race_trials(sizes, densities, stride)
    if math.isfinite(budget):
        return 2 * budget * len(trials)  # finding the length of a round takes about as long as the rounds
    return sum(trial.foresee(duration, replicas) for trial in trials)


def announce(page: Chapter, parallel: float, serial: float = 0) -> None:
    """If these CPU seconds make a long run, say so, except in the book's build."""
    wait = parallel / usable_cores() + serial
    if wait >= LONG and not os.environ.get("KMC_BUILD"):
        text = f"This run needs about {_span(parallel + serial)} of CPU time, which is {_span(wait)} on this machine."
        page.say(text)
        if screen() is not sys.stderr:  # which would repeat it in the notebook
            write(screen(), f"\n{text}\n")


def _span(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} seconds"
    if seconds < 6000:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:,.1f} hours"
