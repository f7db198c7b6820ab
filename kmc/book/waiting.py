"""Telling a reader how long a run will take, in the notebook and in the terminal that started papermill."""

import contextlib
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from .._progress import Bar, someone_is_watching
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
    densities, duration = settings["densities"], settings["duration"]
    total = 0.0
    for model in models:
        name, _ = choose(engine, model, duration)
        some = densities if name == "glance" else timing.thinned(densities, 10)
        trial = timing.Trial(model, list(some), name)
        with contextlib.suppress(PlanFailed):  # the sweep itself will fall back, or say why it cannot
            total += trial.foresee(duration, settings["replicas"]) * len(densities) / len(some)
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
    """If these CPU seconds make a long run, say so, and from then on show the bars in the terminal."""
    Bar.terminal = None
    wait = parallel / usable_cores() + serial
    if wait < LONG:
        return
    text = f"This run needs about {_span(parallel + serial)} of CPU time, which is {_span(wait)} on this machine."
    page.say(text)
    if not someone_is_watching():
        Bar.terminal = _terminal()
        print(f"\n{text} Each long step has a bar.", file=Bar.terminal, flush=True)


def _span(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} seconds"
    if seconds < 6000:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:,.1f} hours"


def _terminal() -> TextIO | None:
    """A kernel sends `sys.stderr` to the notebook. Where it has a descriptor, that is still the terminal's."""
    try:
        return open(sys.stderr.fileno(), "w", closefd=False)
    except OSError:
        return sys.__stderr__
