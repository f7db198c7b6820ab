"""What every tick does, whatever its rule: find the free cars in a cell, and move some of them."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..compiled.jit import helper, unlikely
from .words import Word, load, store, tally


class Roads(NamedTuple):
    cells: np.ndarray  # a word for each cell
    jump: int
    crossings: np.ndarray  # int64, one for each road
    halt: np.ndarray


@helper
def ahead(roads: Roads, cell: uint64, distance: uint64) -> uint64:
    """The cell at this distance, round the ring."""
    further = cell + distance
    return min(further, further - uint64(len(roads.cells)))  # unsigned: the difference is huge before the end


@helper
def glance(roads: Roads, cell: uint64, drawn: np.uint32) -> Word:
    """The roads on which a glance sees a car. `drawn` is d − 1."""
    return load(roads.cells, ahead(roads, cell + uint64(1), uint64(drawn)))


@helper
def free_cars(roads: Roads, cell: uint64, jump: uint64) -> Word:
    """The roads on which this cell holds a car with room to move."""
    free = load(roads.cells, cell) & ~load(roads.cells, ahead(roads, cell, jump))
    for step in range(uint64(1), jump):
        free = free & ~load(roads.cells, ahead(roads, cell, step))
    return free


@helper
def move(roads: Roads, cell: uint64, jump: uint64, movers: Word) -> None:
    target = ahead(roads, cell, jump)
    left = load(roads.cells, cell) ^ movers
    reached = load(roads.cells, target) ^ movers
    store(roads.cells, cell, left)
    store(roads.cells, target, reached)
    if unlikely(cell + jump >= uint64(len(roads.cells))):
        tally(roads.crossings, movers, 1)
