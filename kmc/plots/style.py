"""What every figure shares: its size, palette, axes and legend."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")  # after Okabe and Ito
MARKERS = "osv^DPX"
DENSITY = "density (cars/cell)"
FLOW = "flow (cars/h)"
VELOCITY = "velocity (cells/s)"
_USUAL: dict[str, Sequence[Any]] = {
    "decay": (0.1, 10, 100, 500, 1000, 1e4),
    "jump": (1, 2, 3, 4, 5),
    "engine": ("glance", "standard", "accelerated", "list", "metropolis"),
}


def looks(kind: str, values: Sequence[Any]) -> dict[Any, dict[str, Any]]:
    """A colour and marker for each value, as options for matplotlib's `plot`.

    If `kind` is "decay", "jump" or "engine", the paper's values of λ and J, or the engines, keep the same look in
    every figure. With any other `kind`, the looks follow the order of `values`.
    """
    usual = _USUAL.get(kind, ())
    taken = {usual.index(value) for value in values if value in usual}
    spare = (place for place in count() if place not in taken)
    found = {}
    for value in values:
        place = usual.index(value) if value in usual else next(spare)
        lap, colour = divmod(place, len(COLOURS))
        marker = (colour + lap) % len(MARKERS)  # when the colours repeat, the markers move on
        found[value] = {"color": COLOURS[colour], "marker": MARKERS[marker], "ms": 4}
    return found


def panels(rows: int = 1, columns: int = 1, height: float = 2.7, **options: Any) -> tuple[Figure, Any]:
    """A page-wide figure and a flat array of its axes; `height` is that of a row, in inches.

    Like every figure here, they follow matplotlib's `rcParams`.
    """
    figure = Figure((max(7, 2.2 * columns), height * rows + 0.4), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def title(ax: Axes, text: str) -> None:
    """Put a title at the left of a panel. The text is shown as it stands, and never read as mathematics."""
    ax.set_title(text, loc="left", size="medium", parse_math=False, usetex=False)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend for all the panels, below them."""
    found: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        found.update(zip(labels, handles, strict=True))
    options: dict[str, Any] = {"loc": "outside lower center", "ncols": columns, "frameon": False, "markerscale": 1.5}
    figure.legend(found.values(), found.keys(), **options)


def log_axes(ax: Axes, sizes: Sequence[int]) -> None:
    """Logarithmic axes against the length of the ring."""
    ax.set(xscale="log", yscale="log", xlabel="ring length, M (cells)")
    room = np.log(sizes[-1] / sizes[0]) * len(ax.figure.axes) / 16  # for one label, in panels that stand in a row
    labelled = [sizes[-1]]
    for size in reversed(sizes):
        if np.log(labelled[-1] / size) > room:
            labelled.append(size)
    ax.set_xticks(sizes, [str(size) if size in labelled else "" for size in sizes])
    ax.set_xticks([], minor=True)


def decay_axis(axes: Sequence[Axes], decays: Sequence[float], cells: int) -> np.ndarray:
    """Set up logarithmic axes of λ, and return where to plot each. 0 and ∞ go where the kernel stops changing."""
    places = np.clip(decays, 1e-3, 1e3 * cells)
    for ax in axes:
        ax.set(xscale="log", xlabel="decay, λ", xlim=(min(places.min(), cells) / 2, max(places.max(), cells) * 2))
        ax.axvline(cells, color="0.7", lw=0.8, label="λ = M")
        for decay, place in zip(decays, places, strict=True):
            if place != decay:
                ax.text(place, 1, f"{decay:g}".replace("inf", "∞"), ha="center", transform=ax.get_xaxis_transform())
    return places
