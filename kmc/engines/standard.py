"""Standard kinetic Monte Carlo: after a move, recompute from its definition every weight that may have changed.

This is the method of Bortz, Kalos and Lebowitz, and of Gillespie, as Sun and Tan apply it in their §3.1. The chapter
`algorithms` explains it. It costs O(N²) a move for a global kernel, runs every model, and serves as the baseline.
"""

from .compiled.jit import check_cancelled, entry
from .interface import Job, Reports
from .weights.events import Events, next_mover, reschedule, run_events
from .weights.ring import Ring, ahead, move, pack, weigh


def run(job: Job) -> Reports:
    return run_events(job, pack(job), _advance)


@entry
def _advance(ring: Ring, events: Events, stop: float) -> None:
    while True:
        mover = next_mover(ring, events, stop)
        if mover < 0:
            return
        left = ring.cars[mover]
        move(ring, mover)
        for car in range(len(ring.cars)):
            if car == mover or ahead(ring, ring.cars[car], left) <= ring.reach:
                check_cancelled(ring.halt)
                events.weights[car] = weigh(ring, car)
        reschedule(ring, events)
