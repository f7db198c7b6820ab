"""`simulate`, `sweep` and `ensemble`: check the arguments, share out the work, and label what comes back."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks, starts
from ..engines.callback import SlowdownCallback
from ..engines.choice import ENGINES, choose
from ..engines.interface import PlanFailed
from ..model import Model, require
from . import executors, provenance, results
from .task import RunSpec, Start, Totals

_USUAL_ENSEMBLE = 100  # replicas; "auto" judges by this and not by their real number, on which none may depend
_TICKS_TO_A_PAUSE = 1e6  # in an ensemble, whose many short runs would otherwise spend most of their time pausing
_NO_TIME = 1e-9  # seconds, for an ensemble that is wanted only at time 0


def simulate(
    model: Model,
    density: float | None = None,
    duration: float = 3600,
    *,
    start: ArrayLike | None = None,
    times: Iterable[float] | None = None,
    burn_in: float = 0,
    seed: int | None = None,
    engine: str = "auto",
    progress: bool | None = None,
) -> xr.Dataset:
    """Run one road by the rule of Sun and Tan's §2.1, which the chapter `model` explains.

    Args:
        model: The road and its rule.
        density: Cars per cell; round(density × cells) cars are placed at random. Give this or `start`.
        duration: Seconds to measure.
        start: A 0 or 1 for each cell; see `kmc.starts`.
        times: When to take snapshots, in increasing seconds from the end of the burn-in, up to `duration`.
            Taking them changes neither the totals nor the final road. For a given seed, a snapshot may depend
            on the other `times`.
        burn_in: Seconds to simulate before measuring.
        seed: A whole number from 0 up. `None` draws one, and the result records it.
        engine: "auto", "glance", "metropolis", "list", "accelerated" or "standard".
        progress: Whether to show a bar. `None` shows one after a second, in a terminal or a live notebook.

    Returns:
        A dataset with `flow` (cars/h past the end of the ring), `velocity` (cells/s, NaN without cars),
        `attempts`, the realised `density` and `cars`, the configurations `initial` and `final` and, given
        `times`, `occupancy` (time, cell) and `passed` (time), the cars that have crossed the detector since the
        burn-in. Its attributes record the model, engine, seed and version.
        Configurations are int8, so convert them before taking dot products.
    """
    require(model)
    if (density is None) == (start is None):
        raise ValueError("density or start must be given, and not both")
    duration, burn_in = _period(model, duration, burn_in)
    moments = _checks.instants(() if times is None else times, duration, model.cells)
    if start is None:
        initial = None
        cars = round(_checks.real("density", density, 1) * model.cells)
    else:
        initial = _checks.configuration(start, model.cells)
        cars = int(initial.sum())
    spec = _spec(model, engine, duration, burn_in, seed, cars)

    def run(spec: RunSpec) -> list[Any]:
        return executors.gather(spec.single, [(initial, cars, moments)], None, progress)

    spec, [(totals, roads)] = _with_fallback(run, spec, engine)

    measured = results.measurements(totals, cars, duration)
    variables: dict[str, Any] = {name: values[0] for name, values in measured.items()}
    variables["initial"] = "cell", roads["initial"]
    variables["final"] = "cell", roads["final"]
    coords: dict[str, Any] = {"density": cars / model.cells, "cars": cars, "cell": np.arange(model.cells)}
    if times is not None:
        variables["occupancy"] = ("time", "cell"), roads["occupancy"]
        variables["passed"] = "time", roads["passed"].astype(float)  # classic netCDF has no 64-bit integers
        coords["time"] = moments
    attrs = _attributes(spec, start="random" if start is None else "initial")
    return results.dataset(variables, coords, attrs)


def sweep(
    model: Model,
    densities: Iterable[float],
    duration: float = 3600,
    *,
    replicas: int = 10,
    start: Start = starts.random,
    burn_in: float = 0,
    seed: int | None = None,
    engine: str = "auto",
    executor: Any = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Run every density several times, to draw a fundamental diagram as in the chapter `look_ahead`.

    A run depends on the seed, its replica and its number of cars, never on the executor or on the other
    densities. Replicas are independent. On `glance` the densities of one replica share their noise, so take
    error bars over replicas.

    Args:
        model: The road and its rule.
        densities: Cars per cell, each rounded to a whole number of cars.
        duration: Seconds to measure in each run.
        replicas: Independent runs of each density.
        start: `kmc.starts.random`, or a fixed layout `start(cells, cars)` such as `kmc.starts.jam`.
        burn_in: Seconds to simulate before measuring.
        seed: A whole number from 0 up. `None` draws one, and the result records it.
        engine: As in `simulate`, but "auto" judges from the model and the length of a run alone.
        executor: A `concurrent.futures.Executor` or a Dask `Client`. By default, a thread on each usable core.
        progress: As in `simulate`.

    Returns:
        A dataset with `flow`, `velocity` and `attempts` over (density, replica), at the realised densities.
        There is a row for each density asked for; if several round alike, see `drop_duplicates`.
    """
    require(model)
    densities = _checks.reals("densities", densities, 1, most=_checks.MAX_RUNS)
    cars = np.rint(densities * model.cells).astype(int)
    if not len(cars):
        raise ValueError("densities must hold at least one value")
    replicas = _checks.whole("replicas", replicas, 1, _checks.MAX_RUNS // len(cars))
    if not callable(start) or start is starts.profile:
        raise TypeError("start must be a function of (cells, cars), such as kmc.starts.jam")
    duration, burn_in = _period(model, duration, burn_in)
    spec = _spec(model, engine, duration, burn_in, seed)

    run = partial(_run_all, start=start, cars=cars, replicas=replicas, executor=executor, progress=progress)
    spec, totals = _with_fallback(run, spec, engine)

    measured = results.measurements(totals, cars[:, None], duration)
    variables = {name: (("density", "replica"), values) for name, values in measured.items()}
    coords = {"density": cars / model.cells, "cars": ("density", cars), "replica": np.arange(replicas)}
    built_in = start in (starts.random, starts.jam, starts.even)
    attrs = _attributes(spec, start=start.__name__ if built_in else provenance.source(start))
    return results.dataset(variables, coords, attrs)


def ensemble(
    model: Model,
    density: Callable[[float], float] | ArrayLike,
    times: Iterable[float],
    *,
    replicas: int = 10,
    seed: int | None = None,
    engine: str = "auto",
    executor: Any = None,
    progress: bool | None = None,
) -> xr.DataArray:
    """Run many independent roads from one density profile. Their mean is what `kmc.theory.solve_ode` approximates.

    Each replica draws its own start, by filling every cell independently with the profile's probability. So a profile
    of zeros and ones is a fixed start. A replica depends on the seed and its own number, never on the executor or on
    how many there are.

    Args:
        model: The road and its rule.
        density: The profile at time 0: a number, one value for each cell, or a function on [0, 1].
        times: When to take snapshots, in increasing seconds. The runs end at the last.
        replicas: The number of roads.
        seed: A whole number from 0 up. `None` draws one, and the result records it.
        engine: As in `simulate`.
        executor: As in `sweep`.
        progress: As in `simulate`.

    Returns:
        The `occupancy` over (replica, time, cell). It is int8, so convert it before taking dot products. Its
        attributes record the model, profile, engine, seed and version.
    """
    require(model)
    moments = _checks.end_times(times, model.cells)
    if moments[-1] > _longest(model):
        raise ValueError(f"times may reach at most {_longest(model):.3g} s at this rate on this ring")
    replicas = _checks.whole("replicas", replicas, 1, _checks.MAX_RUNS)
    most = _checks.MAX_SNAPSHOT_BYTES // (len(moments) * model.cells)
    if replicas > most:
        raise ValueError(
            f"replicas may be at most {most:,} with these times on this ring, got {replicas:,}: the limit is "
            f"{_checks.MAX_SNAPSHOT_BYTES:,} bytes of snapshots. Pass fewer times, or average calls with several seeds."
        )
    profile = _checks.profile(density, model.cells)
    seed = _checks.seed(seed)
    duration = max(float(moments[-1]), _NO_TIME)
    name, plan = choose(engine, model, _USUAL_ENSEMBLE * duration, round(profile.sum()))
    pauses = min(math.ceil(model.cells * model.rate * duration / _TICKS_TO_A_PAUSE), 100)
    spec = RunSpec(model, SlowdownCallback(model), name, plan, duration, 0.0, seed, pauses)

    def run(spec: RunSpec) -> list[np.ndarray]:
        tasks = [(replica,) for replica in range(replicas)]
        return executors.gather(partial(spec.member, profile, moments), tasks, executor, progress)

    spec, snapshots = _with_fallback(run, spec, engine)

    variables = {"occupancy": (("replica", "time", "cell"), np.stack(snapshots))}
    coords = {"replica": np.arange(replicas), "time": moments, "cell": np.arange(model.cells)}
    attrs = _attributes(spec, start="start_values") | {"start_values": profile, "duration": float(moments[-1])}
    return results.dataset(variables, coords, {}).occupancy.assign_attrs(attrs)


def _spec(
    model: Model, engine: str, duration: float, burn_in: float, seed: int | None, cars: int | None = None
) -> RunSpec:
    seed = _checks.seed(seed)
    name, plan = choose(engine, model, burn_in + duration, cars)
    return RunSpec(model, SlowdownCallback(model), name, plan, duration, burn_in, seed)


def _attributes(spec: RunSpec, start: str) -> dict[str, Any]:
    settings = {"start": start, "duration": spec.duration, "burn_in": spec.burn_in, "engine": spec.engine}
    return results.attributes(spec.model, spec.seed, **settings)


def _with_fallback(run: Callable[[RunSpec], Any], spec: RunSpec, engine: str) -> tuple[RunSpec, Any]:
    """Return the spec that ran, and its outcome. If the plan of "auto" fails, start again without one."""
    try:
        return spec, run(spec)
    except PlanFailed as error:
        if engine != "auto":
            raise
        warnings.warn(f"{error} Starting again on that engine.", RuntimeWarning, stacklevel=3)
    spec = replace(spec, engine="metropolis", plan=None)
    return spec, run(spec)


def _run_all(
    spec: RunSpec, start: Start, cars: np.ndarray, replicas: int, executor: Any, progress: bool | None
) -> Totals:
    """Split a sweep into tasks and run them. Each total comes back over (density, replica)."""
    distinct, place = np.unique(cars, return_inverse=True)
    size = ENGINES[spec.engine].roads
    batches = [distinct[first : first + size].tolist() for first in range(0, len(distinct), size)]
    tasks = [(replica, batch) for replica in range(replicas) for batch in batches]
    finished = executors.gather(partial(spec.batch, start), tasks, executor, progress)

    def table(name: str) -> np.ndarray:
        values = np.concatenate([getattr(totals, name) for totals in finished])
        by_density = values.reshape(replicas, len(distinct)).T
        return by_density[place]

    return Totals(table("crossings"), table("distance"), table("attempts"))


def _longest(model: Model) -> float:
    """The seconds that a run may last."""
    return _checks.MAX_TICKS / (model.cells * model.rate)


def _period(model: Model, duration: float, burn_in: float) -> tuple[float, float]:
    duration = _checks.real("duration", duration, zero=False)
    burn_in = _checks.real("burn_in", burn_in)
    longest = _longest(model)
    if burn_in + duration > longest:
        raise ValueError(f"duration and burn_in may add up to at most {longest:.3g} s at this rate on this ring")
    if burn_in + duration == burn_in:
        raise ValueError(f"duration of {duration!r} s is lost in rounding after a burn_in of {burn_in!r} s")
    return duration, burn_in
