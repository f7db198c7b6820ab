"""The map, the queue and the travel time, against closed forms, single cars and Little's law."""

import math
import subprocess
import sys
import tracemalloc
import warnings
from functools import cache

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.corridor import Entrance, Exit, Signal, Zone, capacity, queue, simulate, speed_map, travel_time
from kmc.kernels import Average, Constant
from kmc.slowdowns import Knee, Power
from tests.support.rings import score
from tests.support.stored import STORED

unwarned = pytest.mark.filterwarnings("ignore:(The queue reaches|The run ends with|No car goes)")

CELL = {"us": 22 / 5280, "metric": 22 * 0.3048 / 1000}  # in miles and kilometres
NAMES = {"us": ("mi", "mph", "veh/mi"), "metric": ("km", "km/h", "veh/km")}
FREEWAY = kmc.Model(1000, Average(100), Knee(0.1, 7.2, 0.136), rate=4.75)
MEASURES = {
    "speed_map": lambda run, **options: speed_map(run, **{"units": "us"} | options),
    "queue": lambda run, **options: queue(run, **{"units": "us"} | options),
    "travel_time": travel_time,
}


@pytest.fixture(autouse=True)
def no_other_warning():
    warnings.filterwarnings("error", category=RuntimeWarning, append=True)


def plain(cells, jump=1, rate=4):
    return kmc.Model(cells, [], Power(0), jump, rate)


@cache
def uniform(jump):
    """With these ends, each cell that cars use is full with probability 0.3, and their speed is exactly 0.7 ω₀."""
    ends = [Entrance(0, math.inf, rate=0.3 * 4 / jump), Zone(239, 240, 0.7)]
    return simulate(plain(240, jump), ends, 3000, every=5, replicas=20, seed=0).sel(time=slice(600, None))


@cache
def small():
    return simulate(plain(40), [Entrance(0, 900)], 60, every=2, replicas=2, seed=0)


@pytest.mark.parametrize("jump", [1, 2])
@pytest.mark.parametrize("units", CELL)
def test_the_map_of_uniform_traffic(units, jump):
    run = uniform(jump)
    maps = xr.concat([speed_map(run.isel(replica=[k]), units=units) for k in range(20)], "replica")
    flow, density = (maps[name].mean(["time", "position"]).values for name in ("flow", "density"))
    assert score(flow, 3600 * 4 * 0.3 * 0.7 / jump) < 4 < score(flow, 3600 * 4.15 * 0.3 * 0.7 / jump)
    assert score(density, 0.3 / jump / CELL[units]) < 4
    assert score(flow / density, 3600 * 4 * 0.7 * CELL[units]) < 4

    pooled = speed_map(run, units=units)
    assert np.allclose(pooled.flow, maps.flow.mean("replica"))
    assert np.allclose(pooled.speed, maps.flow.mean("replica") / maps.density.mean("replica"))
    assert pooled.position.values == pytest.approx(np.arange(10, 240, 20) * CELL[units])
    assert pooled.time.values == pytest.approx(np.arange(10.5, 50))
    assert (pooled.position.units, pooled.speed.units, pooled.density.units) == NAMES[units]
    assert pooled.speed.top_speed == pytest.approx(3600 * 4 * CELL[units])


def test_a_box_has_the_size_that_is_asked_for_and_an_empty_one_has_no_speed():
    run = simulate(plain(100), [Entrance(50, 2000)], 125, every=10, replicas=4, seed=0)
    found = speed_map(run, units="us", box_cells=50, box_seconds=40)
    assert found.time.values * 60 == pytest.approx([20, 65, 107.5])
    assert found.speed.isnull().values.tolist() == [[True, False]] * 3
    car_cells = (found.flow / 3600 * 50 * np.array([[40], [50], [35]])).sum()
    assert car_cells == pytest.approx(run.passed[:, -1].sum("cell").mean())


