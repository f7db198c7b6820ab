"""The engine of `kmc.corridor`: Metropolis on an open road, with its entrances, exits and zones.

It is Lewis and Shedler's thinning, as the chapter `algorithms` explains it for the ring. Every car has a clock of rate
ω₀/J, and every entrance has one for arrivals and one for entering. Those rates are constant between events and
switches, so the wait for the next ring is exponential. The chapter `corridor` uses it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..kernels import last_distance
from .callback import SlowdownCallback
from .compiled import random
from .compiled.jit import check_cancelled, entry, helper, unlikely
from .kernel import fixed_point
from .weights.ring import CROWDED
from .weights.slowdown import CompiledSlowdown, accepts, compile_slowdown

_NO_CAR = 2**62  # stands after the last car, further ahead than any driver sees
_LEAST_PRODUCT = 1e-200


class Road(NamedTuple):
    cells: np.ndarray  # uint8: 1 for a car
    cars: np.ndarray  # their cells in increasing order, and then _NO_CAR
    population: np.ndarray  # int64 (1,): the number of cars
    joined: np.ndarray  # int64: for each cell, the cars that have entered there less those that have turned off
    kappa: np.ndarray  # int64
    reach: int
    jump: int
    rate: float  # ω₀/J
    slowdown: CompiledSlowdown


class Entrances(NamedTuple):
    cells: np.ndarray
    rates: np.ndarray  # at which the first in line takes an empty cell
    demands: np.ndarray  # arrivals an hour, just now; infinite for an endless line
    clocks: np.ndarray  # partial sums, from 0, of each entrance's rate of entering and of arrivals
    waiting: np.ndarray  # int64


class Exits(NamedTuple):
    cells: np.ndarray  # in increasing order, and then one that no car reaches
    shares: np.ndarray
    next_exit: np.ndarray  # for each cell, the first exit at or beyond it


class Zones(NamedTuple):
    first: np.ndarray  # each slows the jumps from `first` to `end` − 1
    end: np.ndarray
    factors: np.ndarray  # just now
    least: np.ndarray  # for each cell, the factor of a jump from it


class Switches(NamedTuple):
    times: np.ndarray  # in increasing order, and then infinity
    targets: np.ndarray  # an entrance or, counting on from those, a zone
    values: np.ndarray  # its new demand or factor
    done: np.ndarray  # int64 (1,)


class Features(NamedTuple):
    entrances: Entrances
    exits: Exits
    zones: Zones
    switches: Switches


class Clock(NamedTuple):
    """All this is kept over a stop, so that stops do not change the path.

    An exponential wait is −log(U)/rate, for a uniform U. While the rate stays the same, the waits are added up by
    multiplying the U, which spares most rings a logarithm.
    """

    now: np.ndarray  # (1,) the time from which the product counts
    product: np.ndarray  # (1,) of the U up to the next ring, or NaN before the first is drawn
    car_seconds: np.ndarray  # (1,) on the road and in line, until `now`
    rng: np.ndarray
    halt: np.ndarray


def lay_road(callback: SlowdownCallback, start: np.ndarray) -> Road:
    model = callback.model
    kappa, scale = fixed_point(model)
    occupied = start.nonzero()[0]
    cars = np.full(model.cells + 1, _NO_CAR)
    cars[: len(occupied)] = occupied
    return Road(
        cells=start.astype(np.uint8),
        cars=cars,
        population=np.array([len(occupied)], np.int64),
        joined=np.zeros(model.cells, np.int64),
        kappa=kappa,
        reach=last_distance(kappa),
        jump=model.jump,
        rate=model.rate / model.jump,
        slowdown=compile_slowdown(callback, scale),
    )


def start_clock(seed: np.random.SeedSequence, halt: np.ndarray) -> Clock:
    return Clock(np.zeros(1), np.full(1, math.nan), np.zeros(1), random.single(seed), halt)


@entry
def advance(road: Road, features: Features, clock: Clock, stop: float) -> None:
    """Make every event and switch that falls before `stop`."""
    entrances, switches = features.entrances, features.switches
    in_line = entrances.waiting.sum()
    now, product, car_seconds = clock.now[0], clock.product[0], clock.car_seconds[0]
    if math.isnan(product):
        product = 1 - random.uniform(clock.rng)
    while True:
        check_cancelled(clock.halt)
        on_road, cars = road.population[0], road.population[0] + in_line
        rate = entrances.clocks[-1] + on_road * road.rate
        switch_time = switches.times[switches.done[0]]
        least = max(math.exp(-rate * (min(stop, switch_time) - now)), _LEAST_PRODUCT)
        changed = False
        while product >= least:
            in_line += _ring(road, features, random.uniform(clock.rng) * rate, clock.rng)
            changed = road.population[0] != on_road or on_road + in_line != cars
            if unlikely(changed):
                break
            product *= 1 - random.uniform(clock.rng)

        due = now - math.log(product) / rate if rate > 0 else math.inf
        moment = min(due, switch_time)
        if moment >= stop and not changed:
            break
        car_seconds += cars * (moment - now)
        now = moment
        if changed:
            product = 1 - random.uniform(clock.rng)
        elif switch_time <= due:  # the clocks have no memory, so the ring that was due may be dropped
            _switch(features)
            product = 1 - random.uniform(clock.rng)
        else:  # the product has grown too small, so count afresh from the ring that is due
            product = 1.0
    clock.now[0], clock.product[0], clock.car_seconds[0] = now, product, car_seconds


@helper
def _ring(road: Road, features: Features, target: float, rng: np.ndarray) -> int:
    """Ring the clock whose share of the total rate holds the target, and return the change in the lines."""
    entrances = features.entrances
    if unlikely(target < entrances.clocks[-1]):
        return _ring_entrance(road, entrances, target)
    car = np.int64((target - entrances.clocks[-1]) * (1 / road.rate))
    if car < road.population[0]:  # it always is, but for rounding
        _ring_car(road, features, car, rng)
    return 0


@helper
def _ring_car(road: Road, features: Features, car: int, rng: np.ndarray) -> None:
    cell = road.cars[car]
    landing = cell + road.jump
    if road.cars[car + 1] <= landing:
        return
    if not accepts(road.slowdown, _weigh(road, car), random.uniform(rng), features.zones.least[cell]):
        return
    road.cells[cell] = 0
    exits = features.exits
    turning = exits.next_exit[cell]
    while unlikely(exits.cells[turning] < landing):
        if random.uniform(rng) < exits.shares[turning]:
            road.joined[exits.cells[turning]] -= 1
            _remove(road, car)
            return
        turning += 1
    if unlikely(landing >= len(road.cells)):
        _remove(road, car)
        return
    road.cells[landing] = 1
    road.cars[car] = landing


@helper
def _weigh(road: Road, car: int) -> int:
    """As on the ring, but the view ends with the road."""
    cell = road.cars[car]
    total = 0
    if CROWDED * road.population[0] > len(road.cells):
        for k in range(min(road.reach, len(road.cells) - 1 - cell)):
            total += road.kappa[uint64(1 + k)] & -np.int64(road.cells[uint64(cell + 1 + k)])
        return total
    while road.cars[car + 1] - cell <= road.reach:
        car += 1
        total += road.kappa[road.cars[car] - cell]
    return total


@helper
def _remove(road: Road, car: int) -> None:
    for k in range(car, road.population[0]):
        road.cars[k] = road.cars[k + 1]
    road.population[0] -= 1


@helper
def _insert(road: Road, cell: int) -> None:
    place = road.population[0]
    while place > 0 and road.cars[place - 1] > cell:
        road.cars[place] = road.cars[place - 1]
        place -= 1
    road.cars[place] = cell
    road.population[0] += 1
    road.cells[cell] = 1
    road.joined[cell] += 1


@helper
def _ring_entrance(road: Road, entrances: Entrances, target: float) -> int:
    ringing = 0
    while entrances.clocks[ringing + 1] <= target:
        ringing += 1
    k, is_arrival = divmod(ringing, 2)
    if is_arrival:
        entrances.waiting[k] += 1
        return 1
    if road.cells[entrances.cells[k]]:
        return 0
    if entrances.waiting[k]:
        entrances.waiting[k] -= 1
        _insert(road, entrances.cells[k])
        return -1
    if math.isinf(entrances.demands[k]):
        _insert(road, entrances.cells[k])
    return 0


@helper
def _switch(features: Features) -> None:
    entrances, switches = features.entrances, features.switches
    target, value = switches.targets[switches.done[0]], switches.values[switches.done[0]]
    switches.done[0] += 1
    if target >= len(entrances.cells):
        _set_factor(features.zones, target - len(entrances.cells), value)
        return
    entrances.demands[target] = value
    for k in range(len(entrances.cells)):
        arrivals = 0.0 if math.isinf(entrances.demands[k]) else entrances.demands[k] / 3600
        entrances.clocks[2 * k + 1] = entrances.clocks[2 * k] + entrances.rates[k]
        entrances.clocks[2 * k + 2] = entrances.clocks[2 * k + 1] + arrivals


@helper
def _set_factor(zones: Zones, changed: int, factor: float) -> None:
    zones.factors[changed] = factor
    first, end = zones.first[changed], zones.end[changed]
    for cell in range(first, end):
        zones.least[cell] = 1.0
    for zone in range(len(zones.factors)):
        for cell in range(max(first, zones.first[zone]), min(end, zones.end[zone])):
            zones.least[cell] = min(zones.least[cell], zones.factors[zone])
