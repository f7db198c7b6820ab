"""Which columns tell the time of a reading, and whether those times repeat."""

import re

import pandas as pd

from ...calibration.coverage import MIN_ROWS
from .headings import SECONDS, word_set
from .numerals import is_number, starts_as_a_number

_COARSE = {"hour", "hr", "minute", "min", "interval", "period"}  # which may hold several readings
_WITHIN_A_DAY = {"time", "timestamp", "datetime", "epoch", *_COARSE}
_ENDS = {"begin", "start", "end"}  # of an interval, or else of a stretch of road
_DURATIONS = {"travel", "journey", "duration", "delay"}
_CALENDAR = {"date", "day", "weekday", "week", "month", "quarter", "year"}
_OF_TIME = {*_WITHIN_A_DAY, *_CALENDAR, *_ENDS, *SECONDS, "of"}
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
        labels = _labels_among(cells[timed], headings, example)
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


def _tells_time(column: pd.Series, heading: str, example: str, date: re.Pattern[str]) -> bool:
    said = word_set(heading)
    if said & _DURATIONS:
        return False
    if date.match(example) or _CLOCK.search(example) or example.upper() in ("AM", "PM"):
        return True
    if not said & (_WITHIN_A_DAY | _CALENDAR):
        return bool(said & _ENDS) and said <= {*_ENDS, *SECONDS} and column.nunique() >= MIN_ROWS
    if not is_number(example):  # "March", "7h30" and "P1" to "P96" tell a time, whereas "A" and "B" do not
        return bool(said & _CALENDAR) or starts_as_a_number(example) or column.nunique() > _FEW
    if said <= _OF_TIME:
        return True
    # Under a heading such as "time loss" or "trucks per hour", numbers are times only if they go in even steps.
    steps = pd.to_numeric(column.str.replace(",", "."), errors="coerce").diff().abs().round(6)
    return bool(steps[steps > 0].value_counts(normalize=True).max() > 0.5)


def _labels_among(timed: pd.DataFrame, headings: list[str], example: list[str]) -> list[int]:
    """The columns, such as "interval_id", whose values only part the rows to which another gives one exact time."""
    said = {place: word_set(headings[place]) for place in timed}
    doubtful = [place for place in timed if said[place] & _WITHIN_A_DAY and not said[place] <= _OF_TIME]
    doubtful = [place for place in doubtful if not (said[place] & _CALENDAR or _CLOCK.search(example[place]))]
    if not doubtful:
        return []
    exact = [place for place in timed if _is_exact(timed[place], said[place], example[place])]
    if not exact:
        return []
    rows_at_once = timed.value_counts(exact).max()
    return [place for place in doubtful if timed[place].nunique() <= max(rows_at_once, _FEW)]


def _is_exact(column: pd.Series, said: set[str], example: str) -> bool:
    """Whether it gives the time of day by itself, which an hour or a date at midnight does not."""
    if _CLOCK.search(example):
        return column.drop_duplicates().str.extract(r"(\d+:\d\d)")[0].nunique() > 1
    return said <= _OF_TIME - _CALENDAR and bool(said & (_WITHIN_A_DAY | _ENDS) - _COARSE)


def _repeats(times: pd.Series) -> bool:
    """Whether times recur more than a few stray rows, or the hour after the clocks go back, would explain."""
    again = times.duplicated().sum()
    if again <= len(times) / 20:
        return False
    hours = times.drop_duplicates().str.replace(_CLOCK, "", regex=True)
    nights = 1 + hours.nunique() // _HOURS_IN_A_YEAR
    return hours.nunique() in (1, len(hours)) or again > nights * hours.value_counts().max()
