"""What Sun and Tan assert, and the test that we set for each. The typed numbers are theirs, or our criteria.

This file only declares. A case names its inputs, which a chapter measures (`evidence` has the usual ones), and a
criterion from `criteria`, which judges them.
"""

from itertools import pairwise, product
from typing import Any, NamedTuple

from .criteria import Below, Between, Close, Convex, Follows, OneTop, Rises, Same, near, within

DECAYS = (0.1, 10, 100, 500, 1000, 1e4)
JUMPS = (1, 2, 3, 4, 5)
FAR, NEAR = DECAYS[0], DECAYS[-1]  # drivers who see the whole ring, and those who see one cell
SIZES = (100, 200, 300, 400, 500, 600, 700, 800)
CPU_SECONDS = {
    "standard": (93, 580, 1889, 4270, 8262, 14302, 22728, 34353),
    "accelerated": (12, 44, 83, 124, 181, 249, 318, 415),
}
EXPONENTS = {"standard": 2.94, "accelerated": 1.59}
GAIN = CPU_SECONDS["standard"][-1] / CPU_SECONDS["accelerated"][-1]
PROTOCOL = {"cells": 1000, "duration": 3600, "replicas": 10, "densities": [k / 100 for k in range(1, 100)]}
GREEN = 500  # seconds for which a green light must last, to count as a test of the PDE
RACE = PROTOCOL | {"sizes": list(SIZES)}  # for a page that also times the methods


class Curve(NamedTuple):
    """One curve of Figures 3 to 6."""

    power: float  # p in g = (1 − w)^p
    decay: float
    jump: int

    def __str__(self) -> str:
        return f"p = {self.power:g}, λ = {self.decay:g}, J = {self.jump}"

    @property
    def limit_exponent(self) -> float:
        """At either extreme of λ, the flow is ω₀ρ(1 − ρ) to this power."""
        return self.jump + self.power if self.decay == FAR else self.jump


LWR = Curve(1, NEAR, 1)
FIGURE_3 = [Curve(1, decay, jump) for jump, decay in product(JUMPS[:2], DECAYS)]
EXTREMES = [Curve(*parts) for parts in product((1, 2), (NEAR, FAR), JUMPS)]
MIDDLE = [curve for curve in FIGURE_3 if curve not in EXTREMES]
CURVES = [*EXTREMES, *MIDDLE, *(curve._replace(power=2) for curve in MIDDLE)]
CAPACITIES = {
    LWR: 3600,
    Curve(1, FAR, 1): 2133,
    Curve(1, NEAR, 2): 2133,
    Curve(1, FAR, 2): 1519,
    Curve(1, NEAR, 5): 965,
}


class Case(NamedTuple):
    quantity: str
    paper: str  # what it says of that quantity
    criterion: Any
    inputs: tuple[Any, ...]  # the keys of the evidence that the criterion takes
    part: str = ""  # of a claim whose parts get a verdict each


class Claim(NamedTuple):
    number: int  # in the files `claims.csv`; a number is never given to another claim
    name: str
    section: str  # of the paper
    topic: str
    sentence: str
    cases: list[Case]


def case(quantity: str, paper: Any, criterion: Any, *inputs: Any, part: str = "") -> Case:
    return Case(quantity, str(paper), criterion, inputs, part)


