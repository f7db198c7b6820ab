"""Figures that are drawn with matplotlib's defaults, whatever the reader's settings, and leave those as they were.

matplotlib reads its global settings whenever it makes an artist, which any call on a figure or its axes may do. So
each such call has the defaults in force while it lasts.
"""

import functools
import inspect
import threading
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_switched = threading.Lock()


def with_defaults(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        # Switching takes a millisecond, so only the outermost call does it.
        if _switched.locked():
            result = function(*arguments, **options)
        else:
            with _switched, matplotlib.style.context("default"):
                result = function(*arguments, **options)
        if type(result) is Axes:  # a panel, a twin, an inset or a colour bar
            result.__class__ = BookAxes
        return result

    return call


def _in_every_method(cls: Any) -> Any:
    for name, method in inspect.getmembers_static(cls, inspect.isfunction):
        is_public = name == "__init__" or not name.startswith("_")
        if is_public and name != "get_data_ratio":  # matplotlib refuses a twin to axes that override it
            setattr(cls, name, with_defaults(method))
    return cls


@_in_every_method
class BookAxes(Axes):
    pass


@_in_every_method
class BookFigure(Figure):
    pass
