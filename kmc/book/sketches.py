"""Sun and Tan's two methods in plain Python, exactly as the chapter `algorithms` prints them.

Other chapters run them from here to count their work. A test holds this file to the printed code.
"""

from collections.abc import Callable
from typing import Any

import numpy as np


def weight(model: Any, cars: np.ndarray, k: int) -> float:
    return model.kappa[cars - cars[k]].sum() / model.cells


def try_move(model: Any, cars: np.ndarray, k: int) -> bool:
    """Move car k if it is free, and say whether it was."""
    leader = cars[(k + 1) % len(cars)]
    gap = (leader - cars[k] - 1) % model.cells
    if gap < model.jump:
        return False
    cars[k] = (cars[k] + model.jump) % model.cells
    return True


def recompute(model: Any, cars: np.ndarray, weights: np.ndarray, k: int) -> None:
    weights[:] = [weight(model, cars, j) for j in range(len(cars))]


def update(model: Any, cars: np.ndarray, weights: np.ndarray, k: int) -> None:
    new = cars[k]
    old = (new - model.jump) % model.cells
    change = model.kappa[new - cars] - model.kappa[old - cars]
    weights += change / model.cells
    weights[k] = weight(model, cars, k)


def by_car(model: Any, weights: np.ndarray, rates: np.ndarray, rng: np.random.Generator) -> Any:
    target = rng.random() * rates.sum()
    return np.searchsorted(rates.cumsum(), target, "right")


def kinetic(
    model: Any,
    cars: np.ndarray,
    seconds: float,
    rng: np.random.Generator,
    refresh: Callable[..., None] = recompute,
    choose: Callable[..., int] = by_car,
) -> int:
    weights = np.array([weight(model, cars, k) for k in range(len(cars))])
    moves = 0
    while True:
        rates = model.rate / model.jump * model.slowdown(weights)
        if not rates.any():
            break
        seconds -= rng.exponential(1 / rates.sum())
        if seconds < 0:
            break
        k = choose(model, weights, rates, rng)
        if try_move(model, cars, k):
            refresh(model, cars, weights, k)
            moves += 1
    return moves
