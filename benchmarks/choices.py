"""How far the engine that "auto" takes is from the fastest, over a grid of models.

    python benchmarks/choices.py

It prints every case in which the choice takes over twice as long. A case is one simulated hour, with the fitting of
any plan. Each engine runs for some milliseconds, and is scaled up. If that comes to under a second, the whole call is
timed instead, since compiling a reader's slowdown then counts.
"""

import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from stopwatch import DENSITIES, HOUR, verdict

import kmc
from kmc.engines.callback import CALLS_BEFORE_COMPILING, SlowdownCallback
from kmc.engines.choice import ENGINES, choose
from kmc.kernels import Average, Constant, Exponential
from kmc.runs.cancellation import Cancellation
from kmc.runs.task import RunSpec
from kmc.slowdowns import Arrhenius, Knee, Power

FAR = 2
SLOWDOWNS = {
    "Power(1)": Power(1),
    "Power(1.5)": Power(1.5),
    "Arrhenius(3)": Arrhenius(3),
    "Arrhenius(12)": Arrhenius(12),
    "the freeway's knee": Knee(0.0998, 6.61, 0.147),
    "a sharp knee": Knee(0.3, 20, 1),
    "1/(1 + 3w)": lambda w: 1 / (1 + 3 * w),
    "a step": lambda w: 1.0 if w < 0.3 else 0.1,
}
RINGS = (250, 1), (1000, 2), (3000, 3)  # cells and jump
ROADS = 0.03, 0.2, 0.5, 0.8, None  # one road's density, or a sweep


def one_hour(model: kmc.Model, callback: SlowdownCallback, engine: str, plan: Any, cars: list[int]) -> float:
    """CPU seconds. A run is lengthened until it has many events, and one too short for any is taken off."""
    size = ENGINES[engine].roads
    some = cars if size > 1 else cars[len(cars) // 20 :: 10]

    def run(span: float) -> float:
        spec = RunSpec(model, callback, engine, plan, span, 0.0, 0)
        began = time.process_time()
        for first in range(0, len(some), size):
            spec.batch(kmc.starts.random, 0, some[first : first + size], Cancellation())
        return time.process_time() - began

    set_up = min(run(1e-9) for _ in range(3))
    span = 0.05
    while run(span) < 0.01 + 2 * set_up and span < HOUR:
        span = min(3 * span, HOUR)
    spent = min(run(span) for _ in range(2)) - set_up
    return (set_up + max(spent, 0) * HOUR / span) * len(cars) / len(some)


def whole_call(model: kmc.Model, engine: str, density: float | None) -> float:
    began = time.process_time()
    if density is None:
        kmc.sweep(model, DENSITIES, HOUR, replicas=1, seed=0, engine=engine, progress=False)
    else:
        kmc.simulate(model, density, HOUR, seed=0, engine=engine, progress=False)
    return time.process_time() - began


def cases() -> Iterator[tuple[str, str, dict[str, float]]]:
    """A description, the choice, and the time of each engine but `standard`, which never beats `accelerated`."""
    for (cells, jump), (name, slowdown) in product(RINGS, SLOWDOWNS.items()):
        for kernel in Exponential(20), Average(100), Constant(cells // 4):
            model = kmc.Model(cells, kernel, slowdown, jump)
            callback = SlowdownCallback(model)
            enough = 5 * CALLS_BEFORE_COMPILING * jump / cells  # seconds, to have the slowdown compiled
            spec = RunSpec(model, callback, "metropolis", None, enough, 0.0, 0)
            spec.batch(kmc.starts.random, 0, [cells // 4], Cancellation())
            plans, fitting = {}, {}
            for engine in ENGINES.keys() - {"standard"}:
                if not ENGINES[engine].objection(model):
                    began = time.process_time()
                    _, plans[engine] = choose(engine, model, HOUR)
                    fitting[engine] = time.process_time() - began
            for density in ROADS:
                cars = np.rint(cells * (DENSITIES if density is None else np.array([density]))).astype(int).tolist()
                chosen, _ = choose("auto", model, HOUR, None if density is None else cars[0])
                times = {key: fitting[key] + one_hour(model, callback, key, plans[key], cars) for key in plans}
                times |= {key: whole_call(model, key, density) for key in times if times[key] < 1}
                yield f"M = {cells}, J = {jump}, {kernel}, {name}, density {density or 'swept'}", chosen, times


def main() -> None:
    whole_call(kmc.Model(10, [], Power(0)), "metropolis", 0.5)  # the first result loads more of xarray
    losses = []
    for case, chosen, times in cases():
        fastest = min(times, key=times.__getitem__)
        losses.append(times[chosen] / times[fastest])
        if losses[-1] > FAR:
            print(f"{case}: {chosen} takes {times[chosen]:.2g} s, and {fastest} {times[fastest]:.2g} s", flush=True)
    within = np.mean(np.array(losses) <= 1.25)
    print(f"{len(losses)} cases. The choice is within a quarter of the fastest in {within:.0%}.")
    print(f"At worst it takes {max(losses):.1f} times as long, {verdict(f'at most {FAR}', max(losses) <= FAR)}.")


if __name__ == "__main__":
    main()
