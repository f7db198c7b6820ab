"""The slowdown as a function of the integer weights of `ring`, for compiled code."""

from typing import NamedTuple

import numpy as np

from ...slowdowns import Arrhenius, Power
from .. import callback
from ..compiled.jit import helper
from ..interface import Job
from .exponential import exp_minus

LINEAR, SQUARE, POWER, ARRHENIUS, OWN = range(5)


class CompiledSlowdown(NamedTuple):
    kind: int
    parameter: float  # p or β
    address: np.ndarray  # of the reader's function; see `callback`
    scale: float  # w = integer weight / scale
    mass: float  # the largest w


def compile_slowdown(job: Job, scale: float) -> CompiledSlowdown:
    function = job.model.slowdown
    kind, parameter = OWN, 0.0  # also for a subclass of a built-in, which may compute anything
    if type(function) is Power:
        kind = {1.0: LINEAR, 2.0: SQUARE}.get(function.exponent, POWER)
        parameter = function.exponent
    if type(function) is Arrhenius:
        kind = ARRHENIUS
        parameter = function.strength
    return CompiledSlowdown(kind, parameter, job.callback.address, scale, job.model.mass)


@helper
def evaluate(g: CompiledSlowdown, weight: int) -> float:
    """Return g."""
    return evaluate_kind(g, g.kind, weight)


@helper
def evaluate_kind(g: CompiledSlowdown, kind: int, weight: int) -> float:
    """`kind` is `g.kind`, passed apart so that a loop can make it a constant."""
    # A true division, so that three cars in ten cells fall on the same side of a step as 0.3 does. A small power
    # is nearly a step, at w = 1. The other kinds are smooth, and take the faster product.
    if kind == OWN:
        return callback.call(g.address, min(weight / g.scale, g.mass))
    if kind == POWER:
        return max(1 - weight / g.scale, 0.0) ** g.parameter
    w = weight * (1 / g.scale)
    if kind == ARRHENIUS:
        return exp_minus(g.parameter * w)
    free = max(1 - w, 0.0)
    return free if kind == LINEAR else free * free
