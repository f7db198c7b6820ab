"""A real freeway, by bins of density. `python -m kmc.book.detectors input_data.csv` writes the summary."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...calibration.coverage import merged_bins
from ...calibration.units import US, system

FILE = Path(__file__).with_name("freeway_summary.csv")
FEWEST = 5  # readings in a bin, so that each has a spread and none is a copy of one row
CREDIT = """\
# Means and standard deviations, by bins of density, of the 18,144 readings in Data/input_data.csv of
# github.com/asu-trans-ai-lab/Traffic-Flow-Fundamental-Diagram (commit b1e3dc83; MIT licence, (c) 2021
# QixiuTransportation), which accompanies Cheng, Liu, Lin and Zhou, Transportation Research Part B 153 (2021) 246-271.
# That file names neither its site nor its units. Its free speed suggests veh/mi, mph and veh/h in one lane.
"""

# Only for saved notebooks: the S3 curve of those readings, by least squares on speed.
FREE_SPEED = 69.8  # mph
CRITICAL_DENSITY = 38.0  # vehicles per mile
SHARPNESS = 3.16


def freeway_summary(units: str = "us") -> pd.DataFrame:
    """The 18,144 detector readings of one freeway lane, in bins of one vehicle a mile, or wider where rows are few.

    They were published by Cheng, Liu, Lin and Zhou with their S3 curve. Each row has the `count` of readings in a bin,
    their mean `density`, `speed` and `flow`, and the standard deviations `speed_sd` and `flow_sd`. `units` is "us" or
    "metric". To fit all the readings, repeat each row by its count.
    """
    wanted = system(units)
    table = pd.read_csv(FILE, comment="#")
    table["density"] *= wanted.per_density / US.per_density
    table[["speed", "speed_sd"]] *= wanted.per_speed / US.per_speed
    table.attrs["units"] = wanted.name
    return table


def summarise(readings: pd.DataFrame) -> str:
    """The text of `FILE`, from a table of `read_detectors` in US units."""
    density = readings["density"].to_numpy().round(9)  # which undoes the rounding in a change of units
    bins = readings.groupby(merged_bins(density, 1, FEWEST))
    spreads = bins[["speed", "flow"]].std(ddof=0).add_suffix("_sd")
    table = pd.concat([bins.size().rename("count"), bins.mean(), spreads], axis=1)
    return CREDIT + table.to_csv(index=False, float_format="%.3f", lineterminator="\n")


def s3_speed(density: ArrayLike) -> np.ndarray:
    """Only for saved notebooks: the speed of that curve in mph, at a density in vehicles per mile of one lane."""
    crowding = np.asarray(density, float) / CRITICAL_DENSITY
    return FREE_SPEED / (1 + crowding**SHARPNESS) ** (2 / SHARPNESS)
