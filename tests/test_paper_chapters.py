"""What the paper's chapters say, draw and save with a reader's parameters."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from chapters import legend, show

import kmc
from kmc.book import Chapter, diagrams, estimates, experiments, mean, observe
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Power

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}
TIMINGS = {"sizes": [20, 40], "budget": 0.001}
FIGURES = {"look_ahead": "figure3", "slowdown": "figure4", "jumps": "figure5"}


def test_verdicts_compares_a_short_run_with_nothing_and_assumes_no_result():
    shown = show("verdicts", **SMALL, **TIMINGS, green=30, unmeasured=True)
    assert "the capacities are not measurable" not in shown.text
    assert "Verdict:" not in shown.text and "Verdict on" not in shown.text and "| Holds" not in shown.text
    assert ", paper" not in shown.text and not [name for name in legend(shown.figures["figure2"]) if "paper" in name]
    assert "rises" not in shown.text and "the hour" not in shown.text and "on 60 cells" in shown.text
    assert "glance" in legend(shown.figures["figure1"])


def test_verdicts_says_why_it_has_no_peak():
    shown = show("verdicts", **SMALL | {"densities": [0.7, 0.8, 0.9]}, **TIMINGS, green=3, unmeasured=True)
    assert "add `densities` below" in shown.text and "not measurable and not" not in shown.text


@pytest.mark.parametrize(("duration", "counted"), [(100, False), (600, True)])
def test_speedup_has_the_detectors_flow_in_a_long_run_and_never_the_papers_times(duration, counted):
    shown = show("speedup", **SMALL | {"cells": 30, "duration": duration}, **TIMINGS, slow_duration=3600)
    sweep = shown.names["curves"]["standard"]
    flow = sweep.flow if counted else 3600 * sweep.velocity * sweep.density
    [line] = [line for line in shown.figures["figure1"].axes[0].lines if line.get_label() == "standard"]
    assert line.get_ydata() == pytest.approx(flow.mean("replica").values)
    assert ("counted at a detector" in shown.text, "too short for a detector" in shown.text) == (counted, not counted)
    assert "its own machine" not in shown.text and "in the paper" not in " ".join(legend(shown.figures["figure2"]))


def test_jumps_promises_no_limit_that_it_has_not_drawn():
    shown = show("jumps", **SMALL, decays=[50], jumps=[2])
    assert legend(shown.figures["figure5"]) == ["J = 2"] and "grey tracks" not in shown.text


def test_the_guides_coarse_grid_gives_every_peak():
    shown = show("look_ahead", cells=200, duration=600, densities="0.1 to 0.9 by 0.1")
    assert np.isfinite(shown.data["summary"].drop_vars("engine").to_array()).all()


@pytest.mark.parametrize("name", [*FIGURES, "own_road"])
def test_a_peak_at_the_edge_is_explained(name):
    shown = show(name, **SMALL | {"densities": "0.6 to 0.9 by 0.1"}, unmeasured=True)
    assert "the lowest density, 0.6, so add `densities` below" in shown.text


@pytest.mark.parametrize("name", [*FIGURES, "own_road"])
def test_the_page_and_the_files_name_the_readers_engine(name):
    shown = show(name, **SMALL, engine="accelerated", unmeasured=True)
    saved = shown.data[FIGURES[name]] if name in FIGURES else [shown.data["diagrams"]]
    assert {curve.engine for curve in saved} == {"accelerated"} and "`accelerated`" in shown.text
    assert name == "own_road" or set(shown.data["summary"].engine.values) == {"accelerated"}


@pytest.mark.parametrize("engine", ["list", "fast"])
@pytest.mark.parametrize("name", [*FIGURES, "own_road", "verdicts"])
def test_an_engine_that_cannot_run_is_refused_before_any_work(name, engine, monkeypatch):
    monkeypatch.setattr("kmc.runs.executors.gather", lambda *arguments: pytest.fail("work began"))
    with pytest.raises(ValueError, match="^engine"):
        show(name, engine=engine)


def test_a_readers_own_parameter_named_engine_means_nothing_to_the_chapter():
    names = {"engine": "diesel", "seed": 0}
    page = Chapter("mine", names, "engine seed")
    options = {"model": kmc.Model(20, [], Power(1)), "densities": [0.5], "duration": 5}
    assert names["engine"] == "diesel" and page.sweep(**options).identical(page.sweep(**options, engine="auto"))


def test_summaries_join_without_parsing(tmp_path):
    for cells in 40, 60:
        models = [kmc.Model(cells, Exponential(decay), Power(2), 3) for decay in (5, math.inf)]
        curves = {model: kmc.sweep(model, np.arange(1, 10) / 10, 200, replicas=4, seed=0) for model in models}
        page = Chapter("jumps", {"output": tmp_path / str(cells)}, "output")
        page.save("summary", diagrams.summary(curves), units=False)
    table = pd.concat(map(pd.read_csv, sorted(tmp_path.glob("*/jumps_summary.csv"))))
    data = xr.concat([xr.load_dataset(path) for path in sorted(tmp_path.glob("*/jumps_summary.nc"))], "curve")
    for joined in table, data:
        assert (list(joined.cells), list(joined.decay)) == ([40, 40, 60, 60], [5, math.inf] * 2)
        assert [joined[name].values[3] for name in ("duration", "replicas", "exponent", "jump")] == [200, 4, 2, 3]
        for name, part in zip(diagrams._FOUND, estimates.peak(curves[models[1]]), strict=True):
            assert (joined[name].values[3], joined[f"{name}_error"].values[3]) == pytest.approx(part)
    assert data.capacity_error.units == "cars/h"


def test_the_saved_ratios_are_those_of_the_ring_formula():
    shown = show("slowdown", **SMALL | {"duration": 400, "replicas": 20}, decays=[0], jumps=[1])
    [ratio] = shown.data["ratio"]
    scores = ((ratio.share - (1 - (ratio.cars - 1) / 60)) / ratio.share_error).dropna("density")
    assert len(scores) >= 5 and 0.3 < abs(scores).max() < 4
    assert (ratio.decay, ratio.jump) == (0, 1)


def test_the_first_reason_for_a_higher_capacity_has_no_share_in_a_gap_that_is_noise():
    def share(decay, duration):
        model = kmc.Model(1000, Exponential(decay), Power(1))
        return diagrams.capacity_ladder(model, kmc.sweep(model, np.arange(1, 20) / 20, duration, seed=0))

    pde, closure, cars, explained = share(1e5, 600)  # where the closure is exact
    assert (pde, closure) == pytest.approx((14400 * 4 / 27, 3600), rel=1e-4)
    assert abs(explained - 1) < 4 * cars.error / (cars.value - pde) and math.isnan(share(0, 30)[3])


def test_the_engines_agree_within_the_error_that_is_given():
    page = Chapter("test", {"duration": 3600, "replicas": 10, "seed": 0}, "duration replicas seed")
    gap = diagrams.gap_between_engines(page, [kmc.Model(100, Exponential(10), Power(1))])
    assert abs(gap.value) < 4 * gap.error < 0.2


def test_the_printed_ode_is_the_packaged_one_and_the_gaps_close_with_the_look_ahead():
    shown = show("mesoscopic", sizes=[200, 400], ensemble=60, cells=50, decays=[25], duration=20)
    names = shown.names
    assert names["difference"] < 1e-4
    assert abs(names["left"].value - names["right"].value) < 4 * names["right"].error
    assert names["real"].value > names["independent"].value + 4 * names["independent"].error
    assert names["closure"] == [kmc.theory.closure_velocity(names["model"], 16 / 50)]  # the cars that ran
    gaps = shown.data["look_ahead"].sel(theory="PDE").values
    assert gaps[0] > 4 * gaps[-1]


def test_algorithms_counts_the_work_of_its_own_cells():
    shown = show("algorithms", cells=100, densities=[0.9], budget=0.001, replicas=2)
    assert "a move reads 900 values with `recompute`, and 90 with `update`" in shown.text


@pytest.fixture
def page():
    return Chapter("test", {"replicas": 10, "seed": 0}, "replicas seed")


def test_the_experiments_give_what_is_known_without_a_look_ahead(page):
    light = experiments.green_light(page, 1, 200)
    assert 1 < light.value < 1.08  # the flow of the exclusion process tends to the PDE's from above

    free = kmc.Model(200, [], Power(0), jump=2)
    ratio = experiments.velocity_over_limit(page, free, 100, decay=math.inf)
    assert abs(ratio.value - (140 * 139 / (199 * 198)) / 0.49) < 4 * ratio.error

    standard = page.sweep(free, densities=[0, 0.3], duration=100, engine="standard")
    discarded = experiments.share_discarded(standard)
    assert abs(discarded.value - (1 - 140 * 139 / (199 * 198))) < 4 * discarded.error
    events = experiments.event_ratio(standard, page.sweep(free, densities=[0.6], duration=100, engine="standard"))
    assert abs(events.value - 0.5) < 4 * events.error


def test_the_total_rate_changes_only_if_drivers_can_keep_their_distance(page):
    rise = experiments.change_in_total_rate(page, 100, 50, 50)
    assert abs(experiments.change_in_total_rate(page, 100, 0, 3).value) < 1e-9 and rise.value > 4 * rise.error


def test_the_pde_misses_a_bump_only_with_long_jumps(page):
    models = [kmc.Model(4000, Exponential(10), Power(1), jump) for jump in (1, 2)]
    short, long = (experiments.error_on_a_bump(page, model, 20) for model in models)
    assert short.value < 0.01 < long.value


def test_a_gap_is_the_mean_distance_whatever_the_theorys_grid():
    model, profile = kmc.Model(100, [], Power(0)), np.repeat([0.2, 0.7], 50)
    cars = kmc.ensemble(model, kmc.starts.jam(100, 50), [0], replicas=2)
    for points in 20, 100, 350:
        assert observe.gap(cars, kmc.theory.solve_pde(model, profile, [0], points=points)).value == pytest.approx(0.75)


def test_the_noise_floor_is_the_gap_from_the_true_mean():
    model, profile = kmc.Model(100, [], Power(0)), np.full(100, 0.3)
    true = kmc.theory.solve_ode(model, profile, [0])
    samples = [kmc.ensemble(model, profile, [0], replicas=8, seed=seed) for seed in range(40)]
    excess = mean([observe.gap(cars, true).value - observe.noise_floor(cars) for cars in samples])
    assert abs(excess.value) < 4 * excess.error


def test_quantities_of_a_kernel_and_a_road():
    assert observe.span(kmc.Model(50, Constant(7), Power(1))) == pytest.approx(7)
    assert [observe.distinct_weights(kmc.Model(9, kernel, Power(1))) for kernel in (Constant(4), [1, 2, 4])] == [5, 8]
    assert observe.distinct_weights(kmc.Model(9, Linear(2), Power(1))) == 4
    assert observe.share_blocked(np.array([[1, 1, 0, 1], [0, 0, 0, 0]])).tolist() == [2 / 3, 0]
