"""The open road against its master equation and closed forms, and what must hold on every path."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kmc
from kmc.corridor import Entrance, Exit, Signal, Zone, simulate
from kmc.kernels import Average, Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Knee, Power
from kmc.theory.open_exclusion import exact_current
from tests.support.open_master import OpenRoad
from tests.support.rings import score

INF = math.inf
PLAIN = kmc.Model(10, [], Power(0))
WATCHFUL = kmc.Model(10, Linear(6), Arrhenius(3))
# The model, entrances, zones and exits; and the flow past the end and the mean cars, from an independent solver.
TABLE = [
    (PLAIN, {0: 4}, [], {}, 4114.2857, 5),
    (PLAIN, {0: 2.4}, [(9, 10, 0.35)], {}, 3268.7957, 6.39658),
    (WATCHFUL, {0: 4}, [(4, 7, 0.5)], {}, 2219.0039, 4.62046),
    (kmc.Model(10, Constant(8), Power(2)), {0: 4, 5: 1}, [], {2: 0.3}, 3806.2287, 4.37882),
    (kmc.Model(10, Exponential(3), Power(1), 2), {0: 4, 3: 0.5}, [(5, 6, 0.4)], {6: 0.25}, 1427.1453, 3.73406),
    (kmc.Model(10, Linear(9), Arrhenius(2), 3), {0: 1, 1: 2}, [(7, 9, 0.6)], {5: 0.1, 4: 0.2}, 1325.1081, 3.06253),
]
OTHERS = [
    (kmc.Model(8, Average(4), Knee(0.2, 5, 0.3), rate=3), {1: 2}, [(2, 6, 0.8), (4, 5, 0.3), (3, 8, 0.9)], {7: 0.5}),
    (kmc.Model(7, [0, 9, 0, 5], lambda w: 0.6 + 0.4 * math.cos(5 * w), 2), {0: 3, 1: 1, 6: 0.5}, [], {0: 0.2}),
]


def features_of(entrances, zones, exits):
    endless = [Entrance(cell, INF, rate) for cell, rate in entrances.items()]
    return [*endless, *(Zone(*zone) for zone in zones), *(Exit(*pair) for pair in exits.items())]


def long_run(model, features, seconds=2000):
    """Each replica's flow past each cell, and its mean occupancy of each, once the road has settled."""
    run = simulate(model, features, seconds + 100, every=10, replicas=20, seed=1).sel(time=slice(100, None))
    return 3600 * (run.passed[:, -1] - run.passed[:, 0]).values / seconds, run.occupancy.mean("time").values


@pytest.mark.parametrize("row", TABLE)
def test_the_tabulated_roads(row):
    model, *layout, flow, cars = row
    exact = OpenRoad(model, *layout)
    chances = exact.stationary()
    assert 3600 * chances @ exact.passing[:, -1] == pytest.approx(flow, abs=1e-4)
    assert chances @ exact.occupancy.sum(axis=1) == pytest.approx(cars, abs=1e-5)
    flows, occupancy = long_run(model, features_of(*layout))
    assert score(flows[:, -1], flow) < 4 and score(occupancy.sum(axis=1), cars) < 4
    wrong, _ = long_run(replace(model, rate=4.15), features_of(*layout))
    assert score(wrong[:, -1], flow) > 4


@pytest.mark.parametrize("row", [*(row[:4] for row in TABLE[3:]), *OTHERS])
def test_every_cell_against_the_master_equation(row):
    model, *layout = row
    exact = OpenRoad(model, *layout)
    chances = exact.stationary()
    found = np.hstack(long_run(model, features_of(*layout)))
    expected = np.append(3600 * chances @ exact.passing, chances @ exact.occupancy)
    for samples, value in zip(found.T, expected, strict=True):
        assert score(samples, value) < 4.5 if value > 1e-9 else not samples.any()


