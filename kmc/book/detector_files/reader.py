"""Reading a detector's file into a table, with an account of every row."""

import contextlib
import os
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np
import pandas as pd

from ...calibration.coverage import MIN_ROWS
from ...calibration.units import METRIC, Units
from .. import parameters
from ..display import literal
from . import columns, decoding, numerals, occupancy, remarks, scaling, table, unpacking
from .columns import Choice
from .headings import QUANTITIES
from .listing import shown
from .stations import Stations


def read_detectors(
    path: str | os.PathLike[str],
    units: str | None = None,
    *,
    flow_column: Choice = None,
    speed_column: Choice = None,
    density_column: Choice = None,
    lanes: int | None = None,
    interval: float | str | None = None,
    decimal: str | None = None,
    station: str | int | None = None,
    station_column: Choice = None,
    sheet: Choice = None,
    vehicle_length: float | None = None,
    occupancy_unit: str | None = None,
) -> pd.DataFrame:
    """Read one station from a detector's file: text or a workbook, and perhaps compressed.

    The arguments are the parameters of the chapter `real_road`, which the Guide's page on detector data explains. If
    the file leaves a doubt, a `ValueError` names those that would settle it.

    Returns:
        The `density`, `speed` and `flow` of one lane, in veh/mi, mph and veh/h if the file is in US units, and in
        veh/km, km/h and veh/h if it is metric. Its `attrs` hold those `units`, "us" or "metric"; the rows `dropped`,
        counted by their reason; and `notes` on how the file was understood, which are worth reading.
    """
    given = dict(locals())  # the arguments, by name
    del given["path"]
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {path!r}")
    given["station"] = None if station is None else str(station)
    return _File(os.fspath(path), SimpleNamespace(**parameters.read_file_options(given))).read()


