"""Notes on readings that are suspect, and may yet be right. They are in the model's units, by line."""

import pandas as pd

from ...calibration.units import LOW_SPEED, Units

_STUCK = 8  # identical readings in succession


def on_a_low_speed(road: pd.DataFrame, units: Units) -> list[str]:
    """Speeds in metres a second look like those of a slow road."""
    free = road["speed"].quantile(0.95) * units.per_speed
    if free >= LOW_SPEED:
        return []
    return [
        f"**The free speed is only about {free:.0f} {units.speed}.** If the file's speeds are in metres a second, "
        "give their column the heading `speed (m/s)`."
    ]


def on_a_stuck_detector(road: pd.DataFrame) -> list[str]:
    """Coarse readings agree by chance now and then, so it takes a hundredth of the rows to earn a note."""
    spell = (road != road.shift()).any(axis=1).cumsum()
    lengths = spell.groupby(spell).transform("size")
    stuck = (lengths >= _STUCK).sum()
    if stuck < len(road) / 100:
        return []
    return [
        f"**The detector may have been stuck for {stuck:,} rows,** since they are identical in succession. The longest "
        f"spell has {lengths.max():,} rows from line {lengths.idxmax():,}. They are fitted unless you remove them."
    ]
