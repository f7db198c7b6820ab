"""The cheapest mixture of rules whose polynomial P lies just below g, by linear programming.

The method is exact for any P with 0 ≤ g − P ≤ ε. How well this file does its job decides only the speed.
It is this project's, and the chapter `glance` explains it.
"""

import numpy as np
import scipy  # which loads its parts only when they are used
from scipy import sparse, special

from ...kernels import last_distance
from ...model import Model
from . import probes
from .rules import Plan, Rule

LOOKS = (4, 8, 12, 24, 60)  # the glances that a rule may take; more choices slow the solver and gain nothing
_NODES = 65  # weights at which the program starts by holding P to its bounds
_ROUNDS = 4  # of solving, and adding the weights at which the bounds then fail worst
_NEGLIGIBLE = 1e-100  # a g below this is treated as zero
_ROUNDING = 1e-15  # in P
_FINE = 100  # ε is solved for in hundredths, to get past the solver's tolerance
_AUDIT = 0.1  # nanoseconds a tick that always go on remainder ticks, since those check the bounds on the road


def tick_cost(looks: int) -> float:
    """Rough nanoseconds for a tick that counts. Costs are fixed, so that a plan does not depend on timings."""
    return 6 + 1.5 * looks


def remainder_cost(model: Model) -> float:
    """Rough nanoseconds for a remainder tick on a full word of roads."""
    counts = model.kappa > model.kappa.max() * 2.0**-62  # smaller entries are rounded to zero
    return 2000.0 + 12 * (last_distance(counts) + 1)


def cost(plan: Plan, price: float) -> float:
    """Rough nanoseconds for each cell in a time J/ω₀, if a remainder tick costs `price`."""
    return sum(rule.share * tick_cost(rule.looks) for rule in plan.rules) + plan.remainder * price


def fit(model: Model, span: float) -> Plan | None:
    """A plan whose bounds hold at every probe, or None if the solver finds none."""
    weights = probes.weights(model, span)
    g = model.slowdown_at(weights)
    z = np.minimum(weights / span, 1)
    price = remainder_cost(model)
    nodes = np.unique(np.searchsorted(z, probes.chebyshev(_NODES)).clip(max=len(z) - 1))
    best = None
    for _ in range(_ROUNDS):
        solution = _solve(z[nodes], g[nodes], price)
        if solution is None:
            break
        rules, promised = solution
        plan = _make_safe(Plan(rules, span), z, g, _AUDIT / price)
        if best is None or cost(plan, price) < cost(best, price):
            best = plan
        if cost(plan, price) < 1.1 * promised:
            break
        shortfall = g - Plan(rules, span).polynomial(z)
        nodes = np.unique(np.concatenate([nodes, _peaks(shortfall), _peaks(-shortfall / (g + 1e-15))]))
    return best


def _peaks(excess: np.ndarray, most: int = 16) -> np.ndarray:
    """The places of the highest local maxima above zero."""
    padded = np.pad(excess, 1)
    places = np.flatnonzero((excess > 0) & (excess > padded[:-2]) & (excess >= padded[2:]))
    return places[np.argsort(excess[places])[-most:]]


def _make_safe(plan: Plan, z: np.ndarray, g: np.ndarray, floor: float) -> Plan:
    """Lower P until it lies below g, and read off ε. Both get a margin for the weights between the probes."""
    plan = _trim(plan, z, g)
    polynomial = plan.polynomial(z)
    above = polynomial > g + _ROUNDING
    scale = float(np.min(g[above] / polynomial[above], initial=1))
    gap = max(float(np.max(g - scale * polynomial)), floor)
    scale *= 1 - gap / 16
    rules = tuple(rule._replace(share=rule.share * scale) for rule in plan.rules if rule.share * scale > 0)
    return Plan(rules, plan.span, remainder=1.125 * gap)


