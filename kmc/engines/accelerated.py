"""Accelerated kinetic Monte Carlo: after a move, correct each weight by the two terms that changed.

This is Sun and Tan's own method, from their §3.3, and the chapter `algorithms` proves it. It costs O(N) a move, runs
every model, and suits slowdowns so strong that few proposals would be accepted.
"""

from functools import partial

import numpy as np

from .compiled.jit import entry
from .interface import Job, Reports
from .weights.events import Events, next_mover, reschedule, run_events
from .weights.ring import Ring, move, pack, weigh


def run(job: Job) -> Reports:
    state = pack(job)
    # κ_{d+J} − κ_d, two laps long, so that change[cells + d] serves −cells < d < cells.
    change = np.tile(np.roll(state.kappa, -state.jump) - state.kappa, 2)
    return run_events(job, state, partial(_advance, change))


@entry
def _advance(change: np.ndarray, ring: Ring, events: Events, stop: float) -> None:
    while True:
        mover = next_mover(ring, events, stop)
        if mover < 0:
            return
        left = ring.cars[mover] + len(ring.road)
        for car in range(len(ring.cars)):
            events.weights[car] += change[np.uint64(left - ring.cars[car])]
        move(ring, mover)
        events.weights[mover] = weigh(ring, mover)  # the identity does not cover the car that moved
        reschedule(ring, events)