@unwarned
@pytest.mark.parametrize("jump", [1, 3])
@pytest.mark.parametrize("units", CELL)
def test_the_queue_grows_at_the_speed_of_the_shock(units, jump):
    """Traffic that fills 0.3 of its cells meets a queue that fills 0.9. Its tail moves at ω₀(1 − 0.3 − 0.9)."""
    ends = [Entrance(0, math.inf, rate=0.3 * 4 / jump), Zone(899, 900, 0.1)]
    start = np.zeros(900)
    start[::jump] = kmc.starts.even(900 // jump, 270 // jump)
    length = queue(simulate(plain(900, jump), ends, 720, every=10, start=start, replicas=20, seed=0), units=units)
    growth = (length.sel(time=11.5) - length.sel(time=1.5)).values
    assert score(growth, 0.8 * 600 * CELL[units]) < 4 < score(growth, 1.1 * 600 * CELL[units])
    assert length.units == NAMES[units][0] and length.resolution == pytest.approx(20 * CELL[units])
    assert length.below == pytest.approx(0.4 * 4 * 3600 * CELL[units])


@unwarned
@pytest.mark.parametrize("jump", [1, 2, 5])
def test_on_a_closed_road_the_queue_holds_every_car_and_no_journey_ends(jump):
    closed = [Entrance(0, {0: 1200, 150: 0}), Zone(400, 410, 0)]
    run = simulate(plain(500, jump), closed, 1200, every=10, replicas=3, seed=0)
    standing = run.occupancy[:, -1].sum("cell").values * jump / 240
    assert queue(run, units="us")[:, -1].values == pytest.approx(standing, abs=20 / 240)
    assert speed_map(run, units="us").speed[-1].max() == 0
    assert travel_time(run).isnull().all() and travel_time(run, end=100)[:, 0].notnull().all()


def test_small_boxes_find_the_standing_queue_at_a_signal():
    run = simulate(plain(200), [Entrance(0, 600), Signal(150, 60, 30)], 600, every=1, replicas=4, seed=0)
    behind_the_light = run.occupancy.values[:, 60::90, 150::-1]
    standing = np.cumprod(behind_the_light, axis=2).sum(axis=2).max(axis=1)
    found = queue(run, units="us", below=5, box_cells=1, box_seconds=2).max("time")
    assert standing.min() > 8 and 240 * found.values == pytest.approx(standing, abs=2.01)


@unwarned
@pytest.mark.parametrize("jump", [1, 2, 3, 5])
@pytest.mark.parametrize("box_cells", [1, 2, 3, 7, 20])
def test_a_standing_queue_has_its_length_whatever_the_jump_and_the_box(jump, box_cells):
    """Thirty cars stand J cells apart behind a closed cell. Only the box at either end can be misjudged."""
    start = np.zeros(400)
    start[301 - jump * np.arange(30)] = 1
    run = simulate(plain(400, jump), [Zone(301, 302, 0)], 10, every=1, start=start, replicas=1, seed=0)
    found = queue(run, units="us", below=5, box_cells=box_cells, box_seconds=2)
    assert 240 * found.values == pytest.approx(30 * jump, abs=2 * (box_cells - 1) + 1e-9)
    inside = slice(305 / 240 - 29 * jump / 240 + box_cells / 480, 300 / 240 - box_cells / 480)
    density = speed_map(run, units="us", box_cells=box_cells).density.sel(position=inside)
    assert density.size or 30 * jump < 2 * box_cells
    assert density.values == pytest.approx(240 / jump)


@pytest.mark.parametrize("jump", [2, 3])
def test_the_guides_recipe_finds_the_long_jumpers_at_a_signal(jump):
    road = "Entrance(0, {0: 600, 180: 0}); Signal(300, 600, 300)"
    run = simulate(plain(400, jump), road, 900, every=1, replicas=4, seed=0)
    cars = run.occupancy.sel(time=599).sum("cell").values
    found = queue(run, units="metric", below=5, box_cells=1, box_seconds=2).max("time")
    assert cars.min() > 15 and found.values == pytest.approx(cars * jump * CELL["metric"])


@unwarned
def test_boxes_of_unequal_length_each_count_for_their_own():
    """A road of 50 cells is cut into boxes of 17, 16 and 17, and is full."""
    run = simulate(plain(50), [Zone(49, 50, 0)], 10, every=1, start=np.ones(50), replicas=1)
    found = queue(run, units="us", box_cells=17)
    assert 240 * found.item() == pytest.approx(50) and 240 * found.resolution == pytest.approx(17)


@unwarned
def test_small_boxes_need_less_memory_than_the_result():
    run = simulate(plain(1000), "Entrance(0, 600); Signal(900, 60, 30)", 2000, every=1, replicas=3, seed=0)
    tracemalloc.start()
    queue(run, units="us", below=5, box_cells=1, box_seconds=2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < run.nbytes


def test_a_map_of_too_many_boxes_is_refused_by_the_name_of_the_box(monkeypatch):
    monkeypatch.setattr("kmc.corridor.boxes._MOST_BOXES", 1000)
    with pytest.raises(ValueError, match="^box_cells or box_seconds must be larger"):
        speed_map(small(), units="us", box_cells=1, box_seconds=2)


@unwarned
@pytest.mark.parametrize("name", ["speed_map", "queue"])
@pytest.mark.parametrize("at_once", [1, 700])
def test_working_in_strips_changes_nothing(name, at_once, monkeypatch):
    run = simulate(plain(40, 2), "Entrance(0, 1500); Signal(30, 20, 10)", 101, every=2, replicas=2, seed=0)
    whole = MEASURES[name](run, box_cells=3, box_seconds=7)
    monkeypatch.setattr("kmc.corridor.stored.AT_ONCE", at_once)
    assert whole.identical(MEASURES[name](run, box_cells=3, box_seconds=7))


def test_light_traffic_in_a_slow_zone_is_no_queue():
    run = simulate(plain(300), [Entrance(0, 150), Zone(100, 300, 0.2)], 1200, every=10, replicas=3, seed=0)
    assert speed_map(run, units="us").speed[-1, -1] < 15 and queue(run, units="us").max() == 0


@unwarned
def test_mild_congestion_is_a_queue_as_the_map_shows_it():
    """These drivers are congested at half their top speed, where drivers with no slowdown are not."""
    start = kmc.starts.even(1000, 200)
    run = simulate(FREEWAY, [Entrance(0, 2000), Zone(700, 850, 0.85)], 900, every=10, start=start, replicas=4, seed=0)
    upstream = speed_map(run, units="us").speed[-5:].sel(position=slice(0, 700 / 240))
    assert 0.4 * 71 < upstream.mean() < 36
    assert queue(run, units="us")[:, -5:].mean() == pytest.approx(700 / 240, rel=0.2)
    assert queue(run, units="us", below=20)[:, -5:].mean() < 0.3


@pytest.mark.parametrize(
    ("kernel", "slowdown"),
    [(Average(20), Power(1)), (Constant(40), lambda w: 1 - 2.5 * w), ([50, 50], Power(1)), ([25], lambda w: 1 - 4 * w)],
)
def test_the_speed_that_counts_as_queuing_comes_from_the_stored_rule(kernel, slowdown):
    """Each rule has the flow ω₀ρ(1 − ρ)², which is greatest at a speed of 4ω₀/9."""
    run = simulate(kmc.Model(100, kernel, slowdown), [], 1, replicas=1)
    assert queue(run, units="us").below == pytest.approx(0.8 * 60 * 4 / 9, rel=0.002)


def test_a_queue_that_fills_the_road_and_still_grows_says_so():
    run = simulate(plain(200), [Entrance(20, 2500), Zone(150, 200, 0.3)], 1200, every=10, replicas=4, seed=0)
    with pytest.warns(RuntimeWarning) as caught:
        queue(run, units="us")
    filled, growing = (str(warning.message) for warning in caught)
    assert "reaches back" in filled and "4 of 4" in filled and "still grows" in growing
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("order", [1, -1])
def test_only_a_queue_at_the_first_entrance_is_cut_short(order):
    def warned(main, ramp):
        road = [Entrance(0, main), Entrance(300, ramp), Zone(350, 400, 0.3)][::order]
        with pytest.warns(RuntimeWarning) as caught:
            queue(simulate(plain(400), road, 1200, every=10, replicas=2, seed=0), units="us")
        return any("reaches back" in str(warning.message) for warning in caught)

    assert warned(main=3000, ramp=0) and not warned(main=0, ramp=3000)


def test_a_queue_that_is_shrinking_is_unfinished_but_does_not_say_that_it_grows():
    rush = [Entrance(0, {0: 0, 1400: 2500, 1750: 0}), Zone(350, 400, 0.3)]
    with pytest.warns(RuntimeWarning, match="still queuing") as caught:
        length = queue(simulate(plain(400), rush, 2040, every=10, replicas=8, seed=0), units="us").mean("replica")
    assert 0 < length[-1] < length.max() and len(caught) == 1


def test_a_line_at_a_meter_leaves_the_delay_unfinished_until_it_has_gone():
    road = [Entrance(0, {0: 1500, 600: 0}, rate=0.1)]
    short, long = (simulate(plain(100), road, duration, every=5, replicas=4, seed=0) for duration in (1500, 3600))
    in_line = short.waiting[:, -1].mean().item()
    with pytest.warns(RuntimeWarning, match=f"^The run ends with about {in_line:.0f} cars still queuing.*unfinished"):
        assert not queue(short, units="us").any()
    assert not queue(long, units="us").any() and (long.delay > 1.1 * short.delay).all()


def test_a_meters_rate_is_a_ceiling():
    """It lets cars in only while its cell is empty."""
    road = [Entrance(0, 2400), Entrance(50, math.inf, rate=300 / 3600)]
    run = simulate(plain(100), road, 3600, replicas=10, seed=0)
    entered = (run.passed[:, -1, 50] - run.passed[:, -1, 49]).values
    free = 1 - run.occupancy[:, :, 50].mean("time").values
    assert score(entered - 300 * free, 0) < 4 < score(entered, 300)


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize(("features", "every"), [("", 900), ("Signal(500, 20, 20)", 40)])
def test_readings_that_are_too_far_apart_draw_a_warning(name, features, every):
    run = simulate(plain(1000), f"Entrance(0, 300); {features}", 1800, every=every, replicas=1, seed=0)
    with pytest.warns(RuntimeWarning, match=f"^The readings are {every} s apart.*every="):
        MEASURES[name](run)


def test_a_journey_that_is_over_between_two_readings_draws_a_warning():
    with pytest.warns(RuntimeWarning, match="^The readings are 2 s apart"):
        assert travel_time(small(), 10, 12).min() >= 0


@pytest.mark.parametrize("jump", [1, 2])
@pytest.mark.parametrize(("first", "end"), [(0, None), (20, 220)])
def test_the_travel_time_of_uniform_traffic(jump, first, end):
    found = travel_time(uniform(jump), first, end).sel(time=slice(None, 45))
    minutes = found.mean("time", skipna=False).values
    cells = (end or 240) - first
    assert score(minutes, cells / (0.7 * 4) / 60) < 4 < score(minutes, cells / (0.7 * 4.15) / 60)
    assert (found.units, found.time.units, found.dims) == ("min", "min", ("replica", "time"))


def follow(run, first, end):
    """When each car reached `first` and `end`, by following the cars from reading to reading in their order."""
    passed, occupancy = run.passed.values[0], run.occupancy.values[0].astype(int)
    joined = np.diff(occupancy + np.diff(passed, axis=1, prepend=0), axis=0)
    cars = [{"cell": cell} for cell in occupancy[0].nonzero()[0]]
    moves = np.diff(np.hstack([occupancy, passed]), axis=0).any(axis=1).nonzero()[0]
    everyone = []
    for step in moves:
        now, cells, changes = run.time.values[step + 1], occupancy[step + 1], joined[step]
        for cell in (changes < 0).nonzero()[0]:
            cars.remove(max((car for car in cars if car["cell"] <= cell), key=lambda car: car["cell"]))
        for cell in (changes > 0).nonzero()[0]:
            cars.insert(sum(car["cell"] < cell for car in cars), {"cell": cell - 0.5})
        places = [*cells.nonzero()[0], *[math.inf] * len(cars)]
        for car, place in zip(cars, places, strict=False):
            if car["cell"] < first <= place:
                car["began"] = now
            if car["cell"] < end - 0.5 < place and "began" in car:
                everyone.append((car["began"], now))
            car["cell"] = place
        cars = cars[: cells.sum()]
    return np.array(everyone).T


@pytest.mark.parametrize("jump", [1, 2, 3])
@pytest.mark.parametrize(
    ("features", "every"),
    [
        ([Entrance(25, 700)], 0.025),
        ([Exit(20, 0.6), Zone(40, 50, 0.3)], 0.025),
        ([Entrance(11, 400), Exit(20, 0.3), Exit(21, 0.2), Signal(30, 15, 10), Entrance(41, 400)], 0.025),
        ([Signal(30, 15, 10), Exit(30, 0.4), Entrance(30, 200), Exit(0, 0.2)], 0.01),
    ],
    ids=["on-ramp", "exit", "all kinds", "crossroads"],
)
def test_the_travel_time_is_that_of_single_cars(features, every, jump):
    """Two events between readings can confuse either method, so one car in twenty may differ."""
    model = kmc.Model(60, Average(10), Power(1), jump)
    start = kmc.starts.even(60, 5)
    run = simulate(model, [Entrance(0, 900), *features], 300, every=every, start=start, replicas=1, seed=0)
    errors = []
    for first, end in (0, 60), (15, 45):
        began, ended = follow(run, first, end)
        found = 60 * travel_time(run, first, end)[0].sel(time=began / 60, method="nearest").values
        errors += list(abs(found - (ended - began)))
    assert len(errors) > 20 and np.mean(np.array(errors) < 0.1) >= 0.95


@pytest.mark.parametrize("jump", [1, 2])
def test_the_travel_times_add_up_to_the_delay(jump):
    """Little's law, on a road that begins and ends empty."""
    rush = {0: 600, 300: 1300, 900: 0}
    features = [Entrance(0, rush), Entrance(200, {0: 500, 900: 0}), Exit(300, 0.25), Signal(400, 40, 30)]
    run = simulate(plain(500, jump), features, 2400, every=4, replicas=20, seed=0)
    assert not run.occupancy[:, -1].any()

    spent = run.waiting.sum("entrance").integrate("time").values
    for cell in 0, 200:
        before = run.passed.sel(cell=cell - 1) if cell else 0
        entered = run.passed.sel(cell=cell) + run.occupancy.sel(cell=cell) - before
        for end, share in (301, 0.25), (500, 0.75):
            seconds = 60 * travel_time(run, cell, end).fillna(0).values
            spent += share * ((seconds[:, 1:] + seconds[:, :-1]) / 2 * np.diff(entered)).sum(axis=1)
    driven = run.passed[:, -1].sum("cell").values
    assert score((spent - driven / 4) / 3600 - run.delay.values, 0) < 4
    assert score((spent - driven / 4.3) / 3600 - run.delay.values, 0) > 4


def test_a_travel_time_is_missing_where_no_car_makes_the_journey():
    run = simulate(plain(200), [Entrance(0, {0: 1800, 300: 0, 900: 1800})], 1200, every=10, replicas=3, seed=0)
    found = travel_time(run)
    assert found.sel(time=slice(0, 5)).notnull().all() and found.sel(time=slice(15, 18)).notnull().all()
    assert found.sel(time=slice(7.5, 12.5)).isnull().all() and found.sel(time=slice(19.5, 20)).isnull().all()
    diverted = simulate(plain(200), [Entrance(0, 900), Exit(50, 1), Entrance(90, 900)], 300, every=5, seed=0)
    with pytest.warns(RuntimeWarning, match="^No car goes from cell 0 to cell 200[^=]*$"):
        assert travel_time(diverted).isnull().all()
    assert travel_time(diverted, 90)[:, 0].notnull().all()


def test_a_journey_from_before_the_first_entrance_draws_a_warning_that_gives_its_cell():
    run = simulate(plain(100), [Entrance(40, 300), Entrance(10, 900)], 200, every=5, replicas=2, seed=0)
    with pytest.warns(RuntimeWarning, match="^No car goes from cell 0.*pass first=10") as caught:
        assert travel_time(run).isnull().all()
    assert caught[0].filename == __file__ and travel_time(run, first=10)[:, 0].notnull().all()


@unwarned
@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("features", ["Entrance(0, 2500); Exit(9, 0.1); Zone(20, 30, 0.3)", ""])
def test_a_result_from_a_file_gives_the_same_and_a_measure_can_be_stored(name, features, tmp_path):
    model = kmc.Model(40, [30, 10], lambda w: 1 / (1 + w))
    run = simulate(model, features, 200, every=2, start=kmc.starts.jam(40, 9), replicas=2, seed=0)
    run.to_netcdf(tmp_path / "run.nc")
    with xr.open_dataset(tmp_path / "run.nc") as stored:
        assert MEASURES[name](stored).identical(MEASURES[name](run))
    MEASURES[name](run).to_netcdf(tmp_path / "measure.nc")


@pytest.mark.filterwarnings("ignore:The (readings|queue|run) ")
def test_a_result_in_format_1():
    stored = xr.load_dataset(STORED / "open_road.nc")
    found = speed_map(stored, units="us")
    assert found.flow.item() == pytest.approx(360 * stored.passed[:, -1].mean())
    assert found.density.item() == pytest.approx(24 * stored.occupancy.integrate("time").mean())
    assert queue(stored, units="metric").shape == (2, 1) and travel_time(stored).shape == (2, 3)


def layout(data):
    """The dimensions, kind of number and attributes of each variable and coordinate."""
    data = data.to_dataset() if isinstance(data, xr.DataArray) else data
    return {name: (each.dims, each.dtype.kind, each.attrs) for name, each in data.variables.items()}


def test_the_measures_keep_their_released_format():
    run = small()
    time = {"time": (("time",), "f", {"units": "min", "long_name": "time"})}
    replica = {"replica": (("replica",), "i", run.replica.attrs)}
    boxes, days = ("time", "position"), ("replica", "time")

    found = speed_map(run, units="us")
    assert found.attrs == run.attrs
    assert layout(found) == time | {
        "position": (("position",), "f", {"units": "mi"}),
        "speed": (boxes, "f", {"units": "mph", "long_name": "speed", "top_speed": pytest.approx(60)}),
        "flow": (boxes, "f", {"units": "veh/h", "long_name": "flow"}),
        "density": (boxes, "f", {"units": "veh/mi", "long_name": "density"}),
    }
    sizes = {"resolution": pytest.approx(20 / 240), "box_seconds": 60, "below": pytest.approx(24)}
    attrs = {"units": "mi", "long_name": "queue"} | sizes
    assert layout(queue(run, units="us")) == time | replica | {"queue": (days, "f", attrs)}
    attrs = {"units": "min", "long_name": "travel time", "first": 0, "end": 40}
    assert layout(travel_time(run)) == time | replica | {"travel_time": (days, "f", attrs)}
    found = capacity(plain(40), [], seed=3)
    attrs = {"units": "cars/h", "long_name": "capacity", "duration": found.duration, "seed": 3}
    assert layout(found) == replica | {"capacity": (("replica",), "f", attrs)} and len(found) == 4


@pytest.mark.parametrize(
    ("measure", "name", "value"),
    [
        *(("travel_time", "first", value) for value in (-1, 40, 0.5, "0")),
        *(("travel_time", "end", value) for value in (0, 41, -1)),
        *((measure, "units", value) for measure in ("speed_map", "queue") for value in ("km", None)),
        *((measure, name, 0) for measure in ("speed_map", "queue") for name in ("box_cells", "box_seconds")),
        *(("queue", "below", value) for value in (0, math.nan, "slow")),
    ],
)
def test_bad_input_is_named(measure, name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        MEASURES[measure](small(), **{name: value})


def test_an_end_before_the_first_cell_is_named():
    with pytest.raises(ValueError, match="^end must be between 31 and 40, got 10"):
        travel_time(small(), first=30, end=10)


@pytest.mark.parametrize("name", MEASURES)
def test_what_is_no_open_roads_result_is_named(name):
    run = small()
    ring = kmc.simulate(plain(40), density=0.3, duration=2, times=[0, 1, 2], engine="metropolis")
    parts = [run.isel(replica=0), run.isel(cell=slice(5, 20)), run.isel(time=[0]), run.isel(time=[2, 1])]
    for wrong in (None, "run.nc", run.passed, ring, speed_map(run, units="us"), run.drop_attrs(), *parts):
        with pytest.raises((TypeError, ValueError), match="^run must"):
            MEASURES[name](wrong)


def test_the_measures_need_no_book_extra():
    code = "import sys, kmc.corridor; assert not {'kmc.book', 'matplotlib', 'IPython'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
