"""`kmc.calibrate`, and the kernel and the slowdown that it returns."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import kmc
from kmc.book import freeway_summary
from kmc.calibration import call, faults
from kmc.calibration.units import US
from kmc.kernels import Average, Linear
from kmc.slowdowns import Knee
from tests.support.rings import score

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DENSITY = np.linspace(2, 120, 60)  # veh/mi
SPEED = 70 / (1 + (DENSITY / 38) ** 3) ** (2 / 3)


def speeds(model, densities, seed=1, duration=150):
    """In mph, over (density, replica)."""
    return 15 * kmc.sweep(model, densities, duration, replicas=4, burn_in=60, seed=seed).velocity.values


@pytest.mark.parametrize("cells", [5, 40])
def test_average_is_linear_with_a_mass_of_one(cells):
    model = kmc.Model(cells, Average(4), Knee(0.3, 2, 1))
    assert model.kappa[:5] / cells == pytest.approx(np.array([0, 7, 5, 3, 1]) / 16)
    assert (model.mass, model.reach) == (pytest.approx(1), 4) and Average(4) != Linear(4)


def test_the_knee_has_its_formula_and_never_overflows():
    w = np.linspace(0, 2, 21)
    assert Knee(0.1, 6.5, 0.15)(w) == pytest.approx((1 + (w / 0.1) ** 6.5) ** -0.15, rel=1e-14)
    assert Knee(0.1, 1e4, 1e-4)([0, 0.05, 0.2]) == pytest.approx([1, 1, 0.5])


def test_both_are_built_in():
    model = kmc.Model(30, Average(9), Knee(0.1, 6, 0.2))
    assert pickle.loads(pickle.dumps(model)) == model
    run = kmc.simulate(model, 0.3, 1)
    assert (run.kernel, run.slowdown) == ("Average(reach=9)", "Knee(knee=0.1, sharpness=6.0, tail=0.2)")
    assert kmc.theory.closure_velocity(model, 0.3) == pytest.approx(4 * 0.7 * (1 + (3 * 64 / 81) ** 6) ** -0.2)


def test_a_known_rule_is_recovered_from_simulated_readings():
    """From seed to seed, the rate found has a standard deviation of 0.25%, and g one of at most 0.0035."""
    truth = kmc.Model(1000, Average(40), Knee(0.15, 4, 0.3), rate=4.5)
    rho = np.arange(1, 61) / 100
    readings = np.repeat(240 * rho, 4) / 1.609344, speeds(truth, rho, duration=900).ravel() * 1.609344
    found = kmc.calibrate(*readings, units="metric", reach=40, cells=5000, seed=0)
    assert (found.cells, found.kernel, type(found.slowdown)) == (5000, truth.kernel, Knee)
    assert found.rate == pytest.approx(truth.rate, rel=0.01)
    assert found.slowdown_at(rho) == pytest.approx(truth.slowdown_at(rho), abs=0.015)
    # The formula alone, without the simulations, would not do.
    plain = call.least_squares(call.KNEE, np.repeat(rho, 4), readings[1] / 1.609344 / 15)
    assert np.abs(plain.speed(rho) / plain.values["rate"] / (1 - rho) - truth.slowdown_at(rho)).max() > 0.03


def test_the_freeway_is_fitted_on_a_ring_of_any_length():
    bins = freeway_summary()
    rows = bins.loc[bins.index.repeat(bins["count"])]
    model = kmc.calibrate(rows["density"], rows["speed"], units="us", seed=0)
    rho = np.arange(1, 56) / 100
    short, long = speeds(model, rho), speeds(replace(model, cells=3000), rho, seed=2)
    for found in short, long:
        misses = np.interp(rows["density"], 240 * rho, found.mean(axis=1)) - rows["speed"]
        assert math.sqrt(np.mean(misses**2 + rows["speed_sd"] ** 2)) < 5.85
    assert score((short - long).mean(axis=0), 0) < 5


@pytest.mark.parametrize(
    "with_a_gap",
    [
        lambda values: [*values, None],
        lambda values: np.append(values, np.nan),
        lambda values: np.ma.masked_equal(np.append(values, -1), -1),
        lambda values: pd.Series([*values, pd.NA], dtype="Float64", index=range(100, 161)),
        lambda values: pd.Series([*values, pd.NA], dtype=object),
        lambda values: iter([*values, math.nan]),
    ],
)
def test_missing_values_are_dropped(with_a_gap):
    for density, speed in (with_a_gap(DENSITY), [*SPEED, 1]), ([*DENSITY, 1], with_a_gap(SPEED)):
        assert np.array(call._readings(density, speed, US)) == pytest.approx(np.array([DENSITY / 240, SPEED / 15]))


@pytest.mark.parametrize(
    ("message", "changes"),
    [
        ("speed must have a value for each", {"speed": SPEED[1:]}),
        ("density and speed must hold at least 20", {"density": DENSITY[:19], "speed": SPEED[:19]}),
        ("density and speed must hold at least 20", {"speed": [None] * 60}),
        ("density and speed must hold at least 20", {"density": [], "speed": []}),
        ("speed cannot be in mph", {"speed": 1.6 * SPEED}),
        ("speed cannot be in mph", {"speed": SPEED / 15}),
        ("speed holds 255", {"speed": [255, *SPEED[1:]]}),
        ("density cannot be in veh/mi", {"density": DENSITY / 240}),
        ("density cannot be in veh/mi", {"density": DENSITY * SPEED}),
        *(("speed must be", {"speed": bad}) for bad in (60, "fast", ["60"] * 60, -SPEED, [math.inf] * 60, [SPEED])),
        *(("units", {"units": bad}) for bad in (None, "si")),
        *(("reach", {"reach": bad}) for bad in (1, 1001, 2.5)),
        ("cells", {"cells": 10}),
        ("seed", {"seed": -1}),
    ],
)
def test_bad_input(message, changes):
    with pytest.raises((TypeError, ValueError), match=f"^{message}"):
        kmc.calibrate(**{"density": DENSITY, "speed": SPEED, "units": "us"} | changes)


@pytest.mark.parametrize(
    ("message", "density", "speed"),
    [
        ("too little congestion", DENSITY[:20], SPEED[:20]),
        ("too little light traffic", DENSITY[15:], SPEED[15:]),
        ("only 31 mph", DENSITY, SPEED * 0.447),
        ("^density .* several lanes", 2 * DENSITY, SPEED),
        ("^speed .* in 1 of the 60 readings", DENSITY, [0, *SPEED[1:]]),
        ("^speed .* in 5 of the 60 readings", DENSITY, [*[0.1] * 5, *SPEED[5:]]),
    ],
)
def test_readings_that_cannot_fix_the_rule_get_a_warning(message, density, speed):
    with pytest.raises(RuntimeWarning, match=message):
        kmc.calibrate(density, speed, units="us")


@pytest.mark.parametrize(("message", "lanes", "zeros"), [("several lanes", 3, 0), ("code for no reading", 1, 70)])
def test_metric_readings_of_several_lanes_or_with_codes_get_a_warning(message, lanes, zeros):
    density = np.linspace(4, 80, 1000)
    speed = 105 / np.sqrt(1 + (density / 27) ** 4)
    speed[:zeros] = 0
    with pytest.raises(RuntimeWarning, match=message):
        kmc.calibrate(lanes * density, speed, units="metric")


def test_a_standstill_in_a_jam_gets_no_warning():
    density, speed = call._readings([*DENSITY, 150, 200], [*SPEED, 0, 0], US)
    assert faults.false_stops(density, speed) == 0


def test_a_reach_that_is_too_short_gets_a_warning(monkeypatch):
    monkeypatch.setattr(call, "DENSITIES", np.array([0.05, 0.1, 0.2, 0.3, 0.5]))
    monkeypatch.setattr(call, "REFITS", 1)
    with pytest.warns(RuntimeWarning, match="^reach of 3 cells is too short"):
        kmc.calibrate(DENSITY, SPEED, units="us", reach=3, seed=0)
