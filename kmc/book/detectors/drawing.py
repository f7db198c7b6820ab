"""The three fundamental diagrams of a road, with the fits over them. No text of the file is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import plots
from ...calibration.curves import Fit
from ...plots.curves import on_all_three
from ..estimates import ring_flow
from .fitting import LABELS
from .reading import Readings

MOST_DOTS = 20_000


def diagrams(road: Readings, fits: dict[str, Fit], sweeps: dict[str, xr.Dataset]) -> Figure:
    figure, axes = plots.panels(1, 3, height=3.1)
    units = road.units
    end = max(1.1 * road.density.max(), 0.3)

    if road.bins is not None:
        _draw_bins(axes, road.bins)
    elif road.observed:
        # Drawn by lot, since even steps through the file could fall in step with the day.
        rows = np.random.default_rng(0).permutation(len(road.density))[:MOST_DOTS]
        size = 1.5 if len(rows) > 2000 else 3
        dots = {"ls": "none", "marker": ".", "ms": size, "mew": 0, "color": "0.6", "rasterized": True}
        _draw(axes, road, road.density[rows], road.speed[rows], road.flow[rows], **dots)
        axes[0].plot([], [], ".", color="0.6", label="Readings")
    else:  # Only for saved notebooks.
        _draw(axes, road, road.density, road.speed, road.flow, color="0.8", lw=6, label="Summary of observations")

    rho = np.linspace(0, end, 300)
    for name, line in (("greenshields", ":"), ("s3", "-")):
        speed = fits[name].speed(rho)
        look = {"color": "black", "lw": 0.9, "ls": line, "zorder": 3, "label": LABELS[name]}
        _draw(axes, road, rho, speed, 3600 * rho * speed, **look)

    for name, look in plots.looks("", ["calibrated" if "calibrated" in sweeps else "free", "paper"]).items():
        shown = sweeps[name].sel(density=slice(0, end))
        shown = shown.assign(flow=ring_flow(shown), velocity=shown.velocity * units.per_speed)
        shown = shown.assign_coords(density=shown.density * units.per_density)
        plots.triptych(axes, shown, label=LABELS[name], **look)

    axes[0].set(xlabel=f"density ({units.density})", ylabel="flow (veh/h)")
    axes[1].set(xlabel=f"density ({units.density})", ylabel=f"speed ({units.speed})")
    axes[2].set(xlabel="flow (veh/h)", ylabel=f"speed ({units.speed})")
    for ax in axes:
        ax.set(xlim=(0, None), ylim=(0, None))
    plots.legend(figure, 3)
    return figure


def _draw_bins(axes: Sequence[Axes], bins: pd.DataFrame) -> None:
    """Each bin's mean, with a bar of one standard deviation."""
    look: dict[str, Any] = {"fmt": ".", "ms": 3, "color": "0.35", "ecolor": "0.8", "elinewidth": 1, "zorder": 1}
    axes[0].errorbar(bins["density"], bins["flow"], bins["flow_sd"], label="Readings, by bins", **look)
    axes[1].errorbar(bins["density"], bins["speed"], bins["speed_sd"], **look)
    axes[2].errorbar(bins["flow"], bins["speed"], bins["speed_sd"], bins["flow_sd"], **look)


def _draw(axes: Sequence[Axes], road: Readings, density: Any, speed: Any, flow: Any, **look: Any) -> None:
    on_all_three(axes, density * road.units.per_density, flow, speed * road.units.per_speed, **look)
