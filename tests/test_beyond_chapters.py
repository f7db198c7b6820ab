"""What `long_jumps`, `pairs` and `glance` say far from their defaults, and of their defaults."""

import re

import numpy as np
import pytest
from chapters import show

import kmc
from kmc.book import mean
from kmc.slowdowns import Power


def agrees(samples, exact):
    value, error = mean(samples)
    return abs(value - exact) < 4 * error


def test_long_jumps_on_an_empty_ring_with_one_jump_and_one_run():
    shown = show("long_jumps", cells=10, density=0, duration=0.01, replicas=1, jumps=[9], green=0.01, decay="inf")
    assert "λ = ∞" in shown.text and "±" not in shown.text
    assert [row[2:] for row in shown.names["start_rows"]] == [(mean([0]), "0", "0")] * 3
    assert [ax.get_title("left") for ax in shown.figures["green_light"].axes] == ["J = 9"]


@pytest.fixture(scope="module")
def small_ring():
    settings = {"cells": 11, "density": 0.3, "duration": 100, "densities": [0.5], "green": 2, "decay": 0}
    return show("long_jumps", replicas=60, jumps=[3, 1], **settings)


def test_the_exact_flows_of_three_starts_are_those_of_the_cars(small_ring):
    for jump, start, measured, exact, _ in small_ring.names["start_rows"]:
        assert abs(measured.value - float(exact)) < 0.5 + 4 * measured.error, (jump, start)


def test_the_capacities_are_the_tops_of_the_two_fluxes(small_ring):
    rho = np.linspace(0, 1, 10_001)
    for jump, _, paper, residue in small_ring.names["light_rows"]:
        assert float(paper) == pytest.approx(14_400 * np.max(rho * (1 - rho) ** jump), abs=0.51)
        assert float(residue) == pytest.approx(14_400 * np.max(rho * (1 - rho) / (1 + (jump - 1) * rho)), abs=0.51)


def test_the_back_of_the_queue_stays_put_and_the_saved_files_agree(small_ring):
    half = small_ring.names["half"]
    for flows, profile in zip(small_ring.data["green_light"], small_ring.data["green_profiles"], strict=True):
        assert profile.final[half] == 1
        left_the_queue = half - profile.final[half:].sum()
        assert float(flows.flow.mean()) == pytest.approx(3600 * float(left_the_queue) / 2)


def test_what_long_jumps_says_of_its_default_run():
    names = show("long_jumps", densities=[0.3], duration=0.01).names  # neither changes the green light or the bump
    exact = {(jump, start): float(flow) / float(limit) for jump, start, _, flow, limit in names["start_rows"]}
    like_the_paper = {s for s in names["starts"] if all(abs(exact[jump, s] - 1) < 0.01 for jump in (1, 2, 3))}
    assert like_the_paper == {"random"} and 0.7 < exact[3, "even"] < 0.8
    for _, measured, _, residue in names["light_rows"]:
        assert 1 < measured.value / float(residue) < 1.1
    for _, jump, *errors in names["bump_rows"]:
        paper, residue = ([float(error) for error in both.split(" → ")] for both in errors)
        assert residue[1] < residue[0]
        assert paper == residue if jump == 1 else paper[1] > 3 * residue[1]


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


@pytest.fixture(scope="module")
def few_runs():
    return show("glance", cells=50, duration=50, replicas=5, densities=[0.4], ensemble=2, seed=3)


def test_few_runs_do_not_make_an_engine_look_wrong(few_runs):
    count, largest = re.search(r"largest of (\d+) deviations is ([\d.]+) standard errors", few_runs.text).groups()
    assert count == "10" and float(largest) < 5  # Student's t, with 19 degrees of freedom


def test_a_lone_density_shows_in_the_figure_of_correlations(few_runs):
    (mesh,) = few_runs.figures["noise"].axes[0].collections
    assert mesh.get_array().ravel().tolist() == pytest.approx([1])
    assert mesh.get_coordinates()[0, :, 0].tolist() == pytest.approx([0.39, 0.41])


def test_the_printed_glance_method_follows_the_master_equation(few_runs):
    model, jam = kmc.Model(9, kmc.kernels.Exponential(3), Power(2), jump=2), kmc.starts.jam(9, 3)
    rng = np.random.default_rng(0)
    moves = [sum(few_runs.names["glance"](model, jam.tolist(), 2, rng)) for _ in range(1000)]
    assert agrees(2 * np.array(moves) / 3 / 2, kmc.theory.exact_velocity(model, jam, 2))


def test_one_replica_of_glance_has_no_errors_and_no_correlations():
    shown = show("glance", cells=10, duration=5, replicas=1, densities=[0, 0.5], ensemble=1)
    assert [row[2:] for row in shown.names["error_rows"]] == [("–", "–")] * 2
    assert shown.figures["noise"].axes[0].collections[0].get_array().mask.all()
