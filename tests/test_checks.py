"""Bad input raises at once, and the message begins with the argument's name."""

import itertools
import math

import numpy as np
import pytest

import kmc
from kmc import starts, theory
from kmc.kernels import Average, Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Knee, Power

NAN, INF = math.nan, math.inf
MODEL = kmc.Model(10, Exponential(3), Power(1))
ROAD = starts.jam(10, 3)
RUN = {
    "model": [None, "model"],
    "duration": [0, -1, NAN, INF, "1", 1e300],
    "burn_in": [-1, NAN, INF, None],
    "seed": [-1, 1.5, "one", True, [1]],
    "engine": ["fast", None, ["glance"], "list"],
    "progress": ["yes"],
}
CALLS = [
    (kmc.Model, {"cells": 10, "kernel": [1], "slowdown": Power(1)}, {
        "cells": [1, 0, -5, 10.5, "10", None, True, NAN, INF, 10**12, 10**400],
        "jump": [0, 10, 1.5, None],
        "rate": [0, -1, NAN, INF, "4", 10**400],
        "kernel": [None, 3, "linear", Constant, Constant(11), [-1], [NAN], [INF], [[1]], [1] * 11, ["1"], {1: 2},
                   {1, 2}, [1, [2]], lambda x: -x, lambda x: None, lambda: 1],
        "slowdown": [None, 0.5, Power, lambda w: 2, lambda w: -w, lambda w: NAN, lambda w: None, lambda w: "1",
                     lambda w: 1 / w, lambda: 1, lambda w: 1j],
    }),
    (kmc.simulate, {"model": MODEL, "density": 0.3, "duration": 5}, {
        **RUN,
        "density": [None, -0.1, 30, NAN, "0.3", [0.3]],
        "times": [3, [6], [-1], [2, 1], [NAN], "12", range(10**12), range(10**30), itertools.repeat(1)],
    }),
    (kmc.simulate, {"model": MODEL}, {"start": [[1, 0], [2] * 10, [0.5] * 10, "1010101010", [ROAD], starts.jam]}),
    (kmc.sweep, {"model": MODEL, "densities": [0.3], "duration": 5}, {
        **RUN,
        "densities": [[], 0.3, [30], [NAN], [[0.1]], None],
        "replicas": [0, 1.5, None, 10**9],
        "executor": [4, "threads"],
        "start": [ROAD, "jam", starts.profile, lambda cells, cars: [0] * cells, lambda cells: ROAD],
    }),
    (kmc.ensemble, {"model": MODEL, "density": ROAD, "times": [1]}, {
        **{name: RUN[name] for name in ("model", "seed", "engine", "progress")},
        "density": [None, 30, NAN, True, [0.5], [2] * 10, [NAN] * 10, lambda x: -1, "jam"],
        "times": [3, [], [-1], [2, 1], [NAN], [INF], [1e300], range(10**12)],
        "replicas": [0, 1.5, None, 10**9],
        "executor": [4],
    }),
    (Constant, {}, {"reach": [0, 1.5, None]}),
    (Linear, {}, {"reach": [-1, INF]}),
    (Exponential, {}, {"decay": [-1, NAN, "1"]}),
    (Average, {}, {"reach": [0, 2.5]}),
    (Knee, {"knee": 0.1, "sharpness": 6, "tail": 1}, {"knee": [0, NAN], "sharpness": [0, INF], "tail": [-1, "1"]}),
    (Power, {}, {"exponent": [-1, INF]}),
    (Arrhenius, {}, {"strength": [-1, NAN]}),
    (starts.random, {"cells": 5, "cars": 2}, {"cells": [1, 10**12], "cars": [6, -1, 0.5], "seed": [-1]}),
    (starts.profile, {"cells": 5}, {"density": [[0.5], lambda x: 2, -0.5]}),
    (theory.exact_velocity, {"model": MODEL, "start": ROAD}, {"model": [1], "start": [[1]], "duration": [0, NAN]}),
    (theory.limit_flow, {"model": MODEL, "density": 0.3, "decay": 0}, {"density": [30, [-1]], "decay": [5, None]}),
    (theory.solve_pde, {"model": MODEL, "density": ROAD, "times": [1]}, {"times": [[], [-1]], "points": [1, 10**9]}),
    (theory.solve_ode, {"model": MODEL, "density": ROAD, "times": [1]}, {"density": [[0.5]], "times": [[2, 1]]}),
]  # fmt: skip


@pytest.mark.parametrize(
    ("function", "good", "name", "value"),
    [
        pytest.param(function, good, name, value, id=f"{function.__name__}-{name}-{k}")
        for function, good, bad in CALLS
        for name, values in bad.items()
        for k, value in enumerate(values)
    ],
)
def test_bad_argument(function, good, name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name}"):
        function(**{**good, name: value})


def test_density_and_start_together():
    with pytest.raises(ValueError, match="density or start"):
        kmc.simulate(MODEL, density=0.3, start=ROAD)


def test_too_many_snapshots():
    with pytest.raises(ValueError, match="times.*at most 10,000 times"):
        kmc.simulate(kmc.Model(100_000, [], Power(1)), 0.3, times=np.linspace(0, 1, 10_001))


def fails(w):
    if 0.14 < w < 0.143:
        raise KeyError("no such weight")
    return 1.0


@pytest.mark.parametrize(
    "slowdown", [lambda w: 1.5 if 0.14 < w < 0.143 else 1, lambda w: NAN if 0.14 < w < 0.143 else 1, fails]
)
def test_a_slowdown_that_goes_wrong_between_the_probes(engine, slowdown):
    model = kmc.Model(7, Constant(7), slowdown)  # with two cars, w is always 1/7
    with pytest.raises(ValueError, match=r"^slowdown.*w = 0\.14[0-2]"):
        kmc.simulate(model, start=starts.jam(7, 2), engine=engine)
