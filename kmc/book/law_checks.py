"""Holding a conservation law against the cars, for the chapter `long_jumps`."""

import numpy as np
from numpy.typing import ArrayLike


def coarsened(profile: ArrayLike, parts: int) -> np.ndarray:
    """The means over equal stretches of the ring. A cell may be split, so profiles on different grids line up."""
    values = np.asarray(profile, float)
    running_total = np.append(0, np.cumsum(values)) / len(values)
    at_edges = np.interp(np.linspace(0, 1, parts + 1), np.linspace(0, 1, len(running_total)), running_total)
    return parts * np.diff(at_edges)


def mean_error(cars: ArrayLike, law: ArrayLike, parts: int) -> float:
    """The mean distance between two profiles over equal stretches of the ring, in cars/cell."""
    return float(np.abs(coarsened(cars, parts) - coarsened(law, parts)).mean())
