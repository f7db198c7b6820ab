"""Slowdowns: the share g(w) of full speed that a driver keeps when the traffic ahead weighs w.

`Model` also takes any function from one float to a number in [0, 1].
"""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks

__all__ = ["Arrhenius", "Knee", "Power"]


@dataclass(frozen=True)
class Power:
    """g(w) = max(1 − w, 0)^p, where `exponent` is p. `Power(0)` is no slowdown at all."""

    exponent: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "exponent", _checks.real("exponent", self.exponent))

    def __call__(self, weight: ArrayLike) -> Any:
        return np.maximum(1 - np.asarray(weight), 0.0) ** self.exponent


@dataclass(frozen=True)
class Arrhenius:
    """g(w) = exp(−βw), where `strength` is β."""

    strength: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "strength", _checks.real("strength", self.strength))

    def __call__(self, weight: ArrayLike) -> Any:
        return np.exp(-self.strength * np.asarray(weight))


@dataclass(frozen=True)
class Knee:
    """g(w) = (1 + (w/knee)^sharpness)^−tail, the slowdown that `kmc.calibrate` fits.

    Drivers ignore light traffic and begin to slow near w = `knee`, the more abruptly for a larger `sharpness`. Well
    beyond the knee, g falls as w to the power `-sharpness * tail`.
    """

    knee: float
    sharpness: float
    tail: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "knee", _checks.real("knee", self.knee, zero=False))
        object.__setattr__(self, "sharpness", _checks.real("sharpness", self.sharpness, zero=False))
        object.__setattr__(self, "tail", _checks.real("tail", self.tail))

    def __call__(self, weight: ArrayLike) -> Any:
        with np.errstate(divide="ignore"):  # in logarithms, so that a sharp knee cannot overflow
            exponent = self.sharpness * (np.log(weight) - np.log(self.knee))
        return np.exp(-self.tail * np.logaddexp(0, exponent))


BUILT_IN = (Power, Arrhenius, Knee)


def is_built_in(slowdown: Any) -> bool:
    """A subclass may compute anything, so it counts as the reader's own."""
    return type(slowdown) in BUILT_IN


def evaluate(slowdown: Any, weights: ArrayLike) -> np.ndarray:
    """Return g at each weight. A reader's function gets one float at a time, and its values are checked."""
    if is_built_in(slowdown):
        return slowdown(weights)
    values = [_checked(slowdown, weight) for weight in np.asarray(weights, float).ravel().tolist()]
    return np.reshape(values, np.shape(weights))


def _checked(slowdown: Any, weight: float) -> float:
    try:
        value = slowdown(weight)
    except Exception as error:
        raise ValueError(f"slowdown raised {error!r} at w = {weight!r}") from error
    if type(value) is float and 0 <= value <= 1:  # the usual case, and the checks below are slow
        return value
    if getattr(value, "shape", None) == ():
        value = value.item()
    if not isinstance(value, Real):
        raise TypeError(f"slowdown must return a number, got {value!r} at w = {weight!r}")
    if not 0 <= float(value) <= 1:
        raise ValueError(f"slowdown must lie in [0, 1], got {value!r} at w = {weight!r}")
    return float(value)
