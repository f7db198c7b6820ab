"""The mesoscopic model, an equation for each cell's mean."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from .. import _checks
from .._progress import Bar
from ..model import Model, require
from . import _fields, _kernel

_SHORTEST = 0.01  # in units of 1/ω₀; a smooth slowdown allows steps tens of times as long
_PATIENCE = 300  # steps that may average less than that

Change = Callable[[float, np.ndarray], np.ndarray]
Step = tuple[float, Callable[[float], np.ndarray]]  # its end, and the solution within it


def solve_ode(
    model: Model, density: _fields.Profile, times: Iterable[float], *, progress: bool | None = None
) -> xr.DataArray:
    """Solve dρ_i/dt = F_{i−J} − F_i, where F_i = (ω₀/J) ρ_i Π(1 − ρ_{i+j}) g(Σ_{d>J} κ_d ρ_{i+d} / M).

    This is Sun and Tan's mesoscopic model (§2.2), which the chapter `mesoscopic` derives. Each step is held to a
    relative error of 1e-8. If the weights settle on a jump in g, it warns, and goes on with fixed steps of 0.01/ω₀.

    Args:
        model: The road and its rule.
        density: The profile at time 0: a number, one value for each cell, or a function on [0, 1].
        times: Increasing times, in seconds.
        progress: As in `simulate`.

    Returns:
        The density over (time, cell).
    """
    require(model)
    times = _checks.end_times(times, 8 * model.cells)
    start = _checks.profile(density, model.cells)
    weigh = _fields.look_ahead(_kernel.coefficients(model))

    def change(time: float, rho: np.ndarray) -> np.ndarray:
        flux = model.rate / model.jump * rho * model.slowdown_at(weigh(rho))
        for ahead in range(1, model.jump + 1):
            flux *= 1 - np.roll(rho, -ahead)
        return np.roll(flux, model.jump) - flux

    frames = np.empty((len(times), model.cells))
    steps = _steps(change, start, times[-1], _SHORTEST / model.rate)
    now = 0.0
    with Bar(times[-1], progress) as bar:
        for frame, time in zip(frames, times, strict=True):
            while now < time:
                later, solution = next(steps)
                bar.advance(later - now)
                now = later
            frame[:] = solution(time) if time > 0 else start
    return _fields.labelled(frames, times, np.arange(model.cells))


def _steps(change: Change, start: np.ndarray, end: float, shortest: float) -> Iterator[Step]:
    """Adaptive steps for as long as they make headway, and fixed ones after that."""
    solver = scipy.integrate.RK45(change, 0, start, end, rtol=1e-8, atol=1e-10)
    recent: deque[float] = deque(maxlen=_PATIENCE)
    while len(recent) < _PATIENCE or recent[-1] - recent[0] > _PATIENCE * shortest:
        solver.step()
        if solver.status == "failed":
            break
        recent.append(solver.t)
        yield solver.t, solver.dense_output()
    warnings.warn(
        f"slowdown is too abrupt for the ODE's error control at {solver.t:.3g} s. From there the solution has "
        f"fixed steps of {shortest:g} s, and is accurate to first order in them.",
        RuntimeWarning,
        stacklevel=3,
    )
    now, rho = solver.t, solver.y
    while True:
        line = _tangent(now, rho, change(now, rho))
        now += shortest
        rho = line(now)
        yield now, line


def _tangent(now: float, rho: np.ndarray, slope: np.ndarray) -> Callable[[float], np.ndarray]:
    return lambda time: rho + (time - now) * slope
