"""The master equation of a small ring.

The rule looks the same from every cell, so a state is the cycle of gaps between the cars, up to rotation.
"""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from .. import _checks
from .._progress import Bar
from ..model import Model, require
from . import _chains
from .closed_forms import gaps

MAX_STATES = 50_000
MAX_PAIRS = 50_000_000  # states × cars², the terms in all the weights

State = tuple[int, ...]


def exact_velocity(
    model: Model, start: ArrayLike, duration: float | None = None, *, progress: bool | None = None
) -> float:
    """The expected `velocity` of a run from `start` over `duration` seconds or, by default, in the long run.

    It solves the master equation of Sun and Tan's rule (§2.1), which the chapter `exclusion` explains. Only the states
    that the start reaches are built. A ring that may have more than 50,000, counted up to rotation, is refused; 22
    cells always fit. Near that size, the long run of a very harsh slowdown may be refused too. If a step in g lies on
    a weight that occurs, so that rounding decides a rate, it warns. `progress` is as in `simulate`.
    """
    require(model)
    spaces = gaps(_checks.configuration(start, model.cells))
    if duration is not None:
        duration = _checks.real("duration", duration, zero=False)
    with Bar(2, progress) as bar:  # one part to build the chain, and one to solve it
        if not len(spaces):
            return math.nan
        if spaces.max() < model.jump:
            return 0.0
        rates = _rates(model, tuple(spaces.tolist()), _count_states(spaces, model.jump), bar)
        speed = rates.sum(axis=1) * model.jump / len(spaces)
        if duration is None:
            velocity = _chains.long_run_average(rates, speed, bar)
        else:
            velocity = _chains.time_average(rates, speed, duration, bar)
        bar.advance(2)
    return velocity


def _count_states(spaces: np.ndarray, jump: int) -> float:
    """About how many states the start can reach. Refuse if they are too many."""
    cars = len(spaces)
    most = min(MAX_STATES, MAX_PAIRS // cars**2)
    if most:
        # Moves share out the whole jumps among the gaps. Rotations that fix the residues give no new state.
        jumps, residues = np.divmod(spaces, jump)
        symmetry = sum(np.array_equal(residues, np.roll(residues, shift)) for shift in range(cars))
        states = special.comb(jumps.sum() + cars - 1, cars - 1) / symmetry
        if states <= most:
            return states
    raise ValueError(
        f"start makes the ring too large for the master equation: with {cars:,} cars the limit is {most:,} "
        "states. Use fewer cells or cars."
    )


def _rates(model: Model, start: State, expected: float, bar: Bar) -> sparse.csr_array:
    """The rates between the reachable states, found breadth first. State 0 is the start."""
    states = [_first_rotation(start)]
    index = {states[0]: 0}
    sources, targets, rates = [], [], []
    weights: set[float] = set()
    for source, state in enumerate(states):  # the list grows as we go
        seen = _weights(model, state)
        weights.update(seen.values())
        for after, rate in _moves(model, state, seen):
            if after not in index:
                index[after] = len(states)
                states.append(after)
            sources.append(source)
            targets.append(index[after])
            rates.append(rate)
        bar.advance(1 / max(expected, len(states)))
    _warn_of_a_step(model, np.array(sorted(weights)))
    return sparse.csr_array((rates, (sources, targets)), shape=(len(states), len(states)))


def _weights(model: Model, state: State) -> dict[int, float]:
    """The weight that each free car sees."""
    cells = np.cumsum((0, *state[:-1])) + np.arange(len(state))
    free = [car for car, gap in enumerate(state) if gap >= model.jump]
    distances = cells - cells[free, None]  # (free car, car); as an index, a negative one wraps round
    weights = model.kappa[distances].sum(axis=1) / model.cells
    return dict(zip(free, weights.tolist(), strict=True))


def _warn_of_a_step(model: Model, weights: np.ndarray) -> None:
    """The engines add up a weight in another way, and may round it to the other side of a step."""
    if (model.kappa % 1 == 0).all():  # sums of whole numbers are not rounded
        return
    rise = np.abs(model.slowdown_at(weights * (1 + 1e-13)) - model.slowdown_at(weights * (1 - 1e-13)))
    if (rise > 1e-6).any():
        warnings.warn(
            f"slowdown has a step at w = {weights[rise.argmax()]:.12g}, a weight that occurs on this ring. Rounding "
            "decides on which side it falls, so the engines may give another velocity. Move the step a little.",
            RuntimeWarning,
            stacklevel=4,
        )


def _moves(model: Model, state: State, weights: dict[int, float]) -> list[tuple[State, float]]:
    """Where each free car would lead, and at what rate."""
    shares = model.slowdown_at(list(weights.values()))
    moves = []
    for car, share in zip(weights, shares.tolist(), strict=True):
        rate = share * model.rate / model.jump
        if rate > 0:
            after = list(state)
            after[car] -= model.jump
            after[car - 1] += model.jump
            moves.append((_first_rotation(tuple(after)), rate))
    return moves


def _first_rotation(state: State) -> State:
    """The rotation that sorts first, which stands for them all."""
    least = min(state)
    return min(state[k:] + state[:k] for k, gap in enumerate(state) if gap == least)
