"""What every engine is given, and what it gives back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model import Model
from .callback import SlowdownCallback

# At each stop, the crossings of the detector on each road and the attempts, both counted from time 0.
Reports = Iterator[tuple[np.ndarray, int]]


class PlanFailed(ValueError):
    """The run showed that its plan does not fit the slowdown. An engine without a plan can still run it."""


@dataclass(frozen=True)
class Job:
    """One run. The engine brings `roads` to each of the `stops` in turn, in place, and reports.

    The roads at `burn_in` and at the last stop must not depend on the other stops.
    """

    model: Model
    callback: SlowdownCallback  # to the slowdown, for compiled code
    plan: Any  # whatever the engine prepared for this call; see `choice.Engine`
    roads: np.ndarray  # laid out by `compiled.roads`
    seed: np.random.SeedSequence
    burn_in: float  # one of the stops
    stops: np.ndarray  # increasing, in seconds
    halt: np.ndarray  # uint8 (1,); another thread sets it to stop the run

    @property
    def road(self) -> np.ndarray:
        """For an engine that carries one road: a 0 or 1 for each cell, to be changed in place."""
        return self.roads[:, 0]

    def ticks(self, rate: float) -> list[int]:
        """How often a Poisson clock rings before each stop, counted from the stop before."""
        rng = np.random.default_rng(self.seed.spawn(1)[0])
        end = self.stops[-1]
        # The two totals are drawn first, so the other stops decide only where we pause.
        total = rng.poisson(rate * end)
        early = rng.binomial(total, self.burn_in / end)
        spans = np.diff(self.stops, prepend=0)
        in_burn_in = self.stops <= self.burn_in
        return _share(rng, early, spans[in_burn_in]) + _share(rng, total - early, spans[~in_burn_in])


def _share(rng: np.random.Generator, rings: int, spans: np.ndarray) -> list[int]:
    """Given their number, the rings of a period fall uniformly over it."""
    if rings == 0:
        return [0] * len(spans)
    return rng.multinomial(rings, spans / spans.sum()).tolist()
