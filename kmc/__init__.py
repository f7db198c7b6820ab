"""Exact simulation of Sun and Tan's nonlocal traffic models, on a ring or an open road, in cells and seconds.

The public names are those in ``__all__``, here and in each module listed there.
"""

from . import corridor, kernels, slowdowns, starts, theory
from ._version import VERSION
from .calibration import calibrate
from .model import Model
from .runs import ensemble, simulate, sweep

__version__ = VERSION
__all__ = [
    "Model",
    "calibrate",
    "corridor",
    "ensemble",
    "kernels",
    "simulate",
    "slowdowns",
    "starts",
    "sweep",
    "theory",
]
