"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import re

import numpy as np
import pandas as pd

_SPACERS = " \u00a0\u202f\u2009'’"
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # before the decimals, and between thousands
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # the full-width forms of East Asian keyboards


def _pattern(decimal: str, thousands: bool) -> str:
    mark, grouper = _MARKS[decimal]
    whole = r"\d+"
    if thousands:
        whole += rf"|(?!0|.*[eE])\d{{1,3}}(?:[{grouper}{_SPACERS}]\d{{3}})+"  # never with an exponent
    return rf"[-+−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"


_NUMBER = re.compile(f"{_pattern('point', True)}|{_pattern('comma', True)}")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_NARROW).removesuffix("%"))) and not cell.endswith(",")


def unmistakable(number: float, decimal: str | None) -> str:
    """A workbook's number as text. An exponent keeps 1.125 from being taken for thousands."""
    text = re.sub(r"(?<=\.\d{3})$", "e0", repr(number))
    return text.replace(".", ",") if decimal == "comma" else text


def as_label(cell: str) -> str:
    """A cell as its reader sees it: without that exponent, and with ordinary spaces."""
    return re.sub(r"(?<=\d[.,]\d{3})e0$", "", cell.replace("\u00a0", " ").strip())


def starts_as_a_number(cell: str) -> bool:
    return bool(re.match(r"\s*[-+−]?[.,]?\d", cell))


def to_numbers(cells: pd.DataFrame, decimal: str | None, separator: str) -> pd.DataFrame:
    """The cells as numbers, with NaN for any that is none. Columns are named by quantity, and rows by line."""
    if decimal:
        return _read(cells, decimal)
    point, comma = _read(cells, "point"), _read(cells, "comma")
    needs_point = point.notna() & comma.isna()
    needs_comma = comma.notna() & point.isna()
    either = point.notna() & comma.notna() & (point != comma)
    if needs_point.any(axis=None) and needs_comma.any(axis=None):
        both = f"{_first(cells, needs_point)} but {_first(cells, needs_comma)}"
        raise ValueError(f"decimal must be set to point or comma, since the file has both: {both}")
    if needs_comma.any(axis=None):
        return comma
    if needs_point.any(axis=None) or not either.any(axis=None):
        return point
    if separator == ",":  # decimal commas go with other separators
        return point
    raise ValueError(f"decimal must be set to point or comma, since {_first(cells, either)} can be read both ways")


def require_legible(cells: pd.DataFrame, numbers: pd.DataFrame) -> None:
    """Stop if many cells hold digits that were not understood. They may all be of one kind, such as the high flows."""
    failed = numbers.isna()
    doubtful = cells[failed.any(axis=1)]
    illegible = failed.loc[doubtful.index] & doubtful.map(starts_as_a_number).astype(bool)
    rows = illegible.any(axis=1).sum()
    if rows > max(numbers.notna().any(axis=1).sum() / 10, 3):
        raise ValueError(
            f"data has digits that cannot be read as a number in {rows:,} of its {len(cells):,} rows, such as "
            f"{_first(doubtful, illegible)}. Check decimal, or save the file as UTF-8 with plain numbers."
        )


def _read(cells: pd.DataFrame, decimal: str) -> pd.DataFrame:
    mark, grouper = _MARKS[decimal]
    plain = str.maketrans(f"{mark}−", ".-", grouper + _SPACERS)
    numbers = {}
    for quantity in cells:
        # Only a flow reaches the thousands, so a speed of 61,250 has a decimal comma.
        valid = re.compile(_pattern(decimal, thousands=quantity == "flow")).fullmatch
        places, distinct = pd.factorize(cells[quantity])  # readings repeat, so each spelling is read once
        spellings = [cell.strip().translate(_NARROW) for cell in distinct.tolist()]
        values = [float(cell.translate(plain)) if valid(cell) else np.nan for cell in spellings]
        numbers[quantity] = np.array(values, float)[places]
    return pd.DataFrame(numbers, cells.index)


def _first(cells: pd.DataFrame, where: pd.DataFrame) -> str:
    row, column = np.argwhere(where.to_numpy())[0]
    return f"{cells.iat[row, column].strip()[:40]!r} on line {cells.index[row]:,}"
