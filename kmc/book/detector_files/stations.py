"""Keeping a file's stations apart. Pooled, they would be fitted as one road, and wrongly."""

import re

import numpy as np
import pandas as pd

from ..display import literal
from . import columns, table
from .columns import Choice
from .headings import word_set
from .listing import listing, shown
from .table import Table

_STATION = {"station", "stations", "site", "detector", "detid", "sensor", "location", "vds", "loop", "direction"}
_ABOUT_ONE = {"status", "quality", "health", "error", "errors", "reporting", "type", "length", "occupancy", "wind"}
_TIME_OF_DAY = {"time", "timestamp", "datetime", "epoch"}
_CALENDAR = {"date", "day", "week", "month", "year", "hour", "minute", "interval", "period"}
_DATE = re.compile(r"\b\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\b\d{8}")
_CLOCK = re.compile(r"(?<=\d):\d\d(:\d\d)?")  # all of it but the hour
_HOURS_IN_A_YEAR = 8760


def select(
    lines: list[str], found: Table, measured: list[int], station: str | None, station_column: Choice
) -> tuple[pd.Series | None, list[str]]:
    """Which rows belong to the chosen station, or None for all, and notes on that."""
    if station_column == 0 or (station_column is None and station == "all"):
        if station not in (None, "all"):
            raise ValueError(f"station_column must name a column, since station is {station!r}")
        return None, ["**All rows are pooled,** whichever station they are from."]
    station = station and station.replace("\u00a0", " ")
    others = [place for place in range(len(found.headings)) if place not in measured]
    timing = [place for place in others if _tells_time(found, place)]
    others = [place for place in others if place not in timing]
    named = [place for place in others if _names_stations(found.headings[place])]
    if station_column is not None:
        named = [columns.named("station", station_column, found.headings)]
    text = _text(lines, found, [*timing, *named])
    times = _times(text[timing], found)

    place = max(named, key=lambda place: _labels(text[place]).size, default=None)
    several = place is not None and _labels(text[place]).size > 1
    if station_column is None and not several and times is not None and _repeats(times):
        text = _text(lines, found, others)
        place = _separating(text, times, found)
    if place is None:
        if station is not None:
            raise ValueError(f"station_column must be set, to say where to look for station {station!r}")
        return None, []

    labels = _labels(text[place])
    column = f"column {place + 1} {shown(found.headings[place])!r}"
    if station is None and len(labels) > 1:
        raise ValueError(
            f"station must be set, since {column} holds {len(labels):,} stations: {listing(labels.tolist())}. "
            "Give one of them, or all to pool them. If that is not their column, set station_column, or 0 for none."
        )
    if station is None:
        return None, []
    if station == "all" and "all" not in labels:
        return None, [f"**The {len(labels):,} stations are pooled.**"]
    if station not in labels:
        raise ValueError(f"station must be all or one of {listing(labels.tolist())}, from {column}, got {station!r}")
    rows = text[place] == station
    notes = [f"Only station {literal(station)} is read, and {(~rows).sum():,} other rows are passed over."]
    if times is not None and _repeats(times[rows]):
        notes.append("**Its times still repeat,** so it may pool several lanes or directions.")
    return rows, notes


def _text(lines: list[str], found: Table, places: list[int]) -> pd.DataFrame:
    """These columns, by their places. Headings that recur further down the file count as blank."""
    if not places:
        return pd.DataFrame()
    cells, misplaced = table.cells(lines, found, {place: place for place in places})
    for place in cells:
        cells[place] = cells[place].str.replace("\u00a0", " ").str.strip()  # or two labels could look alike
    recurring = (cells == [found.headings[place] for place in cells]).any(axis=1, skipna=False) & (cells != "").all(
        axis=1
    )
    return cells.mask(misplaced | recurring, "")


def _labels(column: pd.Series) -> np.ndarray:
    labels = column.unique()
    return np.asarray(labels[labels != ""], object)


def _names_stations(heading: str) -> bool:
    """As "Detector ID" does, and "Detector status" does not."""
    return bool(word_set(heading) & _STATION) and not word_set(heading) & _ABOUT_ONE


def _tells_time(found: Table, place: int) -> bool:
    heading, cell = found.headings[place], found.example[place]
    if word_set(heading) & (_TIME_OF_DAY | _CALENDAR) or _CLOCK.search(cell):
        return True
    return bool(_DATE.match(cell)) and not _names_stations(heading)


def _times(text: pd.DataFrame, found: Table) -> pd.Series | None:
    """Each row's date and time as one text, if the file gives them finely enough to tell readings apart."""
    headings = {word for place in text for word in word_set(found.headings[place])}
    if not any(_CLOCK.search(found.example[place]) for place in text):
        dates_alone = all(_DATE.fullmatch(found.example[place]) for place in text)
        if dates_alone or not headings & _TIME_OF_DAY:
            return None
    first, *rest = (text[place] for place in text)
    return first.str.cat(rest, sep=" ").str.strip() if rest else first


def _repeats(times: pd.Series) -> bool:
    """Whether times recur more than a few stray rows, or the hour after the clocks go back, would explain."""
    times = times[times != ""]
    again = times[times.duplicated()]
    if len(again) <= len(times) / 20:
        return False
    hours = times.drop_duplicates().str.replace(_CLOCK, "", regex=True)
    nights = 1 + hours.nunique() // _HOURS_IN_A_YEAR
    return hours.nunique() in (1, len(hours)) or len(again) > nights * hours.value_counts().max()


def _separating(text: pd.DataFrame, times: pd.Series, found: Table) -> int | None:
    """The column with the fewest values that tells apart the rows of one time."""
    most = 2 * times[times != ""].value_counts().max()
    for place in sorted(text, key=lambda place: text[place].nunique()):
        if text[place].nunique() <= most and not _repeats((times + " " + text[place]).where(times != "", "")):
            return place
    in_step = (times == times.shift()).mean() > 0.25
    if in_step or _DATE.search(times[times != ""].iloc[0]):  # times of day alone recur on each day
        everywhere = range(len(found.headings))
        raise ValueError(
            "station_column must be set, since times repeat, as they do when a file holds several stations. To pool "
            f"all rows, set station to all. The columns are {listing(found.headings, everywhere)}."
        )
    return None
