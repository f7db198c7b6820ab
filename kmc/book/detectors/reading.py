"""Readings in the model's units, as the chapter's tables and figure take them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...calibration.coverage import Coverage, coverage
from ...calibration.units import US, Units, system
from ..detector_files.reader import read_detectors
from .congestion import Congestion, compare
from .summary import s3_speed


class Readings(NamedTuple):
    """One lane. The arrays have an entry for each reading, in the order of the file."""

    density: np.ndarray  # cars per cell, which may exceed 1
    speed: np.ndarray  # cells per second
    flow: np.ndarray  # cars per hour
    units: Units  # in which to report
    observed: bool  # Only for saved notebooks is it false, and the readings are then points on a curve.
    dropped: dict[str, int]  # rows of the file, by the reason
    notes: list[str]  # how the file was understood, as Markdown
    bins: pd.DataFrame | None = None  # if only a summary is known; each reading then has the means of its bin

    def coverage(self) -> Coverage:
        return coverage(self.density, self.speed, self.flow)

    def congestion(self, sweep: xr.Dataset) -> Congestion | None:
        return compare(self.density, self.speed, self.flow, self.coverage(), sweep)


def read_road(data: str | pd.DataFrame | None, units: str | None = None, **options: Any) -> Readings:
    """From a file, a table of `read_detectors`, or one of `freeway_summary` with each row repeated by its count."""
    if data is None:  # Only for saved notebooks.
        if any(value is not None for value in options.values()):
            raise ValueError("data must name a file, since other parameters describe one")
        return _s3_curve(system(units or "us"))
    table = data if isinstance(data, pd.DataFrame) else read_detectors(data, units, **options)
    found = system(table.attrs["units"])
    density = table["density"].to_numpy() / found.per_density
    speed = table["speed"].to_numpy() / found.per_speed
    bins = table.drop_duplicates() if "count" in table else None
    dropped, notes = table.attrs.get("dropped", {}), table.attrs.get("notes", [])
    return Readings(density, speed, table["flow"].to_numpy(), found, True, dropped, notes, bins)


def _s3_curve(units: Units) -> Readings:
    """Only for saved notebooks, which fit even steps along the freeway's S3 curve if they have no file."""
    density = np.arange(1, 132, 0.25)
    speed = s3_speed(density)
    return Readings(density / US.per_density, speed / US.per_speed, density * speed, units, False, {}, [])
