"""A slowdown's derivatives, and the places where it has none. A reader's function is known only by its values."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial

from ..model import Model, slowdown_table

_STEPS = 1024
_SPREAD = 2  # drivers usually see the weights within this many standard deviations of the mean
_NODES = np.linspace(-1, 1, 33)
_DEGREE = 6


class _Trend(NamedTuple):
    """A polynomial fitted to g over the weights that drivers usually see, at each of several mean weights."""

    first: np.ndarray  # its derivatives at the mean
    second: np.ndarray
    misfit: np.ndarray  # its largest distance from g
    close: np.ndarray  # whether that is slight beside the change in g


def derivatives(model: Model, weights: np.ndarray, deviations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """g′ and g″ as drivers feel them, where the weight has these means and standard deviations.

    A table joined by straight lines has no curvature between its points, and far too much at them. But it keeps
    close to its trend, whose derivatives then take the place of the local ones.
    """
    first, second = _local_derivatives(model, weights)
    trend = _trend(model, weights, deviations)
    effect = np.abs(first - trend.first) * deviations + np.abs(second - trend.second) * deviations**2 / 2
    misleading = trend.close & (effect > 10 * trend.misfit + 1e-9)
    return np.where(misleading, trend.first, first), np.where(misleading, trend.second, second)


def is_rough(model: Model, weights: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Whether drivers usually see a step or a corner in g, and one large enough to take it off its trend."""
    corner = _has_corner(model, weights - _SPREAD * deviations, weights + _SPREAD * deviations)
    return corner & ~_trend(model, weights, deviations).close


def _trend(model: Model, weights: np.ndarray, deviations: np.ndarray) -> _Trend:
    lowest = np.maximum(weights - _SPREAD * deviations, 0)
    highest = np.minimum(weights + _SPREAD * deviations, model.mass)
    middle = (lowest + highest) / 2
    half = np.maximum((highest - lowest) / 2, 1e-100)
    values = model.slowdown_at(middle + half * _NODES[:, None])  # (node, weight)
    terms = polynomial.polyfit(_NODES, values, _DEGREE)
    misfit = np.abs(polynomial.polyval(_NODES, terms).T - values).max(axis=0)
    place = ((weights - middle) / half).clip(-1, 1)
    first = polynomial.polyval(place, polynomial.polyder(terms), tensor=False) / half
    second = polynomial.polyval(place, polynomial.polyder(terms, 2), tensor=False) / half**2
    return _Trend(first, second, misfit, close=misfit < np.ptp(values, axis=0) / 200)


def _local_derivatives(model: Model, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """g′ and g″ at each weight, from a parabola through three values of g that lie within its range."""
    if model.mass == 0:
        return np.zeros_like(weights), np.zeros_like(weights)
    step = model.mass / _STEPS / 8
    middle = np.clip(weights, step, model.mass - step)
    below = model.slowdown_at(middle - step)
    at = model.slowdown_at(middle)
    above = model.slowdown_at(middle + step)
    second = (above - 2 * at + below) / step / step
    first = (above - below) / (2 * step) + second * (weights - middle)
    return first, second


def _has_corner(model: Model, lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """Whether g has a step or a corner in each range of weights, as far as a fine grid can tell."""
    values = slowdown_table(model, _STEPS + 1)
    # The bend of a smooth function changes little from one point to the next. At a step or corner it has a spike.
    bends = np.diff(values, 2)
    spikes = np.abs(np.diff(bends, 2))
    nearby = sliding_window_view(np.abs(bends), 3).max(axis=1)
    rough = (spikes > nearby / 2) & (spikes > 1e-6 * values.max())
    step = model.mass / _STEPS
    places = step * (rough.nonzero()[0] + 2)
    return np.searchsorted(places, lowest - step) < np.searchsorted(places, highest + step, side="right")
