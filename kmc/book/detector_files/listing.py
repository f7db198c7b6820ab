"""A file's own words, made fit for a message."""

from collections.abc import Sequence

_MOST = 40


def shown(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= 60 else f"{text[:59]}…"


def listing(texts: Sequence[str], places: Sequence[int] | None = None) -> str:
    """The first texts in quotes or, given places from 0, those texts with their positions from 1."""
    if places is None:
        items = [repr(shown(text)) for text in texts[: _MOST + 1]]
    else:
        items = [f"{place + 1} {shown(texts[place])!r}" for place in places]
    return ", ".join(items if len(items) <= _MOST else [*items[:_MOST], "…"])
