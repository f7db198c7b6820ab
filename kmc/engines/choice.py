"""The list of engines, and which of them `engine="auto"` takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..model import Model
from ..slowdowns import Arrhenius, Power, is_built_in
from . import accelerated, glance, lists, metropolis, standard
from .callback import CALLS_BEFORE_COMPILING
from .compiled import roads
from .compiled.jit import require_compiler
from .interface import Job, Reports
from .weights.ring import CROWDED


def _no_objection(model: Model) -> str | None:
    return None


def _no_plan(model: Model, ticks: float) -> Any:
    return None


class Engine(NamedTuple):
    run: Callable[[Job], Reports]
    objection: Callable[[Model], str | None] = _no_objection  # why it cannot run a model
    prepare: Callable[[Model, float], Any] = _no_plan  # makes `Job.plan`, once for all the tasks of a call
    roads: int = 1  # how many it carries at once


ENGINES = {
    "standard": Engine(standard.run),
    "accelerated": Engine(accelerated.run),
    "list": Engine(lists.run, lists.objection),
    "metropolis": Engine(metropolis.run),
    "glance": Engine(glance.run, prepare=glance.prepare, roads=roads.MOST),
}


def choose(name: str, model: Model, seconds: float, cars: int | None = None) -> tuple[str, Any]:
    """Resolve `engine=` to a name and its plan, for one road with `cars` cars or, without them, for a sweep."""
    require_compiler()
    if not isinstance(name, str) or name not in ("auto", *ENGINES):
        raise ValueError(f"engine must be one of {', '.join(map(repr, ('auto', *ENGINES)))}, got {name!r}")
    ticks = model.cells * model.rate / model.jump * seconds  # if every cell's clock runs at ω₀/J
    if name == "auto":
        # A sweep is judged as a curve of 99 densities, so that no run depends on which others were asked for.
        densities = np.arange(1, 100) / 100 if cars is None else np.array([cars / model.cells])
        return _cheapest(model, ticks, densities)
    if reason := ENGINES[name].objection(model):
        raise ValueError(f"engine {name!r} cannot run this model: {reason}. Use engine='auto'.")
    return name, ENGINES[name].prepare(model, ticks)


def _cheapest(model: Model, ticks: float, densities: np.ndarray) -> tuple[str, Any]:
    costs = _costs(model, densities, ticks)
    able = [name for name in costs if not ENGINES[name].objection(model)]
    rival = min(able, key=costs.__getitem__)
    plan = _plan_that_beats(costs[rival], model, ticks)
    if plan is not None:
        return "glance", plan
    return rival, ENGINES[rival].prepare(model, ticks)


def _plan_that_beats(rival_cost: float, model: Model, ticks: float) -> Any:
    """A plan with which `glance` is the cheaper, if there is one and it repays its making."""
    plan = glance.closed_form(model)
    if plan is not None:
        return plan if glance.cost(model, plan) <= rival_cost else None
    most_saved = ticks * (rival_cost - glance.CHEAPEST_FITTED)
    if most_saved < 2 * glance.FITTING:
        return None
    try:
        plan = glance.prepare(model, ticks)
    except (TypeError, ValueError):  # g fails at a weight that the run may never meet
        return None
    return plan if glance.cost(model, plan) < rival_cost else None


def _costs(model: Model, density: np.ndarray, ticks: float) -> dict[str, float]:
    """Rough nanoseconds for each cell in a time J/ω₀, summed over the densities: events × the time of one.

    The constants are fixed, not measured as we go, so that the choice never depends on how busy the machine is.
    `benchmarks/choices.py` checks them.
    """
    free = (1 - density) ** model.jump  # the share of events that find room to move
    proposals = density
    # The paper's methods have events at the cars' mean rate. We average g a standard deviation either side of the mean.
    spread = np.sqrt(density * (1 - density)) * np.linalg.norm(model.kappa) / model.cells
    weights = np.clip(density * model.mass + [-spread, spread], 0, model.mass)
    events = density * model.slowdown_at(weights).mean(axis=0)

    list_event = 7 + 7 * np.log2(model.reach + 1)
    one_weight = 2 * model.reach * np.minimum(density, 1 / CROWDED)
    one_coin = 14 if is_built_in(model.slowdown) else 24  # a table decides the first kind, whatever g costs
    cars = density * model.cells
    all_rates = _one_rate(model.slowdown) * cars

    def in_python(calls: np.ndarray) -> float:
        """A reader's function is interpreted at first, and then compiled. `list` only tabulates it."""
        return 0 if is_built_in(model.slowdown) else 1500 * min(np.sum(calls), CALLS_BEFORE_COMPILING / max(ticks, 1))

    return {
        "list": np.sum(events * list_event),
        "metropolis": np.sum(proposals * (4 + free * (one_weight + one_coin))) + in_python(proposals * free),
        "accelerated": np.sum(events * (60 + free * (one_weight + all_rates))) + in_python(events * free * cars),
    }


def _one_rate(slowdown: Any) -> float:
    """Rough nanoseconds for each car in a move of `accelerated`. The first two loops vectorise."""
    if slowdown in (Power(1), Power(2)):
        return 1.2
    if type(slowdown) is Arrhenius:
        return 2.7
    return 25 if is_built_in(slowdown) else 7
