"""Drawing one sweep, with its errors, or one theory."""

import math
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import rcParams
from matplotlib.axes import Axes

from .. import theory
from ..model import Model
from . import style

Curves = Mapping[Model, xr.Dataset]

FAR, NEAR, PDE, CLOSURE, PAIRS = "limit λ → 0", "limit λ → ∞", "PDE", "closure", "with pairs"
_DOTS, _DASHES = (0, (2, 1.8)), (0, (7, 3))  # in widths of the line, which is so thin that the usual ones would blur
_LINES = {FAR: _DOTS, NEAR: _DASHES, PDE: _DOTS, CLOSURE: (0, (9, 2, 1.5, 2)), PAIRS: "-"}
_BULK = {"D": 0.8, "s": 0.85, "v": 1.1, "^": 1.1, "P": 1.15, "X": 1.15}  # so that small markers look alike in weight
_FEW = 40  # markers, which then stand apart


def standard_error(samples: xr.DataArray) -> np.ndarray:
    """Over the last axis, which is the replica. With one replica there is none, and no band is drawn."""
    count = samples.shape[-1]
    if count == 1:
        return np.zeros(samples.shape[:-1])
    return np.std(samples.values, axis=-1, ddof=1) / math.sqrt(count)


def band(ax: Axes, x: Any, samples: xr.DataArray, **look: Any) -> None:
    """Plot the mean over replicas, the last axis of `samples`, as markers with one standard error.

    That is a band if the markers are many or joined by a line. Otherwise it is a bar on each, since a thin band
    between them would look like a curve.

    `look` holds options for matplotlib's `plot`, such as an entry of `looks`, and must include a `color`.
    """
    middle = samples.values.mean(axis=-1)
    error = standard_error(samples)
    if len(middle) > _FEW or look.get("ls", "none") != "none":
        ax.fill_between(x, middle - error, middle + error, color=look["color"], alpha=0.3, lw=0)
    else:
        ax.vlines(x, middle - error, middle + error, color=look["color"], alpha=0.6, lw=1.2)
    ax.plot(x, middle, **{"ls": "none", "mew": 0, **look})


def triptych(axes: Sequence[Axes], curve: xr.Dataset, **look: Any) -> None:
    """Draw one sweep on three axes: flow and velocity against density, and velocity against flow."""
    look = {"ms": 4, **look}
    if curve.sizes["density"] > _FEW:
        size = 3.6 if len(axes[0].figure.axes) > 3 else 2.8  # the panels of a single row are smaller
        look["ms"] = size * _BULK.get(look.get("marker", ""), 1)
    _triptych(axes, curve, **look)


def _triptych(axes: Sequence[Axes], curve: xr.Dataset, **look: Any) -> None:
    band(axes[0], curve.density, curve.flow, **look)
    band(axes[1], curve.density, curve.velocity, **look)
    flow, velocity = means(curve)
    errors = {"xerr": standard_error(curve.flow), "yerr": standard_error(curve.velocity)}
    axes[2].errorbar(flow, velocity, fmt="none", color=look["color"], alpha=0.4, **errors)  # type: ignore[arg-type]
    axes[2].plot(flow, velocity, **{"ls": "none", "mew": 0, **look})
    axes[0].set(xlabel=style.DENSITY, ylabel=style.FLOW)
    axes[1].set(xlabel=style.DENSITY, ylabel=style.VELOCITY)
    axes[2].set(xlabel=style.FLOW, ylabel=style.VELOCITY)


def overlay(axes: Sequence[Axes], curves: Mapping[str, xr.Dataset]) -> None:
    """A `triptych` of one model by several engines. Their markers nest, so that all show where they coincide."""
    sizes = {"standard": 8, "accelerated": 5.5, "glance": 2.4}
    crowded = curves["standard"].sizes["density"] > _FEW
    for engine, look in style.looks("engine", list(curves)).items():
        look["ms"] = sizes[engine] * (0.6 if crowded else 1)
        if engine != "glance" and not crowded:
            look |= {"mfc": "none", "mew": 1}
        _triptych(axes, curves[engine], label=engine, zorder=10 - sizes[engine], **look)


def means(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    return curve.flow.values.mean(axis=1), curve.velocity.values.mean(axis=1)


def on_all_three(axes: Sequence[Axes], density: Any, flow: Any, velocity: Any, **look: Any) -> None:
    axes[0].plot(density, flow, **look)
    axes[1].plot(density, velocity, **look)
    axes[2].plot(flow, velocity, **look)


def formula(axes: Sequence[Axes], model: Model, name: str, colour: str | None = None) -> None:
    """Draw a theory over a `triptych`, as a thin line. There is none where the theory has no answer.

    Nor is one drawn twice, and the PDE's is left out if it lies within 2% of the top of another theory's.
    """
    rho = np.linspace(0, 1, 101)
    theories = {PAIRS: _pair_velocity, CLOSURE: theory.closure_velocity, PDE: theory.pde_velocity}
    limit = partial(theory.limit_velocity, decay=0 if name == FAR else math.inf)
    velocity = theories.get(name, limit)(model, rho)
    flow = 3600 * rho * velocity
    if not np.isfinite(flow[1:-1]).any():
        return
    margin = 0.02 * np.nanmax(flow) if name == PDE else 0
    drawn = [line.get_ydata() for line in axes[0].lines if line.get_label() in (_LINES if name == PDE else [name])]
    if not any(np.allclose(flow, other, rtol=0, atol=margin) for other in drawn):
        look = {"color": colour or rcParams["text.color"], "lw": 1 if colour else 0.6, "ls": _LINES[name], "marker": ""}
        gaps = rcParams["axes.facecolor"] if _LINES[name] == _DOTS else None  # or dark markers would hide the dots
        on_all_three(axes, rho, flow, velocity, label=name, gapcolor=gaps, zorder=4, **look)


def _pair_velocity(model: Model, rho: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():  # the gap in the line says what the warning would
        warnings.filterwarnings("ignore", "pair_velocity has no answer")
        return theory.pair_velocity(model, rho)
