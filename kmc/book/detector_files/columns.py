"""Which columns hold the flow, the speed and the density."""

from collections.abc import Mapping
from typing import NamedTuple

from .headings import QUANTITIES, Meaning, is_occupancy, meaning, words
from .listing import listing, shown

Choice = str | int | None  # a heading, a position from 1, 0 for no column, or None to look for one


class Column(NamedTuple):
    place: int  # from 0
    heading: str  # fit to be shown
    says: Meaning
    is_occupancy: bool  # in place of a density


def choose(headings: list[str], choices: Mapping[str, Choice], by_occupancy: bool) -> dict[str, Column]:
    """The columns of at least two quantities. An occupancy stands for the density if it must, or if `by_occupancy`."""
    places: dict[str, int] = {}
    for quantity, choice in choices.items():
        if choice:
            place = named(quantity, choice, headings)
            if place in places.values():
                raise ValueError(f"{quantity}_column must differ from the other columns, got {choice!r}")
            places[quantity] = place
    for quantity in QUANTITIES:
        if choices[quantity] is None and not (quantity == "density" and by_occupancy):
            found = _recognised(quantity, headings, taken=list(places.values()))
            if found is not None:
                places[quantity] = found
    if choices["density"] is None and "density" not in places and (by_occupancy or len(places) == 1):
        occupancies = [place for place, heading in enumerate(headings) if is_occupancy(heading)]
        if len(occupancies) == 1:
            places["density"] = occupancies[0]
        elif occupancies or by_occupancy:
            raise ValueError(
                "density_column must name the one column of occupancy, or else leave vehicle_length empty. "
                f"The columns are {listing(headings, range(len(headings)))}."
            )
    if len(places) < 2:
        missing = [f"{quantity}_column" for quantity in QUANTITIES if quantity not in places]
        wanted = " or ".join(missing) if places else "flow_column, speed_column and density_column: two of them"
        choice = f"The columns are {listing(headings, range(len(headings)))}."
        if not any(headings):
            choice = f"No headings line up with the {len(headings)} columns, so give positions, counted from 1."
        raise ValueError(f"{wanted} must be set, since the fit needs two of flow, speed and density. {choice}")
    if by_occupancy and "density" not in places:
        raise ValueError("vehicle_length is for an occupancy, so density_column must name one")
    chosen = {}
    for quantity, place in places.items():
        heading = headings[place]
        occupancy = quantity == "density" and (by_occupancy or is_occupancy(heading) or "%" in heading)
        says = meaning("occupancy" if occupancy else heading, quantity)
        chosen[quantity] = Column(place, shown(heading), says._replace(one_lane=True) if occupancy else says, occupancy)
    return chosen


def named(quantity: str, choice: str | int, headings: list[str]) -> int:
    """The place of the column that the parameter `<quantity>_column` names."""
    everywhere = range(len(headings))
    if isinstance(choice, int):
        found = [choice - 1] if choice <= len(headings) else []
    else:
        found = [place for place in everywhere if headings[place] == choice]
        if not found and words(choice):
            found = [place for place in everywhere if words(headings[place]) == words(choice)]
    if len(found) != 1:
        raise ValueError(
            f"{quantity}_column must be the heading or the position of one column, got {choice!r}. "
            f"The columns are {listing(headings, everywhere)}."
        )
    return found[0]


def _recognised(quantity: str, headings: list[str], taken: list[int]) -> int | None:
    said = {place: meaning(heading, quantity) for place, heading in enumerate(headings) if place not in taken}
    plain = [place for place in said if said[place].plain]
    if len(plain) == 1:
        return plain[0]
    if doubtful := plain or [place for place in said if said[place].mentions]:
        raise ValueError(
            f"{quantity}_column must be set, since the {quantity} is in doubt: {listing(headings, doubtful)}. "
            "Give a heading or a position, or 0 for none."
        )
    return None
