"""What the chapter `corridor` writes and says, far from its defaults, and the Guide's script.

The drivers have no slowdown, so the flow is ω₀ρ(1 − ρ). A last cell of factor β holds a queue of density 1 − β.
"""

import math
import re
import warnings

import jupytext
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot as plt

import kmc
from kmc import corridor
from kmc.book import open_road
from kmc.slowdowns import Power
from tests.support import ROOT
from tests.support.chapters import notebook, outputs, prose
from tests.support.rings import score

KM, MILE = 22 * 0.3048 / 1000, 22 / 5280  # of a cell
PLAIN = {"kernel": "[0]", "slowdown": "Power(0)", "output": "out"}


@pytest.fixture
def chapter(execute, tmp_path):
    """Run the chapter, and return its words on one line."""

    def chapter(**parameters):
        execute(notebook("corridor"), PLAIN | parameters)
        assert [output for output in outputs(tmp_path) if output.output_type != "display_data"] == []
        text = " ".join(prose(tmp_path).split())
        assert not re.search(r"\bnan\b", text)
        return text

    return chapter


def load(folder, name):
    return xr.load_dataset(folder / "out" / f"corridor_{name}.nc")


def change(values, since, until):
    """In each replica, between two times in seconds."""
    return (values.interp(time=until / 60) - values.interp(time=since / 60)).values


def number_after(words, text):
    return float(re.search(rf"{words} ([\d.]+)", text)[1])


def point_queues(folder):
    table = pd.read_csv(folder / "out" / "corridor_delay.csv", dtype=str)
    return [float(text.split()[0]) for text in table.Mean[2:]]


def test_a_rush_in_kilometres(chapter, tmp_path):
    """At 3 cells a second, 2,268 cars/h is a density of 0.3. The last cell lets 1,377 through, at a density of 0.85."""
    features = "Entrance(20, {0: 2268, 600: 0}); Zone(399, 400, 0.15)"
    text = chapter(features=features, cells=400, rate=3, units="metric", duration=1500, every=5, horizon=1400)
    assert "Caution" not in text
    excess = (2268 - 1377) / 3600

    speeds = load(tmp_path, "map")
    assert speeds.position[-1] == pytest.approx(390 * KM)
    jam = speeds.sel(time=slice(7, 14), position=slice(360 * KM, None)).mean()
    error = 4 / math.sqrt(20 * 420 * 1377 / 3600)  # four standard errors of a Poisson count
    assert jam.flow == pytest.approx(1377, rel=error) and jam.density == pytest.approx(0.85 / KM, rel=error)
    assert jam.speed == pytest.approx(3600 * 3 * 0.15 * KM, rel=error)

    queue = load(tmp_path, "queue").queue
    assert score(change(queue, 330, 570), 240 * excess / 0.55 * KM) < 4
    assert number_after("the queue is", text) == pytest.approx(queue.max("time").mean().item(), abs=0.01)
    assert "whole boxes of 0.13 km by 60 s" in text

    journey = load(tmp_path, "travel_time").travel_time
    assert score(change(journey, 120, 540), 7 * (2268 / 1377 - 1)) < 4
    assert number_after("slowest takes", text) == pytest.approx(journey.max("time").mean().item(), abs=0.1)
    assert number_after("it would take", text) == pytest.approx(380 / 3 / 60, abs=0.05)
    table = pd.read_csv(tmp_path / "out" / "corridor_travel_time.csv")
    assert list(table) == ["replica", "time (min)", "travel_time (min)"] and len(table) == journey.count()

    predicted = load(tmp_path, "predictions")
    assert predicted.capacity.values == pytest.approx([1377, 0.15 * 2700], rel=0.04)
    stack = 600 * (2268 - predicted.capacity.values) / 3600
    draining = np.minimum(stack / predicted.capacity.values * 3600, 900 - 379 / 3)  # or until the run ends
    car_seconds = stack * 300 + stack * draining - predicted.capacity.values / 3600 * draining**2 / 2
    assert point_queues(tmp_path) == pytest.approx(car_seconds / 3600, rel=0.01)
    # 4% of the capacity is 6% of the excess.
    assert change(predicted["tail"][0], 330, 570) == pytest.approx(-240 * excess / 0.55 * KM, rel=0.08)

    ramp = load(tmp_path, "ramp").flow
    main = number_after("drivers is", text.replace(",", "")) * 0.75
    assert ramp.isel(ramp=0).mean() == pytest.approx(main, rel=4 / math.sqrt(3 * 933 * main / 3600))
    assert ramp.isel(ramp=-1, cell=1).mean() == pytest.approx(2700, rel=0.04)
    assert load(tmp_path, "capacity").ratio.isel(length=-1).mean() == pytest.approx(1, rel=0.04)


def test_a_meter_and_long_jumps_in_miles(chapter, tmp_path):
    """Cars jump 3 times a second. The meter lets in 2,268 of them an hour, and the last cell lets out 1,377."""
    features = "Entrance(0, 5000, rate=0.9); Zone(599, 600, 0.15)"
    text = chapter(features=features, cells=600, rate=6, jump=2, duration=600, every=4, replicas=12, horizon=60)
    for words in "still grows", "`horizon` is only 60 s", "No shock is drawn":
        assert words in text
    excess = (2268 - 1377) / 3600

    speeds = load(tmp_path, "map")
    free = speeds.sel(time=slice(2, None), position=slice(0, 40 * MILE)).mean()
    error = 4 / math.sqrt(12 * 480 * 2268 / 3600)
    assert free.flow == pytest.approx(2268, rel=error) and free.density == pytest.approx(0.15 / MILE, rel=error)
    assert free.speed == pytest.approx(3600 * 6 * 0.7 * MILE, rel=error)

    lines = load(tmp_path, "queue")
    assert score(change(lines.queue, 270, 510), 240 * excess / (0.55 / 2) * MILE) < 4
    assert score(change(lines.waiting, 270, 510), 240 * (5000 - 2268) / 3600) < 4
    assert score(change(load(tmp_path, "travel_time").travel_time, 60, 180), 2 * (2268 / 1377 - 1)) < 4

    predicted = load(tmp_path, "predictions").squeeze()
    assert [predicted.inlet, predicted.capacity] == pytest.approx([2268, 1377], rel=0.04)
    car_seconds = (predicted.inlet - predicted.capacity).item() / 3600 * (600 - 599 / 6) ** 2 / 2
    assert point_queues(tmp_path) == pytest.approx([car_seconds / 3600], rel=0.01)


