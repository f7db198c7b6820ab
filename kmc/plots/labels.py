"""Words that tell models apart."""

from collections.abc import Collection
from dataclasses import astuple
from typing import Any

from .. import kernels, slowdowns
from ..model import Model

SETTINGS = ("kernel", "slowdown", "jump", "cells", "rate")
_SYMBOLS = {"jump": "J", "cells": "M", "rate": "ω₀"}


def values(models: Collection[Model], setting: str) -> list[Any]:
    """Those that a setting takes, in order."""
    return list(dict.fromkeys(getattr(model, setting) for model in models))


def differing(models: Collection[Model]) -> list[str]:
    return [setting for setting in SETTINGS if len(values(models, setting)) > 1]


def all_exponential(models: Collection[Model]) -> bool:
    return all(type(model.kernel) is kernels.Exponential for model in models)


def label(model: Model, models: Collection[Model], *settings: str) -> str:
    """These settings of one of the models, as in "Linear(50), J = 2"."""
    return ", ".join(_words(getattr(model, setting), setting, models) for setting in settings)


def _words(value: Any, setting: str, models: Collection[Model]) -> str:
    if setting in _SYMBOLS:
        return f"{_SYMBOLS[setting]} = {value:.10g}"
    if setting == "kernel" and all_exponential(models):
        return f"λ = {value.decay:.10g}".replace("inf", "∞")
    if kernels.is_built_in(value) or slowdowns.is_built_in(value):
        return f"{type(value).__name__}({_numbers(astuple(value))})"
    if isinstance(value, tuple) and len(value) <= 4:
        return f"[{_numbers(value)}]"
    # A reader's own rule goes by its name or, if that would not tell it apart, by its place.
    known = values(models, setting)
    names = [getattr(rule, "__name__", "") for rule in known]
    place = known.index(value)
    named = names[place].isidentifier() and names.count(names[place]) == 1
    return f"{setting} {names[place] if named else place + 1}"


def _numbers(numbers: tuple[float, ...]) -> str:
    return ", ".join(f"{number:.10g}" for number in numbers)
