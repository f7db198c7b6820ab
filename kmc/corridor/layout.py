"""A road's features, as `parse` returns them."""

import xarray as xr

from ..model import Model
from . import forecast
from .features import Feature
from .text import parse as read


class Layout(list[Feature]):
    """Only for saved notebooks, which call `predict` on the list from `parse`."""

    def predict(self, model: Model, ring: xr.Dataset, duration: float, units: str, seed: int) -> xr.Dataset | None:
        return forecast.predict(model, self, ring, duration, units, seed)


def parse(text: str) -> list[Feature]:
    """The features that a text describes, such as the attribute `features` of a result. Nothing is evaluated.

    They are written as in Python, with plain numbers, and separated by semicolons, commas or line ends. A comma that
    could be within a number, as in `Entrance(0, 1,500)`, is refused. The chapter `corridor` introduces the features.
    """
    return Layout(read(text))
