"""Finding the table among a file's lines: its separator, its headings and its first row."""

import csv
import io
import re
from collections import Counter
from typing import NamedTuple

import pandas as pd

from .headings import QUANTITIES, is_unit, meaning
from .numerals import is_number

HEAD = 200  # lines in which the table must begin
MAX_LINE = 20_000  # characters
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_CLOCK = re.compile(r"[0-9]:[0-9][0-9]")

Row = list[str]


class Table(NamedTuple):
    separator: str
    headings: list[str]  # one for each column, and empty where there is none
    start: int  # lines above the first row
    example: Row  # one of its rows

    @property
    def has_clock(self) -> bool:
        return any(_CLOCK.search(cell) for cell in self.example)


def find(lines: list[str]) -> Table:
    if max(map(len, lines)) > MAX_LINE:
        raise ValueError(f"data must be a table, but one of its lines has over {MAX_LINE:,} characters")
    filled = list(filter(re.compile(r"\d").search, lines))
    sample = filled[:: 1 + len(filled) // HEAD]  # from the whole file, since a detector may be off for days
    separator = _separator(sample)
    readings = _readings(sample, separator)
    width = Counter(map(len, readings)).most_common(1)[0][0]
    readings = [row for row in readings if len(row) == width]
    numeric = [place for place in range(width) if any(is_number(row[place]) for row in readings)]

    head = [_split(line, separator) for line in lines[:HEAD]]
    is_reading = [_is_reading(row, numeric) for row in head]
    # A title may hold numbers too, so the search for headings ends only at three readings in a row.
    end = next((place for place in range(len(head)) if all(is_reading[place : place + 3])), len(head))
    above = [_headings(line, separator, readings[0], numeric) for line in lines[:end]]
    example = max(readings, key=lambda row: sum(map(bool, row)))
    candidates = [place for place, row in enumerate(above) if row]
    if not candidates:
        start = is_reading.index(True) if any(is_reading) else 0
        return Table(separator, [""] * width, start, example)
    place = max(reversed(candidates), key=lambda place: _recognised(above[place]))
    if _is_units(above[place]) and place - 1 in candidates:
        place -= 1
    headings, start = above[place], place + 1
    if start < end and _is_units(head[start]):
        units = head[start] + [""] * len(headings)
        headings = [f"{name} {unit}".strip() for name, unit in zip(headings, units, strict=False)]
        start += 1
    return Table(separator, headings, start, example)


def cells(lines: list[str], table: Table) -> tuple[pd.DataFrame, pd.Series]:
    """The text of the cells, by line number and place, and which rows have cells out of place."""
    width = len(table.headings)
    # Our own header has one more column than the table, to catch rows that overflow.
    header = table.separator.join(map(str, range(width + 1)))
    content = io.BytesIO("\n".join([header, *lines[table.start :]]).encode())
    try:
        found = pd.read_csv(
            content,
            sep=r"\s+" if table.separator == " " else table.separator,
            usecols=range(width + 1),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise ValueError(f"data is not a regular table; look for a quote that is never closed. {error}") from None
    found.index += table.start + 1
    found.columns = pd.RangeIndex(width + 1)
    misplaced = found.pop(width) != ""
    if table.separator == " ":  # a blank cell leaves no trace, and those after it move left
        misplaced |= (found[width - 1] == "") & (found[0] != "")
    return found.astype("category"), misplaced  # which keeps each spelling once


def _split(line: str, separator: str) -> Row:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _readings(lines: list[str], separator: str) -> list[Row]:
    rows = [_split(line, separator) for line in lines]
    return [row for row in rows if sum(map(is_number, row)) >= 2]


def _separator(sample: list[str]) -> str:
    readings = {separator: _readings(sample, separator) for separator in SEPARATORS}
    most = max(map(len, readings.values()))
    if not most:
        raise ValueError(
            "data must hold rows with at least two plain numbers in each, "
            "separated by commas, semicolons, tabs, bars or spaces"
        )
    for separator in "\t;|":
        if len(readings[separator]) > most / 2:
            return separator

    def digits(separator: str) -> int:
        return sum(len(cell) for row in readings[separator] for cell in row if is_number(cell))

    # Commas and spaces also occur within cells. The true separator leaves more of the text as numbers.
    return max(SEPARATORS, key=digits)


def _is_word(cell: str) -> bool:
    return not is_number(cell) and any(map(str.isalpha, cell))


def _is_reading(row: Row, numeric: list[int]) -> bool:
    found = [row[place] for place in numeric if place < len(row)]
    return sum(map(is_number, found)) >= max(2, len(numeric) / 2)


def _headings(line: str, separator: str, reading: Row, numeric: list[int]) -> Row:
    """The line as headings, if it has words above the numbers and lines up with them. Otherwise nothing."""
    line = line.lstrip("#% ") if separator == " " else line.lstrip("#")
    row = _spaced_headings(line, reading) if separator == " " else _split(line, separator)
    if len(row) <= numeric[-1] or sum(_is_word(row[place]) for place in numeric) < 2:
        return []
    return row + [""] * (len(reading) - len(row))


def _spaced_headings(line: str, reading: Row) -> Row:
    """Spaces also occur within headings, so take the first way of splitting that gives one to each column."""
    with_units = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", line)
    clock = next((place for place, cell in enumerate(reading) if _CLOCK.search(cell)), 0)
    for row in (_split(line, " "), with_units, re.split(r"\s{2,}", line.strip())):
        if len(row) == len(reading) and not any(cell.startswith(("(", "[")) for cell in row):
            return row
        if clock and len(row) == len(reading) - 1 and re.search("time|date", row[clock - 1], re.IGNORECASE):
            return [*row[:clock], "", *row[clock:]]  # a date and a time under one heading
    return []


def _is_units(row: Row) -> bool:
    return any(map(is_unit, row)) and not _recognised(row)


def _recognised(row: Row) -> int:
    return sum(any(meaning(cell, quantity).plain for cell in row) for quantity in QUANTITIES)
