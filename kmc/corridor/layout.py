"""A road's features, as `parse` returns them."""

from collections.abc import Mapping

import xarray as xr

from ..model import Model
from . import forecast
from .features import Entrance, Feature, Zone, is_endless
from .text import parse as read


class Layout(list[Feature]):
    """A list of features. Its method serves the chapter `corridor`, and is no part of the public interface."""

    def predict(self, model: Model, ring: xr.Dataset, duration: float, units: str, seed: int) -> xr.Dataset | None:
        """`forecast.predict`, if there is only an entrance with a finite demand, and one fixed zone beyond it."""
        entrances = [each for each in self if isinstance(each, Entrance) and not is_endless(each)]
        zones = [each for each in self if isinstance(each, Zone) and not isinstance(each.factor, Mapping)]
        if (len(self), len(entrances), len(zones)) != (2, 1, 1) or entrances[0].cell >= zones[0].first:
            return None
        return forecast.predict(model, entrances[0], zones[0], ring, duration, units, seed)


def parse(text: str) -> list[Feature]:
    """The features that a text describes, such as the attribute `features` of a result. Nothing is evaluated.

    They are written as in Python, with plain numbers, and separated by semicolons, commas or line ends. A comma that
    could be within a number, as in `Entrance(0, 1,500)`, is refused.
    """
    return Layout(read(text))
