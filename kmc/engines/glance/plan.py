"""Which plan a run gets, and what it costs."""

import math

from ...model import Model
from ...slowdowns import Arrhenius, Power
from ..kernel import beyond_jump
from . import fit
from .rules import Plan, Rule

MAX_GLANCES = 10_000  # in a closed form's tick, on average; it bounds the memory of a block
FITTING = 1e8  # nanoseconds that it takes to fit a plan, roughly
CHEAPEST_FITTED = fit.tick_cost(min(fit.LOOKS))  # nanoseconds for a tick of the best plan that could be fitted


def prepare(model: Model, ticks: float) -> Plan:
    """The plan for a run of this many ticks, counted as if every cell's clock ran at ω₀/J."""
    plan = closed_form(model)
    if plan is not None:
        return plan
    span = visible_mass(model)
    without_rules = Plan((), span, remainder=1.0)  # valid for every g
    if span == 0 or ticks * fit.remainder_cost(model) < FITTING:
        return without_rules
    plan = fit.fit(model, span)
    return plan if plan is not None and plan.remainder < 1 else without_rules


def visible_mass(model: Model) -> float:
    """The largest weight that a free car can see."""
    return float(beyond_jump(model.kappa, model.jump).sum() / model.cells)


def closed_form(model: Model) -> Plan | None:
    """Rules that add up to exactly g, if they are known. Each stops a car if any glance sees another."""
    slowdown, mass = model.slowdown, visible_mass(model)
    if mass == 0 and model.slowdown_at(0.0) > 0:  # a free car sees nothing, whatever the slowdown
        return Plan((Rule(float(model.slowdown_at(0.0)), 0),), span=1.0)
    if type(slowdown) is Power:
        looks = slowdown.exponent
        if looks.is_integer() and looks <= MAX_GLANCES and (looks == 0 or mass < 1 + 1e-12):
            return Plan((Rule(1.0, int(looks)),), span=1.0)
    if type(slowdown) is Arrhenius:
        mean = slowdown.strength * mass
        if mean <= MAX_GLANCES:
            return Plan(_poisson(mean), span=mass)
    return None


def _poisson(mean: float) -> tuple[Rule, ...]:
    """Rule n takes n glances, as far out as a 64-bit draw can resolve."""
    if mean == 0:
        return (Rule(1.0, 0),)
    counts = range(int(mean + 10 * math.sqrt(mean)) + 30)
    chances = [math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in counts]
    total = math.fsum(chances)
    return tuple(Rule(chance / total, n) for n, chance in enumerate(chances))


def cost(model: Model, plan: Plan) -> float:
    """Rough nanoseconds for each cell in a time J/ω₀, on all the roads together."""
    if plan.remainder:
        return fit.cost(plan, fit.remainder_cost(model))
    return 0.5 + 0.75 * model.jump + 2.2 * plan.glances
