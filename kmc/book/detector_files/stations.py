"""Keeping a file's stations and lanes apart. Pooled, they would be fitted as one road, and wrongly."""

import re

import pandas as pd

from ..display import literal
from . import columns
from .columns import Choice
from .headings import word_set, words
from .listing import listing, shown
from .numerals import as_label, is_number
from .table import Table
from .times import Times

_NUMBERED = "(id|no|nr|num|number|code|name|ref|index)?"
_STATION = re.compile(f"(stations?|site|detector|detid|sensor|location|vds|loop|direction){_NUMBERED}")
_LANE = re.compile(f"lane ?{_NUMBERED}")
_ABOUT_ONE = {
    *("status", "quality", "health", "error", "errors", "reporting", "type", "length"),
    *("occupancy", "wind", "time", "timestamp", "date"),
}
_FEW = 8  # labels


class Stations:
    """What the `unused` cells of the readings say of their origin. Columns go by place, and rows by line."""

    def __init__(self, unused: pd.DataFrame, table: Table) -> None:
        self._headings = table.headings
        self._cells = pd.DataFrame({place: unused[place].map(as_label) for place in unused}, unused.index)
        self._named = [place for place in unused if self._names_stations(place)]
        self._times = Times(self._cells.drop(columns=self._named), table.headings, table.example)
        headed_so = [place for place in unused if _LANE.fullmatch(words(table.headings[place]))]
        self.lane_columns = [place for place in headed_so if len(_labels(self._cells[place])) > 1]

    def select(self, station: str | None, station_column: Choice) -> tuple[pd.Index, list[str]]:
        """The lines that belong to other stations than the chosen one, and notes on those that are left."""
        cells, notes = self._cells, []
        station = station and as_label(station)
        place = self._place(station, station_column)
        labels = [] if place is None else _labels(cells[place])
        pooled = station_column == 0 or (station == "all" and "all" not in labels)
        if pooled:
            notes.append("**All rows are pooled,** whichever station they are from.")
        elif place is not None and labels and station is not None:
            if station not in labels:
                choices = f"{listing(labels)}, from {self._column(place)}"
                raise ValueError(f"station must be all or one of {choices}, got {station!r}")
            cells = cells[cells[place] == station]
            others = len(self._cells) - len(cells)
            notes.append(f"Only station {literal(station)} is read, and {others:,} other rows are passed over.")
        elif place is not None and len(labels) > 1:
            raise ValueError(
                f"station must be set, since {self._column(place)} holds {len(labels):,} stations: {listing(labels)}. "
                "Give one of them, or all to pool them. If that is not their column, set station_column, or 0 for none."
            )
        elif station_column is None and self._times.repeat(cells):
            choices = listing(self._headings, range(len(self._headings)))
            raise ValueError(
                "station_column must be set, since times repeat, as they do when a file holds several stations. To "
                f"pool all rows, set station to all. The columns are {choices}."
            )
        if station not in (None, "all", *labels):
            raise ValueError(f"station_column must be set, to say where to look for station {station!r}")
        if not pooled and self._times.repeat(cells):
            notes.append("**Its times still repeat,** so it may pool several lanes or directions.")
        return self._cells.index.difference(cells.index), notes + self._on_pooling(cells, place)

    def _place(self, station: str | None, station_column: Choice) -> int | None:
        """The column of stations: the one that was named, one headed so, or one that explains repeated times."""
        if station_column == 0:
            return None
        if station_column is not None:
            place = columns.named("station", station_column, self._headings)
            if place not in self._cells:
                raise ValueError(f"station_column must differ from the other columns, got {station_column!r}")
            return place
        labels = {place: _labels(self._cells[place]) for place in self._named}
        fitting = [place for place in labels if station in labels[place]]
        fitting = fitting or [place for place in labels if len(labels[place]) > 1]
        if fitting:
            return max(fitting, key=lambda place: len(labels[place]))
        separating = self._times.separating(self._cells)
        return next(iter(labels), None) if separating is None else separating

    def _on_pooling(self, cells: pd.DataFrame, stations: int | None) -> list[str]:
        """Notes on the columns that may part these rows further. Labels are known in any language, by repeating."""
        notes, labelled = [], []
        for place in cells.columns.difference(self._times.places):
            labels = _labels(cells[place])
            column = f"column {place + 1}, {literal(shown(self._headings[place]) or 'with no heading')}"
            if len(labels) > 1 and place in self.lane_columns:
                notes.append(
                    f"**The {len(labels):,} lanes in {column}, are pooled.** To fit a single lane, keep only its "
                    "rows in the file."
                )
            elif place != stations and _holds_labels(cells[place]):
                labelled.append(f"{len(labels):,} in {column}")
        if labelled:
            notes.append(
                f"**Rows with different labels are pooled:** there are {'; '.join(labelled)}. If those are stations, "
                "set `station_column` and `station`. If they are lanes, leave `lanes` empty."
            )
        return notes

    def _names_stations(self, place: int) -> bool:
        """As "Detector ID" does, and "Detector status" does not. A bare "ID" may just number the rows."""
        heading = word_set(self._headings[place])
        if heading == {"id"}:
            return 1 < len(_labels(self._cells[place])) <= _FEW
        return any(map(_STATION.fullmatch, heading)) and not heading & _ABOUT_ONE

    def _column(self, place: int) -> str:
        return f"column {place + 1} {shown(self._headings[place])!r}"


def _labels(column: pd.Series) -> list[str]:
    return column[column != ""].unique().tolist()


def _holds_labels(column: pd.Series) -> bool:
    """Whether its values repeat, and are no measurement. That would be many numbers, of which most are rare."""
    labels = _labels(column)
    if not 1 < len(labels) <= len(column) / 5:
        return False
    counts = column.value_counts()[labels]
    return len(labels) <= _FEW or counts.median() >= counts.max() / 2 or not is_number(counts.idxmax())
