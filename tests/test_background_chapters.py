"""`model` and the three background chapters: their formulas, and what they say far from their defaults."""

import itertools
import re

import numpy as np
import pytest
import xarray as xr
from chapters import legend, show
from scipy import stats

import kmc
from kmc.book.noise import blocked_shares, variance_terms


def test_variance_terms_are_unbiased():
    samples = xr.DataArray(np.random.default_rng(0).normal(size=(3, 4)), dims=("time", "replica"))
    assert variance_terms(samples).mean("replica").values == pytest.approx(samples.values.var(axis=1, ddof=1))
    assert variance_terms(samples[:, :1]).isnull().all()


def test_blocked_cars_are_counted_round_the_ring():
    roads = np.array([[1, 0, 1, 0, 1, 0], [1, 0, 0, 1, 0, 1], [1, 1, 0, 1, 0, 0], [1, 1, 0, 0, 0, 1]], np.int8)
    assert blocked_shares(roads).tolist() == [0.25, 0.5, 0.25]


@pytest.fixture(scope="module")
def empty_ring():
    return show("model", cells=10, density=0, decay="inf", jump=9, duration=0.01, replicas=1, densities=[0, 1])


def test_an_empty_ring_has_no_velocity_and_no_claim_about_the_closure(empty_ring):
    assert "holds no car" in empty_ring.text and "mean velocity" not in empty_ring.text
    assert "above it" not in empty_ring.text and "λ = ∞" in empty_ring.text


def test_the_ramp_and_the_step_are_there_on_the_shortest_ring(empty_ring):
    family = empty_ring.data["family"]
    past_the_light = family.cell - 4.5
    fan = np.clip((1 - past_the_light / (4 * 10 / 16)) / 2, 0, 1)
    assert abs(family.sel(model="LWR") - fan).where(family.cell > 1).max() < 0.03
    step = family.sel(model="Pipes, J = 2").interp(cell=[4.5 - 0.625 - 0.1, 4.5 - 0.625 + 0.1])
    assert step.values == pytest.approx([1, 0.5], abs=0.05)  # a shock from 1 to 1/J, moving back at 1 cell/s


def test_the_models_figures_and_numbers_come_from_the_saved_data():
    shown = show("model", cells=37, density=0.9, decay=0, jump=3, duration=60, replicas=2, densities=[0.2, 0.9])
    assert set(shown.data) == {"jam", "velocities", "diagrams", "family"}
    for ax, saved in zip(shown.figures["jam"].axes, shown.data["jam"], strict=True):
        assert np.array_equal(ax.images[0].get_array(), saved.occupancy)
    film = shown.names["film"]
    assert film.equals(shown.data["jam"][1].occupancy.sel(time=film.time)) and 29 < film.time[-1] <= 30
    blind, watchful = (float(saved.velocity) for saved in shown.data["velocities"])
    assert f"{blind:.4g} in (a) and {watchful:.4g} in (b)" in shown.text


def test_the_shares_of_four_cells_follow_the_master_equation():
    shown = show("exclusion", rate=0.001, horizon=500, ensemble=400)
    exact, shares = shown.data["probabilities"], shown.data["shares"]
    apart = exact.sel(state=["1010", "0101"]).sum("state")
    assert apart.values == pytest.approx((1 - np.exp(-0.003 * exact.time.values)) / 3)
    counts = np.rint(400 * shares.values[-1])
    assert stats.chisquare(counts, 400 * exact.values[-1]).pvalue > 2 * stats.norm.sf(4)
    assert "gives 0.00066667 cells/s" in shown.text and "By hand 0.00033333, and by kmc 0.00033333" in shown.text


def test_one_short_run_of_four_cells_has_no_error_and_does_not_settle():
    text = show("exclusion", horizon=0.01, ensemble=1).text
    assert "a single run" in text and not re.search("standard error|settle|forgets", text)


def test_a_full_road_meets_no_shock():
    shown = show("conservation", cells=11, density=1, ensemble=1)
    assert "there is no shock" in shown.text and "moved back" not in shown.text
    assert "shock" not in legend(shown.figures["characteristics"])
    x, rho = shown.figures["entropy"].axes[1].lines[1].get_data()
    assert np.interp([-0.6875, 0, 0.6875], x, rho) == pytest.approx([0.75, 0.5, 0.25], abs=0.01)  # the fan


def test_the_tail_of_the_queue_is_where_the_caption_says():
    shown = show("conservation", cells=80, density=0.9, ensemble=2)
    assert "moved back 9 cells" in shown.text
    x, rho = shown.figures["entropy"].axes[1].lines[1].get_data()
    assert np.interp([-29.3, -28.7], x, rho) == pytest.approx([0.9, 1], abs=0.01)


@pytest.fixture(scope="module")
def short_runs():
    return show("known_results", cells=11, duration=0.01, densities=[0, 1], ensemble=1, replicas=60, green=0.1)


def test_one_run_is_given_no_variance(short_runs):
    assert "One run has no variance" in short_runs.text and "The variance is" not in short_runs.text
    assert np.isnan(short_runs.figures["green"].axes[1].lines[0].get_ydata()).all()


def test_a_limit_is_not_called_exact(short_runs):
    assert legend(short_runs.figures["ring"]) == ["cars", "the limit for long times", "independent moves"]


def test_short_runs_have_settled_before_their_cars_are_counted(short_runs):
    measured = short_runs.names["blocked_mean"]
    assert abs(measured.value - short_runs.names["law_mean"]) < 4 * measured.error
    assert abs(measured.value - 2) > 4 * measured.error  # the mean for cars placed at random


def test_the_law_of_blocked_cars_against_every_configuration(short_runs):
    weights = np.zeros(5)
    for cars in itertools.combinations(range(11), 5):
        blocked = sum((car + 1) % 11 in cars for car in cars)
        weights[blocked] += 0.2**blocked
    assert short_runs.names["law"] == pytest.approx(weights / weights.sum())


def test_the_variance_ratio_against_the_generator(short_runs):
    """With each move weighted by exp(s), the top eigenvalue has the mean and the variance as its derivatives."""
    pairs = [frozenset(cars) for cars in itertools.combinations(range(11), 2)]
    moves = np.zeros((len(pairs), len(pairs)))
    for source, cars in enumerate(pairs):
        for car in cars:
            if (car + 1) % 11 not in cars:
                moves[source, pairs.index(cars - {car} | {(car + 1) % 11})] = 1
    leaving = np.diag(moves.sum(axis=1))
    below, above = (np.linalg.eigvals(np.exp(s) * moves - leaving).real.max() for s in (-1e-3, 1e-3))
    ratio = ((below + above) / 1e-6) / ((above - below) / 2e-3)
    assert short_runs.names["variance_ratio"](2) == pytest.approx(ratio, rel=1e-5)


def test_the_green_lights_formulas_against_the_cars(short_runs):
    """The limit leaves out terms of order 1, so we allow one car, or one car squared, and four standard errors."""
    model = kmc.Model(840, [], kmc.slowdowns.Power(0))
    roads = kmc.ensemble(model, kmc.starts.jam(840, 420), [100], replicas=300, seed=0)
    count = roads.values[:, 0, 420:].sum(axis=1)
    squares = (count - count.mean()) ** 2
    assert abs(count.mean() - 100 - short_runs.names["green_excess"](400)) < 1 + 4 * stats.sem(count)
    assert abs(squares.mean() - short_runs.names["green_variance"](400)) < 1 + 4 * stats.sem(squares)
