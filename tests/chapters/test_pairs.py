"""What the chapter `pairs` says, draws and saves."""

import numpy as np
import pytest

import kmc
from kmc.book import mean
from tests.support.chapters import show


def agrees(samples, exact):
    value, error = mean(samples)
    return abs(value - exact) < 4 * error


def test_pairs_with_no_flow_reports_no_error():
    settings = {"cells": 10, "density": 0, "duration": 0.01, "densities": [0, 1], "jumps": [9]}
    text = show("pairs", replicas=1, decay="inf", decays=["inf"], **settings).text
    assert text.count("no flow to compare") == 2 and "The largest error is" not in text
    assert "The density is 0.2" in text and "λ = ∞" in text


@pytest.mark.filterwarnings("error")
def test_pairs_leaves_out_a_density_where_the_theory_has_no_answer():
    settings = {"cells": 100, "duration": 5, "replicas": 8, "jumps": [1], "decays": [30]}
    both = show("pairs", densities=[0.02, 0.5], **settings).names
    key = 2, 1, 30
    with pytest.warns(RuntimeWarning, match="no answer"):
        unanswered, velocity = kmc.theory.pair_velocity(both["models"][key], [0.02, 0.5])
    measured = float(both["curves"][key].velocity.sel(density=0.5).mean())
    assert np.isnan(unanswered)
    assert both["pair_errors"][key] == pytest.approx(100 * abs(velocity / measured - 1))


def test_pairs_on_a_ring_where_drivers_see_everything_finds_the_exact_correlation():
    """All free cars share one rate, so every arrangement of the 6 cars on 12 cells stays equally likely."""
    shown = show("pairs", cells=12, density=0.5, decay=0, decays=[0], jumps=[1], duration=20, replicas=80)
    exact = (5 / 11) / 0.5
    assert agrees(shown.names["measured_pairs"][1][:, 1], exact)
    assert agrees(shown.names["flows"][1, 1, 0].sel(density=0.5), 3600 * 0.5 * 4 * (1 - 5 / 12) * 6 / 11)
