"""Density from occupancy, the share of the time for which a loop is covered."""

import pandas as pd

from ...calibration.units import Units
from .columns import Column
from .headings import word_set

# The unit of a vehicle's length, its limits, and how many make a mile or a kilometre.
_LENGTHS = {"us": ("feet", 10, 80, 5280), "metric": ("metres", 3, 15, 1000)}


def full_density(vehicle_length: float | None, units: Units, checked: bool) -> float:
    """The density, in the reader's units, at which the loop is always covered. A length is `checked` in known units."""
    if vehicle_length is None:
        raise ValueError(
            "vehicle_length must be set, to turn the occupancy into a density. Give the length of a mean vehicle "
            "plus that of the loop: in feet if units is us, and in metres if it is metric."
        )
    unit, shortest, longest, per_distance = _LENGTHS[units.name]
    if checked and not shortest <= vehicle_length <= longest:
        raise ValueError(f"vehicle_length must be from {shortest} to {longest} {unit}, got {vehicle_length:g}")
    return per_distance / vehicle_length


def choose_unit(numbers: pd.DataFrame, column: Column, has_signs: bool, formatted: bool, given: str | None) -> str:
    """Whether the occupancies, in the column `density`, are a percent or a fraction."""
    above_one = (numbers["density"] > 1).mean() > 0.05
    if formatted and not above_one:  # a workbook's percentages are fractions, whatever its reader sees
        return "fraction"
    if given:
        return given
    heading = word_set(column.heading)
    if above_one or has_signs or heading & {"%", "percent", "pct", "cent"}:
        return "percent"
    if heading & {"fraction", "ratio", "share"}:
        return "fraction"
    # Even the shortest and fastest cars cannot pass at 600 an hour and cover a loop for only 1% of the time.
    if "flow" in numbers and (numbers["flow"] / numbers["density"]).median() > 600:
        return "fraction"
    raise ValueError("occupancy_unit must be set to percent or fraction, since these occupancies could be either")
