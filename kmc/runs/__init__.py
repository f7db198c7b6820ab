"""From the arguments of `simulate`, `sweep` and `ensemble` to a labelled result."""

from .calls import ensemble, simulate, sweep

__all__ = ["ensemble", "simulate", "sweep"]
