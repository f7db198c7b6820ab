"""Fitting the model to a road, and what the chapter reports of it."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import papermill.cli
import pytest
import xarray as xr

import kmc
from kmc.book import freeway_summary, read_detectors
from kmc.book.detectors import fitting, models, report
from kmc.book.detectors.reading import Readings, read_road
from kmc.book.detectors.summary import s3_speed, summarise
from kmc.calibration.units import US
from tests.support import ROOT
from tests.support.chapters import prose, run

# The chapters to which `real_road` carries its fit: a file that records the model, and parameters for a short run.
SHORT = {"duration": 2, "horizon": 2, "replicas": 1}
CARRIED = {"own_road": ("diagrams", SHORT | {"densities": 0.1}), "corridor": ("map", SHORT)}


def road_of(density, speed):
    """From vehicles per mile and mph."""
    return Readings(density / 240, speed / 15, density * speed, US, True, {}, [])


def noisy_road(highest, lowest=2):
    rng = np.random.default_rng(0)
    density = rng.uniform(lowest, highest, 3000)
    return road_of(density, s3_speed(density) + rng.normal(0, 2, 3000))


@pytest.mark.parametrize(
    ("family", "slowdown"), [("free", lambda w: (1 + (w / 0.15) ** 4) ** -0.3), ("paper", kmc.slowdowns.Power(2))]
)
def test_a_known_slowdown_is_recovered_from_a_simulated_detector(family, slowdown, tmp_path):
    truth = kmc.Model(500, kmc.kernels.Exponential(0), slowdown, rate=4.5)
    runs = kmc.sweep(truth, np.arange(1, 61) / 100, 900, replicas=4, seed=1)
    readings = {"Count": (runs.flow.values.ravel() / 4).round(), "Speed": 15 * runs.velocity.values.ravel()}
    pd.DataFrame(readings).to_csv(tmp_path / "station.csv", index=False)

    road = read_road(str(tmp_path / "station.csv"), "us", interval=900)
    found = models.to_model(fitting.fit(family, road.density, road.speed))
    weights = np.linspace(0, 0.6, 61)
    assert found.rate == pytest.approx(truth.rate, rel=0.02)
    assert found.slowdown_at(weights) == pytest.approx(truth.slowdown_at(weights), abs=0.03)


@pytest.mark.parametrize("family", ["free", "paper"])
def test_the_printed_model_is_the_simulated_one(family):
    road = read_road(None)
    fit = fitting.fit(family, road.density, road.speed)
    pasted = eval(models.source(fit), {"kmc": kmc})
    first, second = (kmc.simulate(model, density=0.2, duration=5, seed=0) for model in (pasted, models.to_model(fit)))
    assert first.equals(second)
    weights = np.linspace(0, 0.99, 100)
    assert pasted.rate * (1 - weights) * pasted.slowdown_at(weights) == pytest.approx(fit.speed(weights))


def test_held_out_rows_are_whole_periods():
    road = noisy_road(120)
    speed = road.speed * 15
    speed[:600] += 10  # the first of five periods is faster
    road = road_of(road.density * 240, speed)
    # Left out, that period misses by 10 and each other one by 10/4. Left in, they miss by 8 and 2. The noise is 2.
    assert fitting.held_out_error("s3", road) == pytest.approx(np.sqrt((100 + 4 * 2.5**2) / 5 + 4), rel=0.05)
    fitted = fitting.fit("s3", road.density, road.speed).speed(road.density)
    assert fitting.error(road, fitted) == pytest.approx(np.sqrt((64 + 4 * 4) / 5 + 4), rel=0.05)


def test_capacity_is_that_of_the_curve_and_not_of_the_best_reading():
    road = noisy_road(120)
    assert road.coverage().top.flow == pytest.approx(38 * s3_speed(38), rel=0.02)
    assert "too little" not in report.coverage(road)


@pytest.mark.parametrize(("lowest", "highest", "lack"), [(2, 30, "congestion"), (50, 120, "light traffic")])
def test_readings_on_one_side_of_the_top_fix_no_capacity(lowest, highest, lack):
    road = noisy_road(highest, lowest)
    assert f"too little {lack}" in report.coverage(road)
    assert report.tops(road, {"s3": fitting.fit("s3", road.density, road.speed)}, {})[1][1] == "not fixed"


@pytest.mark.parametrize(("lowest", "highest"), [(80, 110), (10, 16)])
def test_a_narrow_range_is_called_neither_jammed_nor_light(lowest, highest):
    said = report.coverage(noisy_road(highest, lowest))
    assert "span too little of the curve" in said and "There is too little" not in said


@pytest.mark.parametrize(
    ("rows", "wild", "flow", "speed"),
    [(2000, 5, 6500, 60), (2000, 5, 6500, 140), (2000, 25, 2500, 30), (100, 5, 3500, 60), (20_000, 50, 6500, 60)],
)
def test_a_few_rows_cannot_move_the_top(rows, wild, flow, speed):
    good = np.random.default_rng(0).uniform(4, 80, rows)  # in veh/km
    density = np.append(good, [flow / speed] * wild)
    speeds = np.append(105 / np.sqrt(1 + (good / 27) ** 4), [speed] * wild)
    road = road_of(density * 1.609344, speeds / 1.609344)
    assert float(report.tops(road, {}, {})[0][1]) == pytest.approx(105 * 27 / 2**0.5, rel=0.02)
    assert "too little" not in report.coverage(road)


def test_a_road_that_is_seldom_busy_keeps_its_top():
    density = np.append(np.linspace(1, 8, 50_000), np.linspace(8, 120, 300))
    assert road_of(density, s3_speed(density)).coverage().top.flow == pytest.approx(38 * s3_speed(38), rel=0.02)


def greenshields_sweep():
    """With a top speed of 4 cells a second, and so a capacity of 3,600 cars an hour."""
    density = np.linspace(0.001, 1, 1000)
    velocity = ("density", "replica"), 4 * (1 - density[:, None])
    return xr.Dataset({"velocity": velocity}, {"density": density}, {"rate": 4})


@pytest.mark.parametrize("ratio", [1.2, 0.9])
def test_a_flow_that_is_not_density_times_speed_in_congestion(ratio):
    density = np.linspace(0.0005, 0.9995, 1000)
    speed = 4 * (1 - density)
    flow = 3600 * density * speed / ratio
    jam = Readings(density, speed, flow, US, True, {}, []).congestion(greenshields_sweep())
    assert jam[:4] == pytest.approx([ratio - 1] * 4)
    # The congested readings have from 3/4 to 1 car a cell, where the mean of 4ρ(1 − ρ) is 5/12.
    assert (jam.flow, jam.density) == pytest.approx((1500 / ratio, 7 / 8), rel=0.03)
    assert jam.model_density == pytest.approx((1 + np.sqrt(1 - jam.flow / 3600)) / 2, abs=0.001)


@pytest.mark.parametrize(("highest", "ratio"), [(120, 1), (30, 1.2)])
def test_no_gap_is_reported_without_a_mismatch_or_without_congestion(highest, ratio):
    road = noisy_road(highest)
    assert road._replace(flow=road.flow / ratio).congestion(greenshields_sweep()) is None


def jammed_road(speed_share, flow_share):
    """Greenshields' road at a share of the sweep's speeds, with a share of density × speed as its measured flow."""
    density = np.linspace(0.0005, 0.9995, 1000)
    speed = speed_share * 4 * (1 - density)
    return Readings(density, speed, flow_share * 3600 * density * speed, US, True, {}, [])


# The top's bin is at 0.495 cars a cell, so the congested readings have a mean of (1.5 × 0.495 + 1)/2, or 209 veh/mi.
@pytest.mark.parametrize(
    ("speed_share", "flow_share", "said"),
    [
        (1, 0.8, "is 125% of the measured flow, and 125% in bands.* 25% above .* denser .* shorter .* slower"),
        (1, 1.25, "is 80% of the measured flow, and 80% in bands.* 20% below .* thinner .* longer .* faster"),
        (0.8, 1.25, "lies within 1% of those readings"),
        (0.85, 1.25, "they have 209 veh/mi, and so has the model.$"),
        (2, 1.25, "60% below .* is more than the model carries at any density.$"),
        (1, 1, "^These readings show no such gap"),
    ],
)
def test_what_is_said_of_a_queue_follows_the_readings(speed_share, flow_share, said):
    road = jammed_road(speed_share, flow_share)
    assert re.search(said, report.congestion(road, road.congestion(greenshields_sweep())))


def test_the_curves_are_extrapolated_on_both_sides_of_the_readings():
    assert "rows lie at 50 to 120 veh/mi. At other densities" in report.coverage(noisy_road(120, 50))


def test_what_holds_only_of_the_bins_is_said_of_the_bins():
    road = from_bins(freeway_summary())
    assert "A bin's mean flow differs" in report.origin(road) and "The bins lie at" in report.coverage(road)


def test_a_short_file_has_a_capacity():
    density = np.append(np.linspace(3, 90, 80), [80] * 5)  # in veh/km
    road = road_of(density * 1.609344, 105 / np.sqrt(1 + (density / 27) ** 4) / 1.609344)
    assert float(report.tops(road, {}, {})[0][1]) == pytest.approx(105 * 27 / 2**0.5, rel=0.01)
    assert road.coverage().congested >= 49 and "too little" not in report.coverage(road)


@pytest.mark.parametrize(("highest", "jammed", "shown"), [(50, 25, True), (20, 25, False), (20, 200, False)])
def test_free_flow_fixes_the_capacity_if_it_passes_the_top(highest, jammed, shown):
    density = np.append(np.linspace(2, highest, 1000), np.linspace(90, 120, jammed))
    road = road_of(density, s3_speed(density))
    [[_, flow, *_]] = report.tops(road, {}, {})
    assert (flow != "not fixed") == ("do show the capacity" in report.coverage(road)) == shown
    if shown:
        assert float(flow) == pytest.approx(38 * s3_speed(38), rel=0.01)
        assert "jammed branch" in report.coverage(road)


def test_a_script_gets_one_lane_in_the_files_units(tmp_path):
    flow, speed = np.linspace(300, 1800, 30), np.linspace(110, 80, 30)
    pd.DataFrame({"site": 7, "count": flow / 2, "speed": speed}).to_csv(tmp_path / "a.csv", index=False)
    table = read_detectors(tmp_path / "a.csv", "Metric", lanes=2, interval="15 min", station=7)
    assert table.to_numpy() == pytest.approx(np.transpose([flow / speed, speed, flow]))
    assert (list(table), table.attrs["units"], table.attrs["dropped"]) == (["density", "speed", "flow"], "metric", {})
    for name, value in {"units": "si", "lanes": 0, "interval": "soon", "vehicle_length": -1, "path": 3}.items():
        with pytest.raises((TypeError, ValueError), match=f"^{name}"):
            read_detectors(**{"path": tmp_path / "a.csv", name: value})


def from_bins(bins):
    return read_road(bins.loc[bins.index.repeat(bins["count"])])


def test_a_summary_gives_the_fit_and_the_error_of_its_rows_and_copies_none():
    road = noisy_road(120)
    rows = pd.DataFrame({"density": 240 * road.density, "speed": 15 * road.speed, "flow": road.flow})
    bins = pd.read_csv(io.StringIO(summarise(rows)), comment="#")
    bins.attrs["units"] = "us"
    assert bins["count"].sum() == len(rows) and bins["count"].min() >= 5
    errors = []
    for each in road, from_bins(bins):
        errors.append(fitting.error(each, fitting.fit("free", each.density, each.speed).speed(each.density)))
    assert errors[1] == pytest.approx(errors[0], rel=0.01)


@pytest.mark.parametrize(("units", "per_mph"), [("us", 1), ("metric", 1.609344)])
@pytest.mark.parametrize(
    ("family", "error"),
    [
        ("s3", 5.74),
        ("free", 5.75),
        ("paper", 7.33),
        ("greenshields_fixed", 12.57),
        ("greenshields", 6.71),
        ("paper_jam", 6.71),
    ],
)
def test_the_freeways_summary_gives_the_errors_of_its_18144_rows(units, per_mph, family, error):
    road = from_bins(freeway_summary(units))
    assert (len(road.density), road.bins["count"].min()) == (18_144, 5)
    fitted = fitting.fit(family, road.density, road.speed).speed(road.density)
    assert fitting.error(road, fitted) / per_mph == pytest.approx(error, abs=0.02)


@pytest.mark.parametrize("span", [(120, 2), (30, 2), (120, 50), (110, 80), (16, 10), (230, 2)])
@pytest.mark.parametrize(("family", "line"), [("paper", "greenshields_fixed"), ("paper_jam", "greenshields")])
def test_the_papers_family_never_loses_to_the_line_that_it_contains(span, family, line):
    road = noisy_road(*span)
    wider, narrower = (fitting.fit(name, road.density, road.speed).speed(road.density) for name in (family, line))
    assert fitting.error(road, wider) < fitting.error(road, narrower) + 0.005  # the table has two decimals


def test_a_known_jam_density_and_power_are_recovered():
    density = np.linspace(0.01, 0.5, 200)
    found = fitting.fit("paper_jam", density, 5 * (1 - density / 0.6) ** 2.5)
    assert found.values == pytest.approx({"rate": 5, "power": 1.5, "jam": 0.6}, rel=1e-3)


@pytest.mark.parametrize("units", ["us", "metric"])
def test_the_freeways_capacity_and_its_flow_in_congestion(units):
    road = from_bins(freeway_summary(units))
    assert road.coverage().top.flow == pytest.approx(1636.57, abs=0.01)
    assert road.congestion(greenshields_sweep())[:3] == pytest.approx((0.13, 0.10, 0.24), abs=0.01)


def test_the_chapter_says_what_the_freeways_flow_in_congestion_means_for_a_queue(tmp_path, execute):
    execute(ROOT / "notebooks" / "real_road.ipynb", {"duration": 60, "replicas": 2, "output": "out"})
    text = " ".join(prose(tmp_path).split())
    assert re.search(r"is 11[23]% of the measured flow.* lies 1[1-5]% above", text)
    assert re.search(r"they have 6\d veh/mi, whereas the model has (7[7-9]|8\d)\..* denser .* shorter .* slower", text)
    assert "Caution" not in text

    table = pd.read_csv(tmp_path / "out" / "real_road_errors.csv", index_col="Curve")
    fitted = table.loc[["Greenshields", "Paper's family, jam density fitted"]]
    fixed = table.loc[["Greenshields, jam density fixed", "Paper's family"]]
    assert list(fitted["Fitted"]) == ["6.71", "6.71"] and set(fitted["Jam density (veh/mi)"]) == {"96, fitted"}
    assert list(fixed["Fitted"]) == ["12.57", "7.33"] and set(fixed["Jam density (veh/mi)"]) == {"240, fixed"}
    stored = xr.load_dataset(tmp_path / "out" / "real_road_fit.nc")
    formulas = {name for name in stored.series.values if not name.endswith("_simulated")}
    assert formulas == {"summary", "greenshields", "s3", "paper", "free"}


def test_the_cautions_show_though_the_reader_ignores_warnings(tmp_path, monkeypatch):
    density = np.linspace(50, 120, 100)
    pd.DataFrame({"density": density, "speed (mph)": s3_speed(density)}).to_csv(tmp_path / "jam.csv", index=False)
    monkeypatch.setenv("PYTHONWARNINGS", "ignore")
    result = run("real_road", tmp_path, "-y", "{data: jam.csv, duration: 1, replicas: 1}")
    assert result.returncode == 0, result.stderr
    text = prose(tmp_path)
    slow, no_light_traffic = re.findall(r"\*\*Caution:\*\* (.*)", text)
    assert "metres a second" in slow and "too little light traffic" in no_light_traffic
    assert not re.search(r"\bnan\b", text)


def test_the_chapter_on_a_file_and_the_commands_that_it_prints(tmp_path, execute):
    road = noisy_road(120)
    heading = "=1+1 <b>$x$</b> `a`"
    density, speed = np.append(road.density * 149.129, 170), np.append(road.speed * 24.1402, 1)  # one is overfull
    pd.DataFrame({heading: density, "km/h": speed}).to_csv(tmp_path / "*my* road.csv", index=False)
    arguments = {"data": "*my* road.csv", "density_column": "1", "speed_column": "2", "duration": "20", "output": "out"}
    execute(ROOT / "notebooks" / "real_road.ipynb", arguments | {"reach": 80})

    text = prose(tmp_path)
    assert f"`` {heading} ``" in text and "` *my* road.csv `" in text
    assert "more than one car to a cell: 1." in text and "no such gap" in text
    assert not any("1+1" in path.read_text("utf-8") for path in (tmp_path / "out").glob("*.csv"))

    fit = xr.load_dataset(tmp_path / "out" / "real_road_fit.nc")
    seen, curve = (fit.isel(point=fit.series == name) for name in ("observed", "free_simulated"))
    assert seen.speed.values == pytest.approx(speed[speed > 0], abs=1e-6)
    assert (fit.speed.units, fit.rows, fit.dropped) == ("km/h", np.sum(speed > 0), np.sum(speed <= 0))
    misses = np.interp(seen.density, curve.density, curve.speed) - seen.speed.values
    assert fit.rmse == pytest.approx(np.sqrt(np.mean(misses**2)))
    curve = fit.isel(point=fit.series == "calibrated_simulated")
    misses = np.interp(seen.density, curve.density, curve.speed) - seen.speed.values
    assert fit.calibrated_rmse == pytest.approx(np.sqrt(np.mean(misses**2)))
    assert f"**{fit.calibrated_rmse:.2f} km/h**" in text and "needs data" not in text
    assert len(pd.read_csv(tmp_path / "out" / "real_road_fit.csv")) == fit.sizes["point"]

    pasted = {}
    code = re.search(r"```python\n(.*?)```", text, re.S)[1]
    exec(code, pasted)
    model = pasted["model"]
    assert model.kernel == kmc.kernels.Average(80) and fit.calibrated_model in code

    commands = [shlex.split(block.replace("\\\n", "")) for block in re.findall(r"```bash\n(.*?)```", text, re.S)]
    assert [command[1] for command in commands] == [f"notebooks/{name}.ipynb" for name in CARRIED]
    for (_, path, _, *options), (name, (file, short)) in zip(commands, CARRIED.items(), strict=True):
        parsed = papermill.cli.papermill.make_context("papermill", [path, "out.ipynb", *options]).params["parameters"]
        execute(ROOT / path, dict(parsed) | short)
        ran = xr.load_dataset(tmp_path / "results" / f"{name}_{file}.nc")
        assert (ran.cells, ran.rate, ran.kernel, ran.slowdown) == (
            1000,
            model.rate,
            str(model.kernel),
            str(model.slowdown),
        )
