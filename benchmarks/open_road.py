"""The open road against `metropolis` on a ring with as many cars, and against rebop."""

import importlib.util
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from stopwatch import FREEWAY, HOUR, MODEL, Row, best, ratio

import kmc
from kmc.corridor import Entrance, Zone, simulate
from kmc.slowdowns import Power

PLAIN = replace(MODEL, kernel=[], slowdown=Power(0))


def hour(model: kmc.Model, features: list, start: np.ndarray | None) -> xr.Dataset:
    return simulate(model, features, HOUR, start=start, replicas=1, seed=0, progress=False)


def against_the_ring() -> Iterator[Row]:
    features = [Entrance(0, math.inf), Zone(700, 850, 0.7)]
    for name, model in {"the freeway's rule": FREEWAY, "Power(1)": MODEL, "no look-ahead": PLAIN}.items():
        settled = hour(model, features, None).occupancy.values[0, -1]
        density = float(hour(model, features, settled).occupancy.mean())
        ring = partial(kmc.simulate, model, density, HOUR, seed=0, engine="metropolis", progress=False)
        yield ratio(
            f"Open road / metropolis on a ring, {name}", *best(partial(hour, model, features, settled), ring), most=2
        )


def against_rebop(slow: float) -> Iterator[Row]:
    if not importlib.util.find_spec("rebop"):
        yield "Open road against rebop", "skipped", "", "install the bench extra"
        return
    import rebop

    system = rebop.Gillespie()
    system.add_reaction(4.0, ["gap0"], ["car0"])
    for here in range(999):
        system.add_reaction(4.0, [f"car{here}", f"gap{here + 1}"], [f"gap{here}", f"car{here + 1}", "moves"])
    system.add_reaction(4.0, ["car999"], ["gap999", "moves"])
    road = kmc.starts.random(1000, 500, 0)
    start = {f"{'car' if full else 'gap'}{cell}": 1 for cell, full in enumerate(road)}

    # In the phase of maximal current, ω₀/4 = 1 car a second passes each cell.
    def in_rebop() -> None:
        moves = system.run(start, slow, 1, rng=0, sparse=True, var_names=["moves"]).moves[-1]
        np.testing.assert_allclose(moves / 1000 / slow, 1, rtol=0.02)

    def in_kmc() -> None:
        passed = hour(PLAIN, [Entrance(0, math.inf)], road).passed[0, -1]
        np.testing.assert_allclose(passed.mean() / HOUR, 1, rtol=0.02)

    theirs, ours = best(in_rebop, in_kmc, rounds=3)
    yield ratio("Open exclusion process, rebop / open road", theirs * HOUR / slow, ours)
