"""The slowdown as a function of the integer weights of `ring`, for compiled code."""

import math
from typing import NamedTuple

import numpy as np

from ...slowdowns import Arrhenius, Knee, Power
from ..callback import SlowdownCallback, call
from ..compiled.jit import helper, unlikely
from .exponential import SMALL, exp_minus, exp_small

LINEAR, SQUARE, POWER, ARRHENIUS, KNEE, OWN = range(6)
_STEP_BITS = 52  # weights have 62 bits, so the table of `accepts` has up to 1,024 steps
_STEP = 2**_STEP_BITS
_ONE = 1023 << 52  # the bits of the float 1.0


class CompiledSlowdown(NamedTuple):
    kind: int
    parameters: tuple[float, float, float]  # p, or β, or the logarithm of a knee with its sharpness and tail
    address: np.ndarray  # of the reader's function; see `callback`
    scale: float  # w = integer weight / scale
    mass: float  # the largest w
    table: np.ndarray  # g at the multiples of 2^_STEP_BITS, or NaN where it has not been needed yet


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
    table = np.full(2 ** (62 - _STEP_BITS) + 2, math.nan)  # rounding can take a weight just past 2^62
    return CompiledSlowdown(kind, parameters, callback.address, scale, callback.model.mass, table)


@helper
def accepts(g: CompiledSlowdown, weight: int, coin: float, factor: float) -> bool:
    """Whether coin < factor × g, by Marsaglia's squeeze.

    A built-in g never rises, so its values at the two ends of a step of the table bound it within the step, and it
    is evaluated only if the coin falls between them. A step is filled in when it is first met, so a short run does not
    pay for the rest. A reader's own g may rise, and is always evaluated.
    """
    if g.kind == OWN:
        return coin < factor * evaluate(g, weight)
    step = np.uint64(weight >> _STEP_BITS)
    below = coin < factor * g.table[step + np.uint64(1)]
    above = coin >= factor * g.table[step]
    if unlikely(below == above):  # neither holds, as when an end is NaN
        _fill_step(g, weight >> _STEP_BITS)
        return coin < factor * evaluate(g, weight)
    return below


@helper
def _fill_step(g: CompiledSlowdown, step: int) -> None:
    for end in range(step, step + 2):
        if math.isnan(g.table[end]):
            g.table[end] = evaluate(g, end << _STEP_BITS)


@helper
def is_gentle(g: CompiledSlowdown) -> bool:
    """Whether g is `Arrhenius`, and falls so little in half a step that it is `nearest_entry` × `from_entry`."""
    return g.kind == ARRHENIUS and g.parameters[0] * (_STEP / 2) <= SMALL * g.scale


@helper
def fill_table(g: CompiledSlowdown) -> None:
    """Prepare a gentle g for `nearest_entry`."""
    for step in range(len(g.table)):
        g.table[step] = evaluate_kind(g, ARRHENIUS, step << _STEP_BITS)


@helper
def nearest_entry(g: CompiledSlowdown, weight: int) -> float:
    return g.table[np.uint64((weight + _STEP // 2) >> _STEP_BITS)]


@helper
def from_entry(g: CompiledSlowdown, weight: int) -> float:
    """The factor by which a gentle g differs from the nearest entry of its table."""
    # As the mantissa of a float, the bits below the step give 1.5 plus the distance from that entry, in steps.
    bits = (weight + _STEP // 2) & (_STEP - 1) | _ONE
    distance = np.int64(bits).view(np.float64) - 1.5
    return exp_small(-g.parameters[0] * _STEP / g.scale * distance)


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
