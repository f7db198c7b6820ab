"""Look-ahead kernels: how much a car d cells ahead counts, κ_d.

`Model` also takes a sequence κ₁, κ₂, …, padded with zeros, or a function K(x) on [0, 1], sampled at
x = (d − ½)/M. A driver never counts their own car, so κ₀ = κ_M = 0 whatever the kernel says.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks

__all__ = ["Average", "Constant", "Exponential", "Linear"]


@dataclass(frozen=True)
class _Window:
    reach: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "reach", _checks.whole("reach", self.reach, 1))


class Constant(_Window):
    """κ_d = 1 for the next `reach` cells (L), and 0 beyond."""

    def _values(self, cells: int) -> np.ndarray:
        return np.ones(self.reach)


class Linear(_Window):
    """κ_d = 2(1 − (d − ½)/L) for the next `reach` cells (L), and 0 beyond."""

    def _values(self, cells: int) -> np.ndarray:
        return 2 * (1 - (np.arange(self.reach) + 0.5) / self.reach)


class Average(_Window):
    """`Linear(reach)` scaled to a mass of 1.

    The weight w is then a weighted mean of the density over the next `reach` cells, on a road of any length.
    """

    def _values(self, cells: int) -> np.ndarray:
        return Linear(self.reach)._values(cells) * (cells / self.reach)


@dataclass(frozen=True)
class Exponential:
    """κ_d ∝ exp(−λd/M) with mean 1 over d = 1 … M, where `decay` is λ.

    A decay of 0 weighs the whole ring alike; `inf` sees the next cell alone.
    """

    decay: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "decay", _checks.real("decay", self.decay, inf=True))

    def _values(self, cells: int) -> np.ndarray:
        # Measured from the first cell, so that no exponent is positive and nothing overflows.
        shape = np.exp(-min(self.decay / cells, 1e3) * np.arange(cells))
        return shape * (cells / shape.sum())


BUILT_IN = (Constant, Linear, Average, Exponential)


def is_built_in(kernel: Any) -> bool:
    """A subclass may hold any values, so it counts as the reader's own."""
    return type(kernel) in BUILT_IN


def last_distance(kappa: np.ndarray) -> int:
    """The last distance at which a table of κ is not zero, or 0 if there is none."""
    if not kappa.any():
        return 0
    zeros_at_the_end = int((kappa[::-1] > 0).argmax())
    return len(kappa) - 1 - zeros_at_the_end


def tabulate(kernel: Any, cells: int) -> np.ndarray:
    """Return κ₀ … κ_{M−1} for any kind of kernel."""
    if isinstance(kernel, type):
        raise TypeError(f"kernel must be an instance such as Exponential(10), got the class {kernel.__name__}")
    if isinstance(kernel, _Window) and kernel.reach > cells:
        raise ValueError(f"kernel reach must be at most cells ({cells:,}), got {kernel.reach:,}")
    if callable(kernel):
        values = _checks.midpoints("kernel", kernel, cells, 1e100)
    elif isinstance(kernel, BUILT_IN):
        values = kernel._values(cells)
    else:
        values = _checks.reals("kernel", kernel, 1e100, most=cells)
    kappa = np.zeros(cells)
    kappa[1 : len(values) + 1] = values[: cells - 1]
    return kappa