def test_a_sparse_road_weighs_its_cars_as_a_crowded_one_does():
    """Three cars on 64 cells are summed one by one. Behind a closed cell, they are those of a road of 8 cells."""
    short = kmc.Model(8, [0, 8, 4, 6], Arrhenius(1.5))
    exact = OpenRoad(short, {}, [(7, 8, 0)])
    chances, _ = exact.evolve(np.eye(2**8)[0b111], 2)
    long = kmc.Model(64, [0, 64, 32, 48], Arrhenius(1.5))
    run = simulate(long, [Zone(7, 8, 0)], 2, start=kmc.starts.jam(64, 3), replicas=600, seed=0)
    assert score(run.occupancy.values[:, -1] @ np.arange(64), chances @ exact.occupancy @ np.arange(8)) < 4


@pytest.mark.parametrize("cells", [2, 3, 8])
@pytest.mark.parametrize(("alpha", "beta"), [(0.6, 0.35), (0.05, 0.95), (0.3, 0.3), (2.5, 1)])
def test_the_exact_current_is_that_of_the_master_equation(cells, alpha, beta):
    exact = OpenRoad(replace(PLAIN, cells=cells), {0: 4 * alpha}, [(cells - 1, cells, beta)])
    assert 4 * exact_current(cells, alpha, beta) == pytest.approx(exact.stationary() @ exact.passing[:, -1], rel=1e-9)


@pytest.mark.parametrize(("name", "value"), [("cells", 1), ("alpha", 0), ("beta", -1)])
def test_bad_input_to_the_exact_current_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name}"):
        exact_current(**{"cells": 5, "alpha": 0.5, "beta": 0.5, name: value})


@pytest.mark.parametrize(("alpha", "beta", "limit"), [(0.2, 0.8, 0.16), (0.9, 0.3, 0.21), (0.8, 0.9, 0.25)])
def test_the_three_phases_of_the_open_exclusion_process(alpha, beta, limit):
    assert exact_current(10_000, alpha, beta) == pytest.approx(limit, rel=0.001)
    flows, _ = long_run(replace(PLAIN, cells=30), [Entrance(0, INF, 4 * alpha), Zone(29, 30, beta)])
    assert score(flows[:, -1], 14400 * exact_current(30, alpha, beta)) < 4


def through_phases(phases):
    """The mean cars past the end, and the mean delay, from an empty road. Each phase is (road, seconds)."""
    chances, passed, car_seconds = np.eye(2**10)[0], 0, 0
    for road, seconds in phases:
        chances, spent = road.evolve(chances, seconds)
        passed = passed + spent @ road.passing
        car_seconds += spent @ road.occupancy.sum(axis=1)
    return passed[-1], (car_seconds - passed.sum() / 4) / 3600


def test_a_signals_transient_and_its_delay():
    red, green = OpenRoad(WATCHFUL, {0: 4}, [(6, 7, 0)]), OpenRoad(WATCHFUL, {0: 4})
    cases = {
        Signal(6, red=5, green=3): through_phases([(red, 5), (green, 3)] * 2),
        Signal(6, 5, 3, offset=14): through_phases([(red, 3), (green, 3), (red, 5), (green, 3), (red, 2)]),
    }
    assert cases[Signal(6, 5, 3)][0] == pytest.approx(6.35402, abs=1e-5)
    for signal, (left, delay) in cases.items():
        run = simulate(WATCHFUL, [Entrance(0, INF), signal], 16, replicas=1600, seed=0)
        assert score(run.passed.values[:, -1, -1], left) < 4 and score(run.delay.values, delay) < 4
        assert score(run.delay.values, 1.02 * delay) > 4


def test_long_jumps_with_the_default_entrance_and_their_delay():
    """A lone car's top speed, and the default rate of entering, are ω₀ and not the ω₀/J of one jump."""
    model = replace(WATCHFUL, jump=3)
    left, delay = through_phases([(OpenRoad(model, {0: 4}), 6)])
    run = simulate(model, [Entrance(0, INF)], 6, replicas=1000, seed=0)
    assert score(run.passed.values[:, -1, -1], left) < 4 and score(run.delay.values, delay) < 4
    slow_entrance = OpenRoad(model, {0: 4 / 3})
    assert score(run.delay.values, through_phases([(slow_entrance, 6)])[1]) > 4


