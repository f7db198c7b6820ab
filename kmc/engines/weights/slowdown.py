"""The slowdown as a function of the integer weights of `ring`, for compiled code."""

import math
from typing import NamedTuple

import numpy as np

from ...slowdowns import Arrhenius, Knee, Power
from ..callback import SlowdownCallback, call
from ..compiled.jit import helper
from .exponential import exp_minus

LINEAR, SQUARE, POWER, ARRHENIUS, KNEE, OWN = range(6)


class CompiledSlowdown(NamedTuple):
    kind: int
    parameters: tuple[float, float, float]  # p, or β, or the logarithm of a knee with its sharpness and tail
    address: np.ndarray  # of the reader's function; see `callback`
    scale: float  # w = integer weight / scale
    mass: float  # the largest w


def compile_slowdown(callback: SlowdownCallback, scale: float) -> CompiledSlowdown:
    function = callback.model.slowdown
    kind, parameters = OWN, (0.0, 0.0, 0.0)  # also for a subclass of a built-in, which may compute anything
    if type(function) is Power:
        kind = {1.0: LINEAR, 2.0: SQUARE}.get(function.exponent, POWER)
        parameters = function.exponent, 0.0, 0.0
    if type(function) is Arrhenius:
        kind = ARRHENIUS
        parameters = function.strength, 0.0, 0.0
    if type(function) is Knee:
        kind = KNEE
        parameters = math.log(function.knee), function.sharpness, function.tail
    return CompiledSlowdown(kind, parameters, callback.address, scale, callback.model.mass)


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
        return call(g.address, min(weight / g.scale, g.mass))
    if kind == POWER:
        return max(1 - weight / g.scale, 0.0) ** g.parameters[0]
    w = weight * (1 / g.scale)
    if kind == ARRHENIUS:
        return exp_minus(g.parameters[0] * w)
    if kind == KNEE:
        log_knee, sharpness, tail = g.parameters
        exponent = sharpness * (math.log(w) - log_knee)
        log_base = exponent if exponent > 40 else math.log(1 + math.exp(exponent))  # beyond 40, the 1 is rounded away
        return math.exp(-tail * log_base)
    free = max(1 - w, 0.0)
    return free if kind == LINEAR else free * free
