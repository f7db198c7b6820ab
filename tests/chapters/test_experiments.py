"""What the chapters that draw Figures 3 to 6 say, draw and save with a reader's parameters."""

import numpy as np
import pytest

from tests.support.chapters import legend, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}


FIGURES = {"look_ahead": "figure3", "slowdown": "figure4", "jumps": "figure5"}


@pytest.mark.parametrize(("decay", "lines"), [(50, []), (0.5, ["limit λ → 0"]), (300, ["limit λ → ∞"])])
def test_jumps_draws_a_limit_only_at_an_extreme_of_the_decay(decay, lines):
    shown = show("jumps", **SMALL, decays=[decay], jumps=[2])
    assert legend(shown.figures["figure5"]) == ["J = 2", *lines]


@pytest.mark.parametrize("name", [*FIGURES, "own_road"])
@pytest.mark.parametrize(("burn_in", "words"), [(0, "with no burn-in"), ("2.5e1", "after a burn-in of 25 s")])
def test_the_page_and_the_summary_say_whether_the_road_has_settled(name, burn_in, words):
    shown = show(name, **SMALL, burn_in=burn_in, decays=[10], jumps=[1], unmeasured=True)
    summary = shown.data["summary"]
    assert words in shown.text and list(summary)[-1] == "burn_in" and (summary.burn_in == float(burn_in)).all()


@pytest.mark.parametrize("name", [*FIGURES, "own_road"])
def test_a_bad_burn_in_is_refused(name):
    with pytest.raises(ValueError, match="^burn_in"):
        show(name, burn_in=-1)


def test_a_burn_in_removes_the_bias_of_the_start():
    """A separate, long simulation gave 2222.3 ± 0.4 cars/h for the settled road."""
    runs = {"cells": 800, "duration": 60, "replicas": 100, "densities": "0.2 to 0.5 by 0.01", "decays": 10, "jumps": 1}
    scores = []
    for burn_in in 0, 800:
        summary = show("jumps", **runs, burn_in=burn_in, unmeasured=True).data["summary"].isel(curve=0)
        scores.append((summary.capacity - 2222.3) / np.hypot(summary.capacity_error, 0.4))
    assert scores[0] < -5 and abs(scores[1]) < 4


def test_too_few_runs_are_not_called_a_curve_without_a_maximum():
    shown = show("look_ahead", **SMALL | {"densities": "0.05 to 0.95 by 0.05", "seed": 0}, unmeasured=True)
    assert "too few runs" in shown.text and "no maximum" not in shown.text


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
    assert set(shown.data["summary"].engine.values) == {"accelerated"}


@pytest.mark.parametrize("engine", ["list", "fast"])
@pytest.mark.parametrize("name", [*FIGURES, "own_road", "verdicts"])
def test_an_engine_that_cannot_run_is_refused_before_any_work(name, engine, monkeypatch):
    monkeypatch.setattr("kmc.runs.executors.gather", lambda *arguments: pytest.fail("work began"))
    with pytest.raises(ValueError, match="^engine"):
        show(name, engine=engine)


def test_the_saved_ratios_are_those_of_the_ring_formula():
    shown = show("slowdown", **SMALL | {"duration": 400, "replicas": 20}, decays=[0], jumps=[1])
    [ratio] = shown.data["ratio"]
    scores = ((ratio.share - (1 - (ratio.cars - 1) / 60)) / ratio.share_error).dropna("density")
    assert len(scores) >= 5 and 0.3 < abs(scores).max() < 4
    assert (ratio.decay, ratio.jump) == (0, 1)