class _File:
    """One reading of one file. A step that is in doubt assumes an answer, so that later steps can raise theirs."""

    def __init__(self, name: str, options: SimpleNamespace) -> None:
        self.options = options
        self.units = options.units
        self.rows_are_lanes = False
        self.doubts: list[str] = []
        self.dropped: dict[str, int] = {}
        content, sheet, self.percentages = unpacking.content(name, options.sheet, options.decimal)
        self.lines, encoding = decoding.to_lines(content, name)
        self.table = table.find(self.lines)
        self.choices = {quantity: getattr(options, f"{quantity}_column") for quantity in QUANTITIES}
        self.columns = columns.choose(self.table.headings, self.choices, options.vehicle_length is not None)
        form = f"as {encoding}, with {table.SEPARATORS[self.table.separator]} between its cells and"
        if sheet:
            form = f"from its sheet {literal(shown(sheet))}, with"
        self.notes = [f"{literal(name)} is read {form} rows from line {self.table.start + 1}."]

    def read(self) -> pd.DataFrame:
        with self._noting_doubts():
            system = self._system()
            cells = self._cells()
            numbers = self._numbers(cells)
            self.notes.append(" ".join(self._source(quantity) for quantity in QUANTITIES))
            rows = self._one_lane(numbers, cells, system)
        if self.doubts:
            raise ValueError("\nAlso, ".join(self.doubts))
        possible = rows[~scaling.impossible(rows)]
        self.dropped["with an impossible value"] = len(rows) - len(possible)
        self._require_enough(len(possible))
        self.notes += remarks.on_a_low_speed(possible, system) + remarks.on_a_stuck_detector(possible)
        dropped = {reason: count for reason, count in self.dropped.items() if count}
        factors = [system.per_density, system.per_speed, 1]
        found = possible[["density", "speed", "flow"]].reset_index(drop=True) * factors
        found.attrs = {"units": system.name, "dropped": dropped, "notes": self.notes}
        return found

    @contextlib.contextmanager
    def _noting_doubts(self) -> Iterator[None]:
        """Keep the message of a ValueError, and go on after the block."""
        try:
            yield
        except ValueError as error:
            self.doubts.append(str(error))

    def _system(self) -> Units:
        with self._noting_doubts():
            system = scaling.choose_units(self.columns, self.units)
            self.units = system.name
            return system
        self.units = None
        return METRIC

    def _cells(self) -> pd.DataFrame:
        """The text of the measurements, in the rows of the chosen station."""
        places = {quantity: column.place for quantity, column in self.columns.items()}
        cells, misplaced = table.cells(self.lines, self.table)
        self.dropped["inside a quoted cell of an earlier row"] = len(self.lines) - self.table.start - len(cells)
        self.dropped["with too many or too few cells"] = int(misplaced.sum())
        if self.table.separator != " " and misplaced.sum() > max(len(cells) / 10, 3):
            raise ValueError(
                f"data has more cells than headings in {misplaced.sum():,} of its {len(cells):,} rows, from line "
                f"{misplaced.idxmax():,}. Numbers that hold the separator must be in quotes."
            )
        cells = cells[~misplaced]
        measured = cells[list(places.values())].set_axis(list(places), axis=1)
        # Footers and repeated headings hold no station.
        is_reading = measured.map(numerals.starts_as_a_number).astype(bool).any(axis=1)
        stations = Stations(cells[is_reading].drop(columns=list(places.values())), self.table)
        self.rows_are_lanes = bool(stations.lane_columns)
        with self._noting_doubts():
            others, notes = stations.select(self.options.station, self.options.station_column)
            self.notes += notes
            measured = measured.drop(others)
        return measured.astype(object)  # only now, since a categorical column is mapped once for each spelling

    def _numbers(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The rows whose measurements are all positive numbers."""
        if self._has_occupancy():
            cells = cells.assign(density=cells["density"].str.rstrip("% "))
        numbers = numerals.to_numbers(cells, self.options.decimal, self.table.separator)
        for name in [name for name in self.columns if len(numbers) and numbers[name].isna().all()]:
            if len(self.columns) == 2 or self.choices[name]:
                place = self.columns[name].place
                raise ValueError(f"{name}_column must hold plain numbers, and column {place + 1} has none")
            del self.columns[name], numbers[name]  # an export may keep the heading of what was not measured
        numerals.require_legible(cells[list(numbers)], numbers)
        complete = numbers[np.isfinite(numbers).all(axis=1)]
        moving = complete[(complete > 0).all(axis=1)]
        self.dropped["blank, or with a cell that is no number"] = len(numbers) - len(complete)
        self.dropped["with a zero or a negative value"] = len(complete) - len(moving)
        self._require_enough(len(moving))
        return moving

    def _one_lane(self, numbers: pd.DataFrame, cells: pd.DataFrame, system: Units) -> pd.DataFrame:
        """All three quantities for one lane, in the model's units."""
        notes = [f"The units are {system.speed} and {system.density}."]
        earlier = len(self.doubts)
        with self._noting_doubts():
            seconds, on_interval = scaling.choose_interval(numbers, self.columns, self.table, self.options.interval)
            notes += on_interval
        with self._noting_doubts():
            divisors, on_lanes = scaling.choose_lanes(self.columns, self.table, self.options.lanes, self.rows_are_lanes)
            notes += on_lanes
        if self._has_occupancy():
            numbers, on_occupancy = self._from_occupancy(numbers, cells, system)
            notes += on_occupancy
        if len(self.doubts) > earlier:
            return numbers
        self.notes.append(" ".join(notes))
        rows = scaling.convert(numbers, self.columns, system, seconds, divisors)
        if self.units:
            scaling.require_usual_speed(rows, self.columns, system)
        scaling.require_one_lane(rows, self.columns, self.options.lanes)
        return rows

    def _has_occupancy(self) -> bool:
        return "density" in self.columns and self.columns["density"].is_occupancy

    def _from_occupancy(
        self, numbers: pd.DataFrame, cells: pd.DataFrame, system: Units
    ) -> tuple[pd.DataFrame, list[str]]:
        length, unit, full = self.options.vehicle_length, "percent", 1.0
        with self._noting_doubts():
            full = occupancy.full_density(length, system, checked=bool(self.units))
        with self._noting_doubts():
            has_signs = cells["density"].str.contains("%").any()
            column = self.columns["density"]
            formatted = column.place in self.percentages
            unit = occupancy.choose_unit(numbers, column, has_signs, formatted, self.options.occupancy_unit)
        share = numbers["density"] / (100 if unit == "percent" else 1)
        note = f"The occupancy is read as a {unit}, and a loop that is always covered has {full:.0f} {system.density}."
        return numbers.assign(density=share * full), [note]

    def _require_enough(self, rows: int) -> None:
        if rows < MIN_ROWS:
            reasons = "".join(f"; {count:,} {reason}" for reason, count in self.dropped.items() if count)
            raise ValueError(f"data must have at least {MIN_ROWS} usable rows, and has {rows}{reasons}")

    def _source(self, quantity: str) -> str:
        if quantity not in self.columns:
            return f"The {quantity} follows from flow = density × speed."
        column = self.columns[quantity]
        heading = f", {literal(column.heading)}" if column.heading.strip() else ""
        return f"The {'occupancy' if column.is_occupancy else quantity} is column {column.place + 1}{heading}."
