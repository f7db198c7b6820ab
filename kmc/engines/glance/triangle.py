"""Drawing a distance from a linear kernel by inverting its distribution, which is quicker than an alias table.

Counted back from the end of such a kernel, entry k is proportional to 2k + 1, and that is how many whole numbers have
a square root from k up to k + 1. So a uniform whole number and one square root give the entry, exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint32, uint64

from ...kernels import Average, Linear
from ...model import Model
from ..compiled import random
from ..compiled.jit import helper, unlikely

LONGEST = 2048  # up to this reach, single precision gets the whole part of every root right


class Triangle(NamedTuple):
    """The numbers from `least` to `least` + `numbers` − 1 are drawn."""

    reach: int
    least: int
    numbers: int


NONE = Triangle(0, 0, 0)


def triangle(model: Model) -> Triangle:
    """For the distances beyond the jump, or `NONE` if the kernel is of another kind."""
    kernel = model.kernel
    if not isinstance(kernel, Linear | Average) or type(kernel) not in (Linear, Average):
        return NONE
    if not model.jump < kernel.reach <= LONGEST:
        return NONE
    least = int(kernel.reach == model.cells)  # the last entry then falls on the driver's own car
    return Triangle(kernel.reach, least, (kernel.reach - model.jump) ** 2 - least)


@helper
def _distance_less_one(shape: Triangle, number: int) -> uint32:
    root = np.sqrt(float32(int32(number + shape.least)))
    return uint32(shape.reach - 1 - int32(root))


@helper
def draw(shape: Triangle, words: np.ndarray, outcomes: np.ndarray, rng: np.ndarray) -> None:
    """Turn each random uint32 into d − 1, by Lemire's method. The few words that it rejects are replaced from `rng`."""
    numbers = uint64(uint32(shape.numbers))
    rejected = uint32(2**32 % shape.numbers)
    lowest = uint32(2**32 - 1)
    for k in range(len(words)):
        product = uint64(words[k]) * numbers
        outcomes[k] = _distance_less_one(shape, np.int64(product >> uint64(32)))
        lowest = min(lowest, uint32(product))
    if unlikely(lowest < rejected):
        for k in range(len(words)):
            if uint32(uint64(words[k]) * numbers) < rejected:
                outcomes[k] = _distance_less_one(shape, random.below(rng, shape.numbers))
