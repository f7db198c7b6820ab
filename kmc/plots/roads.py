"""Pictures of the cars themselves."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.font_manager import findfont
from matplotlib.patches import Circle, Rectangle
from PIL import Image, ImageDraw, ImageFont

from . import style


def space_time(ax: Axes, field: xr.DataArray, title: str = "") -> Any:
    """Draw an occupancy or a density over (time, cell), dark where it is full, and return the image."""
    cell, time = field.cell.values, field.time.values
    half = (cell[1] - cell[0]) / 2
    extent = (cell[0] - half, cell[-1] + half, time[0], time[-1])
    ax.set(xlabel="position (cells)", ylabel="time (s)")
    style.title(ax, title)
    options: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation_stage": "data"}
    return ax.imshow(field.values.astype(np.float32), cmap="Blues", vmin=0, vmax=1, extent=extent, **options)


def draw_road(ax: Axes, road: Sequence[int], x: float = 0, y: float = 0, colour: str = style.COLOURS[0]) -> None:
    """Draw a short road as a row of unit boxes, with cell i centred on (x + i, y) and a disc for each car."""
    for cell, taken in enumerate(road):
        ax.add_patch(Rectangle((x + cell - 0.5, y - 0.5), 1, 1, fill=False, edgecolor="0.6", lw=0.8))
        if taken:
            ax.add_patch(Circle((x + cell, y), 0.3, color=colour))
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.autoscale_view()


def ring_gif(occupancy: xr.DataArray) -> bytes:
    """Animate cars going clockwise round the ring: orange when the next cell is taken, and blue when not."""
    angles = 2 * np.pi * occupancy.cell.values / occupancy.sizes["cell"]
    x = 400 + 350 * np.sin(angles)
    y = 400 - 350 * np.cos(angles)
    radius = np.clip(2400 / len(angles), 3, 16)
    font = ImageFont.truetype(findfont("DejaVu Sans"), 44)
    blue, orange = style.COLOURS[:2]
    frames = []
    for time, road in zip(occupancy.time.values, occupancy.values, strict=True):
        frame = Image.new("RGB", (800, 800), "white")
        pen = ImageDraw.Draw(frame)
        pen.circle((400, 400), 370, outline="#e6e6e6", width=40)
        pen.text((400, 400), f"{time:.1f} s", "black", font, "mm")
        for cell in road.nonzero()[0]:
            blocked = road[(cell + 1) % len(road)]
            pen.circle((x[cell], y[cell]), radius, orange if blocked else blue)
        frames.append(frame.reduce(2).quantize(32))  # drawn at twice the size, to smooth the edges
    gif = io.BytesIO()
    frames[0].save(gif, "GIF", save_all=True, append_images=frames[1:], duration=100, loop=0)
    return gif.getvalue()