def _trim(plan: Plan, z: np.ndarray, g: np.ndarray) -> Plan:
    """Take each excess of P over g from the rule that acts most there. Where g is tiny, scaling costs far more."""
    step = max(len(z) // 4096, 1)
    z, g = z[::step], g[::step]
    shares = np.array([rule.share for rule in plan.rules])
    passes = np.array([rule.passes(z) for rule in plan.rules]).reshape(len(shares), len(z))
    local = passes / passes.max(axis=1, keepdims=True)
    excess = shares @ passes - g
    for _ in range(200):
        worst = np.argmax(excess / (g + _ROUNDING))
        if excess[worst] < 1e-9 * g[worst] + _ROUNDING / 2:
            break
        culprit = np.argmax(local[:, worst] * (shares > 0))
        cut = min(excess[worst] / passes[culprit, worst], shares[culprit])
        shares[culprit] -= cut
        excess -= cut * passes[culprit]
    rules = tuple(rule._replace(share=float(share)) for rule, share in zip(plan.rules, shares, strict=True))
    return plan._replace(rules=rules)


def _solve(z: np.ndarray, g: np.ndarray, price: float) -> tuple[tuple[Rule, ...], float] | None:
    """The rules that meet the bounds at these nodes most cheaply, and their cost.

    For each number of glances n and count k there are two unknowns: `go`, the rate at which that count passes a
    car, and `begin`, the rate of the rules whose range begins there. Then come the rate of all the rules with each
    n, which is what costs time, and ε.
    """
    looks = np.concatenate([np.full(n + 1, n) for n in LOOKS])
    seen = np.concatenate([np.arange(n + 1) for n in LOOKS])
    chances = special.comb(looks, seen) * z[:, None] ** seen * (1 - z[:, None]) ** (looks - seen)  # (node, count)
    # The solver's tolerances are absolute. So `go` is measured against the most that g allows it, and P against g.
    relative = chances / np.maximum(g, _NEGLIGIBLE)[:, None]
    most = 1 / relative.max(axis=0)
    same = sparse.eye_array(len(seen), format="csr")
    previous = same[np.arange(len(seen)) + np.where(seen == 0, looks, -1)]  # a range may wrap round from n to 0
    family = (looks[:, None] == np.array(LOOKS)) * 1.0  # (count, n)
    ones = np.ones((len(z), 1))
    rows = sparse.block_array(
        [
            [relative * most, None, None, None],  # P ≤ g
            [-_FINE * chances * most, None, None, -ones],  # g − P ≤ ε
            [(same - previous) * most, -same, None, None],  # `go` rises only where rules begin
            [None, family.T, -np.eye(len(LOOKS)), None],  # every rule begins somewhere
            [same * most, None, -family, None],  # or else passes every count
        ]
    )
    limits = np.zeros(rows.shape[0])
    limits[: 2 * len(z)] = np.concatenate([g > _NEGLIGIBLE, -_FINE * g])
    costs = np.concatenate([np.zeros(2 * len(seen)), [tick_cost(n) for n in LOOKS], [price / _FINE]])
    found = scipy.optimize.linprog(costs, rows, limits, method="highs-ds", options={"presolve": False, "maxiter": 5000})
    if not found.success:
        return None
    go = found.x[: len(seen)] * most
    rules = [rule for n in LOOKS for rule in _ranges(n, go[looks == n])]
    return tuple(rules), found.fun


def _ranges(looks: int, go: np.ndarray) -> list[Rule]:
    """Cut the graph of `go` against the count into horizontal slabs. Each slab is a rule."""
    rules = []
    while (left := go > 1e-14).any():
        if left.all():
            fewest, length = 0, looks + 1
        else:
            fewest = int(np.argmax(left & ~np.roll(left, 1)))
            length = int(np.argmin(np.roll(left, -fewest)))
        counts = (fewest + np.arange(length)) % (looks + 1)
        share = float(go[counts].min())
        go[counts] -= share
        rules.append(Rule(share, looks, fewest, int(counts[-1])))
    return rules
