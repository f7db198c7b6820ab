"""What the two conservation laws share: a ring of finite volumes, slopes within them, and steps in time."""

import math
import warnings
from collections.abc import Callable, Iterable

import numpy as np

from .. import _checks
from .._progress import Bar
from ..model import Model, require, slowdown_table
from . import _fields

# From the fields to what crosses each volume's rear face in a second. Volumes run along the last axis.
Flux = Callable[[np.ndarray], np.ndarray]


class Volumes:
    """The model's ring, cut into `points` equal volumes. By default there is one for each cell, up to 2,000."""

    def __init__(self, model: Model, points: int | None) -> None:
        require(model)
        if points is None:
            points = min(model.cells, 2000)
            if points < model.cells:
                message = (
                    f"points is {points:,} by default, and the ring has {model.cells:,} cells, so the result does not "
                    "line up with the cars. Pass points to choose the grid, and use interp to compare different grids."
                )
                warnings.warn(message, RuntimeWarning, stacklevel=3)
        self.points = _checks.whole("points", points, 2, 1_000_000)
        self.width = model.cells / self.points
        self.centres = (np.arange(self.points) + 0.5) * self.width - 0.5  # cell i is centred on i
        self._model = model
        ahead = np.roll(model.kappa, -1)  # κ₁ comes first: it covers the cell just past a face
        self._weights = self._share_out(ahead) / model.cells
        self._weigh = _fields.look_ahead(self._weights)

    def average(self, values: np.ndarray) -> np.ndarray:
        """The mean over each volume of a fraction that is given for each cell."""
        means = self._share_out(values) / self.width
        return np.clip(means, 0, 1)

    def free_speed(self, density: np.ndarray) -> np.ndarray:
        """ω₀ g(K ⋆ ρ) at each volume's rear face."""
        return self._model.rate * self._model.slowdown_at(self._weigh(density))

    def march(
        self, start: np.ndarray, flux: Flux, capacity: float, times: Iterable[float], progress: bool | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the times and the fields at each. `capacity` is the largest flux at a free speed of 1."""
        times = _checks.end_times(times, start.nbytes)
        longest = self._longest_step(capacity)
        frames = np.empty((len(times), *start.shape))
        fields = start
        now = 0.0
        with Bar(times[-1], progress) as bar:
            for frame, time in zip(frames, times, strict=True):
                steps = math.ceil((time - now) / longest)
                for _ in range(steps):
                    step = (time - now) / steps
                    fields = self._heun(fields, flux, step)
                    bar.advance(step)
                frame[:] = fields
                now = time
        return times, frames

    def _share_out(self, amounts: np.ndarray) -> np.ndarray:
        """Share out what each cell holds among the volumes."""
        cell_edges = np.arange(len(amounts) + 1)
        volume_edges = np.linspace(0, len(amounts), self.points + 1)
        running_total = np.append(0, amounts.cumsum())
        return np.diff(np.interp(volume_edges, cell_edges, running_total))

    def _longest_step(self, capacity: float) -> float:
        """A step in which no wave crosses half a volume, which keeps the fields within their bounds."""
        model = self._model
        steepness = 0.0  # the largest |g′|
        if model.mass > 0:
            rises = np.abs(np.diff(slowdown_table(model)))
            steepness = rises.max() * len(rises) / model.mass
        # A kernel as narrow as a volume adds a wave speed of its own.
        fastest = model.rate * (1 + capacity * steepness * self._weights.max())
        return 0.45 * self.width / fastest

    def _heun(self, fields: np.ndarray, flux: Flux, step: float) -> np.ndarray:
        """A step of second order. It is an average of Euler steps, so it keeps any bound that they keep."""
        once = self._euler(fields, flux, step)
        twice = self._euler(once, flux, step)
        return (fields + twice) / 2

    def _euler(self, fields: np.ndarray, flux: Flux, step: float) -> np.ndarray:
        entering = flux(fields)
        leaving = from_ahead(entering)
        return fields + step / self.width * (entering - leaving)


def from_behind(values: np.ndarray) -> np.ndarray:
    """Give each volume the value of the one behind it. On short arrays this is far quicker than `np.roll`."""
    return np.concatenate([values[..., -1:], values[..., :-1]], axis=-1)


def from_ahead(values: np.ndarray) -> np.ndarray:
    """Give each volume the value of the one ahead of it."""
    return np.concatenate([values[..., 1:], values[..., :1]], axis=-1)


def limited_slope(values: np.ndarray) -> np.ndarray:
    """The rise across each volume: the gentler of its two differences, or 0 at a peak or a trough.

    This is the minmod limiter. Steeper ones can settle on the wrong shock when the flux is not concave.
    """
    back = values - from_behind(values)
    front = from_ahead(back)
    rising = np.maximum(np.minimum(back, front), 0)
    falling = np.minimum(np.maximum(back, front), 0)
    return rising + falling
