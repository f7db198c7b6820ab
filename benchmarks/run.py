"""Print the project's speed and memory ratios, all from this one run. benchmarks/README.md gives the method."""

import argparse
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product

import numba
import numpy as np
import open_road
from stopwatch import DENSITIES, FREEWAY, HOUR, MODEL, TIMING_MODEL, Row, best, curve, ratio, road, scaling, verdict
from yardsticks import against_c, against_rebop

import kmc
from kmc.book import timing
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Power


def child(cells: int, duration: float, exponent: float = 1) -> str:
    model = f"kmc.Model({cells}, kmc.kernels.Exponential(10), kmc.slowdowns.Power({exponent}))"
    return f"import kmc; kmc.simulate({model}, 0.33, {duration}, seed=0, progress=False)"


def memory() -> Iterator[Row]:
    report = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    unit = 1 if sys.platform == "darwin" else 1024
    for measure, exponent in ("Memory, one road of 10⁷ cells", 1), ("The same, Power(2.8)", 2.8):
        script = f"{child(10**7, 5, exponent)}; {report}"
        peak = int(subprocess.check_output([sys.executable, "-c", script])) * unit / 1e9
        yield measure, f"{peak:.2f} GB", verdict("under 1 GB", peak < 1), ""


def compiling() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        script = f"import os; os.environ['NUMBA_CACHE_DIR'] = {cache!r}; {child(1000, 1)}"
        run = partial(subprocess.run, [sys.executable, "-c", script], check=True)
        [cold] = best(run, rounds=1)
        [warm] = best(run, rounds=3)
    yield "First process: import, compile, small run", f"{cold:.1f} s", "", ""
    yield "Second process: import, small run", f"{warm:.1f} s", verdict("under 3 s", warm < 3), ""


def curves(slow: float) -> Iterator[Row]:
    cases = {
        "Curve, accelerated / glance": (MODEL, 1500),
        "The same, the model of the paper's Table 1 at M = 800": (TIMING_MODEL, 0),
        "The same, Arrhenius(3)": (replace(MODEL, slowdown=Arrhenius(3)), 0),
        "The same, Power(2)": (replace(MODEL, slowdown=Power(2)), 0),
        "The same, J = 5": (replace(MODEL, jump=5), 0),
        "Curve, own slowdown, accelerated / auto": (replace(MODEL, slowdown=lambda w: 1 / (1 + 3 * w)), 3),
    }
    for measure, (model, least) in cases.items():
        curve(model, "accelerated", 1e-3)  # to compile
        slow_run, fast_run = partial(curve, model, "accelerated", slow), partial(curve, model, "auto")
        paper, *ours = best(slow_run, fast_run, fast_run, fast_run, rounds=1 if slow == HOUR else 3)
        yield ratio(measure, paper * HOUR / slow, min(ours), least)


def smooth_slowdowns(slow: float) -> Iterator[Row]:
    cases = {
        "Power(1.5)": (Power(1.5), 120),
        "Power(2.8)": (Power(2.8), 120),
        "1/(1 + 3w)": (lambda w: 1 / (1 + 3 * w), 120),
        "exp(−8w²)": (lambda w: math.exp(-8 * w * w), 60),
        "1/(1 + exp(10(w − 0.4)))": (lambda w: 1 / (1 + math.exp(10 * (w - 0.4))), 60),
        "0.5 + 0.4 cos 6w": (lambda w: 0.5 + 0.4 * math.cos(6 * w), 60),
    }
    models = {name: (replace(MODEL, slowdown=slowdown), least) for name, (slowdown, least) in cases.items()}
    models["the freeway's rule"] = FREEWAY, 0
    for name, (model, least) in models.items():
        # The difference of two lengths leaves out the compiling of g, which scaling to the hour would multiply.
        long, short, ours = best(
            partial(curve, model, "metropolis", slow),
            partial(curve, model, "metropolis", slow / 6),
            partial(curve, model, "auto", HOUR, 10),
            rounds=3,
        )
        yield ratio(f"Ten curves, metropolis / auto, {name}", 10 * (long - short) * HOUR / (slow * 5 / 6), ours, least)


