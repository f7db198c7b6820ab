"""The top of the flow curve, and whether the readings lie on both sides of it."""

from typing import NamedTuple

import numpy as np

from .road import Readings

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


def enough(road: Readings) -> int:
    """The rows that it takes to fix one part of the curve: 30, or fewer in a short file."""
    return int(np.clip(len(road.density) // 10, 3, 30))


def means(road: Readings) -> list[np.ndarray]:
    """The mean density, speed and flow in bins of density, which are widened until each has several rows."""
    rows = len(road.density)
    fewest = max(min(5, rows // 10), rows // 1000, 1)
    groups = merged_bins(road.density, _BIN, fewest)
    counts = np.bincount(groups)
    return [np.bincount(groups, values) / counts for values in (road.density, road.speed, road.flow)]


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


def road_top(road: Readings) -> Top:
    """Single readings overshoot the capacity, so observations are averaged first."""
    return top(*means(road)) if road.observed else top(road.density, road.speed, road.flow)


def light_rows(road: Readings) -> int:
    """The rows below half the critical density."""
    return int(np.sum(road.density < road_top(road).density / 2))


def congested_rows(road: Readings) -> int:
    """The rows above 1.5 times the critical density, and below three quarters of the critical speed."""
    peak = road_top(road)
    return int(np.sum((road.density > 1.5 * peak.density) & (road.speed < 0.75 * peak.speed)))


def shows_top(road: Readings) -> bool:
    """Whether the readings climb to the top of the flow curve, and go on past it without a gap."""
    peak = road_top(road)
    relative = road.density / peak.density
    beyond = relative > 1.15
    if light_rows(road) < enough(road) or beyond.sum() < enough(road):
        return False
    return bool(np.sum(beyond & (relative < 1.75)) >= enough(road) / 3)
