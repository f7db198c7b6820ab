"""The engines against programs that share no code with them: optimised C, and rebop."""

import ctypes
import importlib.util
import math
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from stopwatch import FREEWAY, HOUR, MODEL, TIMING_MODEL, Row, best, curve, ratio, road, scaling

import kmc
from kmc.engines.choice import choose
from kmc.slowdowns import Power

TICKS = 1000 * 4 * HOUR


def against_c() -> Iterator[Row]:
    if not shutil.which("cc"):
        yield "Comparisons with C", "skipped", "", "no C compiler"
        return
    with tempfile.TemporaryDirectory() as folder:
        # Linked apart, because -ffast-math at link time would change the arithmetic of the whole process.
        compile_only = ["cc", "-O3", "-march=native", "-ffast-math", "-fPIC", "-c", "-o", "c.o"]
        subprocess.run([*compile_only, Path(__file__).resolve().with_name("baselines.c")], cwd=folder, check=True)
        subprocess.run(["cc", "-shared", "c.o", "-o", "c.so", "-lm"], cwd=folder, check=True)
        library = ctypes.CDLL(f"{folder}/c.so")
    array, count, real = np.ctypeslib.ndpointer(), ctypes.c_int64, ctypes.c_double
    library.bare_ticks.argtypes = array, count, count
    library.accelerated.argtypes, library.accelerated.restype = ((array, count, array, count, real, real), count)

    words = np.random.default_rng(0).integers(2**63, size=1000)
    ours, bare = best(partial(curve, MODEL, "glance"), partial(library.bare_ticks, words, 1000, TICKS), rounds=15)
    yield ratio("Curve on glance / as many bare ticks in C", ours, bare, most=3)

    def in_bare_ticks(
        name: str, model: kmc.Model, run: Callable[[], Any], rounds: int, curves: int = 1, most: float = 0
    ) -> Row:
        ticks = round(model.cells * model.rate / model.jump * HOUR)
        in_c = partial(library.bare_ticks, words, model.cells, ticks)
        ours, *bare = best(run, *[in_c] * (60 // rounds), rounds=rounds)  # a slow turn of C would flatter us
        return ratio(f"The same, {name}", ours / curves, min(bare), most=most)

    yield in_bare_ticks("the model of Table 1", TIMING_MODEL, partial(curve, TIMING_MODEL, "auto"), 15, most=5)
    long_jumps = replace(MODEL, jump=5)
    yield in_bare_ticks("J = 5", long_jumps, partial(curve, long_jumps, "auto"), 15)
    yield in_bare_ticks("one road", MODEL, partial(road, MODEL, "auto"), 15)
    fitted = {"Power(1.5)": replace(MODEL, slowdown=Power(1.5)), "the freeway's rule": FREEWAY}
    for name, model in fitted.items():
        yield in_bare_ticks(f"ten curves, {name}", model, partial(curve, model, "auto", HOUR, 10), 3, curves=10)
    for b in 10, 20, 30, 40:
        model = replace(MODEL, slowdown=lambda w, b=b: 1 / (1 + math.exp(b * (w - 0.3))))
        engine, _ = choose("auto", model, HOUR)
        yield in_bare_ticks(f"1/(1 + exp({b}(w − 0.3))), on {engine}", model, partial(curve, model, "auto"), 2)

    def ten_bare(workers: int) -> None:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda _: library.bare_ticks(words.copy(), 1000, TICKS), range(10)))

    yield scaling("Ten runs of bare ticks in C, one thread / two", ten_bare)

    def accelerated_in_c() -> None:
        cars = kmc.starts.random(1000, 330, 0).nonzero()[0].copy()
        moves = library.accelerated(cars, 330, np.tile(MODEL.kappa / 1000, 2), 1000, 4, HOUR)
        np.testing.assert_allclose(moves / 330 / HOUR, velocity, rtol=0.01)

    velocity = road(MODEL, "auto")
    times = best(partial(road, MODEL, "accelerated"), accelerated_in_c, rounds=5)
    yield ratio("One road, accelerated / the same in C", *times, most=1.25)


def against_rebop(slow: float) -> Iterator[Row]:
    if not importlib.util.find_spec("rebop"):
        yield "Comparison with rebop", "skipped", "", "install the bench extra"
        return
    import rebop

    system, local = rebop.Gillespie(), replace(MODEL, slowdown=Power(0))
    for here in range(1000):
        there = (here + 1) % 1000
        system.add_reaction(4.0, [f"car{here}", f"gap{there}"], [f"gap{here}", f"car{there}", "moves"])
    start = {f"{'car' if full else 'gap'}{cell}": 1 for cell, full in enumerate(kmc.starts.random(1000, 330, 0))}

    def in_rebop() -> None:
        moves = system.run(start, slow, 1, rng=0, sparse=True, var_names=["moves"]).moves[-1]
        np.testing.assert_allclose(moves / 330 / slow, kmc.theory.ring_velocity(local, 330), rtol=0.05)

    theirs, ours = best(in_rebop, partial(road, local, "auto"), rounds=3)
    yield ratio("One road, no look-ahead, rebop / auto", theirs * HOUR / slow, ours)
