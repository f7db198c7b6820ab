"""Finite volumes for the conservation law ∂ρ/∂t + ∂(ω₀ ρ (1−ρ)^J g(K ⋆ ρ))/∂x = 0."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .. import _checks
from ..model import Model
from . import _fields
from ._volumes import Volumes, from_behind, limited_slope


def solve_pde(
    model: Model,
    density: _fields.Profile,
    times: Iterable[float],
    *,
    points: int | None = None,
    progress: bool | None = None,
) -> xr.DataArray:
    """Solve Sun and Tan's PDE (§2.2) on the ring, in cells and seconds, by Godunov's finite volumes.

    The chapter `mesoscopic` derives the PDE, and `conservation` explains its solutions.

    The scheme conserves cars, keeps ρ in [0, 1], and is second order where the solution is smooth. K is κ_d
    over the d-th cell ahead, so `Exponential(inf)` gives the PDE's local limit with g(ρ), which is not the
    limit of the cars. `Power(0)` gives the local laws of LWR (J = 1) and Pipes.

    Args:
        model: The road and its rule.
        density: The profile at time 0: a number, one value for each cell, or a function on [0, 1].
        times: Increasing times, in seconds.
        points: The number of finite volumes. By default, one for each cell; beyond 2,000 cells, 2,000 and a warning.
        progress: As in `simulate`.

    Returns:
        The density over (time, cell), where `cell` is each volume's centre and cell i is centred on i.
    """
    volumes = Volumes(model, points)
    if callable(density):
        start = _checks.profile(density, volumes.points)
    else:
        start = volumes.average(_checks.profile(density, model.cells))
    peak = 1 / (model.jump + 1)

    def flux(rho: np.ndarray) -> np.ndarray:
        slope = limited_slope(rho)
        behind = from_behind(rho + slope / 2)  # the two sides of each volume's rear face
        ahead = rho - slope / 2
        # Godunov's flux for any f with one peak, concave or not: what the rear can send or the front can take.
        demand = _flow(np.minimum(behind, peak), model.jump)
        supply = _flow(np.maximum(ahead, peak), model.jump)
        return volumes.free_speed(rho) * np.minimum(demand, supply)

    capacity = float(_flow(peak, model.jump))
    times, frames = volumes.march(start, flux, capacity, times, progress)
    return _fields.labelled(frames, times, volumes.centres)


def _flow(rho: np.ndarray | float, jump: int) -> np.ndarray | float:
    """The flux at a free speed of 1."""
    return rho * (1 - rho) ** jump
