"""The open road as a call: its arguments, limits, executors and stored results."""

import math
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book.parameters import READERS
from kmc.corridor import Entrance, Exit, Signal, Zone, simulate, text
from kmc.kernels import Average
from kmc.slowdowns import Knee
from tests.support.clusters import dask_client
from tests.support.interrupts import interrupt
from tests.support.stored import rebuild

INF, NAN = math.inf, math.nan
MODEL = kmc.Model(40, Average(10), Knee(0.1, 6, 0.2))
FEATURES = [Entrance(0, {0: 800, 9: INF}, 2), Exit(9, 0.1), Zone(20, 30, {0: 1, 5: 0.5}), Signal(35, 4, 6, offset=1)]
GOOD = {
    Entrance: {"cell": 0, "demand": 1},
    Exit: {"cell": 0, "share": 0.5},
    Zone: {"first": 2, "end": 5, "factor": 0.5},
    Signal: {"cell": 0, "red": 1, "green": 0},
    simulate: {"model": MODEL, "features": FEATURES},
}
BAD = {
    Entrance: {"cell": [-1, 0.5], "demand": [-1, NAN, "9", {5: 1}, {}, {0: 1, -1: 1}, {0: -1}], "rate": [-1, INF]},
    Exit: {"cell": [None], "share": [1.1, -0.1, {0: 0.5}]},
    Zone: {"first": [-1], "end": [2], "factor": [1.5, {0: 2}, {1: 1}, [0.5]]},
    Signal: {"red": [0, -1, INF], "green": [NAN], "offset": [-1]},
    simulate: {
        "model": [None],
        "features": [
            None, FEATURES[0], [Zone], [Exit(40, 1)], [Zone(30, 41, 1)], [Exit(0, 1)] * 1001,
            [Signal(3, 1e-3, 1e-3)], [Signal(3, 1e-300, 0)], [Entrance(0, 1e12)], [Entrance(0, 1, 1e300)],
        ],
        "duration": [0, INF],
        "every": [0, NAN, 1e-3, 1e-320],
        "start": [[1], "jam"],
        "replicas": [0, 10**7],
        "seed": [-1],
        "executor": [2],
        "progress": ["yes"],
    },
}  # fmt: skip


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [(function, name, value) for function in BAD for name, values in BAD[function].items() for value in values],
)
def test_bad_input_is_named(function, name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        function(**GOOD[function] | {name: value})


def test_a_feature_off_the_road_is_shown():
    with pytest.raises(ValueError, match=r"cells 0 to 39, but Zone\(first=30, end=41"):
        simulate(MODEL, [Zone(30, 41, 1)])


@pytest.mark.parametrize(
    "given",
    [
        "Entrance(0, 1500); Zone(700, 850, 0.7)",
        "  entrance(0, demand=1.5e3),kmc.corridor.Zone(700, 850, factor=.7)",
        "Entrance(0, 1500)\r\n  Zone(700, 850, 0.7);\r\n",
        "['Entrance(0, 1500)', 'Zone(700, 850, 0.7)']",
        ["Entrance(0, 1500)", "Zone(700, 850, 0.7)"],
        ["Entrance(0", "1500)", "Zone(700", 850, "0.7)"],  # as YAML cuts up a list in brackets that has no quotes
        [Entrance(0, 1500), Zone(700, 850, 0.7)],
    ],
)
def test_features_as_people_type_them(given):
    assert text.parse(READERS["features"]("features", given)) == [Entrance(0, 1500), Zone(700, 850, 0.7)]


@pytest.mark.parametrize(
    "given",
    ["Ramp(3)", "Zone(1, 2", "Zone(1, 2)", "Exit(1, 2)", "Exit(1, 1 / 2)", "Exit(**{})", "import os", "x = 1", 7, None,
     "Exit(1, open('ran', 'w'))", "open('ran', 'w')", "(" * 999, [{"Entrance(0, {0": "1})"}]],
)  # fmt: skip
def test_other_text_is_refused_and_never_run(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((TypeError, ValueError), match="^features"):
        READERS["features"]("features", given)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "given",
    ["Entrance(0, 1,500)", "Entrance(0,1,500)", "Entrance(0, 2,000)", "Signal(1,200, 30, 30)", "Signal(700, 30, 7,5)",
     "Exit(3, 0.5); ['kmc.corridor.Entrance(0, 12,500)']", "Entrance(0, 1500,5)", "Signal(5, 1,800, 60)"],
)  # fmt: skip
def test_a_comma_that_could_be_within_a_number_is_refused(given):
    with pytest.raises(ValueError, match="^features.*ambiguous"):
        text.parse(given)


@pytest.mark.parametrize(
    "given",
    ["Entrance(0,500)", "Entrance(0, 1, 500)", "Zone(1,500,0.7)", "Zone(700,850, 0.7)", "Entrance(100,900,0.25)",
     "Signal(700,120,100,150)", "Entrance(100,500)", "Entrance(0, {0:800,900:150})", "Entrance(0,1500, rate=0.25)"],
)  # fmt: skip
def test_a_comma_that_can_only_part_arguments_is_read_as_python_does(given):
    assert text.parse(given) == [eval(given)]


@pytest.mark.parametrize(
    "given", ["Entrance(0, {0: 800, 900: 1500, 900: 600})", "Zone(1, 2, {0: 1, 0.0: 0})", "Exit(1, share=0, share=1)"]
)
def test_a_value_given_twice_is_refused(given):
    with pytest.raises(ValueError, match="^features.*given twice"):
        text.parse(given)


@pytest.mark.parametrize(
    ("feature", "message"),
    [
        (Entrance(10, 1500, rate=900), "900 cars a second.*an hour, write rate=0.25"),
        (Entrance(0, {0: 800, 25_200: 1500}), "step at 25,200 s, which never comes in a duration of 20 s"),
        (Zone(3, 9, {0: 1, 21: 0}), "step at 21 s"),
    ],
)
def test_a_likely_slip_draws_a_warning(feature, message):
    with pytest.warns(RuntimeWarning, match=message):
        simulate(MODEL, [feature], 20, replicas=1)


@pytest.mark.filterwarnings("error")
def test_a_meter_and_a_step_at_the_very_end_draw_none():
    assert simulate(MODEL, [Entrance(0, {0: 800, 20: 0}, rate=0.25)], 20, replicas=1).duration == 20


@pytest.mark.parametrize("features", [FEATURES, [Exit(30, 0.5)], []])
def test_a_stored_run_is_repeated_from_its_attributes(features, tmp_path):
    run = simulate(MODEL, features, 20, every=7, start=kmc.starts.jam(40, 5), replicas=2)
    assert run.time.values.tolist() == [0, 7, 14, 20]
    run.to_netcdf(tmp_path / "run.nc")
    stored = xr.load_dataset(tmp_path / "run.nc")
    assert stored.identical(run) and all({"units", "long_name"} <= set(v.attrs) for v in stored.variables.values())
    model, _ = rebuild(stored.assign_attrs(burn_in=0, engine=""))
    options = {"every": stored.every, "start": stored.occupancy[0, 0], "replicas": 2, "seed": stored.seed}
    assert simulate(model, stored.features, stored.duration, **options).identical(run)


def test_every_executor_gives_the_same_result_with_or_without_a_bar(capsys):
    own = kmc.Model(40, lambda x: 1 - x, lambda w: 1 / (1 + 4 * w), jump=2)
    expected = simulate(own, FEATURES, 60, replicas=3, seed=5, progress=True)
    assert "100%" in capsys.readouterr().err and "1 / (1 + 4 * w)" in expected.slowdown
    assert not expected.passed[0].equals(expected.passed[1].assign_coords(replica=0))
    with ProcessPoolExecutor(2) as pool:
        assert simulate(own, FEATURES, 60, replicas=3, seed=5, executor=pool).identical(expected)
    with dask_client(1, threads=2) as client:
        assert simulate(own, FEATURES, 60, replicas=3, seed=5, executor=client).identical(expected)


def test_a_slowdown_that_goes_wrong_is_named():
    model = kmc.Model(7, kmc.kernels.Constant(7), lambda w: 1.5 if 0.14 < w < 0.143 else 1)
    with pytest.raises(ValueError, match=r"^slowdown.*w = 0\.142"):
        simulate(model, [Entrance(0, INF)])


def test_ctrl_c():
    simulate(MODEL, [], 1)
    interrupt(lambda: simulate(MODEL, [Entrance(0, INF)], 2e8, every=INF), inside="run")


def test_a_day_with_a_hundred_features():
    features = []
    for cell in range(0, 200, 8):
        demand = {3600 * hour: 5 + hour for hour in range(24)}
        features += [Entrance(cell, demand), Exit(cell + 2, 0.2), Zone(cell, cell + 5, 0.9), Signal(cell + 6, 40, 50)]
    run = simulate(kmc.Model(200, Average(10), MODEL.slowdown), features, 86_400, replicas=1, seed=0)
    assert run.sizes["time"] == 2881
    arrivals = sum(range(5, 29))
    through = arrivals * 0.8 * (1 - 0.8**25) / 0.2  # each exit keeps four in five
    assert abs(run.passed[0, -1, -1] - through) < 4 * math.sqrt(through)


def test_memory_does_not_grow_with_the_line():
    def peak(demand):
        tracemalloc.start()
        run = simulate(MODEL, [Entrance(0, demand)], 600, replicas=1, seed=0)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most, np.max(run.waiting.values)

    peak(1)
    (small, _), (large, line) = peak(100), peak(1e7)
    assert line > 1e6 and large < small + 100_000
