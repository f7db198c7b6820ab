"""What the chapter `known_results` says, draws and saves."""

import itertools

import numpy as np
import pytest
from scipy import stats

import kmc
from tests.support.chapters import legend, show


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