def test_each_likely_slip_is_shown_once_as_a_caution(chapter):
    features = "Entrance(0, {0: 800, 25200: 1500}); Entrance(100, 1500, rate=900)"
    text = chapter(features=features, cells=120, duration=200, every=100, replicas=2, horizon=2, units="", output="")
    for caution in (
        "A schedule in the features has a step at 25,200 s, which never comes",
        "The Entrance at cell 100 has a rate of 900 cars a second",
    ):
        assert text.count(f"**Caution:** {caution}") == 1
    assert "**Caution:** The readings are 100 s apart" in text


def test_a_line_at_a_meter_leaves_the_delay_unfinished_on_a_single_day(chapter):
    features = "Entrance(10, {0: 1500, 300: 0}, rate=0.05)"
    text = chapter(features=features, cells=60, jump=3, duration=600, every=5, replicas=1, horizon=2)
    assert re.search(r"\*\*Caution:\*\* The run ends with about \d+ cars still queuing.* delay is unfinished", text)
    assert not re.search(r"\b1 days|four days in five|No travel time", text)


def said_of(call):
    """What a reader is told of this call's warnings, with warnings switched off as by PYTHONWARNINGS=ignore."""
    said = []
    with warnings.catch_warnings(action="ignore"), open_road.cautions(said.append):
        call()
    return said


def test_every_warning_of_the_open_road_is_shown_as_a_caller_gets_it():
    model = kmc.Model(60, [], Power(0))

    def mislead():
        jammed = corridor.simulate(model, "Entrance(0, {0: 900, 9999: 0}); Zone(50, 60, 0)", 900, every=90, seed=0)
        corridor.queue(jammed, units="us")
        corridor.travel_time(jammed)
        corridor.capacity(model, "Entrance(0, 0, rate=1e-4)", seed=0)

    beginnings = [
        "A schedule in the features",
        "The readings are 90 s apart",
        "The queue reaches back to the road's entrance in 10 of 10 replicas.",
        "The run ends with a queue that still grows",
        "No car goes from cell 0",
        "A measured capacity has not settled",
    ]
    with pytest.warns(RuntimeWarning) as caught:
        mislead()
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    assert said_of(mislead) == [f"**Caution:** {message}" for message in messages]
    for message, beginning in zip(messages, beginnings, strict=True):
        assert message.startswith(beginning)


def test_a_librarys_notice_is_no_caution():
    said = []
    with warnings.catch_warnings(action="always"), open_road.cautions(said.append):
        warnings.warn("this name will change", FutureWarning, stacklevel=1)
    assert said == []


def test_the_longest_queue_is_known_to_no_better_than_half_a_box():
    def longest(days):
        return open_road.longest_queue(xr.DataArray(days, dims=("replica", "time"), attrs={"resolution": 0.2}))

    assert longest([[0, 1], [1, 0]]) == (1, 0.1) and longest([[0, 1]]) == (1, 0.1)
    assert longest([[0, 1], [3, 0]]) == pytest.approx((2, 1))


def test_the_steady_flows_on_either_side_of_a_ramp_are_the_demands():
    road = [corridor.Entrance(0, 900), corridor.Entrance(30, 600)]
    flows = open_road.steady_flows(kmc.Model(60, [], Power(0)), road, horizon=900, replicas=20, seed=0)
    assert score(flows.sel(cell=29).values, 900) < 4 and score(flows.sel(cell=30).values, 1500) < 4


def test_the_greatest_flow_is_that_of_the_mean_over_replicas():
    ring = xr.Dataset({"velocity": (("density", "replica"), [[3, 3], [1, 3], [1, 1]])}, {"density": [0.25, 0.5, 0.75]})
    assert open_road.greatest_flow(ring) == 3600


@pytest.mark.parametrize(("speed", "missed"), [(20, False), (38, True), (45, True), (math.nan, False)])
def test_the_queue_may_miss_a_shock_whose_traffic_is_hardly_slow(speed, missed):
    assert open_road.may_miss_the_shock(xr.DataArray(attrs={"below": 40}), xr.Dataset({"speed": speed})) is missed


def test_an_empty_road_in_one_box(chapter):
    text = chapter(features="", cells=10, duration=20, every=20, replicas=2, horizon=2)
    assert "No travel time is given" in text and "No shock or point queue" in text


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_guides_script_is_short_and_draws_a_queue_that_clears(monkeypatch):
    cells = jupytext.read(ROOT / "book" / "guide" / "open_road.md").cells
    script = next(cell.source for cell in cells if cell.cell_type == "code")
    assert len([line for line in script.splitlines() if line]) <= 15 and "kmc.book" not in script
    monkeypatch.setattr(plt, "show", lambda: None)
    names = {}
    exec(script, names)
    plt.close()
    assert [ax.get_ylabel() for ax in names["ax"]] == ["position [km]", "queue [km]", "travel time [min]"]
    queues = np.array([line.get_ydata() for line in names["ax"][1].lines]).mean(axis=0)
    assert queues.max() > 1 and queues[-1] < 0.1
