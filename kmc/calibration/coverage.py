"""The top of the flow curve, and whether the readings lie on both sides of it."""

from typing import NamedTuple

import numpy as np

from .faults import wild

MIN_ROWS = 20
_BIN = 0.01  # cars per cell


class Top(NamedTuple):
    flow: float  # cars per hour
    density: float
    speed: float
    slowest: float  # of the speeds at which the flow is within 5% of the top
    fastest: float


def top(density: np.ndarray, speed: np.ndarray, flow: np.ndarray) -> Top:
    best = flow.argmax()
    near = speed[flow >= 0.95 * flow[best]]
    return Top(flow[best], density[best], speed[best], near.min(), near.max())


class Coverage(NamedTuple):
    top: Top  # of the mean flow, since single readings overshoot the capacity
    light: int  # rows below half the critical density
    congested: int  # rows above 1.5 times that density, and below three quarters of the critical speed
    enough: int  # rows that it takes to fix one part of the curve: 30, or fewer in a short file
    shows_top: bool  # whether the readings climb to the top, and go on past it without a gap


def coverage(density: np.ndarray, speed: np.ndarray, flow: np.ndarray) -> Coverage:
    rows = len(density)
    enough = min(rows // 10, 30)
    sound = ~wild(density, flow, few=max(enough, rows // 400))
    bins = merged_bins(density[sound], _BIN, fewest=max(min(5, rows // 10), rows // 1000))
    peak = top(*(np.bincount(bins, values[sound]) / np.bincount(bins) for values in (density, speed, flow)))
    relative = density / peak.density
    light = int(np.sum(relative < 0.5))
    congested = int(np.sum((relative > 1.5) & (speed < 0.75 * peak.speed)))
    beyond = relative[relative > 1.15]
    shows_top = min(light, len(beyond), 3 * int(np.sum(beyond < 1.75))) >= enough
    return Coverage(peak, light, congested, enough, shows_top)


def merged_bins(density: np.ndarray, width: float, fewest: int) -> np.ndarray:
    """The bin of each row. Going up in density, a bin with too few rows takes in the next."""
    narrow = (density / width).astype(int)
    counts = np.bincount(narrow)
    wide = np.zeros(len(counts), int)
    current, held, left = 0, 0, len(density)
    for place, count in enumerate(counts.tolist()):
        if held >= fewest and left >= fewest:
            current += 1
            held = 0
        wide[place] = current
        held += count
        left -= count
    return wide[narrow]
