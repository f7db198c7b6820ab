"""`capacity` and the chapter's predictions, against closed forms and the master equation.

A capacity is measured to a standard error of 1%, so it must lie within 4% of the truth.
"""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.corridor import Entrance, Exit, Signal, Zone, bottleneck, capacity, forecast, parse, simulate, timetable
from kmc.kernels import Average, Exponential, Linear
from kmc.slowdowns import Arrhenius, Knee, Power
from tests.support.open_master import OpenRoad
from tests.support.rings import score

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PLAIN = kmc.Model(100, [], Power(0))
WATCHFUL = kmc.Model(10, Linear(6), Arrhenius(3))
DENSITIES = np.arange(1, 100) / 100
RING = xr.Dataset({"velocity": (("density", "replica"), 4 * (1 - DENSITIES[:, None]))}, {"density": DENSITIES})


@pytest.mark.parametrize(
    ("model", "features", "share_of_rate"),
    [
        (PLAIN, [], 102 / (4 * 100 + 2)),  # the open exclusion process, with α = β = 1
        (PLAIN, "Zone(99, 100, 0.2)", 0.2 * 0.8),
        (PLAIN, [Entrance(30, 5, rate=1.2)], 0.3 * 0.7),
        (replace(PLAIN, cells=600), [Zone(10, 20, 0.9), Zone(200, 600, 0.4), Zone(50, 60, 0.8)], 0.4 / 4),
        (replace(PLAIN, cells=400, jump=2), [], 1 / 8),
        (replace(PLAIN, jump=3), [Zone(99, 100, 0.3), Entrance(1, 0)], 0.3 * 0.7 / 3),
    ],
)
def test_closed_forms(model, features, share_of_rate):
    found = capacity(model, features, seed=0)
    assert found.dims == ("replica",) and found.units == "cars/h"
    assert found.mean() == pytest.approx(14400 * share_of_rate, rel=0.04)


def test_the_mean_of_many_is_that_of_the_master_equation():
    exact = OpenRoad(WATCHFUL, {0: 4}, [(4, 7, 0.5)])
    flow = 3600 * exact.stationary() @ exact.passing[:, -1]
    found = [capacity(WATCHFUL, [Zone(4, 7, 0.5)], seed=seed).mean() for seed in range(20)]
    assert score(found, flow) < 4 < score(found, flow * 4.1 / 4)


def test_a_signal_with_a_long_cycle_gets_its_share_of_green():
    red, green = OpenRoad(WATCHFUL, {0: 4}, [(6, 7, 0)]), OpenRoad(WATCHFUL, {0: 4})
    # Each phase is long enough to forget the last, so a cycle is a green phase that starts from a full queue.
    chances, _ = red.evolve(np.eye(2**10)[0], 200)
    _, spent = green.evolve(chances, 100)
    flow = 3600 * (spent @ green.passing)[6] / 700
    assert capacity(WATCHFUL, [Signal(6, 600, 100, offset=50)], seed=0).mean() == pytest.approx(flow, rel=0.04)


def test_it_does_not_matter_where_a_zone_stands():
    model = kmc.Model(1000, Average(20), Knee(0.1, 7.2, 0.136))
    near, far = (capacity(model, [Zone(first, first + 50, 0.7)], seed=0).values.mean() for first in (100, 900))
    assert far == pytest.approx(near, rel=0.04 * math.sqrt(2))


def test_a_poor_start_is_waited_out():
    """These drivers see only the next cell, so they have no slowdown. The run starts 11% short of their capacity."""
    model = kmc.Model(400, Exponential(math.inf), Power(1))
    assert capacity(model, [Zone(380, 381, 1)], seed=0).mean() == pytest.approx(3600, rel=0.04)


@pytest.mark.parametrize("features", [[Zone(50, 60, 0)], [Signal(50, 30, 0)], [Entrance(0, 900, rate=0)]])
def test_a_closed_road_has_none(features):
    assert not capacity(PLAIN, features).any()


