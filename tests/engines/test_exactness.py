"""Every engine against the master equation, closed forms and the paper. Four standard errors pass."""

import math
import os
import platform
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import kmc
from kmc import theory
from kmc.kernels import Average, Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Knee, Power
from tests.support.rings import RINGS, bits, engines_for, score, velocities

CASES = [pytest.param(r, e, id=f"{e}-{r.name}") for r in RINGS for e in engines_for(r.model)]


@pytest.mark.parametrize(("ring", "engine"), CASES)
def test_first_two_seconds(ring, engine):
    samples = velocities(ring.model, ring.start, engine, 2, 800)
    assert score(samples, ring.over_2s) < 4


@pytest.mark.parametrize(("ring", "engine"), CASES)
def test_long_run(ring, engine):
    samples = velocities(ring.model, ring.start, engine, 2000, 40, burn_in=50)
    assert score(samples, ring.long_run) < 4


@pytest.mark.parametrize(
    ("wrong", "duration", "replicas"),
    [({"rate": 4.04}, 2000, 40), ({"kernel": Constant(5)}, 2000, 40), ({"rate": 4.4}, 2, 800)],
)
def test_a_wrong_rate_is_caught(engine, wrong, duration, replicas):
    ring = RINGS[3]
    samples = velocities(replace(ring.model, **wrong), ring.start, engine, duration, replicas)
    assert score(samples, theory.exact_velocity(ring.model, ring.start, duration)) > 4


HARD = {
    "not monotone": (kmc.Model(10, Constant(5), lambda w: 0.6 + 0.4 * math.cos(20 * w)), "1101000100"),
    "step on a weight": (kmc.Model(10, Constant(6), lambda w: 1.0 if w <= 0.3 else 0.2), "1111100000"),
    "heavy kernel": (kmc.Model(9, [0, 9, 0, 20, 3], Arrhenius(0.7)), "110100100"),
    "heavy kernel, clipped": (kmc.Model(9, [0, 5, 6], Power(1)), "110100100"),
    "kernel function": (kmc.Model(11, lambda x: 2 * x, Power(3), jump=2), "11000100000"),
    "reach below jump": (kmc.Model(13, Constant(2), Arrhenius(9), jump=3), "1100000100000"),
    "whole ring": (kmc.Model(12, Constant(12), Power(2), jump=2), "111000010000"),
    "all but one": (kmc.Model(12, Constant(10), Arrhenius(5), jump=2), "111000010000"),
    "sparse": (kmc.Model(40, Constant(7), Arrhenius(40)), "111" + "0" * 37),
    "no kernel": (kmc.Model(7, [], Arrhenius(2), rate=1.5), "1100100"),
    "average and knee": (kmc.Model(12, Average(6), Knee(0.3, 4, 0.4)), "111100000100"),
    "sharp knee": (kmc.Model(10, Constant(6), Knee(0.15, 3000, 1e-3), jump=2), "1101000000"),
    "one car": (kmc.Model(5, Linear(5), Power(1), jump=4), "00100"),
    "can get stuck": (kmc.Model(9, [0, 9, 0, 9], Power(1)), "111000000"),
}


@pytest.mark.parametrize(("case", "engine"), [(c, e) for c in HARD for e in engines_for(HARD[c][0])])
def test_awkward_models(case, engine):
    model, start = HARD[case][0], bits(HARD[case][1])
    samples = velocities(model, start, engine, 200, 100)
    assert score(samples, theory.exact_velocity(model, start, 200)) < 4


def test_a_lone_car_moves_a_poisson_number_of_times(engine):
    moves = 3 * velocities(kmc.Model(6, Constant(3), Power(1)), bits("100000"), engine, 3, 800)
    assert score(moves, 12) < 4
    assert score((moves - 12) ** 2, 12) < 4


def test_snapshots_fall_at_their_times(engine):
    model = kmc.Model(200, Constant(3), Power(1))
    start = kmc.starts.jam(200, 1)
    runs = [
        kmc.simulate(model, start=start, duration=9, burn_in=1, times=[0, 2], seed=s, engine=engine) for s in range(200)
    ]
    cells = np.array([run.occupancy.values.argmax(axis=1) for run in runs])
    assert score(cells[:, 0], 4) < 4
    assert score(cells[:, 1], 12) < 4
    assert score((cells[:, 1] - 12) ** 2, 12) < 4


@pytest.mark.parametrize("jump", [1, 3])
def test_every_bit_of_a_wide_word_follows_the_ring_formula(jump):
    model = kmc.Model(150, Exponential(0), Power(2), jump)
    cars = np.arange(1, 141)
    result = kmc.sweep(model, cars / 150, 100, replicas=100, seed=2).velocity.values
    expected = [theory.ring_velocity(model, n) for n in cars]
    assert max(score(v, e) for v, e in zip(result, expected, strict=True) if e > 0.02) < 4


@pytest.mark.parametrize(("decay", "jump", "stated"), [(1e4, 1, 3600), (0.1, 1, 2133), (0.1, 2, 1519), (1e4, 5, 965)])
def test_the_papers_capacities(decay, jump, stated):
    result = kmc.sweep(kmc.Model(1000, Exponential(decay), Power(1), jump), np.arange(1, 100) / 100, seed=0)
    assert float(result.flow.mean("replica").max()) == pytest.approx(stated, rel=0.02)


@pytest.mark.parametrize("cells", [70_001, 3_000_000])
def test_long_rings_follow_the_closure(cells):
    model = kmc.Model(cells, Exponential(3), Power(1))
    samples = kmc.sweep(model, [0.3], 1e6 / cells, replicas=8, seed=0).velocity.values[0]
    assert score(samples, theory.closure_velocity(model, 0.3)) < 4


def test_the_clock_makes_up_for_ticks_that_hit_nothing():
    """On this ring 0.46% of the ticks fall off the road, which is ten standard errors of the moves."""
    model = kmc.Model(19_976_593, [], Power(0))
    assert 2**32 % model.cells / 2**32 > 0.0046
    run = kmc.simulate(model, 0.5, 0.25, seed=0, engine="glance")
    moves, expected = (speed * run.cars * 0.25 for speed in (run.velocity, theory.ring_velocity(model, run.cars)))
    assert abs(moves - expected) < 4 * math.sqrt(expected)


@pytest.mark.parametrize(
    "model", [kmc.Model(120, Linear(120), Arrhenius(3)), kmc.Model(120, Linear(9), lambda w: 1 - 5 * w, 2)]
)
def test_standard_and_accelerated_share_a_trajectory(model):
    runs = [kmc.simulate(model, 0.3, 500, times=range(501), seed=5, engine=e) for e in ("standard", "accelerated")]
    assert runs[0].flow > 0
    assert runs[0].equals(runs[1])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="these features belong to one kind of processor")
def test_on_another_processor_a_fitted_plan_keeps_its_law():
    model = "kmc.Model(12, kmc.kernels.Exponential(3), kmc.slowdowns.Power(1.5))"
    script = f"import kmc; print(*kmc.sweep({model}, [5 / 12], 5000, seed=0, engine='glance').velocity.values[0])"
    plainer = {**os.environ, "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL"}
    found = subprocess.check_output([sys.executable, "-c", script], env=plainer).split()
    assert score(np.array(found, float), kmc.theory.exact_velocity(eval(model), kmc.starts.even(12, 5))) < 4
