"""Results that xarray has reshaped: each measure gives the right answer, or refuses and says what to do."""

from functools import cache, partial

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.corridor import queue, simulate, speed_map, travel_time
from kmc.slowdowns import Power

pytestmark = [
    pytest.mark.filterwarnings("ignore:The (queue reaches|run ends with)"),
    pytest.mark.parametrize(
        "measure",
        [partial(speed_map, units="us"), partial(queue, units="us"), travel_time],
        ids=["speed_map", "queue", "travel_time"],
    ),
]

ROAD = "Entrance(0, 1500); Entrance(60, 400); Zone(150, 170, {0: 1, 200: 0.3, 600: 1})"


@cache
def day(road=ROAD, duration=1200, every=5, jump=1):
    return simulate(kmc.Model(200, [], Power(0), jump), road, duration, every=every, replicas=3, seed=0)


def join(*runs, along="scenario"):
    return xr.concat(runs, along, data_vars="all", join="outer")


def timed(run, change):
    return run.assign_coords(time=change(run.time.values))


CHANGED = {
    "mean over time": lambda run: run.coarsen(time=6, boundary="trim").mean(),
    "rounded mean over time": lambda run: run.coarsen(time=3, boundary="trim").mean().round(),
    "maximum over time": lambda run: run.coarsen(time=6, boundary="trim").max(),
    "interpolated": lambda run: run.interp(time=np.arange(0, 1200, 7.5)),
    "nearest": lambda run: run.interp(time=np.arange(1200), method="nearest"),
    "mean over replicas": lambda run: run.mean("replica", keepdims=True, keep_attrs=True),
    "median over replicas": lambda run: run.median("replica", keepdims=True, keep_attrs=True),
    "masked times": lambda run: run.where(run.time > 300),
    "masked replicas": lambda run: run.where(run.replica > 0),
    "times set to zero": lambda run: run.where(run.time > 600, 0),
    "cells set to zero": lambda run: run.where(run.cell < 100, 0),
    "differences": lambda run: run.diff("time"),
    "minutes": lambda run: timed(run, lambda seconds: seconds / 60),
    "minutes, every 300 s": lambda run: timed(run.isel(time=slice(None, None, 60)), lambda seconds: seconds / 60),
    "milliseconds": lambda run: timed(run, lambda seconds: seconds * 1000),
    "timedeltas": lambda run: timed(run, lambda seconds: seconds.astype("m8[s]")),
    "no times": lambda run: run.drop_vars("time"),
    "joined to other readings": lambda run: join(run, day(every=2), along="replica"),
    "one run after another": lambda run: join(run, timed(run, lambda seconds: seconds + 1205), along="time"),
}


@pytest.mark.parametrize("change", CHANGED)
def test_a_result_that_was_changed_is_refused_with_advice(measure, change):
    with pytest.raises(ValueError, match="^run must be as simulate returned it.*Measure each run first"):
        measure(CHANGED[change](day()))


def test_the_nearest_readings_pass_under_the_wrong_times_as_the_guide_warns(measure):
    run = day()
    found = measure(run.interp(time=np.arange(2, 1195, 5), method="nearest"))
    true = measure(run.isel(time=slice(-2)))
    assert found.time.values == pytest.approx(true.time.values + 2 / 60)


KEPT = {
    "as floats": lambda run: run.astype("f4"),
    "occupancy as booleans": lambda run: run.assign(occupancy=run.occupancy.astype(bool)),
    "in chunks": lambda run: run.chunk(time=100),
    "without its delay": lambda run: run.drop_vars("delay"),
    "counted from later": lambda run: run.assign(passed=run.passed - run.passed.isel(time=50, drop=True)),
    "cut and joined": lambda run: xr.concat(
        [run.isel(time=slice(9)), run.isel(time=slice(9, None))], "time", "minimal"
    ),
    "joined to a shorter run": lambda run: join(day(duration=900), run).isel(scenario=1, drop=True),
}


@pytest.mark.parametrize("change", KEPT)
def test_the_same_readings_give_the_same_measure(measure, change):
    xr.testing.assert_allclose(measure(KEPT[change](day())), measure(day()))


@pytest.mark.parametrize("jump", [1, 3])
def test_replicas_may_be_selected_and_joined(measure, jump):
    run = day(jump=jump)
    parts = [run.isel(replica=[0]), run.where(run.replica > 0, drop=True)]
    xr.testing.assert_allclose(measure(join(*parts, along="replica")), measure(run))


@pytest.mark.parametrize("duration", [1200, 1198])
def test_fewer_readings_give_the_measure_of_a_run_that_took_only_those(measure, duration):
    run, sparse = day(duration=duration), day(duration=duration, every=10)
    xr.testing.assert_equal(measure(run.sel(time=sparse.time)), measure(sparse))


def test_a_stretch_of_time_gives_that_stretch_of_the_measure(measure):
    """The comparison leaves out the minutes at either end, whose journeys begin or end outside the stretch."""
    within = {"time": slice(7, 14)}
    found = measure(day().sel(time=slice(300, 1080)))
    xr.testing.assert_allclose(found.sel(within), measure(day()).sel(within))


def test_times_may_count_from_any_moment(measure):
    """Rounding decides between two cars that are equally near a moment, so single travel times may differ."""
    found, expected = measure(timed(day(), lambda seconds: seconds + 7 * 3600)), measure(day())
    assert found.time.values == pytest.approx(expected.time.values + 7 * 60)
    xr.testing.assert_allclose(found.mean("time"), expected.mean("time"), rtol=1e-3)


@pytest.mark.parametrize("ramp", ["Exit(100, 0.4)", "Entrance(100, 600)"])
@pytest.mark.parametrize("jump", [1, 2])
def test_a_joined_scenario_is_measured_by_its_own_ramps(measure, ramp, jump):
    second = day(f"{ROAD}; {ramp}", jump=jump)
    selected = join(day(jump=jump), second).isel(scenario=1, drop=True)
    assert selected.features != second.features
    xr.testing.assert_equal(measure(selected), measure(second))
