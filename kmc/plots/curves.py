"""Fundamental diagrams, with their errors and the theory."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import theory
from ..model import Model
from . import style

Curves = Mapping[Model, xr.Dataset]

FAR, NEAR, CLOSURE, PAIRS = "limit λ → 0", "limit λ → ∞", "closure", "with pairs"
_LIMIT = {"color": "0.8", "lw": 4.8, "label": "the paper's limits"}  # broad, to show on both sides of the points
_LINES: dict[str, dict[str, Any]] = {
    FAR: _LIMIT,
    NEAR: _LIMIT,
    CLOSURE: {"color": "black", "lw": 0.9, "ls": "-.", "label": CLOSURE},
    PAIRS: {"color": "black", "lw": 0.6, "label": PAIRS},
}
_BULK = {"D": 0.85, "s": 0.9, "v": 1.25, "^": 1.25, "P": 1.4, "X": 1.4}  # so that small markers look alike in weight
_FEW = 40  # markers, which then stand apart
_SYMBOLS = {"decay": "λ", "jump": "J"}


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
        look["ms"] = 2.4 * _BULK.get(look.get("marker", ""), 1)
    _triptych(axes, curve, **look)


def _triptych(axes: Sequence[Axes], curve: xr.Dataset, **look: Any) -> None:
    band(axes[0], curve.density, curve.flow, **look)
    band(axes[1], curve.density, curve.velocity, **look)
    flow, velocity = _means(curve)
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


def _means(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    return curve.flow.values.mean(axis=1), curve.velocity.values.mean(axis=1)


def _on_all_three(axes: Sequence[Axes], density: Any, flow: Any, velocity: Any, **look: Any) -> None:
    axes[0].plot(density, flow, **look)
    axes[1].plot(density, velocity, **look)
    axes[2].plot(flow, velocity, **look)


def formula(axes: Sequence[Axes], model: Model, name: str) -> None:
    """Draw a theory curve under a `triptych`. Where the theory has no answer, there is no line."""
    rho = np.linspace(0, 1, 101)
    if name == PAIRS:
        velocity = _pair_velocity(model, rho)
    elif name == CLOSURE:
        velocity = theory.closure_velocity(model, rho)
    else:
        velocity = theory.limit_velocity(model, rho, decay=0 if name == FAR else math.inf)
    if np.isfinite(velocity[1:-1]).any():
        _on_all_three(axes, rho, 3600 * rho * velocity, velocity, zorder=0.5, **_LINES[name])


def _pair_velocity(model: Model, rho: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():  # the gap in the line says what the warning would
        warnings.filterwarnings("ignore", "pair_velocity has no answer")
        return theory.pair_velocity(model, rho)


def diagrams(curves: Curves, compare: str | None = None, *, checks: Curves | None = None, pairs: bool = True) -> Figure:
    """The three fundamental diagrams of each model's sweep, with standard errors and theory.

    By default the panels stand in a row, and the theory is `closure_velocity` and `pair_velocity`. For exponential
    kernels, `compare` may be "decay", for a column to each jump, or "jump", for a column to each decay: the paper's
    two layouts. `checks` holds further sweeps of the same models, which are drawn as open rings. Without
    `pairs`, only the paper's theory is drawn. The data always lie on top.
    """
    if compare not in (None, "decay", "jump"):
        raise ValueError(f"compare must be None, 'decay' or 'jump', got {compare!r}")
    figure, places = _in_a_row(curves, pairs) if compare is None else _in_columns(curves, compare, pairs)
    for model, check in (checks or {}).items():
        ring = {"ls": "none", "marker": "o", "ms": 6.5, "mfc": "none", "mec": "black", "mew": 0.7, "zorder": 1.5}
        _on_all_three(places[model], check.density, *_means(check), label=check.engine, **ring)
    style.legend(figure, 4)
    return figure


def _in_a_row(curves: Curves, pairs: bool) -> tuple[Figure, dict[Model, Any]]:
    """The figure, and the three axes of each model."""
    figure, axes = style.panels(1, 3)
    looks = style.looks("", range(len(curves)))
    for place, (model, curve) in enumerate(curves.items()):
        label = f"model {place + 1}" if len(curves) > 1 else "simulation"
        triptych(axes, curve, label=label, **looks[place])
        formula(axes, model, CLOSURE)
        if pairs:
            formula(axes, model, PAIRS)
    return figure, dict.fromkeys(curves, axes)


def _in_columns(curves: Curves, compare: str, pairs: bool) -> tuple[Figure, dict[Model, Any]]:
    across = "jump" if compare == "decay" else "decay"
    columns = list(dict.fromkeys(_setting(model, across) for model in curves))
    looks = style.looks(compare, list(dict.fromkeys(_setting(model, compare) for model in curves)))
    figure, axes = style.panels(3, len(columns), height=3.1, sharey="row")
    grid = axes.reshape(3, len(columns))
    places = {model: grid[:, columns.index(_setting(model, across))] for model in curves}
    for model, curve in curves.items():
        value = _setting(model, compare)
        layer = 3 - list(looks).index(value) / len(looks)  # the first on top, where its neighbour would hide it
        triptych(places[model], curve, label=f"{_SYMBOLS[compare]} = {value:g}", zorder=layer, **looks[value])
    for model in curves:
        for name in _formulas(model, compare, first=_setting(model, compare) == next(iter(looks))):
            if pairs or name != PAIRS:
                formula(places[model], model, name)
    for place, ax in enumerate(axes):
        letter = chr(ord("a") + place % 26)
        style.title(ax, f"({letter}) {_SYMBOLS[across]} = {columns[place % len(columns)]:g}")
    for ax in grid[2, 1:]:
        ax.sharex(grid[2, 0])
        ax.autoscale()
    for ax in grid[:, 1:].ravel():
        ax.set_ylabel("")
    return figure, places


def _setting(model: Model, name: str) -> float:
    return getattr(model if name == "jump" else model.kernel, name)


def _formulas(model: Model, compare: str, first: bool) -> list[str]:
    """A curve at an extreme gets its limit, and any other the pair theory. A column of decays gets both limits."""
    decay = _setting(model, "decay")
    own = PAIRS
    if decay <= 0.5:
        own = FAR
    if decay >= 5 * model.cells:
        own = NEAR
    if compare == "jump":
        return [own]
    names = [FAR, NEAR] if first else []
    return [*names, PAIRS] if own == PAIRS else names
