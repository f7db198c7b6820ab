"""What the chapter `glance` says, draws and saves."""

import re

import numpy as np
import pytest

import kmc
from kmc.book import mean
from kmc.slowdowns import Power
from tests.support.chapters import show


def agrees(samples, exact):
    value, error = mean(samples)
    return abs(value - exact) < 4 * error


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
