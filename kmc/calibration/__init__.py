"""Fitting a model to a detector's readings. The chapter `real_road` explains the method, which is this project's."""

from .call import calibrate

__all__ = ["calibrate"]
