"""An exponential that a compiled loop can vectorise, as it cannot a call to the C library."""

import math

import numpy as np

from ..compiled.jit import helper

_TAYLOR = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
# These add up to log 2, and multiples of the first are exact.
_LOG2_HIGH = 0.6931471803691238
_LOG2_LOW = 1.9082149292705877e-10


@helper
def exp_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to a unit in the last place. It is 2^−halvings × exp(rest), with a small rest."""
    x = min(x, 709.0)
    halvings = np.rint(x * (1 / math.log(2)))
    rest = (halvings * _LOG2_HIGH - x) + halvings * _LOG2_LOW
    value = 0.0
    for coefficient in _TAYLOR:
        value = value * rest + coefficient
    # A float whose exponent field alone is set is a power of two. At 1023 halvings it is zero.
    power = np.int64((1023 - np.int64(halvings)) << 52).view(np.float64)
    return value * power
