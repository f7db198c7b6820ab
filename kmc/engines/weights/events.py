"""The event loop of Sun and Tan's §3.1, shared by `standard` and `accelerated`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiled import random
from ..compiled.jit import check_cancelled, entry, helper
from ..interface import Job, Reports
from .ring import Ring, is_free, weigh
from .slowdown import ARRHENIUS, LINEAR, SQUARE, evaluate_kind, fill_table, from_entry, is_gentle, nearest_entry


class Events(NamedTuple):
    weights: np.ndarray  # int64, one for each car
    sums: np.ndarray  # partial sums of g over the cars, rebuilt after every move so that they cannot drift
    rate: float  # ω₀/J
    due: np.ndarray  # (1,) the time of the next event; it is kept over a stop, so stops change nothing
    attempts: np.ndarray  # int64 (1,)
    rng: np.ndarray


def run_events(job: Job, state: Ring, advance: Callable[[Ring, Events, float], None]) -> Reports:
    """Run a job, where `advance(ring, events, stop)` makes the moves that fall before a stop."""
    events = Events(
        weights=np.zeros(len(state.cars), np.int64),
        sums=np.zeros(len(state.cars)),
        rate=job.model.rate / job.model.jump,
        due=np.zeros(1),
        attempts=np.zeros(1, np.int64),
        rng=random.single(job.seed),
    )
    _begin(state, events)
    for stop in job.stops:
        advance(state, events, stop)
        yield state.crossings, int(events.attempts[0])


@entry
def _begin(ring: Ring, events: Events) -> None:
    for car in range(len(ring.cars)):
        check_cancelled(ring.halt)
        events.weights[car] = weigh(ring, car)
    if is_gentle(ring.slowdown):
        fill_table(ring.slowdown)
    reschedule(ring, events)


@helper
def _wait(events: Events) -> None:
    """Step 4: an exponential wait at the total rate, for ever if that is zero."""
    total = events.rate * events.sums[-1] if len(events.sums) else 0.0
    events.due[0] += random.wait(events.rng, total)


@helper
def _first_above(sums: np.ndarray, target: float) -> int:
    """The first car whose partial sum exceeds the target, by bisection. Its own rate cannot be zero."""
    car = 0
    count = len(sums)
    while count > 1:
        half = count >> 1
        beyond = sums[np.uint64(car + half - 1)] <= target
        car += half * beyond  # a branch here would be mispredicted half of the time
        count -= half
    return car


@helper
def next_mover(ring: Ring, events: Events, stop: float) -> int:
    """Steps 1 and 2: choose cars until one has room, and return it, or −1 on reaching `stop`."""
    sums = events.sums
    while events.due[0] < stop:
        check_cancelled(ring.halt)
        target = random.uniform(events.rng) * sums[-1]
        if target >= sums[-1]:  # only a subnormal total can round like this
            continue
        car = _first_above(sums, target)
        events.attempts[0] += 1
        if is_free(ring, car):
            return car
        _wait(events)
    return -1


@helper
def _rate_all(ring: Ring, events: Events, kind: int) -> None:
    for car in range(len(events.weights)):
        events.sums[car] = evaluate_kind(ring.slowdown, kind, events.weights[car])


@helper
def _rate(ring: Ring, events: Events, car: int, gentle: bool) -> float:
    """A car's g, before `sums` is added up. The look-up is done here, since in a vectorised loop it is slower."""
    if gentle:
        return events.sums[car] * nearest_entry(ring.slowdown, events.weights[car])
    return events.sums[car]


@helper
def _accumulate(ring: Ring, events: Events, gentle: bool) -> None:
    """Replace values by their partial sums. They go in fours, so that only one addition in four waits for the last."""
    sums = events.sums
    total = 0.0
    groups = len(sums) // 4
    for group in range(groups):
        k = 4 * group
        one = _rate(ring, events, k, gentle)
        two = one + _rate(ring, events, k + 1, gentle)
        three = two + _rate(ring, events, k + 2, gentle)
        four = three + _rate(ring, events, k + 3, gentle)
        sums[k] = total + one
        sums[k + 1] = total + two
        sums[k + 2] = total + three
        sums[k + 3] = total + four
        total += four
    for k in range(4 * groups, len(sums)):
        total += _rate(ring, events, k, gentle)
        sums[k] = total


@helper
def _rate_all_by_kind(ring: Ring, events: Events) -> None:
    kind = ring.slowdown.kind
    if kind == LINEAR:  # with the kind a constant, the loop vectorises
        _rate_all(ring, events, LINEAR)
    elif kind == SQUARE:
        _rate_all(ring, events, SQUARE)
    elif kind == ARRHENIUS:
        _rate_all(ring, events, ARRHENIUS)
    else:
        _rate_all(ring, events, kind)


@helper
def reschedule(ring: Ring, events: Events) -> None:
    """Turn fresh weights into partial sums of rates, and draw the time of the next event."""
    if is_gentle(ring.slowdown):
        for car in range(len(events.weights)):
            events.sums[car] = from_entry(ring.slowdown, events.weights[car])
        _accumulate(ring, events, True)
    else:
        _rate_all_by_kind(ring, events)
        _accumulate(ring, events, False)
    _wait(events)