def per_tick(measure: str, long: kmc.Model, short: kmc.Model, ticks: float, rounds: int, most: float = 0) -> Row:
    """Equal numbers of ticks on one road, less a run too short for any: that leaves out the set-up."""
    runs = []
    for model in long, short:
        for count in ticks, 1e-3:
            runs.append(partial(road, model, "glance", count / model.rate / model.cells))
    long_time, long_setup, short_time, short_setup = best(*runs, rounds=rounds)
    scale = 1e9 / ticks
    return ratio(
        f"10⁹ ticks, {measure}", scale * (long_time - long_setup), scale * (short_time - short_setup), most=most
    )


def single_roads() -> Iterator[Row]:
    paper, ours = best(partial(road, MODEL, "accelerated"), partial(road, MODEL, "auto"))
    yield ratio("One road, accelerated / auto", paper, ours, least=20)
    yield per_tick("10⁵ / 10³ cells", replace(MODEL, cells=10**5), MODEL, 2e7, 30, most=2)
    yield per_tick("10⁶ / 10³ cells", replace(MODEL, cells=10**6), MODEL, 2e7, 15)
    yield per_tick("10⁷ / 10³ cells", replace(MODEL, cells=10**7), MODEL, 1e8, 3)
    kernels = {
        "Constant(M/2)": lambda cells: Constant(cells // 2),
        "Linear(M)": Linear,
        "Exponential(10)": lambda cells: Exponential(10),
        "Exponential(1000)": lambda cells: Exponential(1000),
    }
    for name, kernel in kernels.items():
        long, short = (kmc.Model(cells, kernel(cells), Power(1)) for cells in (9000, 1000))
        yield per_tick(f"9,000 / 1,000 cells, {name}", long, short, 2e7, 30, most=1.5)


def ensembles() -> Iterator[Row]:
    model = replace(MODEL, cells=2000, slowdown=lambda w: 1 / (1 + 3 * w))
    bump = 0.4 - 0.3 * np.cos(2 * np.pi * np.arange(model.cells) / model.cells)
    seconds, replicas = 20, 200

    def loop() -> None:
        for seed in range(replicas):
            start = kmc.starts.profile(model.cells, bump, seed)
            kmc.simulate(model, start=start, duration=seconds, seed=seed, progress=False)

    def together() -> None:
        with ThreadPoolExecutor(1) as pool:
            kmc.ensemble(model, bump, [seconds], replicas=replicas, seed=0, executor=pool, progress=False)

    yield ratio("200 short runs, own slowdown, a loop over simulate / ensemble", *best(loop, together, rounds=3), 4)


def scaled_timings() -> Iterator[Row]:
    """The book's Table 1 against what it stands for. The two take turns, and the middle ratio of three counts."""
    race = partial(timing.race, [100, 200], DENSITIES.tolist(), duration=HOUR, replicas=1)
    pairs = [(race(stride=10, budget=0.12), race(stride=1, budget=math.inf)) for _ in range(3)]
    for engine, cells in product(("standard", "accelerated"), (100, 200)):
        times = [[float(side.sel(engine=engine, cells=cells)) for side in pair] for pair in pairs]
        scaled, whole = sorted(times, key=lambda pair: pair[0] / pair[1])[1]
        yield ratio(f"Table 1, scaled / whole runs, {engine}, M = {cells}", scaled, whole)


def threads() -> Iterator[Row]:
    yield scaling("Ten replicas, one thread / two", partial(curve, MODEL, "glance", HOUR, 10), 1.7)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="run the slow curves for the whole hour, not 3 minutes")
    slow = HOUR if parser.parse_args().full else 180
    print(f"{timing.hardware()}; Python {sys.version.split()[0]}, numba {numba.__version__}\n")
    print("| Measure | Result | Target | Times |\n|---|---|---|---|")
    engines = curves(slow), smooth_slowdowns(slow), single_roads(), ensembles(), scaled_timings(), threads()
    open_roads = open_road.against_the_ring(), open_road.against_rebop(slow)
    for rows in (memory(), compiling(), *engines, against_c(), against_rebop(slow), *open_roads):
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)
    costs = 1e6 * timing.five_engines([100, 1000, 10_000], 0.33, 0.5)
    print("\nMicroseconds of CPU for a simulated second, Constant(M/2), density 0.33\n")
    print(costs.to_pandas().to_string(float_format="{:,.1f}".format))


if __name__ == "__main__":
    main()
