"""Metropolis: propose a car on a Poisson clock, evaluate its rate alone, and accept with probability g(w).

The acceptance step is that of Metropolis and co-authors, and the clock makes it Lewis and Shedler's thinning. The
chapter `algorithms` explains it. An unblocked attempt costs O(N), with nothing to keep up between attempts. It runs
every model, and is usually the fastest engine for a slowdown with a step, or for a nearly empty road.
"""

import numpy as np

from .compiled import random
from .compiled.jit import check_cancelled, entry
from .interface import Job, Reports
from .weights.ring import Ring, is_free, move, pack, weigh
from .weights.slowdown import accepts


def run(job: Job) -> Reports:
    state = pack(job)
    rng = random.single(job.seed)
    proposals_per_second = len(state.cars) * job.model.rate / job.model.jump
    attempts = 0
    for ticks in job.ticks(proposals_per_second):
        _advance(state, rng, ticks)
        attempts += ticks
        yield state.crossings, attempts


@entry
def _advance(ring: Ring, rng: np.ndarray, ticks: int) -> None:
    for _ in range(ticks):
        check_cancelled(ring.halt)
        car = random.below(rng, len(ring.cars))
        if is_free(ring, car) and accepts(ring.slowdown, weigh(ring, car), random.uniform(rng), 1.0):
            move(ring, car)