@pytest.mark.parametrize(
    "features",
    [
        "Entrance(0, 0, rate=0.005)",
        "Zone(5, 6, 1e-9)",
        "Zone(0, 2, 0); Entrance(2, 0); Zone(5, 6, 1e-9)",
        "Signal(3, 30, 30); Signal(7, 30, 30.01)",
        "Signal(3, 30, 30); Signal(7, 60, 60.01)",
    ],
    ids=["few cars", "no car", "closed only before the entrance", "slow beat", "slow beat at two to one"],
)
def test_a_flow_that_is_too_small_or_changes_too_slowly_to_measure_draws_a_warning(features):
    with pytest.warns(RuntimeWarning, match="^A measured capacity has not settled"):
        capacity(WATCHFUL, features, seed=0)


def test_signals_that_drift_give_the_flow_over_a_whole_beat():
    """Their cycles of 9 s and 10 s come back into step every 90 s, so the master equation gives the mean."""
    model = replace(WATCHFUL, cells=6)
    chances = np.eye(2**6)[0]
    for _ in range(2):  # the first beat forgets the start
        cars = 0
        for second in range(90):
            reds = [(cell, cell + 1, 0) for cell, cycle in ((2, 9), (4, 10)) if second % cycle < 5]
            road = OpenRoad(model, {0: 4}, reds)
            chances, spent = road.evolve(chances, 1)
            cars += spent @ road.passing[:, -1]
    found = capacity(model, [Signal(2, 5, 4), Signal(4, 5, 5)], seed=0)
    assert found.mean() == pytest.approx(3600 * cars / 90, rel=0.04) and round(found.duration / 3) % 90 == 0


@pytest.fixture
def scripted(monkeypatch):
    """`capacity` on a road with no noise, where a function of the attempt gives each third's flow in cars a second."""

    def scripted(flows, features=()):
        attempts = itertools.count()

        def simulate(model, road, duration, every, replicas, seed, start):
            cars = np.cumsum([0, *flows(next(attempts))]) * every
            passed = np.broadcast_to(cars[:, None], (replicas, 4, model.cells))
            attrs = {"duration": duration, "seed": seed}
            return xr.Dataset({"passed": (("replica", "time", "cell"), passed)}, attrs=attrs)

        monkeypatch.setattr(bottleneck, "simulate", simulate)
        return capacity(PLAIN, features)

    return scripted


@pytest.mark.parametrize("unsettled", [(1, 1.015, 1), (1, 0.985, 1), (1.05, 1, 1), (0.95, 1, 1)])
def test_a_flow_that_still_drifts_is_measured_again_for_twice_as_long(scripted, unsettled):
    at_once = scripted(lambda attempt: (1, 1, 1))
    later = scripted(lambda attempt: (0.5, 0.5, 0.5) if attempt else unsettled)
    assert later.values == pytest.approx(1800) and later.duration == 2 * at_once.duration


def test_the_first_third_is_left_out_of_the_flow(scripted):
    assert scripted(lambda attempt: (1.03, 1.002, 0.998)).values == pytest.approx(3600)


def test_with_unequal_cycles_the_part_that_is_cut_off_is_a_small_share(scripted):
    """The two thirds that are measured hold 50 of the longer cycle, so a part of one is at most 2% of them."""
    found = scripted(lambda attempt: (1, 1, 1), [Signal(20, 300, 300), Signal(60, 500, 400)])
    assert 2 * found.duration / 3 >= 50 * 900


@pytest.mark.parametrize(
    ("name", "model", "features"),
    [
        ("model", replace(PLAIN, cells=13_000_000), []),
        ("features", PLAIN, [Signal(50, 1e9, 1e9)]),
        ("features", PLAIN, [Signal(50, 1e-4, 1e-4)]),
        ("features", PLAIN, [Entrance(0, 0, rate=1e12)]),
    ],
    ids=["long road", "long cycle", "short cycle", "fast entrance"],
)
def test_past_a_limit_it_names_an_argument_of_its_own(name, model, features):
    with pytest.raises(ValueError, match=f"^{name}") as raised:
        capacity(model, features)
    assert not re.search("every|duration|replicas", str(raised.value))


