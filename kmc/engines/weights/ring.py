"""Cars and their weights, for the engines that compute w."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ...kernels import last_distance
from ..compiled.jit import helper
from ..interface import Job
from ..kernel import fixed_point
from .slowdown import CompiledSlowdown, compile_slowdown

CROWDED = 16  # with more than one car in this many cells, a vectorised sum over cells beats a sum over cars


class Ring(NamedTuple):
    road: np.ndarray  # uint8 (cells,)
    cars: np.ndarray  # the cell of each car; car k + 1 is next ahead of car k
    kappa: np.ndarray  # int64 (cells,)
    reach: int
    jump: int
    slowdown: CompiledSlowdown
    crossings: np.ndarray  # int64 (1,)
    halt: np.ndarray


def pack(job: Job) -> Ring:
    """What compiled code needs of a job."""
    kappa, scale = fixed_point(job.model)
    return Ring(
        road=job.road,
        cars=job.road.nonzero()[0],
        kappa=kappa,
        reach=last_distance(kappa),
        jump=job.model.jump,
        slowdown=compile_slowdown(job.callback, scale),
        crossings=np.zeros(1, np.int64),
        halt=job.halt,
    )


@helper
def ahead(ring: Ring, behind: int, cell: int) -> int:
    """How far `cell` lies ahead of the cell `behind`, from 1 to a full lap."""
    return cell - behind + (len(ring.road) if cell <= behind else 0)


@helper
def _leader(ring: Ring, car: int) -> int:
    return car + 1 if car + 1 < len(ring.cars) else 0


@helper
def is_free(ring: Ring, car: int) -> bool:
    return ahead(ring, ring.cars[car], ring.cars[_leader(ring, car)]) > ring.jump


@helper
def move(ring: Ring, car: int) -> None:
    cell = ring.cars[car]
    ring.road[cell] = 0
    cell += ring.jump
    if cell >= len(ring.road):
        cell -= len(ring.road)
        ring.crossings[0] += 1
    ring.road[cell] = 1
    ring.cars[car] = cell


@helper
def weigh(ring: Ring, car: int) -> int:
    """One car's weight from its definition, summed over the cells within reach or, if they are few, the cars."""
    if CROWDED * len(ring.cars) > len(ring.road):
        return _sum_over_cells(ring, ring.cars[car])
    return _sum_over_cars(ring, car)


@helper
def _sum_over_cells(ring: Ring, cell: int) -> int:
    # Negated, a 0 or 1 is a mask of no bits or all. Unsigned indices spare numba's test for negative ones.
    lap = len(ring.road)
    total = 0
    before = min(ring.reach, lap - 1 - cell)  # the detector splits the sum in two
    for k in range(before):
        total += ring.kappa[uint64(1 + k)] & -np.int64(ring.road[uint64(cell + 1 + k)])
    for k in range(ring.reach - before):
        total += ring.kappa[uint64(lap - cell + k)] & -np.int64(ring.road[uint64(k)])
    return total


@helper
def _sum_over_cars(ring: Ring, car: int) -> int:
    cell = ring.cars[car]
    total = 0
    while True:
        car = _leader(ring, car)
        distance = ahead(ring, cell, ring.cars[car])
        if distance > ring.reach:
            return total
        total += ring.kappa[distance]
