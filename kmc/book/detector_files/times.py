"""Which columns tell the time of a reading, and whether those times repeat."""

import re

import pandas as pd

from ...calibration.coverage import MIN_ROWS
from .headings import SECONDS, word_set
from .numerals import is_number

_UNITS = {"hour", "hr", "minute", "min"}
_COARSE = {*_UNITS, "interval", "period"}  # which may hold several readings
_WITHIN_A_DAY = {"time", "timestamp", "datetime", "epoch", *_COARSE}
_ENDS = {"begin", "start", "end"}  # of an interval, or else of a stretch of road
_DURATIONS = {"travel", "journey", "duration", "delay"}
_CALENDAR = {"date", "day", "weekday", "week", "month", "quarter", "year"}
_OF_TIME = {*_WITHIN_A_DAY, *_CALENDAR, *_ENDS, *SECONDS}
_NAMING = {"id", "name"}
_WRITTEN_DATE = re.compile(r"\b\d{1,4}([-/.年]\d\d?[-/.月]|[-/. ]+[^\W\d]{3,9}[-/. ]+)\d{1,4}日?|\w+ \d\d?, \d{4}")
_DATE_IN_DIGITS = re.compile(r"(19|20)\d\d[01]\d[0-3]\d|[0-3]\d[0-3]\d(19|20)\d\d")
_CLOCK = re.compile(r"(?<=\d):\d\d(:\d\d)?")  # all of it but the hour
_HOURS_IN_A_YEAR = 8760
_FEW = 8  # values, which are then more like labels than times


class Times:
    """The time of each row as one text, put together from the `places` of those columns that tell a part of it."""

    def __init__(self, cells: pd.DataFrame, headings: list[str], example: list[str]) -> None:
        written = any(_WRITTEN_DATE.match(example[place]) for place in cells)
        date = _WRITTEN_DATE if written else _DATE_IN_DIGITS  # beside a written date, eight digits are a label
        timed = [place for place in cells if _tells_time(cells[place], headings[place], example[place], date)]
        by_heading = [place for place in timed if not _reads_as_a_time(example[place], date)]
        labels = [place for place in by_heading if _is_label(place, cells[timed], headings, example[place])]
        self.places = [place for place in timed if place not in labels]
        parts = [place for place in self.places if not _WRITTEN_DATE.fullmatch(example[place])]
        said = {word for place in parts for word in word_set(headings[place])} & (_WITHIN_A_DAY | _ENDS)
        has_clock = any(_CLOCK.search(example[place]) for place in parts)
        self._exact = has_clock or bool(said - _COARSE)
        self._text = pd.Series("", cells.index[:0], str)
        if has_clock or said:  # dates alone do not tell readings apart
            first, *rest = (cells[place].astype(str) for place in self.places)
            self._text = first.str.cat(rest, sep=" ").str.strip() if rest else first

    def _of(self, cells: pd.DataFrame) -> pd.Series:
        return self._text[self._text.index.isin(cells.index) & (self._text != "")]

    def separating(self, cells: pd.DataFrame) -> int | None:
        """If the times of these rows repeat, the column with the fewest labels that tells their readings apart."""
        times = self._of(cells)
        if not _repeats(times):
            return None
        labels = cells.drop(columns=self.places).nunique().sort_values(kind="stable")
        most = min(2 * times.value_counts().max(), len(cells) / 2)
        for place in labels.index[labels.between(2, most)]:
            if not _repeats(times + " " + cells[place].loc[times.index].astype(str)):
                return place
        return None

    def repeat(self, cells: pd.DataFrame) -> bool:
        """Whether these rows surely have several readings for one time. Times of day alone recur on each day."""
        times = self._of(cells)
        if not (self._exact and _repeats(times)):
            return False
        in_step = (times == times.shift()).mean() > 0.25
        return bool(in_step or _WRITTEN_DATE.search(times.iloc[0]) or re.search(r"\b\d{8}", times.iloc[0]))


def _reads_as_a_time(cell: str, date: re.Pattern[str]) -> bool:
    return bool(date.match(cell) or _CLOCK.search(cell) or cell.upper().replace(".", "") in ("AM", "PM"))


def _tells_time(column: pd.Series, heading: str, example: str, date: re.Pattern[str]) -> bool:
    said = word_set(heading)
    if said & _DURATIONS:
        return False
    if _reads_as_a_time(example, date):
        return True
    if not said & (_WITHIN_A_DAY | _CALENDAR):
        return bool(said & _ENDS) and said <= {*_ENDS, *SECONDS} and column.nunique() >= MIN_ROWS
    if not is_number(example):  # "March", "7h30" and "Q1" may tell a time, whereas "north" does not
        return bool(said & _CALENDAR or re.search(r"\d", example))
    if said <= _OF_TIME:
        return True
    # Under a heading such as "time loss" or "trucks per hour", numbers are times only if they go in even steps.
    steps = pd.to_numeric(column.str.replace(",", "."), errors="coerce").diff().abs().round(6)
    return bool(steps[steps > 0].value_counts(normalize=True).max() > 0.5)


def _is_label(place: int, timed: pd.DataFrame, headings: list[str], example: str) -> bool:
    """Whether a column such as "interval_id" only parts the rows to which the others give one exact time."""
    said = word_set(headings[place])
    if not said & _WITHIN_A_DAY or said & (_CALENDAR | _UNITS) or (said <= _OF_TIME and is_number(example)):
        return False
    names = bool(said & _NAMING)
    if names and not is_number(example):
        return True
    others = timed.drop(columns=place)
    exact = [others[other] for other in others if _is_exact(others[other], word_set(headings[other]), names)]
    if not exact:  # its values may count the parts of an hour or a day
        return False
    rows_at_once = min(column.value_counts().max() for column in exact)
    return timed[place].nunique() <= max(rows_at_once, _FEW)


def _is_exact(column: pd.Series, said: set[str], hourly_clock_will_do: bool) -> bool:
    """Whether it tells a finer time than the hour: as a clock, or as a count of seconds, minutes or steps."""
    values = column.drop_duplicates().astype(str)
    clocks = values.str.extract(r"(\d+:\d\d)" if hourly_clock_will_do else r"\d:(\d\d)")[0]
    if clocks.notna().any():
        return clocks.nunique() > 1
    if said & {*_CALENDAR, *_NAMING, "hour", "hr"} or not said & (_WITHIN_A_DAY | _ENDS):
        return False
    return len(values) > 1 and not pd.to_numeric(values, errors="coerce").between(0, 24).all()


def _repeats(times: pd.Series) -> bool:
    """Whether times recur more than a few stray rows, or the hour after the clocks go back, would explain."""
    again = times.duplicated().sum()
    if again <= len(times) / 20:
        return False
    hours = times.drop_duplicates().str.replace(_CLOCK, "", regex=True)
    nights = 1 + hours.nunique() // _HOURS_IN_A_YEAR
    return hours.nunique() in (1, len(hours)) or again > nights * hours.value_counts().max()
