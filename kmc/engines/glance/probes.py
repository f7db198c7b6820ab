"""The weights at which a plan's bounds are checked before it runs. A reader's g is known only where it is called."""

import numpy as np

from ...model import Model
from ..kernel import likely_weights

GRID = 8193  # evenly spaced weights, and as many again that crowd towards the ends


def chebyshev(count: int) -> np.ndarray:
    """Points in [0, 1] that crowd towards the ends, where a polynomial bends most freely."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def weights(model: Model, span: float) -> np.ndarray:
    """A fine grid over [0, span], and the weights on which the ring may dwell."""
    return np.unique(np.concatenate([np.linspace(0, span, GRID), span * chebyshev(GRID), likely_weights(model)]))
