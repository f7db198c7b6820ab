"""Starting configurations: int8 arrays with 1 for a car and 0 for an empty cell."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _checks

__all__ = ["even", "jam", "profile", "random"]

Seed = int | np.random.SeedSequence | np.random.Generator | None


def _empty(cells: int, cars: int) -> tuple[np.ndarray, int]:
    cells = _checks.whole("cells", cells, 2, _checks.MAX_CELLS)
    return np.zeros(cells, np.int8), _checks.whole("cars", cars, 0, cells)


def _generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.SeedSequence | np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(_checks.seed(seed))


def random(cells: int, cars: int, seed: Seed = None) -> np.ndarray:
    """Place the cars so that every arrangement is equally likely, as `density=` does."""
    road, cars = _empty(cells, cars)
    road[_generator(seed).choice(len(road), cars, replace=False, shuffle=False)] = 1
    return road


def jam(cells: int, cars: int) -> np.ndarray:
    """Place the cars bumper to bumper in the first cells."""
    road, cars = _empty(cells, cars)
    road[:cars] = 1
    return road


def even(cells: int, cars: int) -> np.ndarray:
    """Space the cars as evenly as whole cells allow, starting from the first."""
    road, cars = _empty(cells, cars)
    road[np.arange(cars) * len(road) // max(cars, 1)] = 1
    return road


def profile(cells: int, density: Callable[[float], float] | ArrayLike, seed: Seed = None) -> np.ndarray:
    """Fill each cell independently, with the probability that `density` gives it.

    `density` is a number, a function on [0, 1], read at the cell midpoints, or one value for each cell.
    """
    cells = _checks.whole("cells", cells, 2, _checks.MAX_CELLS)
    return (_generator(seed).random(cells) < _checks.profile(density, cells)).astype(np.int8)
