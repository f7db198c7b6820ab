"""The reader's units, against the model's cells of 22 feet and its seconds."""

from typing import Any, NamedTuple

CELLS_PER_MILE = 5280 / 22
KM_PER_MILE = 1.609344


class Units(NamedTuple):
    name: str
    speed: str
    density: str
    per_speed: float  # one cell a second, in these units
    per_density: float  # one car a cell, in these units


US = Units("us", "mph", "veh/mi", 3600 / CELLS_PER_MILE, CELLS_PER_MILE)
METRIC = Units("metric", "km/h", "veh/km", US.per_speed * KM_PER_MILE, US.per_density / KM_PER_MILE)
SYSTEMS = {"us": US, "metric": METRIC}

FASTEST = 10  # cells a second, which is 150 mph; a higher reading is a detector's fault
DENSEST = 2  # cars per cell, likewise
LOW_SPEED = 45  # in either unit of speed, since no traffic is faster than this in metres a second


def system(units: Any) -> Units:
    """The units that the argument of that name stands for."""
    if not isinstance(units, str) or units.strip().lower() not in SYSTEMS:
        raise ValueError(f"units must be 'us' (miles) or 'metric' (kilometres), got {units!r}")
    return SYSTEMS[units.strip().lower()]
