"""Finite volumes for the conservation laws of cars and of their residues.

The fields are the density ρ and the dead space ρb, which is the share of the road that residues take up.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from .. import _checks
from ..model import Model
from . import _fields
from ._volumes import Volumes, from_ahead, from_behind, limited_slope
from .closed_forms import gaps

_EMPTY = 1e-100  # a density below this is an empty road, and nothing is divided by it


class _Traffic(NamedTuple):
    density: np.ndarray
    residue: np.ndarray


def solve_residue_pde(
    model: Model,
    density: _fields.Profile,
    times: Iterable[float],
    *,
    points: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Solve ρ_t + (ρv)_x = 0 and (ρb)_t + (ρbv)_x = 0, where b is the cars' mean residue, gap mod J.

    The velocity is v = ω₀ g(K ⋆ ρ) (1 − ρ − ρb) / (1 − ρ − ρb + Jρ). This law is this project's, and the chapter
    `long_jumps` derives it. For J ≥ 2 it follows the cars where `solve_pde` does not, and for J = 1 the two are the
    same. Both need a kernel that spans many cells. The scheme is Godunov's. It conserves ρ and ρb, and keeps ρ ≥ 0,
    ρ + ρb ≤ 1 and 0 ≤ b ≤ J − 1.

    Args:
        model: The road and its rule.
        density: The profile at time 0: a number, one value for each cell, or a function on [0, 1]. It is taken to be
            filled at random, as by `kmc.starts.profile`. A sequence of zeros and ones is a configuration: its
            own gaps give the residues, and each car is spread over its cell and its residue.
        times: Increasing times, in seconds.
        points: As in `solve_pde`.
        progress: As in `simulate`.

    Returns:
        A dataset with `density` and `residue` over (time, cell), on the grid of `solve_pde`. Where the road is
        empty, the residue is given as 0.
    """
    volumes = Volumes(model, points)
    start = _start(model, density, volumes)
    jump = model.jump

    def flux(fields: np.ndarray) -> np.ndarray:
        traffic = _traffic(fields[0], fields[1], jump)
        behind, ahead = _either_side(traffic)
        cars = volumes.free_speed(traffic.density) * _passing(behind, ahead, jump)
        return np.array([cars, cars * behind.residue])  # cars bring their residues with them

    capacity = 1 / (1 + jump**0.5) ** 2  # that of a queue, which has no dead space
    times, frames = volumes.march(start, flux, capacity, times, progress)
    found = _traffic(frames[:, 0], frames[:, 1], jump)
    return xr.Dataset(
        {
            "density": _fields.labelled(found.density, times, volumes.centres),
            "residue": _fields.labelled(found.residue, times, volumes.centres, "residue", "cells"),
        }
    )


def _start(model: Model, density: _fields.Profile, volumes: Volumes) -> np.ndarray:
    """The density and the dead space in each volume."""
    if callable(density):
        rho = _checks.profile(density, volumes.points)
        return np.array([rho, _random_dead_space(rho, model.jump)])
    rho = _checks.profile(density, model.cells)
    if np.isin(rho, (0, 1)).all():
        rho, dead = _spread_cars(rho, model.jump)
    else:
        dead = _random_dead_space(rho, model.jump)
    return np.array([volumes.average(rho), volumes.average(dead)])


def _random_dead_space(rho: np.ndarray, jump: int) -> np.ndarray:
    """The empty road, less what whole jumps take up. With geometric gaps a car has room for q/(1 − q) of them."""
    with np.errstate(divide="ignore"):  # on a full road
        log_q = jump * np.log1p(-np.maximum(rho, _EMPTY))  # q = (1 − ρ)^J
    whole_jumps = np.exp(log_q) / -np.expm1(log_q)
    dead = 1 - rho - rho * jump * whole_jumps
    return np.clip(dead, 0, rho * (jump - 1))


def _spread_cars(road: np.ndarray, jump: int) -> tuple[np.ndarray, np.ndarray]:
    """Spread each car evenly over its cell and its residue, so that no cell is more than full."""
    lengths = 1 + gaps(road) % jump
    first_cells = np.repeat(road.nonzero()[0], lengths)
    offsets = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)  # 0, 1, … within each car
    covered = (first_cells + offsets) % len(road)
    rho = np.zeros(len(road))
    rho[covered] = np.repeat(1 / lengths, lengths)
    dead = np.zeros(len(road))
    dead[covered] = 1 - rho[covered]
    return rho, dead


def _traffic(rho: np.ndarray, dead: np.ndarray, jump: int) -> _Traffic:
    residue = dead / np.maximum(rho, _EMPTY)
    return _Traffic(rho, residue.clip(0, jump - 1))  # the clip undoes rounding


def _either_side(traffic: _Traffic) -> tuple[_Traffic, _Traffic]:
    """The traffic just behind and just ahead of each volume's rear face, from limited slopes."""
    rho, residue = traffic
    rho_slope = limited_slope(rho)
    residue_slope = limited_slope(residue)
    empty = rho < _EMPTY
    residue_slope[from_behind(empty) | from_ahead(empty)] = 0  # an empty volume has no residue to slope towards

    # The residue pivots about the volume's centre of mass, so that its two ends average to its dead space.
    front_share = 0.5 + rho_slope / (4 * np.maximum(rho, _EMPTY))
    rear = _Traffic(rho - rho_slope / 2, residue - residue_slope * front_share)
    front = _Traffic(rho + rho_slope / 2, residue + residue_slope * (1 - front_share))

    overfull = np.minimum(_room(rear), _room(front)) < -1e-14
    for end in (rear, front):  # such a volume does without slopes
        end.density[overfull] = rho[overfull]
        end.residue[overfull] = residue[overfull]
    return _Traffic(from_behind(front.density), from_behind(front.residue)), rear


def _passing(behind: _Traffic, ahead: _Traffic, jump: int) -> np.ndarray:
    """Godunov's flux of cars at a free speed of 1: the lesser of demand and supply."""
    residue = behind.residue
    length = 1 + residue
    peak = 1 / (length + np.sqrt(jump * length))
    # Cars that cross keep their residue and take on the velocity ahead. This is their density when they have.
    arrived = ahead.density / (_room(ahead) + length * ahead.density)
    demand = _flow(_Traffic(np.minimum(behind.density, peak), residue), jump)
    supply = _flow(_Traffic(np.maximum(arrived, peak), residue), jump)
    return np.minimum(demand, supply)


def _room(traffic: _Traffic) -> np.ndarray:
    """The share of the road that is neither car nor residue."""
    return 1 - traffic.density * (1 + traffic.residue)


def _flow(traffic: _Traffic, jump: int) -> np.ndarray:
    room = np.maximum(_room(traffic), 0)
    return traffic.density * room / (room + jump * traffic.density)
