"""From the bytes of a table to its lines of text."""

import codecs
import re
import unicodedata

import charset_normalizer

from .unpacking import MAX_LINES, TOO_MUCH

_MARKS = {  # the mark of UTF-32 begins with that of UTF-16, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NO_BREAK_SPACES = {b"\xff": "cp850", b"\xca": "mac_roman", b"\xa0": "cp1252"}


def to_lines(content: bytes, name: str) -> tuple[list[str], str]:
    """The lines of the file `name`, and its encoding."""
    encoding = _encoding(content)
    if not encoding:
        raise ValueError(f"data must be a text file, but {name!r} is in no encoding that is known. Save it as UTF-8.")
    text = unicodedata.normalize("NFC", content.decode(encoding, errors="replace"))  # as names are typed
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")  # marks, and the padding that some programs leave
    text = text.replace("\x00", "\ufffd")  # pandas would end the cell there, and so cut a number short
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    if text.count("\n") >= MAX_LINES:
        raise ValueError(f"data may have at most {MAX_LINES:,} lines, and {name!r} has more. {TOO_MUCH}")
    return text.split("\n"), encoding


def _encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    if content[:1000].count(0) > len(content[:1000]) / 4:  # UTF-16 or UTF-32 without a mark, or no text at all
        wide = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
        match = charset_normalizer.from_bytes(content[:100_000], cp_isolation=wide, threshold=1).best()
        return match.encoding if match else None
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(content, error.start)
    return "utf-8"


def _code_page(content: bytes, first: int) -> str:
    """Code pages agree on digits and separators, but not on the no-break space that may stand between thousands."""
    lines = content[max(0, first - 1000) : first + 100_000].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    for spacer, encoding in _NO_BREAK_SPACES.items():
        if re.search(rb"\d%b\d{3}(?!\d)" % spacer, sample):
            return encoding
    matches = [match for match in charset_normalizer.from_bytes(sample) if _keeps_ascii(match.encoding, sample)]
    # A few accents fit many code pages. Western Windows is the commonest, so a rival must fit better.
    tied = [match for match in matches if match.chaos <= matches[0].chaos + 0.1]
    if not matches or any("cp1252" in match.could_be_from_charset for match in tied):
        return "cp1252"
    return matches[0].encoding


def _keeps_ascii(encoding: str, sample: bytes) -> bool:
    """Whether the digits and separators of the sample come through unchanged."""
    marks = r"[0-9,;.\t\n]"
    return re.findall(marks, sample.decode(encoding, "replace")) == re.findall(marks, sample.decode("latin-1"))
