"""The work of the paper's two methods on its timing model, which no machine changes, and what a unit costs.

Work is counted in the values of the kernel that the plain Python of `sketches` reads.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads its parts only when they are used
import xarray as xr

from .. import kernels, slowdowns, starts
from ..model import Model
from ..runs import sweep
from . import sharing, sketches
from .estimates import Estimate, exponent

Refresh = Callable[[Any, np.ndarray, np.ndarray, int], None]
DENSITY = 0.3  # at which `measure` counts
_EVENTS = 100  # in a run that is counted, if no driver slows down
# The two counts by which each method's time is accounted for. The first grows one power of M faster than the second.
CHARGES = {"standard": ("terms", "rates"), "accelerated": ("rates", "moves")}


def race_model(cells: int) -> Model:
    """The model of the paper's timings."""
    return Model(cells, kernels.Linear(cells), slowdowns.Arrhenius(3))


class _CountingKernel:
    """Stands in for `Model.kappa`. It is no array, so there is no way to read it uncounted."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values
        self.reads = 0

    def __getitem__(self, index: Any) -> Any:
        found = self._values[index]
        self.reads += np.size(found)
        return found


def reads_in_a_move(model: Model, refresh: Refresh) -> float:
    """Run kinetic Monte Carlo with this way to refresh the weights, and count the kernel values read for each move."""
    cars = round(DENSITY * model.cells)

    def run(seconds: float) -> tuple[int, int]:
        kappa = _CountingKernel(model.kappa)
        watched = SimpleNamespace(
            cells=model.cells, jump=model.jump, rate=model.rate, slowdown=model.slowdown_at, kappa=kappa
        )
        places = starts.random(model.cells, cars, seed=0).nonzero()[0]
        moves = sketches.kinetic(watched, places, seconds, np.random.default_rng(0), refresh)
        return kappa.reads, moves

    set_up, _ = run(0)
    reads, moves = run(_EVENTS * model.jump / (cars * model.rate))
    return (reads - set_up) / moves


def measure(sizes: Sequence[int], methods: Mapping[str, Refresh]) -> xr.DataArray:
    """The kernel values that each method reads in a move, over (engine, cells)."""
    reads = [[reads_in_a_move(race_model(cells), refresh) for cells in sizes] for refresh in methods.values()]
    coords = {"engine": list(methods), "cells": ("cells", list(sizes), {"units": "cells"})}
    return xr.DataArray(reads, coords, ("engine", "cells"), "reads", {"units": "values/move"})


def derived_reads(method: str, cells: int, cars: np.ndarray) -> np.ndarray:
    """What `measure` should find, from reading the code. No verdict rests on it."""
    return cars**2 if method == "standard" else 3 * cars


def terms_in_a_move(method: str, cells: int, cars: np.ndarray) -> np.ndarray:
    """What the compiled engines read, whose weights have a term for every other cell."""
    return cars * (cells - 1) if method == "standard" else cars + cells - 1


def count(
    sizes: Sequence[int],
    densities: Sequence[float],
    duration: float,
    replicas: int,
    in_a_move: Callable[[str, int, np.ndarray], np.ndarray] = derived_reads,
) -> xr.Dataset:
    """The `moves`, the `rates` evaluated and the kernel `terms` read by each method in a whole diagram, on each ring.

    Every engine makes moves by the same law, so they are counted in one replica on `glance`. The rest is derived.
    """
    moves, rates, terms = [], [], []
    for cells in sizes:
        run = partial(sweep, race_model(cells), densities, duration, replicas=1, seed=0, engine="glance")
        curve = sharing.once(("moves", cells, list(densities), float(duration)), run)
        cars = curve.cars.values
        made = replicas * duration * cars * np.nan_to_num(curve.velocity.values[:, 0])  # an empty road has no velocity
        moves.append(made.sum())
        rates.append(made @ cars)
        terms.append([made @ in_a_move(method, cells, cars) for method in CHARGES])
    variables = {
        "moves": ("cells", moves, {"units": "moves"}),
        "rates": ("cells", rates, {"units": "evaluations"}),
        "terms": (("engine", "cells"), np.transpose(terms), {"units": "terms"}),
    }
    return xr.Dataset(variables, {"engine": list(CHARGES), "cells": ("cells", list(sizes), {"units": "cells"})})


class Account(NamedTuple):
    """A method's times, as the sum of two counts that each have a fixed cost."""

    costs: dict[str, float]  # in nanoseconds, for the two `CHARGES`
    misfit: float  # the largest relative gap between the times that these give and the real ones
    shares: np.ndarray  # of the first charge, in each time
    # Only for saved notebooks:
    seconds: np.ndarray  # the times that the costs give
    exponent: Estimate  # of those, in M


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
