"""From a file's name to the bytes of its table, through any compression or workbook, within the size limits."""

import bz2
import csv
import gzip
import io
import lzma
import re
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

from .listing import listing
from .numerals import is_number, unmistakable

MAX_BYTES = 300_000_000
MAX_LINES = 3_000_000
TOO_MUCH = "Keep one station, or a shorter period."

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class _Refusal(ValueError):
    """One of our own messages, as against whatever a library raises on a damaged file."""


def content(name: str, sheet: str | int | None, decimal: str | None) -> tuple[bytes, str, set[int]]:
    """The table as bytes of text. A workbook adds its sheet's title, and the columns formatted as percentages."""
    try:
        path = Path(name).expanduser()
        if not path.is_file():
            raise OSError("it is not a file")
        with path.open("rb") as file:
            found = _unpack(_read(file))
        if _is_workbook(found):
            return _sheet_as_text(found, sheet, decimal)
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except Exception as error:  # archives and workbooks are damaged in many ways
        raise ValueError(f"data must be a file that can be read, got {name!r}: {error}") from None
    if found.startswith((_ZIP, _OLD_WORKBOOK, *_COMPRESSED)):
        raise ValueError(f"data is an old workbook or a nested archive, {name!r}. Save its table as CSV or .xlsx.")
    if sheet is not None:
        raise ValueError(f"sheet is for a workbook, and {name!r} is none")
    return found, "", set()


def _read(file: IO[bytes]) -> bytes:
    found = file.read(MAX_BYTES + 1)
    _require_within_limit(len(found))
    return found


def _require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise _Refusal(f"data may hold at most {MAX_BYTES:,} bytes when unpacked, and this has more. {TOO_MUCH}")


def _unpack(packed: bytes) -> bytes:
    for mark, opener in _COMPRESSED.items():
        if packed.startswith(mark):
            return _read(opener(io.BytesIO(packed)))
    if not packed.startswith(_ZIP) or _is_workbook(packed):
        return packed
    archive = zipfile.ZipFile(io.BytesIO(packed))
    # Folders, and the hidden files that macOS adds, do not count.
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.[^/]*$", name)]
    if len(names) != 1:
        raise _Refusal(f"data must be an archive of one file, but holds {listing(names) or 'none'}. Unpack it.")
    return _read(archive.open(names[0]))


def _is_workbook(found: bytes) -> bool:
    return found.startswith(_ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(found)).namelist()


def _sheet_as_text(workbook: bytes, sheet: str | int | None, decimal: str | None) -> tuple[bytes, str, set[int]]:
    import openpyxl  # slow to import, and seldom needed

    _require_within_limit(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(workbook)).infolist()))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it does not know
        sheets = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True).worksheets
        for each in sheets:
            each.reset_dimensions()  # many programs record them wrongly
        chosen = _choose(sheets, sheet)
        width = 0
        for count, row in enumerate(chosen.values):
            if count >= MAX_LINES:
                raise _Refusal(f"data may have at most {MAX_LINES:,} lines, and this has more. {TOO_MUCH}")
            cells = [_as_text(cell, decimal) for cell in row]
            while cells and not cells[-1]:  # a cell may have a format and no value
                cells.pop()
            width = max(width, len(cells))
            writer.writerow(cells + [""] * (width - len(cells)) if cells else [])
            _require_within_limit(text.tell())
        return text.getvalue().encode(), chosen.title, _percentages(chosen)


def _percentages(sheet: Any) -> set[int]:
    """The columns that show 5% and hold 0.05. A sign in quotes, or after a backslash, is mere text."""
    numbers = (cell for row in sheet.iter_rows(max_row=1000) for cell in row if isinstance(cell.value, float))
    return {cell.column - 1 for cell in numbers if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)}


def _choose(sheets: list[Any], sheet: str | int | None) -> Any:
    titles = listing([each.title for each in sheets])
    if sheet is None:
        filled = [each for each in sheets if any(map(_holds_readings, each.values))]
        if len(filled) > 1:
            raise _Refusal(f"sheet must be set, since the workbook has several: {titles}")
        return (filled or sheets)[0]
    for each in sheets:
        if each.title.strip().casefold() == str(sheet).casefold():
            return each
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(sheets):
        return sheets[int(sheet) - 1]
    raise _Refusal(f"sheet must be the title or the position of a sheet, got {sheet!r}. They are {titles}.")


def _holds_readings(row: tuple[Any, ...]) -> bool:
    return sum(is_number(str(cell)) for cell in row) >= 2


def _as_text(cell: Any, decimal: str | None) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return unmistakable(cell, decimal)
    return " ".join(str(cell).split())
