"""What the chapters that draw Figures 3 to 6 say, draw and save with a reader's parameters."""

import numpy as np
import pytest

from tests.support.chapters import legend, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}


FIGURES = {"look_ahead": "figure3", "slowdown": "figure4", "jumps": "figure5"}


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


def test_the_saved_ratios_are_those_of_the_ring_formula():
    shown = show("slowdown", **SMALL | {"duration": 400, "replicas": 20}, decays=[0], jumps=[1])
    [ratio] = shown.data["ratio"]
    scores = ((ratio.share - (1 - (ratio.cars - 1) / 60)) / ratio.share_error).dropna("density")
    assert len(scores) >= 5 and 0.3 < abs(scores).max() < 4
    assert (ratio.decay, ratio.jump) == (0, 1)