# fmt: off
CLAIMS = (
    Claim(1, "pde", "2.2", "the PDE", "On a long ring, the density of the cars follows the PDE.", [
        *(case(f"Flow at a green light over the PDE's, J = {jump}", 1, within(5, 1), ("green light", jump))
          for jump in (1, 2, 3)),
        *(case(f"Error of the PDE on a bump with a look-ahead (cars/cell), J = {jump}", 0,
               Between("under 0.01", high=0.01), ("bump", jump))
          for jump in (1, 2)),
    ]),
    Claim(2, "rejection", "1, 3", "discarded events", "Kinetic Monte Carlo is rejection-free.", [
        case("Share of its events that move no car", 0, Between("under 0.01", high=0.01), "discarded"),
    ]),
    Claim(3, "metropolis", "1, 3", "Metropolis", "Kinetic Monte Carlo needs fewer events than Metropolis.", [
        case("Events, accelerated over Metropolis", "below 1", Between("below 1", high=1), "event ratio"),
    ]),
    Claim(4, "total rate", "3.1", "the total rate", "The total rate falls as traffic settles.", [
        case(f"Change in the total rate from a random start, λ = {decay:g}", "a fall",
             Between("a fall of over 0.1%", high=-0.1, unit="%"), ("rate change", decay))
        for decay in DECAYS[1:-1]
    ]),
    Claim(5, "same diagrams", "4.1", "the two methods", "The two methods give the same diagrams.", [
        *(case(f"{name.title()}, accelerated against standard", "equal", Same(),
               (name, "accelerated"), (name, "standard"))
          for name in ("flow", "velocity")),
        case("Cells that differ between two runs with one seed", "0 in theory", Between("zero", high=0), "differences"),
    ]),
    Claim(6, "gain", "3.3, 4.1", "the gain",
          "The accelerated method is the faster, by a factor that grows with the ring.", [
        case("Least gain in seconds", "above 1", Between("above 1", low=1), "least gain", part="seconds"),
        case("Exponent of the gain in seconds", "1 in theory", Between("0.5 to 1.5", 0.5, 1.5), "gain exponent",
             part="seconds"),
        *(case(f"Exponent of the kernel values read in a move, {engine}", power, near(0.1, power),
               ("reads exponent", engine), part="work")
          for engine, power in {"standard": 2, "accelerated": 1}.items()),
        case("Exponent of the gain in those", 1, near(0.1, 1), ("reads exponent", "gain"), part="work"),
    ]),
    Claim(7, "exponents", "4.1", "the size of the speed-up", "The exponents and the gain are those of Table 1.", [
        *(case(f"Exponent of the {engine} method's time", stated, within(10, stated), ("exponent", engine))
          for engine, stated in EXPONENTS.items()),
        case("Gain in seconds on the longest ring", f"{GAIN:.0f}", within(25, GAIN), "last gain"),
    ]),
    Claim(8, "limits", "4.2–4.4", "the two limits",
          "At both extremes of the look-ahead, the curves follow the limiting formulas.", [
        case(f"{name.title()}, {curve}", "agreement", Follows(), (name, curve), (f"limit {name}", curve))
        for curve, name in product(EXTREMES, ("flow", "velocity"))
    ]),
    Claim(9, "peaks", "4.2–4.4", "the peaks", "Their peaks lie where the paper says.", [
        *(case(f"Capacity (cars/h), {curve}", stated, within(2, stated), ("capacity", curve))
          for curve, stated in CAPACITIES.items()),
        *(case(f"Critical density, {curve}", f"1/{curve.limit_exponent + 1:g}",
               near(0.01, 1 / (curve.limit_exponent + 1)), ("critical density", curve))
          for curve in EXTREMES),
    ]),
    Claim(10, "order", "4.2", "the order of the limits", "The limits M → ∞ and λ → ∞ do not commute.", [
        case(f"Velocity over its limit, {order} first", 1, within(2, 1), ("order of limits", order))
        for order in ("λ → ∞", "M → ∞")
    ]),
    Claim(11, "shape", "4.2", "the shape of the curves", "Each flow curve has a single maximum. Unless J = 1 and λ is "
          "largest, that lies below half density, and the velocity is convex beyond it.", [
        *(case(f"Flow, {curve}", "one maximum", OneTop(), ("flow", curve)) for curve in FIGURE_3),
        *(case(f"Critical density, {curve}", "below 1/2", Between("below 0.49", high=0.49), ("critical density", curve))
          for curve in FIGURE_3 if curve != LWR),
        *(case(f"Velocity at 0.5, 0.7 and 0.9, {curve}", "convex", Convex(0.5, 0.9), ("velocity", curve))
          for curve in FIGURE_3 if curve != LWR),
    ]),
    Claim(13, "trend", "4.2", "the trend in λ",
          "The shorter the look-ahead, the higher are the capacity and the critical density.", [
        case(f"{name.capitalize()} from λ = {far:g} to {close:g}, J = {jump}", "a rise", Rises(),
             (name, Curve(1, far, jump)), (name, Curve(1, close, jump)))
        for name, jump, (far, close) in product(("capacity", "critical density"), JUMPS[:2], pairwise(DECAYS))
    ]),
    Claim(14, "speed", "4.2, 4.4", "the speed at capacity",
          "At capacity, cars drive at 2 cells a second if J = 1 and λ is largest, and more slowly if λ is smallest or "
          "J = 5.", [
        case(f"Velocity at capacity (cells/s), {LWR}", 2, within(2, 2), ("critical velocity", LWR)),
        *(case(f"Velocity at capacity (cells/s), {curve}", "slightly below 2",
               Between("below 2, by any amount", high=2), ("critical velocity", curve))
          for curve in (Curve(1, FAR, 1), Curve(1, NEAR, 5))),
    ]),
    Claim(16, "caution", "4.3, 4.4", "the squared slowdown",
          "Squaring the slowdown lowers every curve except that of the shortest look-ahead.", [
        case(f"Flow, {curve}, against p = 1", "lower", Below(), ("flow", curve), ("flow", curve._replace(power=1)))
        for curve in CURVES if curve.power == 2 and curve.decay != NEAR
    ]),
    Claim(17, "no effect", "4.3, 4.4", "the shortest look-ahead",
          "With the shortest look-ahead, the two slowdowns give statistically equal curves.", [
        case(f"Flow, {Curve(2, NEAR, jump)}, against p = 1", "equal", Same(),
             ("flow", Curve(2, NEAR, jump)), ("flow", Curve(1, NEAR, jump)))
        for jump in JUMPS
    ]),
    Claim(18, "jumps", "4.4", "longer jumps", "Longer jumps lower the flow, and make its tail convex.", [
        *(case(f"Flow, {Curve(1, NEAR, longer)}, against J = {shorter}", "lower", Below(),
               ("flow", Curve(1, NEAR, longer)), ("flow", Curve(1, NEAR, shorter)))
          for shorter, longer in pairwise(JUMPS)),
        *(case(f"Flow from {first} to 0.99, {Curve(1, NEAR, jump)}", "convex", Convex(first, 0.99),
               ("flow", Curve(1, NEAR, jump)))
          for jump, first in {2: 0.67, 3: 0.51, 4: 0.41, 5: 0.35}.items()),  # from just past 2/(J + 1)
    ]),
    Claim(19, "shift", "4.4", "a longer jump in place of a look-ahead",
          "Drivers who see the whole ring and jump J cells have the same diagram as drivers who see one cell and jump "
          "J + 1.", [
        case(f"Flow, {Curve(1, NEAR, jump + 1)}, against λ = {FAR}, J = {jump}", "equal", Close(),
             ("flow", Curve(1, NEAR, jump + 1)), ("flow", Curve(1, FAR, jump)))
        for jump in JUMPS[:-1]
    ]),
)
# fmt: on
