"""From a file's numbers to one lane in cells and seconds. What is in doubt stops the run."""

import pandas as pd

from ...calibration.faults import BUSY_LANE, busy_flow
from ...calibration.units import DENSEST, FASTEST, SYSTEMS, Units
from .columns import Column
from .headings import words
from .table import Table

Columns = dict[str, Column]

USUAL_SPEED = {"us": 90, "metric": 180}  # no road's median is higher
IMPOSSIBLE_LANE = 4000
QUIET_LANE = 900  # hourly flows that stay below it may be counts over a few minutes
EMPTY_LANE = 30


def choose_units(columns: Columns, units: str | None) -> Units:
    stated = {column.says.system: column.heading for column in columns.values() if column.says.system}
    if len(stated) > 1:
        raise ValueError(
            f"units must be the same throughout, but the headings are {stated['us']!r} and {stated['metric']!r}. "
            "Convert one, or leave it out with speed_column or density_column set to 0."
        )
    for system, heading in stated.items():
        if units not in (None, system):
            raise ValueError(f"units is {units!r}, but the heading {heading!r} says {system!r}")
        return SYSTEMS[system]
    if units is None:
        raise ValueError("units must be set to us (miles) or metric (kilometres), since the headings do not say")
    return SYSTEMS[units]


def choose_interval(
    numbers: pd.DataFrame, columns: Columns, table: Table, interval: float | None
) -> tuple[float, list[str]]:
    """The seconds over which a flow was counted, and a note on them."""
    if "flow" not in columns:
        return 3600, []
    flow = columns["flow"]
    if interval and flow.says.interval not in (None, interval):
        raise ValueError(
            f"interval is {interval:g} s, but the heading {flow.heading!r} says vehicles in {flow.says.interval:g} s"
        )
    if known := interval or flow.says.interval:
        return known, [f"A flow is the number of vehicles in {known:g} s."]
    if len(columns) < 3:  # with all three, the other two will check it
        # Three lanes for a quarter of an hour look just like one lane for an hour.
        whole = (numbers["flow"] % 1 == 0).all()
        if flow.says.counted or (whole and table.has_clock) or numbers["flow"].quantile(0.99) < QUIET_LANE:
            raise ValueError(
                f"interval must be set, since column {flow.place + 1} may hold counts. "
                "Give the seconds over which they were counted, or 3600 if they are vehicles an hour. "
                "If they add up several lanes, set lanes too."
            )
    return 3600, ["**Flows are taken as vehicles an hour;** if they are counts, set `interval`."]


def choose_lanes(
    columns: Columns, table: Table, lanes: int | None, rows_are_lanes: bool
) -> tuple[dict[str, int], list[str]]:
    """The number of lanes in each column that adds them up, and a note on it."""
    if rows_are_lanes:
        return {}, ["Each row is for one lane, so **nothing is divided by `lanes`.**"]
    summed = [name for name, column in columns.items() if name != "speed" and not column.says.one_lane]
    if not summed:
        return {}, ["The headings say that the readings are for one lane."]
    if lanes:
        return dict.fromkeys(summed, lanes), [f"To give one lane, we divide the {' and '.join(summed)} by {lanes}."]
    second_lane = any(" lane 2 " in f" {words(heading)} " for heading in table.headings)
    if second_lane or any(columns[name].says.all_lanes for name in summed):
        raise ValueError("lanes must be set, since the headings suggest a total over several lanes")
    return {}, ["**The readings are taken as those of one lane;** if they add up several, set `lanes`."]


def convert(
    numbers: pd.DataFrame, columns: Columns, units: Units, interval: float, lanes: dict[str, int]
) -> pd.DataFrame:
    """All three quantities, in the model's units."""
    per = {"flow": interval / 3600, "speed": units.per_speed, "density": units.per_density}
    road = pd.DataFrame(index=numbers.index)
    for name, column in columns.items():
        road[name] = numbers[name] * column.says.factor / per[name] / lanes.get(name, 1)
    if "density" not in road:
        road["density"] = road["flow"] / 3600 / road["speed"]
    if "speed" not in road:
        road["speed"] = road["flow"] / 3600 / road["density"]
    if "flow" not in road:
        road["flow"] = 3600 * road["density"] * road["speed"]
    return road


def require_usual_speed(road: pd.DataFrame, columns: Columns, units: Units) -> None:
    speed = road["speed"].median() * units.per_speed
    if speed > USUAL_SPEED[units.name]:
        suspects = "units or speed_column" if "speed" in columns else "units, interval or lanes"
        suspects = _with_occupancy(suspects, columns)
        raise ValueError(f"{suspects} must be wrong, since the median speed comes to {speed:.4g} {units.speed}")


def require_one_lane(road: pd.DataFrame, columns: Columns, lanes: int | None) -> None:
    """Stop if the bulk of the readings cannot be one lane of a road. A few wild rows decide nothing."""
    ratio = (road["flow"] / (3600 * road["density"] * road["speed"])).median()
    if not 0.75 < ratio < 1.33:
        suspects = _with_occupancy("interval, lanes or units", columns)
        raise ValueError(
            f"{suspects} must be set to suit the file, since its flow comes to {ratio:.3g} times "
            "density × speed. To leave out one of the three, set flow_column, speed_column or density_column to 0."
        )
    busy = busy_flow(road["flow"].to_numpy())
    suspects = "lanes or interval" if "flow" in columns else _with_occupancy("lanes or density_column", columns)
    if not EMPTY_LANE < busy < (IMPOSSIBLE_LANE if lanes else BUSY_LANE):
        raise ValueError(
            f"{suspects} must be set to suit the file, since a busy lane comes to {busy:,.0f} vehicles an hour"
        )


def _with_occupancy(suspects: str, columns: Columns) -> str:
    by_occupancy = "density" in columns and columns["density"].is_occupancy
    return f"occupancy_unit, vehicle_length, {suspects}" if by_occupancy else suspects


def impossible(road: pd.DataFrame) -> pd.Series:
    """Rows that no lane can give, such as a detector's codes 255 and 9999."""
    return (road["speed"] > FASTEST) | (road["flow"] > 7200) | (road["density"] > DENSEST)