def test_the_delay_runs_to_the_end_for_cars_in_line_and_on_the_road():
    """Nothing happens after the first 10 s, so every car then waits for the whole of the second run's extra time."""
    stuck = [Entrance(0, {0: 7200, 10: 0}), Zone(0, 1, 0)]
    short, long = (simulate(PLAIN, stuck, duration, replicas=3, seed=0) for duration in (100, 3700))
    cars = long.waiting.values[:, -1, 0] + 1
    assert cars.min() > 5 and (long.delay - short.delay).values == pytest.approx(cars)


def test_a_metered_line_is_the_queue_of_the_textbooks():
    """On a road so fast that it is always empty, a meter is an M/M/1 queue. It holds λ/(μ − λ) cars on average."""
    fast = kmc.Model(2, [], Power(0), rate=2000)
    run = simulate(fast, [Entrance(0, 1800, rate=0.75)], 20_000, every=100, replicas=20, seed=0)
    assert score(run.waiting.values[:, 1:].mean(axis=(1, 2)), 2) < 4
    assert score(run.delay.values * 3600 / 20_000, 2) < 4


def test_arrivals_follow_their_schedule_and_their_wait_is_the_delay():
    run = simulate(PLAIN, [Entrance(3, {0: 3600, 30: 0, 50: 7200, 60: 1}, rate=0)], 60, replicas=300, seed=0)
    arrived = run.waiting.values[:, -1, 0]
    assert score(arrived, 50) < 4 and score((arrived - 50) ** 2, 50) < 4
    assert score(3600 * run.delay.values, 30 * 45 + 20 * 5) < 4


@st.composite
def scenarios(draw):
    cells = draw(st.integers(2, 40))
    cell, share = st.integers(0, cells - 1), st.sampled_from([0, 0.3, 1])
    demand = st.sampled_from([0, 5000, INF, {0: 9000, 2: INF, 3: 0}])
    kinds = [
        st.builds(Entrance, cell, demand, st.sampled_from([None, 0.5])),
        st.builds(Exit, cell, share),
        st.builds(Signal, cell, st.floats(0.1, 2), st.floats(0, 2), st.floats(0, 9)),
        cell.flatmap(lambda first: st.builds(Zone, st.just(first), st.integers(first + 1, cells), share)),
    ]
    kernel = draw(st.builds(Linear, st.integers(1, cells)))
    model = kmc.Model(cells, kernel, Power(1.5), draw(st.integers(1, min(4, cells - 1))))
    start = draw(st.lists(st.sampled_from([0, 0, 1]), min_size=cells, max_size=cells))
    return model, draw(st.lists(st.one_of(kinds), max_size=6)), {"start": start, "replicas": 1, "seed": 0}


@given(scenarios())
def test_cars_are_conserved(scenario):
    model, features, options = scenario
    run = simulate(model, features, 5, every=0.1, **options).isel(replica=0)
    passed, occupancy = run.passed.values, run.occupancy.values
    assert (occupancy[0] == options["start"]).all() and set(occupancy.flat) <= {0, 1} and (run.waiting >= 0).all()
    assert not passed[0].any() and (np.diff(passed, axis=0) >= 0).all()  # a lost car would pass, a new one go back
    gained = np.diff(occupancy + np.diff(passed, axis=1, prepend=0), axis=0)
    entrances, exits = ({f.cell for f in features if isinstance(f, kind)} for kind in (Entrance, Exit))
    assert set(np.nonzero(gained > 0)[1]) <= entrances and set(np.nonzero(gained < 0)[1]) <= exits


@given(scenarios(), st.data())
def test_no_car_passes_a_closed_cell(scenario, data):
    model, features, options = scenario
    cell = data.draw(st.integers(0, model.cells - 1))
    closure = data.draw(st.sampled_from([Zone(cell, cell + 1, {0: 1, 2: 0, 4: 1}), Signal(cell, 2, 7, offset=2)]))
    run = simulate(model, [*features, closure], 5, every=1, **options)
    assert run.passed[0, 2, cell] == run.passed[0, 4, cell]


@given(scenarios(), st.floats(0.05, 9))
def test_readings_change_nothing(scenario, every):
    model, features, options = scenario
    first, second = (simulate(model, features, 5, every=step, **options) for step in (every, 5))
    assert first.isel(time=[0, -1]).equals(second)
    assert (np.diff(first.time) > 0).all() and (first.time[:-1] == every * np.arange(len(first.time) - 1)).all()
