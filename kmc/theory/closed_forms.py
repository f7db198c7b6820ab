"""Closed forms: Sun and Tan's limits and closure, and this project's exact formulas for a finite ring."""

import math
from typing import Any

import numpy as np
import scipy  # which loads its parts only when they are used
from numpy.typing import ArrayLike

from .. import _checks, slowdowns
from ..model import Model, require
from . import _kernel


def _is_uniform(model: Model, decay: float) -> bool:
    require(model)
    if _checks.real("decay", decay, inf=True) not in (0, math.inf):
        raise ValueError(f"decay must be 0 or inf, the two limits with a closed form, got {decay!r}")
    return decay == 0


def limit_velocity(model: Model, density: ArrayLike, *, decay: float) -> Any:
    """The paper's velocity on a long ring, in cells/s, at either extreme of the exponential kernel.

    It is ω₀(1−ρ)^J g(ρ) for `decay=0` and ω₀(1−ρ)^J g(0) for `decay=inf`. The model's own kernel plays no part:
    for that, use `pde_velocity`. See Sun and Tan's §4.2, and the chapter `look_ahead`.
    """
    rho = _checks.fractions("density", density)
    weight = rho if _is_uniform(model, decay) else np.zeros_like(rho)
    return model.rate * (1 - rho) ** model.jump * slowdowns.evaluate(model.slowdown, weight)


def limit_flow(model: Model, density: ArrayLike, *, decay: float) -> Any:
    """The flow that goes with `limit_velocity`, in cars/h."""
    rho = _checks.fractions("density", density)
    return 3600 * rho * limit_velocity(model, rho.tolist(), decay=decay)


def critical_density(model: Model, *, decay: float) -> float:
    """The density at which `limit_flow` peaks: 1/(J+1) for `decay=inf`, and 1/(J+p+1) for 0 with `Power(p)`."""
    if not _is_uniform(model, decay):
        return 1 / (model.jump + 1)
    if type(model.slowdown) is slowdowns.Power:
        return 1 / (model.jump + model.slowdown.exponent + 1)
    grid = np.linspace(0, 1, 2001)  # g need not be monotone, so search everywhere before refining
    best = int(limit_flow(model, grid, decay=0).argmax())
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = scipy.optimize.minimize_scalar(
        lambda rho: -limit_flow(model, rho, decay=0), bounds=bounds, options={"xatol": 1e-10}
    )
    return float(found.x)


def closure_velocity(model: Model, density: ArrayLike) -> Any:
    """The velocity of uniform traffic under the paper's mesoscopic closure, in cells/s, for the model's kernel.

    It is ω₀(1−ρ)^J g(ρ Σ κ_d / M), summed over d > J because a car that can move has J empty cells ahead.
    See Sun and Tan's §2.2, and the chapter `mesoscopic`.
    """
    require(model)
    rho = _checks.fractions("density", density)
    return model.rate * (1 - rho) ** model.jump * model.slowdown_at(_kernel.mean_weight(model, rho))


def pde_velocity(model: Model, density: ArrayLike) -> Any:
    """The velocity of uniform traffic under the paper's PDE, in cells/s, for the model's kernel.

    It is ω₀(1−ρ)^J g(mass × ρ), and the flux is ρ times that. See Sun and Tan's §2.2, and the chapter `mesoscopic`.
    """
    require(model)
    rho = _checks.fractions("density", density)
    return model.rate * (1 - rho) ** model.jump * model.slowdown_at(model.mass * rho)


def _free_speed(model: Model, cars: int) -> float:
    """The speed of a car with room, on a model where that is the same for every car at all times."""
    seen = _kernel.beyond_jump(model)
    no_slowdown = model.slowdown in (slowdowns.Power(0), slowdowns.Arrhenius(0))
    if len(seen) and np.ptp(seen) > 0 and not no_slowdown:
        raise ValueError("model must have no slowdown, or a kernel that is uniform beyond the jump")
    return model.rate * float(model.slowdown_at(model.kappa[-1] * (cars - 1) / model.cells))


def ring_velocity(model: Model, cars: int) -> float:
    """The exact mean velocity from a random start, at every time, in cells/s.

    It is ω₀ g((N−1)/M) C(M−1−J, N−1) / C(M−1, N−1) for the uniform kernel. The formula also covers any
    model whose free cars all have one rate: `Exponential(inf)`, or no slowdown. The chapter `long_jumps` derives it.
    """
    require(model)
    cars = _checks.whole("cars", cars, 0, model.cells)
    speed = _free_speed(model, cars)
    if cars == 0:
        return math.nan
    passed = np.arange(model.jump)  # cells ahead that are already known to be empty
    next_is_empty = np.maximum(model.cells - cars - passed, 0) / (model.cells - 1 - passed)
    return speed * float(next_is_empty.prod())


def gaps(start: np.ndarray) -> np.ndarray:
    """The empty cells ahead of each car."""
    cars = start.nonzero()[0]
    return np.diff(cars, append=cars[:1] + len(start)) - 1


def residue_velocity(model: Model, start: ArrayLike) -> float:
    """The exact long-run velocity from one start, in cells/s, for the models of `ring_velocity`.

    It is ω₀ g A/(A + N − 1), where A = Σ⌊gap/J⌋ counts the whole jumps that fit into the start's gaps.
    The chapter `long_jumps` derives it.
    """
    require(model)
    spaces = gaps(_checks.configuration(start, model.cells))
    cars = len(spaces)
    speed = _free_speed(model, cars)
    if cars == 0:
        return math.nan
    jumps = int((spaces // model.jump).sum())
    if jumps == 0:
        return 0.0
    return speed * jumps / (jumps + cars - 1)
