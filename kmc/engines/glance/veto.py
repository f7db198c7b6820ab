"""Ticks whose rule is to stop if any glance sees a car. They serve whole powers and the Arrhenius law."""

import numpy as np
from numpy import uint32, uint64

from ..compiled.jit import entry, helper, unlikely
from ..compiled.roads import WIDTHS
from . import simd
from .block import Block, take
from .tick import Roads, free_cars, glance, move
from .words import load, load_at, store

PADDED = 7  # glances that a tick with a random number of them always takes


@helper
def _apply_any(roads: Roads, cell: uint64, jump: uint64, distances: np.ndarray, first: uint64, looks: uint64) -> None:
    """One tick, whose glances begin at distances[first]."""
    if cell < uint64(len(roads.cells)):
        movers = free_cars(roads, cell, jump)
        for look in range(looks):
            movers = movers & ~glance(roads, cell, distances[first + look])
        move(roads, cell, jump, movers)


@helper
def _apply_fixed(roads: Roads, jump: uint64, looks: uint64, block: Block, first: uint64, end: uint64) -> None:
    upcoming = uint64(block.cells[first])
    for tick in range(first, end):
        # Read a tick early, the next cell need not wait behind this tick's stores.
        cell, upcoming = upcoming, uint64(block.cells[tick + uint64(1)])
        _apply_any(roads, cell, jump, block.distances, tick * looks, looks)


@helper
def _apply_jump(roads: Roads, jump: uint64, block: Block, first: uint64, end: uint64) -> None:
    looks = uint64(block.looks[0])
    if looks == 0:
        _apply_fixed(roads, jump, uint64(0), block, first, end)
    elif looks == 1:
        _apply_fixed(roads, jump, uint64(1), block, first, end)
    elif looks == 2:
        _apply_fixed(roads, jump, uint64(2), block, first, end)
    else:
        _apply_fixed(roads, jump, looks, block, first, end)


def _advance_fixed(roads: Roads, block: Block, count: int) -> None:
    """Apply `count` ticks that all take the same number of glances."""
    while count > 0:
        first, end, taken = take(block, len(roads.cells), count, roads.halt)
        # Constants let the compiler remove a tick's loops, which otherwise take most of its time.
        if roads.jump == 1:
            _apply_jump(roads, uint64(1), block, first, end)
        elif roads.jump == 2:
            _apply_jump(roads, uint64(2), block, first, end)
        else:
            _apply_jump(roads, uint64(roads.jump), block, first, end)
        count -= taken


@helper
def _aim(roads: Roads, block: Block, targets: np.ndarray, first: uint64, end: uint64) -> None:
    """Work out the cells at which each tick first glances.

    The processor cannot predict a random number of glances, and a wrong guess costs more than a few extra. So the
    number is made up with glances at the next cell, which never stop a free car.
    """
    used = uint64(block.cursor[1])
    for tick in range(first, end):
        looks = block.rules[tick]  # rule n takes n glances
        origin = uint32(block.cells[tick] + uint32(1))
        simd.aim(targets, tick * uint64(simd.WIDTH), block.distances, used, looks, origin, roads.cells)
        used += uint64(looks)


@helper
def _apply_random(roads: Roads, jump: uint64, block: Block, targets: np.ndarray, first: uint64, end: uint64) -> None:
    used = uint64(block.cursor[1])
    upcoming = uint64(block.cells[first])
    for tick in range(first, end):
        cell, upcoming = upcoming, uint64(block.cells[tick + uint64(1)])
        looks = uint64(block.rules[tick])
        if unlikely(cell + jump >= uint64(len(roads.cells))) or unlikely(looks > PADDED):
            _apply_any(roads, cell, jump, block.distances, used, looks)
        else:  # the usual tick, which need not look out for the end of the ring
            here, landing = load(roads.cells, cell), load(roads.cells, cell + jump)
            obstacles = landing
            for step in range(uint64(1), jump):
                obstacles = obstacles | load(roads.cells, cell + step)
            for look in range(uint64(PADDED)):
                obstacles = obstacles | load_at(roads.cells, targets[tick * uint64(simd.WIDTH) + look])
            movers = here & ~obstacles
            store(roads.cells, cell, here ^ movers)
            store(roads.cells, cell + jump, landing ^ movers)
        used += looks
    block.cursor[1] = used


def _advance_random(roads: Roads, block: Block, targets: np.ndarray, count: int) -> None:
    """Apply `count` ticks that each take a random number of glances. `targets` is scratch space."""
    while count > 0:
        first, end, taken = take(block, len(roads.cells), count, roads.halt)
        _aim(roads, block, targets, first, end)
        if roads.jump == 1:
            _apply_random(roads, uint64(1), block, targets, first, end)
        else:
            _apply_random(roads, uint64(roads.jump), block, targets, first, end)
        count -= taken


ADVANCE_FIXED = {width: entry(_advance_fixed, f"_{width}") for width in WIDTHS}
ADVANCE_RANDOM = {width: entry(_advance_random, f"_{width}") for width in WIDTHS}
