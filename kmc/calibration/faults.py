"""Signs that readings are not those of one lane and a working detector. All is in cells and seconds."""

import numpy as np

BUSY_LANE = 2600  # vehicles an hour; a lane that exceeds it a tenth of the time is probably several
_ROOMY = 0.25  # cars per cell; with three empty cells to a car, traffic does not stand still


def busy_flow(flow: np.ndarray) -> float:
    """The flow that a tenth of the readings exceed."""
    return float(np.quantile(flow, 0.9))


def false_stops(density: np.ndarray, speed: np.ndarray) -> int:
    """How many readings have next to no speed, although there is room to drive."""
    return int(np.sum((speed < np.quantile(speed, 0.95) / 20) & (density < _ROOMY)))


def wild(density: np.ndarray, flow: np.ndarray, few: int) -> np.ndarray:
    """Which flows are far above those at neighbouring densities: beyond Tukey's outer fence, and by a tenth.

    The neighbours are so many that a `few` wild rows among them cannot move the upper quartile.
    """
    found = np.zeros(len(flow), bool)
    for rows in np.array_split(density.argsort(), max(len(flow) // (4 * few + 1), 1)):
        lower, upper = np.quantile(flow[rows], [0.25, 0.75])
        found[rows] = flow[rows] > upper + max(3 * (upper - lower), upper / 10)
    return found
