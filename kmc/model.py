"""The road and its rule, validated once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, kernels, slowdowns

BuiltInKernel = kernels.Constant | kernels.Linear | kernels.Average | kernels.Exponential
Kernel = BuiltInKernel | Sequence[float] | Callable[[float], float]


@dataclass(frozen=True)
class Model:
    """A one-lane ring on which a car with J empty cells ahead jumps J cells at the rate (ω₀/J) g(w).

    The weight of the traffic ahead of cell i is w = (1/M) Σ κ_d σ_{i+d}.

    Args:
        cells: Length of the ring (M), from 2 to 20,000,000.
        kernel: The κ_d: one of `kmc.kernels`, a sequence κ₁, κ₂, …, or a function K(x) on [0, 1].
        slowdown: The function g: one of `kmc.slowdowns`, or any function of w with values in [0, 1].
        jump: Cells covered by one move (J), fewer than `cells`.
        rate: Speed on an open road (ω₀), in cells per second.

    Attributes:
        kappa: The kernel on this ring, κ₀ … κ_{M−1}, as a read-only array.
        mass: The weight of a full road, Σκ/M.
        reach: The last distance at which the kernel is not zero, in cells.
    """

    cells: int
    kernel: Kernel
    slowdown: Callable[[float], float]
    jump: int = 1
    rate: float = 4.0
    kappa: np.ndarray = field(init=False, repr=False, compare=False)
    mass: float = field(init=False, repr=False, compare=False)
    reach: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        cells = _checks.whole("cells", self.cells, 2, _checks.MAX_CELLS)
        jump = _checks.whole("jump", self.jump, 1, cells - 1)
        rate = _checks.real("rate", self.rate, zero=False)
        if not callable(self.slowdown) or isinstance(self.slowdown, type):
            raise TypeError(f"slowdown must be a function of w, such as Power(1), got {self.slowdown!r}")
        kappa = kernels.tabulate(self.kernel, cells)
        kappa.flags.writeable = False
        mass = float(kappa.sum() / cells)
        if 1 < mass < 1 + 1e-12:  # a normalised kernel, rounded up
            mass = 1.0
        reach = kernels.last_distance(kappa)
        kernel = self.kernel
        if not isinstance(kernel, kernels.BUILT_IN) and not callable(kernel):
            kernel = tuple(kappa[1 : reach + 1].tolist())  # the caller may go on to change their list
        # The class is frozen, so its fields are set through its dictionary.
        vars(self).update(cells=cells, kernel=kernel, jump=jump, rate=rate, kappa=kappa, mass=mass, reach=reach)
        slowdown_table(self)  # fail now if we can; the engines check every later value

    def slowdown_at(self, weights: ArrayLike) -> np.ndarray:
        """The slowdown at an array of weights, which are first clipped to [0, `mass`] to undo any rounding."""
        return slowdowns.evaluate(self.slowdown, np.clip(weights, 0, self.mass))

    def __deepcopy__(self, memo: Any = None) -> "Model":
        return self  # it is immutable, and a copy by way of __reduce__ would lose a kernel's function

    __copy__ = __deepcopy__

    def __reduce__(self) -> tuple[Any, ...]:
        # A built-in kernel travels as one number. A reader's travels as its values, needing none of their code.
        kernel = self.kernel if kernels.is_built_in(self.kernel) else self.kappa[1 : self.reach + 1]
        return Model, (self.cells, kernel, self.slowdown, self.jump, self.rate)


def slowdown_table(model: Model, points: int = 101) -> np.ndarray:
    """The slowdown at even steps from an empty road to a full one."""
    return model.slowdown_at(np.linspace(0, model.mass, points))


def require(model: Any) -> None:
    """Raise unless `model` is a `Model`."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a kmc.Model, got {type(model).__name__}")
