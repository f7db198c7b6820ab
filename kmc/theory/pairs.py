"""Uniform traffic in which pairs of cells are correlated.

The noise of the jumps stirs up small waves, and the mesoscopic ODE damps them. The balance gives the covariances
of the cells, and those correct the paper's closure. The chapter `pairs` derives each formula.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..model import Model, require
from . import _kernel, _smoothness, _waves

_SLACK = 0.01  # the share of ω₀ by which the formula may stray outside [0, ω₀], and be moved back


class _Uniform(NamedTuple):
    """Uniform traffic under the closure, at each of several densities."""

    density: np.ndarray
    weight: np.ndarray
    slowdown: np.ndarray
    slope: np.ndarray  # g′/g
    bend: np.ndarray  # g″/g


def pair_velocity(model: Model, density: ArrayLike) -> Any:
    """The velocity of uniform traffic from a random start, in cells/s, allowing for correlated pairs of cells.

    It is `closure_velocity` with a correction of second order in the fluctuations. This use of the linear noise
    approximation is this project's, and the chapter `pairs` derives it. It is exact for a lone car, which any lower
    density stands for, and for a road too full for any car to move.

    A slowdown may be a table joined by straight lines, if it has several points among the weights that drivers see.

    It has no answer where uniform traffic is unstable, where the slowdown has a step or a corner among the
    weights that drivers usually see, or where the formula leaves [0, ω₀] by over 1% of ω₀; a smaller excess is
    cut off. At those densities it returns NaN, and one `RuntimeWarning` says why.
    """
    require(model)
    densities = _checks.fractions("density", density)
    rho = densities.ravel()
    cars = rho * model.cells
    alone = cars < 1 + 1e-6
    stuck = model.cells - cars < model.jump - 1 + 1e-6
    usual = ~alone & ~stuck

    velocity = np.zeros(len(rho))
    velocity[alone] = model.rate * model.slowdown_at(0.0)
    if usual.any():
        with np.errstate(all="ignore"):  # an overflow gives an impossible velocity, which is reported
            velocity[usual], reasons = _corrected(model, rho[usual])
        if reasons:
            warnings.warn(f"pair_velocity has no answer {'; nor '.join(reasons)}.", RuntimeWarning, stacklevel=2)
    return velocity.reshape(densities.shape)[()]


def damping(model: Model, density: float) -> np.ndarray:
    """The rate at which each wave n = 1 … M/2 dies away, per second. Where it is negative, the wave grows."""
    traffic = _uniform(model, np.array([density]))
    k = 2 * np.pi * np.arange(1, model.cells // 2 + 1) / model.cells
    stiffness = _stiffness(_waves.each(model), density, traffic.slope[0])
    flux_over_variance = model.rate / model.jump * (1 - density) ** (model.jump - 1) * traffic.slowdown[0]
    return flux_over_variance * (1 - np.cos(k * model.jump)) * stiffness


def structure_factor(model: Model, density: float) -> np.ndarray:
    """S(k) for the waves n = 0 … M/2, as `np.fft.rfft` orders them. It is NaN if the traffic is unstable."""
    traffic = _uniform(model, np.array([density]))
    strengths = _strengths(_waves.each(model), density, traffic.slope[0])
    return np.append(0, model.cells * strengths)  # wave 0 is the number of cars, which is fixed


def _uniform(model: Model, rho: np.ndarray) -> _Uniform:
    weight = _kernel.mean_weight(model, rho)
    slowdown = model.slowdown_at(weight)
    deviation = np.sqrt(rho * (1 - rho)) * np.linalg.norm(_kernel.coefficients(model))  # among independent cells
    first, second = _smoothness.derivatives(model, weight, deviation)
    divisor = np.where(slowdown > 0, slowdown, np.inf)  # where nobody moves, there is nothing to correct
    return _Uniform(rho, weight, slowdown, first / divisor, second / divisor)


def _stiffness(waves: _waves.Waves, rho: float, slope: float) -> np.ndarray:
    """How many times faster each wave is damped than it would be without a look-ahead."""
    return 1 + rho * (1 - rho) * slope * waves.potential


def _strengths(waves: _waves.Waves, rho: float, slope: float) -> np.ndarray:
    """S(k)/M, scaled so that all the waves add up to the variance of one cell."""
    stiffness = _stiffness(waves, rho, slope)
    if stiffness.min() <= 0:
        return np.full(len(stiffness), np.nan)
    softness = 1 / stiffness
    return rho * (1 - rho) * softness / (waves.multiplicity * softness).sum()


def _corrected(model: Model, rho: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The velocity at each density, and the reasons for any NaN."""
    traffic = _uniform(model, rho)
    waves = _waves.pooled(model)
    covariances = np.empty((len(waves.terms), len(rho)))
    for place in range(len(rho)):
        strengths = _strengths(waves, rho[place], traffic.slope[place])
        covariances[:, place] = (waves.terms * strengths).sum(axis=1)
    closure = model.rate * (1 - rho) ** model.jump * traffic.slowdown
    velocity = closure * _factor(traffic, covariances, model.jump)

    weight_variance = covariances[-1]
    unstable = np.isnan(weight_variance)
    rough = _smoothness.is_rough(model, traffic.weight, np.sqrt(np.nan_to_num(weight_variance)))
    nearest_possible = velocity.clip(0, model.rate)
    possible = np.abs(velocity - nearest_possible) <= _SLACK * model.rate
    velocity = nearest_possible
    failures = {
        "the slowdown is not smooth": rough,
        "uniform traffic is unstable": unstable & ~rough,
        "the correction is too large to trust": ~possible & ~unstable & ~rough,
    }
    reasons = []
    for reason, failed in failures.items():
        if failed.any():
            velocity[failed] = np.nan
            reasons.append(f"at {_describe(rho[failed])}, where {reason}")
    return velocity, reasons


def _factor(traffic: _Uniform, covariances: np.ndarray, jump: int) -> np.ndarray:
    """The mean flux over the closure's. The block is the number of cars in the J cells ahead of a cell."""
    cell_block, block_block, cell_weight, block_weight, weight_weight = covariances
    rho = traffic.density
    variance = rho * (1 - rho)
    within_block = (block_block - jump * variance) / 2  # summed over pairs of different cells
    more_room = -cell_block / variance + within_block / (1 - rho) ** 2
    lighter_view = traffic.slope * (cell_weight / rho - block_weight / (1 - rho))
    varying_view = traffic.bend * weight_weight / 2
    return 1 + more_room + lighter_view + varying_view


def _describe(rho: np.ndarray) -> str:
    if len(rho) == 1:
        return f"density {rho[0]:g}"
    return f"{len(rho):,} densities from {rho.min():g} to {rho.max():g}"
