"""A road's readings in the model's units, wherever they came from."""

from typing import NamedTuple

import numpy as np

from .summary import s3_speed
from .units import US, Units


class Readings(NamedTuple):
    """One lane. The arrays have an entry for each reading, in the order of the file."""

    density: np.ndarray  # cars per cell, which may exceed 1
    speed: np.ndarray  # cells per second
    flow: np.ndarray  # cars per hour
    units: Units  # in which to report
    observed: bool  # or else a summary of observations
    dropped: dict[str, int]  # rows of the file, by the reason
    notes: list[str]  # how the file was understood, as Markdown


def summary_road(units: Units) -> Readings:
    """Even steps along the freeway's S3 curve, over the densities that were observed there."""
    density = np.arange(1, 132, 0.25)
    speed = s3_speed(density)
    return Readings(density / US.per_density, speed / US.per_speed, density * speed, units, False, {}, [])