def test_a_limit_that_only_a_longer_run_would_pass_leaves_a_rough_flow(monkeypatch):
    monkeypatch.setattr(timetable, "MAX_SWITCHES", 2000)
    with pytest.warns(RuntimeWarning, match="not settled to 1% in 1,500 s"):
        capacity(WATCHFUL, [Entrance(0, 0, rate=0.005), Signal(5, 1, 1)], seed=0)


def test_a_drawn_seed_is_recorded():
    found = capacity(WATCHFUL, [])
    assert capacity(WATCHFUL, [], seed=found.seed).identical(found)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("model", simulate),
        ("seed", -1),
        *(("features", value) for value in (None, [Zone(90, 101, 0.5)], [Exit(5, 0.1)], "Zone(1, 2, {0: 1, 9: 0})")),
        ("features", [Entrance(0, 900), Entrance(50, 300)]),
    ],
)
def test_bad_input_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        capacity(**{"model": PLAIN, "features": [], name: value})


def predict(features, duration=1000):
    return forecast.predict(PLAIN, parse(features), RING, duration, "us", 0)


def test_saved_notebooks_get_the_same_prediction_from_the_list():
    features = "Entrance(0, 3000); Zone(50, 100, 0.5)"
    assert parse(features).predict(PLAIN, RING, 1000, "us", 0).identical(predict(features))


def test_the_shock_waits_at_the_entrance_until_the_line_has_gone():
    """From the ring, the zone carries 1,440 cars/h. A demand of 3,024 is a density of 0.3."""
    found = predict("Entrance(10, {0: 3024, 300: 0}); Zone(90, 100, 0.4)").sel(basis="factor × ring's capacity")
    jammed, excess = (1 + math.sqrt(0.6)) / 2, (3024 - 1440) / 3600
    tail = 240 * found["tail"].assign_coords(time=60 * found.time)
    assert tail.interp(time=70) == pytest.approx(90 - 50 * excess / (jammed - 0.3), abs=0.5)
    assert tail.interp(time=300) == pytest.approx(10) and tail.sel(time=slice(0, 19)).isnull().all()
    assert found.speed == pytest.approx(60 * (1 - jammed), rel=0.01)
    assert found.delay == pytest.approx(300 * excess * (300 + 300 * excess / 0.4) / 2 / 3600, rel=0.001)
    in_line = excess * (300 - 20) - 80 * (jammed - 0.3)  # when the demand stops
    assert tail.dropna("time").time[-1] == pytest.approx(300 + (in_line + 80 * jammed) / 0.4, abs=1)


def test_a_meter_that_holds_back_the_excess_leaves_no_queue():
    found = predict("Entrance(0, 3000, 0.25); Zone(50, 100, 0.5)")
    assert found.delay.values == pytest.approx(0, abs=1e-9) and found["tail"].isnull().all()
    assert not np.signbit(found.delay).any()  # which the chapter would show as −0


def test_no_more_enters_than_the_road_can_carry():
    found = predict("Entrance(0, 9000); Zone(80, 100, 0.5)").sel(basis="factor × ring's capacity")
    assert found.inlet == pytest.approx(14400 * 102 / 402, rel=0.04)
    assert found.delay == pytest.approx((found.inlet.item() - 1800) / 3600 * 980**2 / 2 / 3600, rel=0.001)


@pytest.mark.parametrize(
    "features",
    ["", "Zone(50, 60, 0.5)", "Entrance(0, 900)", "Entrance(0, inf); Zone(50, 60, 0.5)",
     "Entrance(0, {0: 9, 5: inf}); Zone(50, 60, 0.5)", "Entrance(55, 900); Zone(50, 60, 0.5)",
     "Entrance(0, 900); Zone(50, 60, {0: 0.5})", "Entrance(0, 900); Signal(50, 9, 9)",
     "Entrance(0, 900); Exit(9, 0.1); Zone(50, 60, 0.5)"],
)  # fmt: skip
def test_other_roads_have_no_prediction(features):
    assert predict(features) is None
