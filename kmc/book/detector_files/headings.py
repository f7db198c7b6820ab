"""What a column's heading says: its quantity, its unit, and whether it covers one lane or all."""

import re
import unicodedata
from typing import NamedTuple

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours", "hourly"), 3600),
    **dict.fromkeys(("day", "daily"), 86400),
}
QUANTITIES = ("flow", "speed", "density")
_NAMES = {
    "flow": {"flow", "flows", "flowrate", "volume", "volumes", "vol", "count", "counts"},
    "speed": {"speed", "speeds", "velocity", "spd"},
    "density": {"density", "densities", "concentration"},
}
_SYMBOLS = {"flow": {"q"}, "speed": {"v", "u"}, "density": {"k", "rho", "ρ"}}
_ONE_LANE = {"lane", "ln", "pl"}
_ALL_LANES = {"total", "carriageway", "all", "lanes"}
_COUNTED = {"volume", "volumes", "vol", "count", "counts", "total"}
_FILLERS = {
    *("average", "avg", "mean", "space", "value", "rate", "traffic", "observed", "measured", "in", "of"),
    *("veh", "vehs", "vehicle", "vehicles", "car", "cars", "pc", "pcu"),
    *_ONE_LANE,
    *_ALL_LANES,
}
_HOUR = "(?:h|hr|hour)"
_UNITS = {  # as words: the system, and the factor to its usual unit
    "speed": {
        f"mph|(?:mi|miles?) {_HOUR}": ("us", 1.0),
        "fps|(?:ft|feet) (?:s|sec|second)": ("us", 3600 / 5280),
        f"kmh|kph|kmph|(?:kms?|kilomet(?:er|re)s?) {_HOUR}": ("metric", 1.0),
        "mps|ms|(?:m|met(?:er|re)s?) (?:s|sec|second)": ("metric", 3.6),
    },
    "density": {
        "vpmi?|mi|miles?": ("us", 1.0),
        "vpkm?|km|kilomet(?:er|re)s?": ("metric", 1.0),
        "m|met(?:er|re)s?": ("metric", 1000.0),
    },
}


class Meaning(NamedTuple):
    """A heading, read as that of one quantity."""

    mentions: bool  # the quantity, as "Speed limit" does
    plain: bool  # it names the quantity, and every other word is understood
    system: str | None  # of a speed or a density
    factor: float  # to that system's usual unit
    interval: float | None  # seconds over which a flow was counted
    counted: bool  # it sounds like a count, not a rate
    one_lane: bool
    all_lanes: bool


def words(heading: str, humps: bool = False) -> str:
    """The heading in lower case, with single spaces for its punctuation and, with `humps`, within AvgSpeed."""
    if humps:
        heading = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)
    text = unicodedata.normalize("NFKC", heading).casefold()
    text = re.sub(r"(?<![a-z])(h|s|km|mi)\^?[-−]1\b", r"\1", text)  # as in km h⁻¹
    text = re.sub(r"(vph|vpm|vpkm?)pl", r"\1 pl", text)
    found = re.findall(r"[0-9]+(?:\.[0-9]+)?|[^\W\d_]+|%", text)
    return " ".join(word for word in found if word != "per")


def meaning(heading: str, quantity: str) -> Meaning:
    whole = _meaning(words(heading), quantity)
    humps = _meaning(words(heading, humps=True), quantity)
    return humps if humps.mentions and not whole.plain else whole


def word_set(heading: str) -> set[str]:
    return set(words(heading, humps=True).split())


def is_occupancy(heading: str) -> bool:
    return bool({"occupancy", "occupancies", "occ"} & word_set(heading))


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else, as in a second row of headings."""
    for quantity in QUANTITIES:
        alone, named = meaning(cell, quantity), meaning(f"{quantity} {cell}", quantity)
        if named.plain and not alone.mentions and (named.system or named.interval):
            return True
    return False


def _meaning(text: str, quantity: str) -> Meaning:
    system, factor, interval = None, 1.0, None
    if quantity == "flow":
        text = re.sub(r"\bvph\b", "veh h", text)
        if period := re.search(rf"\b(?:([0-9.]+) )?({'|'.join(SECONDS)})\b", text):
            interval = float(period[1] or 1) * SECONDS[period[2]]
            text = text[: period.start()] + text[period.end() :]
    for pattern, unit in _UNITS.get(quantity, {}).items():
        text, found = re.subn(rf"\b(?:{pattern})\b", "", text, count=1)
        if found:
            system, factor = unit
            break
    left = set(text.split())
    names = _NAMES[quantity] | _SYMBOLS[quantity]
    plain = bool(left & names) and left <= names | _FILLERS
    mentions = plain or bool(left & _NAMES[quantity])
    one_lane = bool(left & _ONE_LANE)
    all_lanes = bool(left & _ALL_LANES) and not one_lane
    return Meaning(mentions, plain, system, factor, interval, bool(left & _COUNTED), one_lane, all_lanes)
