"""The work that the paper's two methods do on its timing model, which no machine changes, and what a unit costs."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from .. import kernels, slowdowns
from ..model import Model
from ..runs import sweep
from . import sharing
from .estimates import Estimate, exponent

# The two counts by which each method's time is accounted for. The first grows one power of M faster than the second.
CHARGES = {"standard": ("terms", "rates"), "accelerated": ("rates", "moves")}


def race_model(cells: int) -> Model:
    """The model of the paper's timings."""
    return Model(cells, kernels.Linear(cells), slowdowns.Arrhenius(3))


def terms_in_a_move(method: str, cells: int, cars: np.ndarray) -> np.ndarray:
    """The kernel terms that a method adds up after one move, if drivers see the whole ring.

    One weight has a term for every other cell. The standard method sums all the weights afresh. The accelerated one
    sums the mover's, and adds one tabulated difference to each car's. Both then evaluate every car's rate.
    """
    one_weight = cells - 1
    return cars * one_weight if method == "standard" else cars + one_weight


def count(sizes: Sequence[int], densities: Sequence[float], duration: float, replicas: int) -> xr.Dataset:
    """The `moves`, the `rates` evaluated and each method's kernel `terms` in a whole diagram, on each ring.

    Every engine makes moves by the same law, so they are counted in one replica on `glance`, and scaled.
    """
    moves, rates, terms = [], [], []
    for cells in sizes:
        run = partial(sweep, race_model(cells), densities, duration, replicas=1, seed=0, engine="glance")
        curve = sharing.once(("moves", cells, list(densities), float(duration)), run)
        cars = curve.cars.values
        made = replicas * duration * cars * np.nan_to_num(curve.velocity.values[:, 0])  # an empty road has no velocity
        moves.append(made.sum())
        rates.append(made @ cars)
        terms.append([made @ terms_in_a_move(method, cells, cars) for method in CHARGES])
    variables = {
        "moves": ("cells", moves, {"units": "moves"}),
        "rates": ("cells", rates, {"units": "evaluations"}),
        "terms": (("engine", "cells"), np.transpose(terms), {"units": "terms"}),
    }
    return xr.Dataset(variables, {"engine": list(CHARGES), "cells": ("cells", list(sizes), {"units": "cells"})})


class Account(NamedTuple):
    """A method's times, as the sum of two counts that each have a fixed cost."""

    costs: dict[str, float]  # in nanoseconds, for the two `CHARGES`
    seconds: np.ndarray  # the times that these give
    misfit: float  # the largest relative gap from the real times
    shares: np.ndarray  # of the first charge, in each time
    exponent: Estimate  # of `seconds` in M


def account(method: str, work: xr.Dataset, seconds: Sequence[float]) -> Account | None:
    """Fit the two costs, which cannot be negative, to the relative errors. Two rings would fit whatever they were."""
    counts = np.transpose([work.sel(engine=method)[charge].values for charge in CHARGES[method]])
    times = np.asarray(seconds, float)
    if len(times) < 3 or not counts.min() > 0 or not 0 < times.min() < math.inf:
        return None
    nanoseconds, _ = scipy.optimize.nnls(1e-9 * counts / times[:, None], np.ones(len(times)))
    parts = 1e-9 * counts * nanoseconds
    fitted = parts.sum(axis=1)
    return Account(
        costs=dict(zip(CHARGES[method], nanoseconds.tolist(), strict=True)),
        seconds=fitted,
        misfit=float(np.abs(fitted / times - 1).max()),
        shares=parts[:, 0] / fitted,
        exponent=exponent(work.cells.values.tolist(), fitted.tolist()),
    )
