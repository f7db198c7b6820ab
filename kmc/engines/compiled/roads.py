"""Many roads in one array. Only this file knows where a road's bit lies.

The array is uint8 (cells, bytes), so a row is one cell of every road: one byte for up to 8 roads, or 16 bytes for
up to 128. Road r is bit r mod 8 of byte r // 8. A single road is therefore a plain column of 0 and 1.
"""

import numpy as np

from . import random
from .jit import check_cancelled, entry, helper

WIDTHS = (1, 16)  # bytes in a row
MOST = 8 * WIDTHS[-1]


def empty(cells: int, count: int) -> np.ndarray:
    """Room for `count` roads, with no cars on them."""
    width = min(width for width in WIDTHS if 8 * width >= count)
    return np.zeros((cells, width), np.uint8)


def capacity(roads: np.ndarray) -> int:
    return 8 * roads.shape[1]


@helper
def _place(road: int) -> tuple[int, int]:
    """The byte of a row that holds this road, and the bit of that byte."""
    return road >> 3, road & 7


@entry
def put(roads: np.ndarray, road: int, cars: np.ndarray) -> None:
    """Fill an empty road from an int8 array of 0 and 1."""
    byte, bit = _place(road)
    for cell in range(len(roads)):
        roads[cell, byte] |= cars[cell] << bit


@entry
def scatter(roads: np.ndarray, cars: np.ndarray, key: np.ndarray, rng: np.ndarray, halt: np.ndarray) -> None:
    """Give road r its cars[r] cars, uniformly, by Floyd's method. Its layout depends only on `key` and cars[r].

    `rng` is scratch space. A NumPy generator for each road would cost a tenth of a sweep.
    """
    for road in range(len(cars)):
        check_cancelled(halt)
        random.branch(key, cars[road], rng)
        byte, bit = _place(road)
        mask = 1 << bit
        for last in range(len(roads) - cars[road], len(roads)):
            cell = random.below(rng, last + 1)
            roads[last, byte] |= roads[cell, byte] & mask  # if that cell is taken, the last one takes the car
            roads[cell, byte] |= mask


@entry
def add_positions(roads: np.ndarray, totals: np.ndarray) -> None:
    """Add the cell numbers of the cars on road r to totals[r]."""
    for road in range(len(totals)):
        byte, bit = _place(road)
        total = 0
        for cell in range(len(roads)):
            total += cell * ((roads[cell, byte] >> bit) & 1)
        totals[road] += total
