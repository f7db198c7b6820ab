"""Exponentials that a compiled loop can vectorise, as it cannot a call to the C library."""

import math

import numpy as np

from ..compiled.jit import fused_helper

# Taylor's coefficients from degree 13 down to 2. Taken in pairs, only half of the steps wait for the one before.
_TAYLOR = tuple((1 / math.factorial(n), 1 / math.factorial(n + 1)) for n in range(12, 0, -2))
# These add up to log 2, and multiples of the first are exact.
_LOG2_HIGH = 0.6931471803691238
_LOG2_LOW = 1.9082149292705877e-10
# Adding this rounds a number to a whole one, and leaves that in the sum's lowest bits, on top of a float's bias.
_SHIFT = 2.0**52 + 1023
SMALL = 0.006  # up to here, the term x⁶/720 that `exp_small` leaves out is lost in rounding


@fused_helper
def exp_small(x: float) -> float:
    """exp(x) for |x| ≤ `SMALL`."""
    return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))


@fused_helper
def exp_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to a unit in the last place. It is 2^−halvings × exp(rest), with a small rest."""
    x = min(x, 709.0)
    shifted = _SHIFT - x * (1 / math.log(2))
    halvings = _SHIFT - shifted
    rest = (halvings * _LOG2_HIGH - x) + halvings * _LOG2_LOW
    square = rest * rest
    tail = 0.0
    for even, odd in _TAYLOR:
        tail = tail * square + (even + odd * rest)
    # A float whose exponent field alone is set is a power of two. At 1023 halvings it is zero.
    power = np.int64(np.float64(shifted).view(np.int64) << 52).view(np.float64)
    return (1 + (rest + square * tail)) * power
